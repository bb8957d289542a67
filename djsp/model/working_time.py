"""The one calendar of the solvers, the bounds, replanning and the pictures, in whole ticks.

A machine's *working time* is an axis on which only open ticks count, so that durations and
changeovers simply add up on it. `worked` maps a moment onto that axis, and `start_at` and `end_at`
map back. The cost depends on the number of periods, not on the unit of time. The compiled search
has a twin of this class, and the validator has its own arithmetic.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import accumulate, count, groupby
from typing import TYPE_CHECKING, TypeAlias

from .calendars import WEEKDAYS, Calendar, Shift
from .clock import UNIT_SECONDS, Clock, ClockChange
from .errors import InputError
from .limits import MAX_PERIODS

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Ints: TypeAlias = NDArray[np.int64]

Period: TypeAlias = tuple[int, int]

FOREVER = 2**100
"""The end of a period that has none."""
NEVER = FOREVER // 2
"""Stands for a moment that the calendar does not have, and its negative for one before time 0."""
_NEVER_IN_ARRAYS = 2**61
FINE_SCALE = 86_400 * 10**6
"""Ticks to a unit at which every second and every sixth decimal is whole."""
_DAY, _WEEK = 86_400, 7 * 86_400


@dataclass(frozen=True)
class WorkingTime:
    """Open periods from time 0 on, apart and in order. The last `repeated` recur every `week`."""

    periods: tuple[Period, ...] = ((0, FOREVER),)
    repeated: int = 0
    week: int = 0

    @classmethod
    def of(
        cls, calendar: Calendar, clock: Clock | None, scale: int, until: int = FOREVER
    ) -> "WorkingTime":
        """Lay out a calendar of an instance. `scale` must be a multiple of `calendar_scale`.

        In a time zone, the weeks are spelt out up to the last clock change, as they are up to the
        last closed period. A caller that asks about no tick after `until` can save that work.
        """
        closed = _merged(
            (round(start * scale), round(end * scale))  # type: ignore[operator]
            for start, end in calendar.closed
        )
        if calendar.shifts is None or clock is None:
            return cls(_without([(0, FOREVER)] if calendar.shifts is None else [], closed))
        unit = UNIT_SECONDS[clock.unit]
        weekly, once = (
            [(start * scale // unit, end * scale // unit) for start, end in periods]
            for periods in _shift_seconds(calendar.shifts, clock)
        )
        week = _WEEK * scale // unit
        changes = (ClockChange(*(s * scale // unit for s in one)) for one in clock.changes)
        wall = _WallClock(tuple(change for change in changes if change.at <= until + week))
        return cls._weekly(weekly, week, wall.elapsed(once), closed, wall)

    @classmethod
    def _weekly(
        cls,
        weekly: list[Period],
        week: int,
        once: list[Period],
        closed: list[Period],
        wall: "_WallClock",
    ) -> "WorkingTime":
        three_weeks = _merged((s + n * week, e + n * week) for s, e in weekly for n in (-1, 0, 1))
        pattern = tuple((start, end) for start, end in three_weeks if 0 <= start < week)
        if not pattern:  # No shift is weekly, or they run into each other round the clock.
            return cls(_without([(0, FOREVER)] if weekly else _merged(once), closed))
        # From this week on, nothing but the pattern holds.
        regular = max([0, *(end for _, end in once + closed)]) // week + 1
        if wall.changes:  # The wall clock's weeks may begin earlier than those counted here.
            regular += 1
        shifts = list(once)
        for start, end in _without([(0, (regular + 1) * week)], closed):
            weeks = range(start // week - 2, min(end // week + 1, regular) + 1)
            if len(shifts) + (len(weeks) - 4) * len(pattern) > MAX_PERIODS:
                raise InputError(
                    f"its shifts up to its last date are past the limit of {MAX_PERIODS:,} periods."
                )
            until = FOREVER if end > regular * week else end
            shifts += _clipped(wall.elapsed(_repeated(pattern, week, weeks)), start, until)
        periods = _without(_merged(shifts), closed)
        if wall.changes:
            periods = _continued(periods, _through_clock_changes(pattern, week, wall))
        return cls(periods, len(pattern), week)

    def __and__(self, other: "WorkingTime") -> "WorkingTime":
        """Return the time in which both are open. It may have no period."""
        if self.always or other.always:
            return other if self.always else self
        settled, week = max(self.settled, other.settled), max(self.week, other.week)
        until = settled + 3 * week if week else FOREVER
        edges = [0, *(moment for period in other.between(0, until) for moment in period), until]
        closed = _merged(zip(edges[::2], edges[1::2], strict=True))
        periods = _without(list(self.between(0, until)), closed)
        # What opens in the first week after both have settled opens in every later one.
        periods = tuple(period for period in periods if period[0] <= settled + week)
        repeated = sum(start > settled for start, _ in periods)
        return WorkingTime(periods, repeated, week if repeated else 0)

    def reopened(self, moment: int) -> "WorkingTime":
        """If it closes for good, it opens again at `moment`, so that any work can be timed."""
        return WorkingTime((*self.periods, (moment, FOREVER))) if self.closes else self

    def as_stated(self, horizon: int) -> "WorkingTime":
        """Without the period with which it was reopened beyond `horizon`."""
        reopened = not self.repeated and self.starts[-1] > horizon
        return WorkingTime(self.periods[:-1]) if reopened else self

    def scaled(self, finer: int) -> "WorkingTime":
        """The same calendar, with so many ticks for each of its own."""
        periods = ((start * finer, min(end * finer, FOREVER)) for start, end in self.periods)
        return WorkingTime(tuple(periods), self.repeated, self.week * finer)

    @cached_property
    def always(self) -> bool:
        """Whether it never closes."""
        return self.periods == ((0, FOREVER),)

    @property
    def closes(self) -> bool:
        """Whether there is a last open moment."""
        return not self.repeated and not (self.periods and self.periods[-1][1] == FOREVER)

    @property
    def settled(self) -> int:
        """From when on it is always open, always closed, or the same every week."""
        if self.closes:
            return self.periods[-1][1] if self.periods else 0
        return self.starts[-max(self.repeated, 1)]

    @cached_property
    def starts(self) -> list[int]:
        return [start for start, _ in self.periods]

    @cached_property
    def before(self) -> list[int]:
        """The open ticks before each period, and after the last."""
        return [0, *accumulate(end - start for start, end in self.periods)]

    @cached_property
    def weekly(self) -> int:
        """The open ticks of a week, once it has settled."""
        return self.before[-1] - self.before[-1 - self.repeated]

    @cached_property
    def longest_recurring(self) -> int:
        """Work of this length finds a period that holds it, however late it comes."""
        lasting = () if self.closes else self.periods[-max(self.repeated, 1) :]
        return min(max((end - start for start, end in lasting), default=0), _NEVER_IN_ARRAYS)

    @cached_property
    def regular_stretches(self) -> list[Period]:
        """These are the stretches of working time within which every week is like the one before.

        Closed periods, extra shifts and clock changes lie between them.
        """
        periods, size, week = self.periods, self.repeated, self.week
        if not size:
            return []
        pairs = zip(periods, periods[size:], strict=False)
        recurs = [(start + week, end + week) == later for (start, end), later in pairs]
        stretches, index = [], 0
        for regular, run in groupby([*recurs, True]):
            first, index = index, index + len(list(run))
            if regular and self.before[first + size] - self.before[first] == self.weekly:
                end = FOREVER if index > len(recurs) else self.before[index + size]
                stretches.append((self.before[first], end))
        return stretches

    # Between the clock and working time

    def worked(self, moment: int) -> int:
        """The open ticks before a moment."""
        earlier, starts = 0, self.starts
        if self.repeated and (weeks := (moment - starts[-self.repeated]) // self.week) > 0:
            earlier, moment = weeks * self.weekly, moment - weeks * self.week
        index = bisect_right(starts, moment) - 1
        if index < 0:
            return 0
        start, end = self.periods[index]
        return earlier + self.before[index] + (moment if moment < end else end) - start

    def start_at(self, worked: int) -> int:
        """The open moment that has so many open ticks before it."""
        return worked + self.period_of(worked)[2]

    def end_at(self, worked: int) -> int:
        """The moment at which so many open ticks, 1 or more, are done."""
        return worked + self.period_of(worked - 1)[2]

    def period_of(self, worked: int) -> tuple[int, int, int]:
        """The period of an open tick: its two ends on the axis, and the closed time before it."""
        before, passed, weeks = self.before, 0, 0
        if self.repeated and (beyond := worked - before[-1 - self.repeated]) > 0:
            weeks = beyond // self.weekly
            passed = weeks * self.weekly
        index = bisect_right(before, worked - passed) - 1
        first = passed + before[index]
        return first, passed + before[index + 1], weeks * self.week + self.starts[index] - first

    def unbroken(self, worked: int, duration: int) -> int | None:
        """The first point of the axis, from `worked` on, at which `duration` needs no pause."""
        if worked >= self.before[-1] and not self.repeated:
            return None
        weeks, index = self._period_at(worked)
        before, stop = self.before, len(self.periods)
        if worked + duration <= weeks * self.weekly + before[index + 1]:
            return worked
        for week, first in (weeks, index + 1), (weeks + 1, stop - self.repeated):
            index = first
            while index < stop and before[index + 1] - before[index] < duration:
                index = self._next_longer[index]
            if index < stop:
                return week * self.weekly + before[index]
        return None

    @cached_property
    def _next_longer(self) -> list[int]:
        """By period: the first later one that is longer, or else the number of periods."""
        lengths = [end - start for start, end in self.periods]
        longer, waiting = [len(lengths)] * len(lengths), list[int]()
        for index, length in enumerate(lengths):
            while waiting and lengths[waiting[-1]] < length:
                longer[waiting.pop()] = index
            waiting.append(index)
        return longer

    def between(self, start: int, end: int) -> Iterator[Period]:
        """The open parts of a stretch of time."""
        worked, total = self.worked(start), self.worked(end)
        if worked == total:
            return
        first_week, index = self._period_at(worked)
        for weeks in count(first_week):
            for opens, closes in self.periods[index:]:
                if opens + weeks * self.week >= end:
                    return
                yield max(start, opens + weeks * self.week), min(end, closes + weeks * self.week)
            if not self.repeated:
                return
            index = -self.repeated

    # Work by the clock. A calendar that closes for good must have been reopened.

    def end_of(self, start: int, duration: int) -> int:
        """When work that begins at `start` is done, with its pauses."""
        if self.always or not duration:
            return start + duration
        return self.end_at(self.worked(start) + duration)

    def start_of(self, end: int, duration: int) -> int:
        """The last moment from which work is done by `end`, with its pauses, or -NEVER."""
        if self.always or not duration:
            return end - duration
        worked = self.worked(end) - duration
        return self.start_at(worked) if worked >= 0 else -NEVER

    def earliest_start(self, time: int, duration: int, pause: bool) -> int:
        """The first moment from `time` on at which work can begin, or NEVER."""
        if self.always or not duration:
            return time
        worked = self.worked(time)
        fitted = worked if pause else self.unbroken(worked, duration)
        return max(time, NEVER) if fitted is None else self.start_at(fitted)

    def latest_start(self, end: int, duration: int, pause: bool) -> int:
        """The last moment at which work can begin and be done by `end`. It may be negative."""
        start = self.start_of(end, duration)
        while not pause and start >= 0 and self.end_of(start, duration) > start + duration:
            *_, (_, closes), _ = self.between(start, self.end_of(start, duration))
            start = self.start_of(closes, duration)
        return start

    # The same for arrays of 64-bit integers

    def worked_by(self, moments: "Ints") -> "Ints":
        """The open ticks before each of some moments."""
        starts, lengths, before = self._arrays
        weeks = moments * 0
        if self.repeated:
            weeks = (moments - self.settled).clip(0) // self.week
        moments = moments - weeks * self.week
        index = (starts.searchsorted(moments, side="right") - 1).clip(0)
        within = (moments - starts[index]).clip(0, lengths[index])
        worked: Ints = before[index] + within
        return worked + weeks * self.weekly

    def earliest_times(
        self, worked: "Ints", duration: "Ints", pause: "NDArray[np.bool_]"
    ) -> tuple["Ints", "Ints"]:
        """The first start and end of each piece of work, from a point of working time on.

        Work that may not pause and fits into no period gets times beyond any horizon.
        """
        start, end = self._starts_at(worked), self._starts_at(worked + duration - 1) + 1
        for index in (~pause & (end - start > duration)).nonzero()[0].tolist():
            begin = self.earliest_start(start.item(index), duration.item(index), pause=False)
            start[index] = min(begin, _NEVER_IN_ARRAYS)
            end[index] = start[index] + duration[index]
        return start, end

    def _starts_at(self, worked: "Ints") -> "Ints":
        starts, _, before = self._arrays
        weeks = worked * 0
        if self.repeated:
            weeks = (worked - before[-self.repeated]).clip(0) // self.weekly
            worked = worked - weeks * self.weekly
        index = before.searchsorted(worked, side="right") - 1
        return weeks * self.week + starts[index] + worked - before[index]

    @cached_property
    def _arrays(self) -> tuple["Ints", "Ints", "Ints"]:
        """Each period's start and length, and the open ticks before it."""
        import numpy as np

        spans = [min(end - start, 2 * _NEVER_IN_ARRAYS) for start, end in self.periods]
        starts, lengths, before = np.array([self.starts, spans, self.before[:-1]], dtype=np.int64)
        return starts, lengths, before

    def _period_at(self, worked: int) -> tuple[int, int]:
        """How many weeks later than which period an open tick lies."""
        before, repeated = self.before, self.repeated
        if repeated and (weeks := (worked - before[-1 - repeated]) // self.weekly) > 0:
            return weeks, bisect_right(before, worked - weeks * self.weekly) - 1
        return 0, bisect_right(before, worked) - 1


@dataclass(frozen=True)
class _WallClock:
    """Turns the ticks that a wall clock shows since the origin into the ticks that have elapsed."""

    changes: tuple[ClockChange, ...]

    @cached_property
    def _shown(self) -> list[int]:
        return [change.at + change.before for change in self.changes]

    def elapsed(self, periods: list[Period]) -> list[Period]:
        if not self.changes:
            return periods
        return [(self._reached(start), self._reached(end)) for start, end in periods]

    def _reached(self, shown: int) -> int:
        """Return the first moment at which the wall clock shows this time or a later one."""
        index = bisect_right(self._shown, shown) - 1
        if index < 0:
            return shown - self.changes[0].before
        at, _, ahead = self.changes[index]
        return max(at, shown - ahead)


@lru_cache(maxsize=32)
def _through_clock_changes(
    pattern: tuple[Period, ...], week: int, wall: _WallClock
) -> tuple[Period, ...]:
    """Spell a weekly pattern out past the last clock change. Many calendars share one pattern."""
    weeks = range(-2, wall.changes[-1].at // week + 3)
    return tuple(_merged(wall.elapsed(_repeated(pattern, week, weeks))))


def _continued(periods: tuple[Period, ...], later: tuple[Period, ...]) -> tuple[Period, ...]:
    """Add what `later` holds from the start of the last of `periods` on."""
    start, end = periods[-1]
    following = bisect_right(later, (start, FOREVER))
    end = max([end, *(closes for _, closes in later[:following][-1:])])
    return (*periods[:-1], (start, end), *later[following:])


def calendar_scale(calendar: Calendar, clock: Clock | None) -> int:
    """The fewest ticks to a unit that make the calendar's times of day whole."""
    if clock is None:
        return 1
    unit = UNIT_SECONDS[clock.unit]
    closed = [moment * unit for period in calendar.closed for moment in period]  # type: ignore[operator]
    seconds = [round(second) for second in closed if abs(second - round(second)) < 1e-6]
    weekly, once = _shift_seconds(calendar.shifts or (), clock)
    if calendar.shifts:
        seconds += [second for change in clock.changes for second in change]
    return unit // math.gcd(unit, *seconds, *(s for period in weekly + once for s in period))


def _shift_seconds(shifts: Iterable[Shift], clock: Clock) -> tuple[list[Period], list[Period]]:
    """Return the weekly shifts of the first seven days, and the dated ones, by the wall clock."""
    weekly: list[Period] = []
    once: list[Period] = []
    for shift in shifts:
        assert clock.origin is not None
        origin = clock.origin.replace(tzinfo=None)
        length = (_second(shift.end) - _second(shift.start)) % _DAY or _DAY
        for day in shift.days:
            if isinstance(day, date):
                start = (datetime.combine(day, shift.start) - origin) // timedelta(seconds=1)
                once.append((start, start + length))
            else:
                days = WEEKDAYS.index(day) - origin.weekday()
                start = (days * _DAY + _second(shift.start) - _second(origin.time())) % _WEEK
                weekly.append((start, start + length))
    return weekly, once


def _second(of_day: time) -> int:
    return of_day.hour * 3600 + of_day.minute * 60 + of_day.second


def _repeated(pattern: tuple[Period, ...], week: int, weeks: range) -> list[Period]:
    return [(start + n * week, end + n * week) for n in weeks for start, end in pattern]


def _clipped(periods: list[Period], low: int, high: int) -> list[Period]:
    return [
        (max(start, low), min(end, high)) for start, end in periods if low < end and start < high
    ]


def _merged(periods: Iterable[Period]) -> list[Period]:
    merged: list[Period] = []
    for start, end in sorted(periods):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif start < end:
            merged.append((start, end))
    return merged


def _without(periods: list[Period], closed: list[Period]) -> tuple[Period, ...]:
    """What is left from time 0 on. Both lists are merged."""
    left, index = [], 0
    for start, end in periods:
        start = max(start, 0)
        while index < len(closed) and closed[index][0] < end:
            if start < closed[index][0]:
                left.append((start, closed[index][0]))
            start = max(start, closed[index][1])
            if start > end:
                break
            index += 1
        if start < end:
            left.append((start, end))
    return tuple(left)
