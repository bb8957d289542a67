"""The tolerance says how far two times may differ and still count as equal."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import chain
from numbers import Real

from djsp.model import InputError, Instance, Time
from djsp.model.values import tidy

from . import wording

DEFAULT_TOLERANCE = 1e-5
_SHARE_OF_SHORTEST = 1e-3
# Floats and spreadsheets keep about 15 digits, and a few sums lose the last of them.
_RELATIVE_NOISE = 3e-14
_ABSOLUTE_NOISE = 2e-12
_SHARE_OF_TOTAL = 1e-13
_PLAIN_DECIMALS = 3
_MOST_PARTS = 10_000
_WHOLE_NUMBERS_ONLY = 2**52


class Tolerance:
    """The default is 0.00001, or a thousandth of the shop's shortest duration if that is less."""

    def __init__(self, instance: Instance, given: float | None = None) -> None:
        self._instance = instance
        durations = instance.distinct_durations
        first = bisect_right(durations, _ABSOLUTE_NOISE)
        shortest = durations[first] if first < len(durations) else math.inf
        self.amount = _automatic(instance, shortest) if given is None else _checked(given, shortest)

    def earliest(self, time: Time) -> Time:
        """Return the earliest time that still counts as `time`."""
        if abs(time) >= _WHOLE_NUMBERS_ONLY:
            return time
        # The share is capped, so that a whole unit is an error at any size.
        return time - max(self.amount, min(0.5, _RELATIVE_NOISE * abs(time)))

    def slack(self, time: Time) -> float:
        """Return how far a length that was measured up to `time` may be off."""
        return max(self.amount, min(0.5, _RELATIVE_NOISE * abs(time)))

    def sliver(self, time: Time) -> float:
        """Return a length near `time` that is short, but surely more than noise."""
        return 3 * self.slack(time)

    def exceeds(self, time: Time, limit: Time) -> bool:
        """Whether `time` is later than `limit` by more than noise."""
        return limit < time and limit < self.earliest(time)

    def differ(self, first: Time, second: Time) -> bool:
        return self.exceeds(first, second) or self.exceeds(second, first)

    def may_hide_cycle(self, makespan: Time) -> bool:
        """Whether some operation is so short that the next may start before it, within noise."""
        durations = self._instance.distinct_durations
        return bool(durations) and durations[0] <= 2 * self.slack(makespan)

    def without_noise(self, time: Time) -> Time:
        """Turn 93.9999999 into 94, unless the shop's own times have that many decimals."""
        if type(time) is int:
            return time
        time, plain = tidy(time), tidy(round(time, _PLAIN_DECIMALS))
        if plain == time or self.differ(plain, time):
            return time
        return plain if self._shop_is_coarse else time

    @cached_property
    def least_work(self) -> Time:
        """This much work counts as some: the longest time that divides all of the shop's."""
        parts = 1
        for time in {*_times(self._instance), *_calendar_times(self._instance)}:
            parts = math.lcm(parts, Fraction(time).limit_denominator(_MOST_PARTS).denominator)
            if parts >= _MOST_PARTS:
                break
        return max(tidy(1 / min(parts, _MOST_PARTS)), self.sliver(0))

    @cached_property
    def _shop_is_coarse(self) -> bool:
        times = chain(_times(self._instance), _calendar_times(self._instance))
        return all(round(time, _PLAIN_DECIMALS) == tidy(time) for time in times)


def subtracted(later: Time, earlier: Time) -> Time:
    """Subtract with no more decimals than such times can hold: 100000.1 − 100000 is 0.1."""
    exact = later - earlier
    return exact if isinstance(exact, int) else tidy(float(wording.difference(later, earlier)))


def _automatic(instance: Instance, shortest: float) -> float:
    amount = shortest * _SHARE_OF_SHORTEST
    if amount < DEFAULT_TOLERANCE:
        # Beside very long times, no solver can resolve a thousandth of a very short one.
        amount = max(amount, _ABSOLUTE_NOISE, _SHARE_OF_TOTAL * sum(map(abs, _times(instance))))
    return min(amount, DEFAULT_TOLERANCE)


def _checked(given: object, shortest: float) -> float:
    if isinstance(given, bool) or not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(f"the tolerance is {given!r}. Give a time, 0 or more.")
    if float(given) >= shortest / 2:
        raise InputError(
            f"a tolerance of {float(given):g} could hide an operation of length {shortest:g}. "
            f"Give less than {shortest / 2:g}."
        )
    return float(given)


def _times(instance: Instance) -> Iterator[Time]:
    for job in instance.jobs:
        for choice in chain.from_iterable(step.choices for step in job.operations):
            duration = choice.duration
            yield from [duration] if isinstance(duration, (int, float)) else duration.values()
        yield from job.times()
    for machine in instance.machine_details:
        yield from machine.changeovers.values()


def _calendar_times(instance: Instance) -> Iterator[Time]:
    clock = instance.clock
    for calendar in instance.calendars.values():
        yield from chain.from_iterable(calendar.closed)
        if calendar.shifts and clock and (origin := clock.origin):
            for hour in {hour for shift in calendar.shifts for hour in (shift.start, shift.end)}:
                yield clock.span(datetime.combine(origin, hour) - origin.replace(tzinfo=None))
            yield from (clock.span(timedelta(seconds=one.after)) for one in clock.changes)
