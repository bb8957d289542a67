"""When a machine is open, in the shop's own units of time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from ..model import Calendar, Clock, Time
from ..model.scale import to_time
from ..model.values import tidy
from ..model.working_time import FOREVER, WorkingTime

Span = tuple[Time, Time]

# The fewest ticks that make every second and every sixth decimal whole. Finer ones would turn
# the noise of floating point into slivers of closed time.
_SCALE = 54_000_000


class Hours:
    """Of a machine that never closes."""

    closes = False

    def open_time(self, start: Time, end: Time) -> Time:
        return end - start

    def closed_time(self, start: Time, end: Time) -> Time:
        return 0

    def open_times(self, spans: Iterable[Span], edges: Sequence[Time]) -> list[Time]:
        """How much of the spans' open time lies between each two edges."""
        totals: list[Time] = [0] * (len(edges) - 1)
        for left, right in spans:
            first = max(bisect_right(edges, left) - 1, 0)
            for part in range(first, min(bisect_left(edges, right), len(totals))):
                totals[part] += self.open_time(max(left, edges[part]), min(right, edges[part + 1]))
        return totals

    def closed_parts(self, start: Time, end: Time, shortest: float) -> Iterator[Span]:
        """Those of at least `shortest`, in a time that does not grow with the ones left out."""
        return iter(())

    def end_of(self, work: Time, ready: Time, pause: bool = True) -> Time:
        """When work is done that starts as soon as it can."""
        return tidy(ready + work)

    def start_of(self, work: Time, end: Time) -> Time:
        """The last moment to start work that must be done by `end`."""
        return tidy(end - work)


ALWAYS = Hours()


@dataclass(frozen=True, eq=False)
class CalendarHours(Hours):
    axis: WorkingTime
    closes = True

    @classmethod
    def of(cls, calendar: Calendar, clock: Clock | None) -> Self:
        return cls(WorkingTime.of(calendar, clock, _SCALE).reopened(FOREVER // 2))

    def open_time(self, start: Time, end: Time) -> Time:
        return _time(self._worked(end) - self._worked(start))

    def closed_time(self, start: Time, end: Time) -> Time:
        return _time(_ticks(end) - _ticks(start) - self._worked(end) + self._worked(start))

    def closed_parts(self, start: Time, end: Time, shortest: float) -> Iterator[Span]:
        at, last, least = _ticks(start), _ticks(end), max(_ticks(shortest), 1)
        while at < last:
            worked = self.axis.worked(at)
            closes = self.axis.end_at(worked) if worked else 0
            opens = self.axis.start_at(worked)
            if opens - closes >= least:
                yield max(start, _time(closes)), min(end, _time(opens))
            at = max(at, opens) + least

    def end_of(self, work: Time, ready: Time, pause: bool = True) -> Time:
        if (length := _ticks(work)) <= 0:
            return ready
        worked = self._worked(ready)
        fits = None if pause else self.axis.unbroken(worked, length)
        return _time(self.axis.end_at((worked if fits is None else fits) + length))

    def start_of(self, work: Time, end: Time) -> Time:
        return _time(self.axis.start_at(max(0, self._worked(end) - _ticks(work))))

    def pattern(self, until: Time) -> tuple[list[Span], int, Time]:
        """The open periods up to a time, of which so many at the end recur, and how often."""
        axis, last = self.axis, _ticks(until)
        periods = [(_time(a), _time(min(b, FOREVER // 2))) for a, b in axis.periods if a <= last]
        recurs = len(periods) == len(axis.periods)
        return periods, axis.repeated if recurs else 0, _time(axis.week)

    def _worked(self, moment: Time) -> int:
        return self.axis.worked(_ticks(moment))


def _ticks(time: Time) -> int:
    whole = int(time)  # Apart, because the product would lose the last digits of a large time.
    return whole * _SCALE + round((time - whole) * _SCALE)


def _time(ticks: int) -> Time:
    return tidy(to_time(ticks, _SCALE))
