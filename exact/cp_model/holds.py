"""When an operation holds a machine or a resource, on a time axis that all its holders share.

That axis is the machine's or the resource's own working time. Work that also waits for another
calendar takes a varying time on it. If all holders go by one calendar, that one serves instead, and
all times are fixed, unless changeovers need the machine's own.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple, cast

from djsp.core.problem import Problem

from ..cpsat import Expression, Interval, Model, Variable
from .calendars import Task, times_on
from .operations import Option


class Hold(NamedTuple):
    """An operation holds `demand` of one work centre or resource in a factory, if `chosen`."""

    op: int
    factory: int
    calendar: int
    """The times are on this one's working time."""
    demand: int
    options: list[Option]
    """It stands for all of these, such as one machine with each of the workers who can run it."""
    chosen: Variable
    begin: Variable
    end: Expression
    length: Variable | None
    """It is None where the length is always `shortest`."""
    shortest: int
    first_begin: int
    last_end: int

    @property
    def ending(self) -> tuple[Variable, int]:
        """Its end if it is chosen, as a variable and an offset."""
        return (self.begin, self.shortest) if self.length is None else (cast(Variable, self.end), 0)

    def interval(self, model: Model) -> Interval:
        if self.length is None:
            return model.new_optional_fixed_size_interval_var(
                self.begin, self.shortest, self.chosen, ""
            )
        return model.new_optional_interval_var(self.begin, self.length, self.end, self.chosen, "")


def add_holds(
    model: Model,
    problem: Problem,
    tasks: Mapping[int, Task],
    placed: dict[int, dict[int, Variable]],
) -> dict[int, list[Hold]]:
    """Return the holds by work centre or resource. `placed` is by job and factory."""
    groups: defaultdict[tuple[int, int, int, int], list[Option]] = defaultdict(list)
    calendars: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    centre = problem.centre.tolist()
    for option in (one for task in tasks.values() for one in task.options if one.duration):
        for column, demand in (centre[option.mode], 1), *problem.needs[option.mode]:
            groups[column, option.factory, option.op, demand].append(option)
            calendars[column, option.factory].add(option.calendar)
    maker, holds = _HoldMaker(model, problem, tasks, placed), defaultdict(list)
    for (column, factory, _, demand), options in groups.items():
        calendar = options[0].calendar
        if len(calendars[column, factory]) > 1 or column in problem.changing_centres:
            calendar = problem.calendar.item(problem.kind.item(factory), column)
        holds[column].append(maker.hold(options, calendar, demand))
    return holds


class _HoldMaker:
    def __init__(
        self,
        model: Model,
        problem: Problem,
        tasks: Mapping[int, Task],
        placed: dict[int, dict[int, Variable]],
    ) -> None:
        self._model, self._problem, self._tasks, self._placed = model, problem, tasks, placed
        self._times_on = cache(lambda op, index: times_on(model, problem, tasks[op], index))

    def hold(self, options: list[Option], calendar: int, demand: int) -> Hold:
        one, durations = options[0], [option.duration for option in options]
        first, last = zip(*self._windows(options, calendar), strict=True)
        shortest, longest = min(durations), max(durations)
        begin, end = one.begin, one.end
        if any(option.calendar != calendar for option in options):
            (begin, end), longest = self._times_on(one.op, calendar), max(last) - min(first)
        length = None
        if longest > shortest or begin is not one.begin:
            length = self._model.integer(shortest, longest, "last")
        chosen = self._any_chosen(options)
        times = begin, end, length, shortest, min(first), max(last)
        return Hold(one.op, one.factory, calendar, demand, options, chosen, *times)

    def _windows(self, options: list[Option], calendar: int) -> Iterable[tuple[int, int]]:
        """The first begin and the last end of each option, on a calendar's working time."""
        hours = self._problem.calendars[calendar]
        for option in options:
            first, last = option.starts[0], option.starts[-1] + option.duration
            if option.calendar != calendar:
                own = self._problem.calendars[option.calendar]
                first, last = hours.worked(own.start_at(first)), hours.worked(own.end_at(last))
            yield first, last

    def _any_chosen(self, options: list[Option]) -> Variable:
        op, factory = options[0].op, options[0].factory
        if len(options) == 1:
            return options[0].chosen
        if len(options) == sum(one.factory == factory for one in self._tasks[op].options):
            return self._placed[self._problem.job.item(op)][factory]
        return self._model.any_of([option.chosen for option in options])
