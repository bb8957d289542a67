"""The brute force's own arithmetic of time, in fractions and day by day."""

import math
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import count

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@cache
def _exact(time):
    fraction = Fraction(str(time))
    return int(fraction) if fraction.denominator == 1 else fraction


def _run(hours, earliest, duration, pause):
    """The start and the end of some work, or infinity if it never fits."""
    if hours is None or earliest == math.inf:
        return earliest, earliest + duration
    start, left = None, duration
    for opens, closes in hours.periods():
        opens = max(opens, earliest)
        if opens >= closes:
            continue
        if not pause and hours.is_hopeless(earliest, opens):
            break
        start = opens if start is None or not pause else start
        if opens + left <= closes:
            return start, opens + left
        left -= closes - opens if pause else 0
    return math.inf, math.inf


def _start_to_end_from(hours, end, duration, pause, tick):
    """Work that starts any sooner is done before `end`."""
    if hours is None or not (pause and duration):
        return end - duration
    last, passed = _run(hours, end - tick, tick, True)[1], []
    if last == math.inf:
        return last
    for opens, closes in hours.periods():
        passed.append((opens, min(closes, last)))
        if closes >= last:
            break
    for opens, closes in reversed(passed):
        if duration <= closes - opens:
            return closes - duration
        duration -= closes - opens
    return 0


class _Periods:
    """Open periods that are worked out as they are asked for.

    From `settled` on, each `week` is like the one before. Without shifts, a week is 0.
    """

    def __init__(self, settled, week):
        self.settled, self.week = settled, week
        self._known, self._more = [], self._open()

    def is_hopeless(self, earliest, now):
        """What did not fit into two ordinary weeks never will."""
        return self.week and 7 * now > 7 * max(earliest, self.settled) + 15 * self.week

    def periods(self):
        for index in count():
            if index == len(self._known):
                self._known.append(next(self._more, None))
            if self._known[index] is None:
                return
            yield self._known[index]

    def longest(self, duration):
        """Once settled, work that can be done at all takes no longer, with its pauses."""
        end = _run(self, self.settled, duration, True)[1] if duration else math.inf
        if end == math.inf:
            return 0
        return math.ceil((end - self.settled) / self.week) * self.week if self.week else duration


class _JointHours(_Periods):
    """The periods in which all of some calendars are open."""

    def __init__(self, calendars):
        self._calendars = calendars
        super().__init__(max(one.settled for one in calendars), max(one.week for one in calendars))

    def _open(self):
        sources, last = [one.periods() for one in self._calendars], 0
        current = [next(source, None) for source in sources]
        while None not in current:
            opens, closes = max(start for start, _ in current), min(end for _, end in current)
            if opens < closes:
                yield opens, closes
                last = closes
            if closes == math.inf or self.is_hopeless(last, closes):
                return
            pairs = zip(sources, current, strict=True)
            current = [next(source, None) if one[1] == closes else one for source, one in pairs]


class _Hours(_Periods):
    def __init__(self, calendar, clock):
        self._shifts, self._clock = calendar.shifts, clock
        self._closed = sorted((_exact(start), _exact(end)) for start, end in calendar.closed)
        self.settled = max([0, *(end for _, end in self._closed)])
        if self._shifts is not None:
            self._day = Fraction(86400, UNIT_SECONDS[clock.unit])
            days = [day for shift in self._shifts for day in shift.days]
            self._weekly = any(day in DAYS for day in days)
            dates = [(day - clock.origin.date()).days + 3 for day in days if day not in DAYS]
            self.settled = max([self.settled, *(days * self._day for days in dates)])
        super().__init__(self.settled, 0 if self._shifts is None else 7 * self._day)

    def _open(self):
        for opens, closes in [(0, math.inf)] if self._shifts is None else self._merged_shifts():
            for start, end in self._closed:
                if opens < min(start, closes):
                    yield opens, min(start, closes)
                opens = max(opens, end)
            if opens < closes:
                yield opens, closes

    def _merged_shifts(self):
        current = None
        for number in count(-1):
            if not self._weekly and number * self._day > self.settled:
                break
            for start, end in self._shifts_on(self._clock.origin.date() + timedelta(number)):
                if current and start > current[1]:
                    yield current
                    current = None
                current = (current[0], max(current[1], end)) if current else (start, end)
            if current and current[1] > max(current[0], self.settled) + 15 * self._day:
                current = current[0], math.inf
                break
        if current:
            yield current

    def _shifts_on(self, day):
        for shift in sorted(self._shifts, key=lambda shift: shift.start):
            if day in shift.days or DAYS[day.weekday()] in shift.days:
                last_day = day if shift.end > shift.start else day + timedelta(1)
                yield self._time(day, shift.start), self._time(last_day, shift.end)

    def _time(self, day, time):
        seconds = (datetime.combine(day, time) - self._clock.origin) // timedelta(seconds=1)
        return _exact(Fraction(seconds, UNIT_SECONDS[self._clock.unit]))
