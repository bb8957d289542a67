"""Decide whether a chart's time axis shows clock times, and at which steps."""

from datetime import datetime, timedelta
from math import ceil, floor
from typing import NamedTuple

from ..model import Clock, Time
from ..model.clock import UNIT_SECONDS, ClockChange
from .wording import calendar_moment

_HOUR, DAY = 3600, 86400
# In seconds. Counted from a Monday's midnight, each falls on round times of day.
CLOCK_STEPS = (
    *(1, 2, 5, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY * days for days in (1, 2, 7, 14, 28, 91, 182, 364, 1820, 7280, 36400, 364000)),
)
A_MONDAY = datetime(2001, 1, 1)


class ClockAxis(NamedTuple):
    """This is an axis of elapsed time, with the readings of the shop's wall clock along it.

    Readings are in seconds from A_MONDAY. `origin` is the one at time 0.
    """

    origin: float
    unit: int
    changes: tuple[ClockChange, ...] = ()

    def reading(self, time: float) -> float:
        second = round(time * self.unit, 3)
        passed = (change.after for change in reversed(self.changes) if change.at <= second)
        return self.origin + second + next(passed, self.changes[0].before if self.changes else 0)

    def moment(self, time: float) -> datetime:
        return A_MONDAY + timedelta(seconds=round(self.reading(time)))

    def is_repeated(self, time: float) -> bool:
        """Tell whether the clock has been put back, and shows this time for the second time."""
        second = round(time * self.unit)
        return any(0 <= second - at < before - after for at, before, after in self.changes)

    def time_at(self, reading: float) -> float:
        """Return the first time at which the wall clock shows this reading or a later one."""
        shown = reading - self.origin
        second = shown - (self.changes[0].before if self.changes else 0)
        for at, _, ahead in self.changes:
            if second >= at:
                second = max(at, shown - ahead)
        return second / self.unit

    def ticks(self, first: float, last: float, step: float) -> list[float]:
        """Return the times from `first` to `last` at which the reading is a multiple of `step`."""
        times = set()
        for ahead in {0, *(one for change in self.changes for one in change[1:])}:
            low, high = (self.origin + ahead + time * self.unit for time in (first, last))
            for tick in range(ceil(low / step), floor(high / step) + 1):
                time = (tick * step - self.origin - ahead) / self.unit
                crowds = step > _HOUR and self.is_repeated(time)
                if abs(self.reading(time) - tick * step) < 1 and not crowds:
                    times.add(time)
        return sorted(times)


def clock_axis(clock: Clock | None, span: tuple[Time, Time]) -> ClockAxis | None:
    """Return None where the axis shows numbers: with no origin, or with times off the calendar."""
    if clock is None or clock.origin is None or not all(calendar_moment(t, clock) for t in span):
        return None
    if clock.last_time is not None and span[1] > clock.last_time:
        return None
    origin = (clock.origin.replace(tzinfo=None) - A_MONDAY).total_seconds()
    return ClockAxis(origin, UNIT_SECONDS[clock.unit], clock.changes)


def axis_title(clock: Clock | None, span: tuple[Time, Time]) -> str:
    if clock is None:
        return "Time"
    if clock.origin is None or clock_axis(clock, span) is None:
        return f"Time ({clock.unit})"
    return f"Time ({clock.zone or clock.origin.tzname()})" if clock.origin.tzinfo else "Time"
