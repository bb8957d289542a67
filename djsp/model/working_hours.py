"""A machine's working time in the shop's own units, for schedules as users state them.

`WorkingTime` does the timing, in whole ticks. This module only converts to ticks and back.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import chain, islice
from operator import and_
from typing import TypeAlias

from .calendars import Calendar
from .clock import Clock
from .limits import MAX_TOTAL_TIME
from .values import Time, tidy
from .working_time import NEVER, WorkingTime

Span: TypeAlias = tuple[Time, Time]
Slack: TypeAlias = Callable[[Time], float]
"""It gives the noise near a time, by which work may outlast a shift without pausing."""

# These are the fewest ticks that make every second and every sixth decimal whole. Finer ones would
# turn the noise of floating point into slivers of closed time.
_SCALE = 54_000_000
_MOST_LISTED = 5_000  # Work in so many first periods is timed without ticks.


class WorkingHours:
    """These are the hours in which all of some calendars are open. With none, they never close.

    Only closed time is counted in ticks, so a time that is finer than they are keeps its digits.
    """

    def __init__(
        self,
        calendars: Sequence[Calendar] = (),
        clock: Clock | None = None,
        slack: Slack | None = None,
    ) -> None:
        self.closes = bool(calendars)
        self._slack = slack
        each = (WorkingTime.of(calendar, clock, _SCALE) for calendar in calendars)
        self._calendar = reduce(and_, each, WorkingTime()).reopened(NEVER)
        self._periods = islice(self._calendar.between(0, MAX_TOTAL_TIME * _SCALE), _MOST_LISTED)
        self._opens: list[Time] = [-math.inf]
        self._closes: list[Time] = [-math.inf]

    def _is_open(self, start: Time, end: Time) -> bool:
        """Tell quickly whether it is open throughout, as it is for most work. It may miss that."""
        closes = self._closes
        while end > closes[-1] and (period := next(self._periods, None)):
            self._opens.append(_time(period[0]))
            closes.append(_time(period[1]))
        return start <= end <= closes[bisect_right(self._opens, start) - 1]

    def working_time(self, start: Time, end: Time) -> Time:
        """Return how long the machine works between two moments."""
        if not self.closes:
            return end - start
        if self._is_open(start, end):
            return tidy(end - start)
        first, last = _ticks(start), _ticks(end)
        worked = self._calendar.worked(last) - self._calendar.worked(first)
        return tidy(end - start - _time(last - first - worked)) if worked else 0

    def closed_time(self, start: Time, end: Time) -> Time:
        """Return how long the machine is closed between two moments."""
        if not self.closes or self._is_open(start, end):
            return 0
        first, last = _ticks(start), _ticks(end)
        return _time(last - first - self._calendar.worked(last) + self._calendar.worked(first))

    def end_of(self, work: Time, ready: Time, pause: bool = True) -> Time:
        """Return when work ends that starts as soon as it can, or infinity if it never does."""
        if not self.closes or self._is_open(ready, ready + work):
            return tidy(ready + work)
        slack = self._slack(ready + work) if self._slack else 0
        if (length := _ticks(work - slack)) <= 0:
            return tidy(ready + work)
        first = self._calendar.earliest_start(earliest := _ticks(ready), length, pause)
        last = self._calendar.end_of(first, length)
        if last > MAX_TOTAL_TIME * _SCALE:
            return math.inf
        start = ready if first == earliest else _time(first)
        return tidy(start + work + _time(last - first - length))

    def start_of(self, work: Time, end: Time) -> Time:
        """Return the last moment at which work can start that must be done by `end`."""
        if not self.closes or (work and self._is_open(end - work, end)):
            return tidy(end - work)
        start = self._calendar.start_of(_ticks(end), _ticks(work))
        return _time(max(start, self._calendar.start_at(0)))

    def closed_periods(self, start: Time, end: Time, shortest: float) -> Iterator[Span]:
        """Yield the closed periods of at least `shortest`. The shorter ones cost no time."""
        at, last, least = _ticks(start), _ticks(end), max(_ticks(shortest), 1)
        while self.closes and at < last:
            worked = self._calendar.worked(at)
            closes = self._calendar.end_at(worked) if worked else 0
            opens = self._calendar.start_at(worked)
            if opens - closes >= least:
                yield max(start, _time(closes)), min(end, _time(opens))
            at = max(at, opens) + least

    def pauses(self, start: Time, end: Time) -> Iterator[Span]:
        """Yield every closed period between two moments."""
        reached, last = _ticks(start), _ticks(end)
        for opens, closes in chain(self._calendar.between(reached, last), [(last, last)]):
            if opens > reached:
                yield _time(reached), _time(opens)
            reached = closes

    def pattern(self, until: Time) -> tuple[list[Span], int, Time]:
        """Return the working periods up to a time, how many of the last recur, and how often."""
        calendar, last = self._calendar, _ticks(until)
        begun = [period for period in calendar.periods if period[0] <= last]
        periods = [(_time(start), _time(min(end, NEVER))) for start, end in begun]
        recurs = len(begun) == len(calendar.periods)
        return periods, calendar.repeated if recurs else 0, _time(calendar.week)


ALWAYS_OPEN = WorkingHours()


def _ticks(time: Time) -> int:
    whole = int(time)  # The product of a large time would lose its last digits.
    return whole * _SCALE + round((time - whole) * _SCALE)


def _time(ticks: int) -> Time:
    return tidy(ticks / _SCALE) if ticks % _SCALE else ticks // _SCALE
