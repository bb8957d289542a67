"""An operation's variables: where it runs, and when."""

from typing import NamedTuple

from djsp.model.plant import Plant

from ..cpsat import Expression, Model, Variable
from .windows import Windows, calendar_of


class Option(NamedTuple):
    """One way to run an operation: a machine in a factory."""

    op: int
    factory: int
    choice: int
    duration: int
    starts: range
    """On the machine's open time, as is `begin`."""
    begin: Variable
    chosen: Variable


class Span(NamedTuple):
    """An operation on one calendar's open time. It is free if none of its options is chosen."""

    begin: Variable
    length: Variable | int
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


class _Way(NamedTuple):
    factory: int
    choice: int
    duration: int
    starts: range


def add_choices(
    model: Model, plant: Plant, windows: Windows, op: int, placed: dict[int, Variable]
) -> dict[int, Span]:
    """One machine in the job's factory. The spans are by calendar."""
    ways: dict[int, dict[_Way, Variable]] = {}
    for factory, there in placed.items():
        kind = int(plant.kind[factory])
        starts = windows.starts[kind]
        choices = [choice for choice in plant.choices(op) if choice in starts]
        literals = [there] if len(choices) == 1 else [model.boolean() for _ in choices]
        if len(choices) != 1:
            model.add_exactly_one(~there, *literals)
        for choice, chosen in zip(choices, literals, strict=True):
            way = _Way(factory, choice, int(plant.duration[kind, choice]), starts[choice])
            ways.setdefault(calendar_of(plant, kind, choice), {})[way] = chosen
    return {calendar: _span(model, op, its_ways) for calendar, its_ways in ways.items()}


def _span(model: Model, op: int, ways: dict[_Way, Variable]) -> Span:
    first, last = min(way.starts[0] for way in ways), max(way.starts[-1] for way in ways)
    begin = model.integer(first, last)
    options = [Option(op, *way, begin, chosen) for way, chosen in ways.items()]
    for option in options:
        if option.starts[0] > first:
            model.add(begin >= option.starts[0]).only_enforce_if(option.chosen)
    durations = {way.duration for way in ways}
    span = Span(begin, min(durations), begin + min(durations), options)
    if len(durations) == 1:
        return span
    length, end = model.one_of(durations), model.integer(span.first_end, span.last_end)
    model.add(begin + length == end)
    for option in options:
        model.add(length == option.duration).only_enforce_if(option.chosen)
    return span._replace(length=length, end=end)
