"""A machine's open time, asked both forwards and backwards, in ticks."""

from ..model.open_time import FOREVER, OpenTime

NEVER = FOREVER // 2
"""Stands for a moment that the calendar does not have, and its negative for one before time 0."""


class Hours:
    """Those of a machine that never closes."""

    def after(self, time: int, length: int) -> int:
        """When so many open ticks have passed."""
        return time + length

    def before(self, time: int, length: int) -> int:
        """The last moment from which so many open ticks pass by `time`."""
        return time - length

    def first_start(self, time: int, duration: int, pause: bool) -> int:
        return time

    def last_start(self, end: int, duration: int, pause: bool) -> int:
        return end - duration


class _Shifts(Hours):
    def __init__(self, open_time: OpenTime) -> None:
        self._open = open_time
        self._total = open_time.before[-1] if open_time.closes else FOREVER

    def after(self, time: int, length: int) -> int:
        if not length:
            return time
        worked = self._open.worked(time) + length
        return self._open.end_at(worked) if worked <= self._total else max(time, NEVER) + length

    def before(self, time: int, length: int) -> int:
        if not length:
            return time
        worked = self._open.worked(time) - length
        return self._open.start_at(worked) if worked >= 0 else -NEVER

    def first_start(self, time: int, duration: int, pause: bool) -> int:
        if not duration:
            return time
        worked = self._open.worked(time)
        fitted = worked if pause else self._open.unbroken(worked, duration)
        if fitted is None or fitted + duration > self._total:
            return max(time, NEVER)
        return self._open.start_at(fitted)

    def last_start(self, end: int, duration: int, pause: bool) -> int:
        start = self.before(end, duration)
        while not pause and start >= 0 and self.after(start, duration) > start + duration:
            *_, (_, closes), _ = self._open.between(start, self.after(start, duration))
            start = self.before(closes, duration)
        return start


ALWAYS = Hours()


def hours_of(open_time: OpenTime, finer: int = 1) -> Hours:
    """With `finer` ticks to each of its own."""
    if open_time == OpenTime():
        return ALWAYS
    periods = ((start * finer, min(end * finer, FOREVER)) for start, end in open_time.periods)
    return _Shifts(OpenTime(tuple(periods), open_time.repeated, open_time.week * finer))


def as_stated(hours: OpenTime, horizon: int) -> OpenTime:
    """Without the period that solvers get beyond the horizon, which a loose plan might reach."""
    reopened = not hours.repeated and hours.starts[-1] > horizon
    return OpenTime(hours.periods[:-1]) if reopened else hours
