"""This is the validator's own arithmetic of working time, which shares nothing with the solvers'.

Sums are made in exact integer ticks, so that many pauses add up no noise. Only the weeks that are
asked about are laid out, so that neither the unit nor a distant time costs anything.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from datetime import date, time
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias, cast

from djsp.model import Calendar, Clock, Shift, Time
from djsp.model.calendars import WEEKDAYS
from djsp.model.clock import UNIT_SECONDS
from djsp.model.limits import MAX_TOTAL_TIME

NEVER = math.inf
_SECOND = 2**60
_DAY = 86400 * _SECOND
_WEEK = 7 * _DAY
_FOREVER = 2**300
_ROUNDING, _RELATIVE_ROUNDING = 1e-10, 3e-14

_Span: TypeAlias = tuple[int, int]


class _Page(NamedTuple):
    """A page holds the open periods of one week, or of all time where nothing repeats.

    An empty period stands last.
    """

    opens: list[Time]
    closes: list[Time]
    worked: list[Time]
    """This is the working time from 0 to each period's start."""
    idle: list[Time]
    """This is the closed time from 0 to each period's start."""


class MachineCalendar:
    """A calendar is a weekly pattern on the wall clock, overruled by dated and closed periods."""

    def __init__(
        self, calendar: Calendar, clock: Clock | None, slack: Callable[[Time], float]
    ) -> None:
        """`slack` gives the noise near a time, by which work may outlast a period unpaused."""
        self._slack = slack
        self._unit_seconds = UNIT_SECONDS[clock.unit] if clock else 1
        weekly, dated = _shift_spans(calendar.shifts, clock)
        self._set_pattern(weekly)
        changes = clock.changes if clock and calendar.shifts else ()
        self._changes = [change.at * _SECOND for change in changes]
        self._ahead = [changes[0].before * _SECOND if changes else 0]
        self._ahead += [change.after * _SECOND for change in changes]
        """The wall clock is so far ahead before the first change, and after each."""
        periods = cast("Iterable[tuple[Time, Time]]", calendar.closed)  # As an Instance keeps them.
        closed = [(self._ticks(start), self._ticks(end)) for start, end in periods]
        once = [(self._elapsed(start), self._elapsed(end)) for start, end in dated]
        for at, (before, after) in zip(self._changes, pairwise(self._ahead), strict=True):
            # No shift begins or ends in an hour that is shown again: it is as the moment before.
            was_open = self._in_pattern(at + before) > self._in_pattern(at + before - 1)
            was_open = was_open or any(start < at <= end for start, end in once)
            (once if was_open else closed).append((at, at + max(0, before - after)))
        self._set_exceptions(once, closed)

    def __and__(self, other: "MachineCalendar") -> "MachineCalendar":
        """Return the time in which both are open."""
        dated = _merged([*_spans(self._dated), *_spans(other._dated)])
        once = [
            one for span in dated for one in _shared(self._periods(*span), other._periods(*span))
        ]
        joint = copy(self if self._changes else other)  # Only one with shifts knows the clock.
        joint._set_pattern(_shared(_spans(self._pattern), _spans(other._pattern)))
        joint._set_exceptions(once, [*_spans(self._closed), *_spans(other._closed)])
        return joint

    def _set_pattern(self, weekly: list[_Span]) -> None:
        self._pattern = [edge for span in weekly for edge in span]
        self._pattern_sums = list(accumulate((end - start for start, end in weekly), initial=0))

    def _set_exceptions(self, once: list[_Span], closed: list[_Span]) -> None:
        self._dated = [edge for span in _merged(once) for edge in span]
        self._closed = [edge for span in _merged(closed) for edge in span]
        self._breaks = sorted({-_FOREVER, 0, *self._dated, *self._closed, *self._changes})
        sums = list(accumulate((self._open(*span) for span in pairwise(self._breaks)), initial=0))
        at_zero = sums[self._breaks.index(0)]
        self._sums = [total - at_zero for total in sums]
        self._repeats = 0 < self._pattern_sums[-1] < _WEEK
        self._page_length = self._time(_WEEK) if self._repeats else math.inf
        self._pages: dict[Time, _Page] = {}
        weekly = _spans(self._pattern)
        two_weeks = _merged([*weekly, *((start + _WEEK, end + _WEEK) for start, end in weekly)])
        self._longest_shift = self._time(max((end - start for start, end in two_weeks), default=0))

    def worked(self, moment: Time) -> Time:
        """Return the working time from 0 to a moment."""
        number = moment // self._page_length
        opens, closes, worked, idle = self._pages.get(number) or self._page(number)
        period = bisect_right(closes, moment)
        return moment - idle[period] if moment > opens[period] else worked[period]

    def run(self, ready: Time, duration: Time, pause: bool = True) -> tuple[Time, Time]:
        """Return the earliest start and end of work that is ready then, or NEVER for both."""
        if self._stays_open(ready, ready + duration):
            return ready, ready + duration
        while ready < MAX_TOTAL_TIME:
            start = max(ready, self._reach(self.worked(ready), self._slack(ready), ready))
            if (end := self.after(start, duration)) == NEVER:
                break
            slack = self._slack(end)
            if pause or (reopens := self._last_opening(end - slack, start)) <= start:
                return start, end
            ready = self._next_chance(reopens, duration - slack)
        return NEVER, NEVER

    def after(self, moment: Time, length: Time) -> Time:
        """Return when so much working time has passed since a moment, or NEVER."""
        if self._stays_open(moment, moment + length):
            return moment + length
        if moment >= MAX_TOTAL_TIME:
            return NEVER
        if length <= (slack := self._slack(moment + length)):
            return moment + length
        end = self._reach(self.worked(moment) + length, -slack, moment)
        return max(moment, end) if end <= MAX_TOTAL_TIME else NEVER

    def working_span(self, start: Time, end: Time, duration: Time) -> tuple[Time, Time]:
        """Return the first and last working moments between two, or `start` twice for no work.

        A sliver of work beyond a pause counts, however thin, if the duration needs it.
        """
        if self._stays_open(start, end):
            return start, end
        slack, before, done = self._slack(end), self.worked(start), self.worked(end)
        spare = max(0, done - before - duration)
        noise = min(slack, spare + _ROUNDING + _RELATIVE_ROUNDING * abs(end))
        if done - before <= noise:
            return start, start
        first, last = self._reach(before, noise, start), self._reach(done, -noise, start)
        return max(start, first), min(end, last)

    def start_to_reach(self, end: Time, duration: Time, ready: Time, least: Time) -> Time:
        """Return the first start from `ready` on, of work that pauses and is not done before `end`.

        If it is closed just before `end`, the `least` amount of work is left for when it opens.
        """
        slack, work = self._slack(end), self.worked(end)
        if work - self.worked(end - 2 * slack) <= slack / 2:
            work += min(least, duration)
        return self.after(ready, max(0, work - duration - self.worked(ready)))

    def first_pause(self, start: Time, end: Time) -> tuple[Time, Time] | None:
        """Return the first closed time between two moments that has working time on both sides."""
        slack = self._slack(end)
        begins = self._reach(self.worked(start), slack, start)
        if begins >= end:
            return None
        closes = self._next_closing(max(start, begins))
        if closes >= end or self.worked(end) - self.worked(closes) <= slack:
            return None
        return closes, self._reach(self.worked(closes), slack, closes)

    def _stays_open(self, start: Time, end: Time) -> bool:
        """Answer the usual case at once. False is no proof of the opposite."""
        page = self._pages.get(start // self._page_length)
        if page is None:
            return False
        period = bisect_right(page.closes, start)
        return page.opens[period] <= start and end <= page.closes[period]

    def _reach(self, work: Time, margin: float, since: Time) -> Time:
        """Return when `work` is done since 0, in the period where `work + margin` is passed."""
        number, mark = since // self._page_length, work + margin
        page = self._pages.get(number) or self._page(number)
        if not self._passes(page, mark, margin):
            if not self._repeats:
                return NEVER
            low, step = int(number), 1
            while not self._passes(self._page(low + step), mark, margin):
                low, step = low + step, 2 * step
            while step > 1:
                step //= 2
                low += 0 if self._passes(self._page(low + step), mark, margin) else step
            page = self._page(low + 1)
        period = (bisect_left if margin < 0 else bisect_right)(page.worked, mark, 1) - 1
        return max(page.opens[period], work + page.idle[period])

    @staticmethod
    def _passes(page: _Page, mark: Time, margin: float) -> bool:
        return page.worked[-1] >= mark if margin < 0 else page.worked[-1] > mark

    def _next_closing(self, moment: Time) -> Time:
        """Return the end of the period that holds a moment, which may run on into later weeks."""
        number = moment // self._page_length
        page = self._page(number)
        closes = page.closes[min(bisect_right(page.closes, moment), len(page.closes) - 1)]
        while self._repeats and (page := self._page(number := number + 1)).opens[0] == closes:
            closes = page.closes[0]
        return closes

    def _last_opening(self, moment: Time, since: Time) -> Time:
        """Return the start of the last period that opens before a moment, but at least `since`."""
        number, opens = moment // self._page_length, NEVER
        while opens > since:
            page = self._page(number)
            period = bisect_left(page.opens, moment) - 1
            if opens < NEVER and (period < 0 or page.closes[period] < opens):
                break
            if period >= 0:
                opens = page.opens[period]
            if not self._repeats or (period < 0 and number * self._page_length <= since):
                break
            number -= 1
        return since if opens == NEVER else opens

    def _next_chance(self, moment: Time, length: Time) -> Time:
        """A period longer than any weekly one needs a dated shift or a clock change in it."""
        if not self._repeats or length <= self._longest_shift:
            return moment
        edge = bisect_right(self._dated, self._ticks(moment))
        change = bisect_left(self._changes, self._ticks(moment))
        chances = self._dated[edge - edge % 2 : edge + 1] + self._changes[change : change + 1]
        if not chances:
            return NEVER
        return max(moment, self._time(min(chances)) - self._longest_shift)

    def _page(self, number: Time) -> _Page:
        page = self._pages.get(number)
        if page is None:
            first = int(number) * _WEEK if self._repeats else -_FOREVER
            page = self._pages[number] = self._laid_out(first)
        return page

    def _laid_out(self, first: int) -> _Page:
        last = first + _WEEK if self._repeats else _FOREVER
        periods = self._periods(first, last)
        known = max(0, bisect_right(self._breaks, first) - 1)
        before = self._sums[known] + self._open(self._breaks[known], first)
        sums = list(accumulate((end - start for start, end in periods), initial=before))
        return _Page(
            [*(self._time(start) for start, _ in periods), NEVER],
            [self._time(end) for _, end in periods],
            list(map(self._time, sums)),
            [self._time(start - total) for (start, _), total in zip(periods, sums, strict=False)],
        )

    def _periods(self, first: int, last: int) -> list[_Span]:
        """Return the open periods between two ticks."""
        breaks = self._breaks[bisect_right(self._breaks, first) : bisect_left(self._breaks, last)]
        aheads = {self._ahead_at(moment) for moment in (first, *breaks) if self._repeats}
        weekly = [
            moment
            for edge in self._pattern
            for ahead in aheads
            for moment in range(first + (edge - ahead - first) % _WEEK, last, _WEEK)
        ]
        edges = sorted({first, last, *breaks, *weekly})
        return _merged(span for span in pairwise(edges) if self._open(*span))

    def _open(self, start: int, end: int) -> int:
        """Return the open ticks in a span that has no break inside it."""
        if bisect_right(self._closed, start) % 2:
            return 0
        if bisect_right(self._dated, start) % 2:
            return end - start
        ahead = self._ahead_at(start)
        return self._in_pattern(end + ahead) - self._in_pattern(start + ahead)

    def _ahead_at(self, ticks: int) -> int:
        return self._ahead[bisect_right(self._changes, ticks)]

    def _elapsed(self, shown: int) -> int:
        """Return the first moment at which the wall clock shows this time or a later one."""
        moment = shown - self._ahead[0]
        for at, ahead in zip(self._changes, self._ahead[1:], strict=True):
            if moment < at:
                break
            moment = max(at, shown - ahead)
        return moment

    def _in_pattern(self, ticks: int) -> int:
        weeks, rest = divmod(ticks, _WEEK)
        edge = bisect_right(self._pattern, rest)
        begun = rest - self._pattern[edge - 1] if edge % 2 else 0
        return weeks * self._pattern_sums[-1] + self._pattern_sums[edge // 2] + begun

    def _ticks(self, moment: Time) -> int:
        """6.166666666667 hours is 06:10 exactly, or it would leave a sliver beside a shift."""
        ticks = int(moment * _SECOND) * self._unit_seconds
        whole = (ticks + _SECOND // 2) // _SECOND * _SECOND
        noise = 1e-12 * self._unit_seconds * _SECOND + 1e-14 * abs(ticks)
        return whole if self._unit_seconds > 1 and abs(ticks - whole) <= noise else ticks

    def _time(self, ticks: int) -> Time:
        unit = self._unit_seconds * _SECOND
        return ticks / unit if ticks % unit else ticks // unit


def _shift_spans(
    shifts: Iterable[Shift] | None, clock: Clock | None
) -> tuple[list[_Span], list[_Span]]:
    """Return the weekly shifts of the week from time 0, and the dated ones, by the wall clock."""
    if shifts is None:
        return [(0, _WEEK)], []
    weekly: list[_Span] = []
    dated: list[_Span] = []
    for shift in shifts:
        assert clock is not None and clock.origin is not None
        origin = clock.origin
        opens = _since_midnight(shift.start)
        length = (_since_midnight(shift.end) - opens) % _DAY or _DAY
        opens -= _since_midnight(origin.time())
        for day in shift.days:
            if isinstance(day, date):
                start = (day - origin.date()).days * _DAY + opens
                dated.append((start, start + length))
            else:
                start = ((WEEKDAYS.index(day) - origin.weekday()) * _DAY + opens) % _WEEK
                weekly += _wrapped(start, start + length)
    return _merged(weekly), _merged(dated)


def _since_midnight(moment: time) -> int:
    return (moment.hour * 3600 + moment.minute * 60 + moment.second) * _SECOND


def _wrapped(start: int, end: int) -> Iterator[_Span]:
    yield start, min(end, _WEEK)
    if end > _WEEK:
        yield 0, end - _WEEK


def _spans(edges: list[int]) -> list[_Span]:
    return list(zip(edges[::2], edges[1::2], strict=True))


def _shared(ours: list[_Span], theirs: list[_Span]) -> list[_Span]:
    """Return what two lists of spans have in common. Neither may overlap itself."""
    shared, reach = [], -_FOREVER
    for start, end in sorted(ours + theirs):
        shared.append((start, min(end, reach)))
        reach = max(reach, end)
    return _merged(span for span in shared if span[0] < span[1])


def _merged(spans: Iterable[_Span]) -> list[_Span]:
    """Return the spans in order, with those that touch made one."""
    merged: list[_Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif start < end:
            merged.append((start, end))
    return merged
