"""Show clock times on an axis whose numbers stay the shop's own, so that users can draw on it."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from ..time_axis import CLOCK_STEPS, DAY, ClockAxis
from .figures import size_in_points

_POINTS_APART = 72


def show_clock(ax: Axes, clock: ClockAxis) -> None:
    ax.xaxis.set_major_locator(_RoundTimes(ax, clock))
    ax.xaxis.set_major_formatter(_ClockText(clock))


class _RoundTimes(Locator):
    def __init__(self, ax: Axes, clock: ClockAxis) -> None:
        self._ax, self._clock = ax, clock

    def __call__(self) -> list[float]:
        first, last = sorted(self._ax.get_xlim())
        seconds = (last - first) * self._clock.unit
        least = seconds * min(0.5, _POINTS_APART / size_in_points(self._ax)[0])
        step = next((step for step in CLOCK_STEPS if step >= least), least)
        return self._clock.ticks(first, last, step)


class _ClockText(Formatter):
    def __init__(self, clock: ClockAxis) -> None:
        self._clock = clock

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0].replace("\n", " ")

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        """The day, or for whole days the year, is given only where it changes."""
        readings = [self._clock.reading(time) for time in values[:2]]
        daily = len(values) > 1 and round(readings[1] - readings[0]) >= DAY
        labels, previous = [], ""
        for time in values:
            fine, coarse = self._parts(time, daily)
            labels.append(fine if coarse == previous else f"{fine}\n{coarse}")
            previous = coarse
        return labels

    def _parts(self, time: float, daily: bool) -> tuple[str, str]:
        try:
            when = self._clock.moment(time)
        except OverflowError:
            return "", ""
        day = f"{when:%a} {when.day} {when:%b}"
        if daily:
            return day, str(when.year)
        again = " (2nd)" if self._clock.is_repeated(time) else ""
        return f"{when:%H:%M:%S}".removesuffix(":00") + again, f"{day} {when.year}"
