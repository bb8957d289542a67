"""An operation's variables: in which mode and factory it runs, and when."""

from typing import NamedTuple

from djsp.core.problem import Problem

from ..cpsat import Expression, Model, Variable
from .windows import Windows


class Option(NamedTuple):
    """One way to run an operation: a mode in a factory. Times are on its working time."""

    op: int
    factory: int
    mode: int
    calendar: int
    duration: int
    starts: range
    begin: Variable
    end: Expression
    """The end of the option that is chosen, among those that share `begin`."""
    chosen: Variable


class Span(NamedTuple):
    """An operation on one calendar's working time. It is free if none of its options is chosen."""

    begin: Variable
    end: Expression
    options: list[Option]

    @property
    def first_begin(self) -> int:
        return min(option.starts[0] for option in self.options)

    @property
    def last_begin(self) -> int:
        return max(option.starts[-1] for option in self.options)

    @property
    def first_end(self) -> int:
        return min(option.starts[0] + option.duration for option in self.options)

    @property
    def last_end(self) -> int:
        return max(option.starts[-1] + option.duration for option in self.options)


class _Candidate(NamedTuple):
    factory: int
    mode: int
    calendar: int
    duration: int
    starts: range


def add_modes(
    model: Model, problem: Problem, windows: Windows, op: int, placed: dict[int, Variable]
) -> dict[int, Span]:
    """Choose one mode in the job's factory. The spans are by calendar."""
    candidates: dict[int, dict[_Candidate, Variable]] = {}
    for factory, there in placed.items():
        kind = problem.kind.item(factory)
        starts = windows.starts[kind]
        modes = [mode for mode in problem.modes_of(op) if mode in starts]
        literals = [there] if len(modes) == 1 else [model.boolean() for _ in modes]
        if len(modes) != 1:
            model.add_exactly_one(~there, *literals)
        for mode, chosen in zip(modes, literals, strict=True):
            calendar = problem.mode_calendar.item(kind, mode)
            duration = problem.duration.item(kind, mode)
            candidate = _Candidate(factory, mode, calendar, duration, starts[mode])
            candidates.setdefault(calendar, {})[candidate] = chosen
    return {calendar: _span(model, op, some) for calendar, some in candidates.items()}


def _span(model: Model, op: int, candidates: dict[_Candidate, Variable]) -> Span:
    first = min(one.starts[0] for one in candidates)
    begin = model.integer(first, max(one.starts[-1] for one in candidates))
    for one, chosen in candidates.items():
        if one.starts[0] > first:
            model.add(begin >= one.starts[0]).only_enforce_if(chosen)
    durations = {one.duration for one in candidates}
    end: Expression = begin + min(durations)
    if len(durations) > 1:
        length = model.one_of(durations)
        first_end = min(one.starts[0] + one.duration for one in candidates)
        end = model.integer(first_end, max(one.starts[-1] + one.duration for one in candidates))
        model.add(begin + length == end)
        for one, chosen in candidates.items():
            model.add(length == one.duration).only_enforce_if(chosen)
    options = [Option(op, *one, begin, end, chosen) for one, chosen in candidates.items()]
    return Span(begin, end, options)
