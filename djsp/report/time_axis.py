"""Whether a chart's time axis shows clock times, and at which steps."""

from datetime import datetime, timedelta
from typing import NamedTuple

from ..model import Clock, Time
from ..model.clock import UNIT_SECONDS
from .wording import calendar_moment

DAY = 86400
# In seconds. Counted from a Monday's midnight, each falls on round times of day.
CLOCK_STEPS = (
    *(1, 2, 5, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY * days for days in (1, 2, 7, 14, 28, 91, 182, 364, 1820, 7280, 36400, 364000)),
)
A_MONDAY = datetime(2001, 1, 1)


class ClockAxis(NamedTuple):
    """`origin` is time 0 in seconds from A_MONDAY, as a wall clock in the shop reads it."""

    origin: float
    unit: int

    def moment(self, time: float) -> datetime:
        return A_MONDAY + timedelta(seconds=round(self.origin + time * self.unit))


def clock_axis(clock: Clock | None, span: tuple[Time, Time]) -> ClockAxis | None:
    """None where the axis shows numbers: with no origin, or with times off the calendar."""
    if clock is None or clock.origin is None or not all(calendar_moment(t, clock) for t in span):
        return None
    origin = (clock.origin.replace(tzinfo=None) - A_MONDAY).total_seconds()
    return ClockAxis(origin, UNIT_SECONDS[clock.unit])


def axis_title(clock: Clock | None, span: tuple[Time, Time]) -> str:
    if clock is None:
        return "Time"
    if clock.origin is None or clock_axis(clock, span) is None:
        return f"Time ({clock.unit})"
    return f"Time ({clock.origin.tzname()})" if clock.origin.tzinfo else "Time"
