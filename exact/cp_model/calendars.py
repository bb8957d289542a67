"""Tie an operation's place on its working time to the clock that its job goes by.

Each closed period within the operation's window costs a literal, whatever the unit of time. For
each run of weeks that are all alike, one week and a count of weeks stand in the model.
"""

from itertools import pairwise
from typing import NamedTuple

from djsp.core.problem import Problem
from djsp.model.working_time import WorkingTime

from ..cpsat import Condition, Expression, Model, Variable
from ..size import folded_stretches
from .operations import Option, Span


class Task(NamedTuple):
    """An operation by the clock: its work lies between `start` and `end`.

    Where they were asked to be `exact`, they are the very moments of the work.
    """

    start: Variable
    end: Expression
    spans: dict[int, Span]
    """By calendar, as is `uses`."""
    uses: dict[int, list[Variable]]
    """The condition on which it runs in that span, which is empty if it has no other."""

    @property
    def options(self) -> list[Option]:
        return [option for span in self.spans.values() for option in span.options]


class _Period(NamedTuple):
    opens: int
    closes: int
    worked: int
    """The open ticks before it."""

    @property
    def lost(self) -> int:
        return self.opens - self.worked


class _Tick(NamedTuple):
    """An open tick, moved back by whole weeks into `periods`, and so by `shift` on the clock."""

    worked: Expression
    shift: Expression
    last: int
    periods: list[_Period]
    early: list[Condition]
    """For each period but the first: whether the tick lies before it."""


def add_calendars(
    model: Model, problem: Problem, op: int, spans: dict[int, Span], *, exact: bool
) -> Task:
    """Give an operation its start and end by the clock. `spans` are by calendar."""
    if spans.keys() == {0}:
        return Task(spans[0].begin, spans[0].end, spans, {0: []})
    first, last = _window(problem, spans)
    shortest = min(option.duration for span in spans.values() for option in span.options)
    start, end = model.integer(first, last - shortest), model.integer(first + shortest, last)
    model.add(start + shortest <= end)
    uses = {
        index: [model.any_of([one.chosen for one in span.options])] if len(spans) > 1 else []
        for index, span in spans.items()
    }
    for index, span in spans.items():
        calendar, used = problem.calendars[index], uses[index]
        if index == 0:
            model.add(start == span.begin if exact else start <= span.begin).only_enforce_if(used)
            model.add(span.end == end if exact else span.end <= end).only_enforce_if(used)
            continue
        first_tick = _tick(model, calendar, span.begin, span.first_begin, span.last_begin)
        last_tick = _tick(model, calendar, span.end - 1, span.first_end - 1, span.last_end - 1)
        (_at if exact else _not_after)(model, start, first_tick, used)
        (_at if exact else _not_before)(model, end - 1, last_tick, used)
        if not problem.pause[op]:
            _forbid_pauses(model, calendar, span, first_tick)
    return Task(start, end, spans, uses)


def times_on(model: Model, problem: Problem, task: Task, index: int) -> tuple[Variable, Expression]:
    """Return a task's start and end on the working time of one of its machines or resources.

    They are free if it is done in a mode that holds nothing with that calendar.
    """
    if index == 0:
        return task.start, task.end
    calendar = problem.calendars[index]
    first, last = (calendar.worked(moment) for moment in _window(problem, task.spans))
    begin, end = model.integer(first, last - 1), model.integer(first + 1, last)
    used = [model.any_of([one.chosen for one in task.options if _goes_by(problem, one, index)])]
    _at(model, task.start, _tick(model, calendar, begin, first, last - 1), used)
    _at(model, task.end - 1, _tick(model, calendar, end - 1, first, last - 1), used)
    return begin, end


def _goes_by(problem: Problem, option: Option, index: int) -> bool:
    """Whether the option holds something that goes by this calendar."""
    held = problem.occupies[option.mode, problem.demand[option.mode] > 0]
    return option.duration > 0 and index in problem.calendar[problem.kind[option.factory], held]


def _window(problem: Problem, spans: dict[int, Span]) -> tuple[int, int]:
    """The first start and the last end, by the clock."""
    timed = [(problem.calendars[index], span) for index, span in spans.items()]
    first = min(calendar.start_at(span.first_begin) for calendar, span in timed)
    last = max(calendar.end_at(span.last_end) if span.last_end else 0 for calendar, span in timed)
    return first, last


def _tick(model: Model, calendar: WorkingTime, worked: Expression, first: int, last: int) -> _Tick:
    folded = folded_stretches(calendar, first, last)
    if not folded:
        periods = _periods(calendar, first, last)
        return _Tick(worked, 0, last, periods, [model.boolean() for _ in periods[1:]])
    # Each stretch keeps its first week, and all that lies between the stretches is kept too.
    begins = [first, *(end for _, end in folded)]
    ends = [*(begin + calendar.weekly for begin, _ in folded), last + 1]
    kept = [[begin, end - 1] for begin, end in zip(begins, ends, strict=True) if begin < end]
    most_weeks = max(end - 1 - begin for begin, end in folded) // calendar.weekly
    weeks = model.integer(0, most_weeks, "first")
    moved, within = model.integer(first, kept[-1][1]), [model.boolean() for _ in folded]
    model.add_within(moved, kept)
    model.add(worked == moved + weeks * calendar.weekly)
    model.add(weeks == 0).only_enforce_if([~inside for inside in within])
    for (begin, end), inside in zip(folded, within, strict=True):
        model.add(moved >= begin).only_enforce_if(inside)
        model.add(worked < end).only_enforce_if(inside)
    periods = [period for piece in kept for period in _periods(calendar, *piece)]
    early: list[Condition] = [model.boolean() for _ in periods[1:]]
    return _Tick(moved, weeks * calendar.week, kept[-1][1], periods, early)


def _periods(calendar: WorkingTime, first: int, last: int) -> list[_Period]:
    """Cut down to the open ticks from `first` to `last`."""
    periods = calendar.between(calendar.start_at(first), calendar.start_at(last) + 1)
    return [_Period(opens, closes, calendar.worked(opens)) for opens, closes in periods]


def _at(model: Model, moment: Expression, tick: _Tick, used: list[Variable]) -> None:
    _not_after(model, moment, tick, used)
    _not_before(model, moment, tick, used)


def _not_after(model: Model, moment: Expression, tick: _Tick, used: list[Variable]) -> None:
    moment = moment - tick.shift
    model.add(moment <= tick.worked + tick.periods[-1].lost).only_enforce_if(used)
    for (before, after), early in zip(pairwise(tick.periods), tick.early, strict=True):
        model.add(tick.worked >= after.worked).only_enforce_if(~early)
        model.add(moment <= tick.worked + before.lost).only_enforce_if(early, *used)
        model.add(moment < before.closes).only_enforce_if(early, *used)


def _not_before(model: Model, moment: Expression, tick: _Tick, used: list[Variable]) -> None:
    moment = moment - tick.shift
    model.add(moment >= tick.worked + tick.periods[0].lost).only_enforce_if(used)
    for after, passed in zip(tick.periods[1:], tick.early, strict=True):
        late = ~passed
        model.add(tick.worked < after.worked).only_enforce_if(~late)
        model.add(moment >= tick.worked + after.lost).only_enforce_if(late, *used)
        model.add(moment >= after.opens).only_enforce_if(late, *used)


def _forbid_pauses(model: Model, calendar: WorkingTime, span: Span, first_tick: _Tick) -> None:
    for option in span.options:
        periods = _periods(calendar, span.first_begin, first_tick.last + option.duration)
        starts = [[p.worked, p.closes - p.lost - option.duration] for p in periods]
        fitting = [[first, last] for first, last in starts if first <= last]
        model.add_within(first_tick.worked, fitting).only_enforce_if(option.chosen)
