"""`OpenTime` for the kernels. Each lookup starts from a guess at the period, and returns one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from djsp.model.open_time import OpenTime

from ..jit import inlined, kernel
from ..records import Records
from ..references import by_reference

ENDLESS = 2**62
CALENDAR = np.dtype(
    [
        ("first", "i8"),  # Its periods, which a sentinel at `stop` follows.
        ("stop", "i8"),
        ("repeat", "i8"),  # The first that recurs,
        ("repeat_opens", "i8"),  # and its two times. ENDLESS if none does.
        ("repeat_before", "i8"),
        ("week", "i8"),
        ("weekly", "i8"),
    ],
    align=True,
)
_OPENS, _BEFORE = 0, 1


@by_reference
class Hours(NamedTuple):
    calendars: Records
    periods: Records
    """By period: when it opens, and the open ticks before it."""


def new_hours(calendars: Sequence[OpenTime]) -> Hours:
    rows = []
    periods: list[tuple[int, int]] = []
    for one in calendars:
        first = len(periods)
        periods += zip([*one.starts, ENDLESS], [min(t, ENDLESS) for t in one.before], strict=True)
        stop = len(periods) - 1
        repeat = stop - one.repeated
        rows.append((first, stop, repeat, *periods[repeat], one.week, one.weekly))
    return Hours(np.array(rows, CALENDAR), np.array(periods, np.int64))


@inlined
def worked_by(hours: Hours, index: Any, moment: Any, guess: Any) -> tuple[int, int]:
    """The open ticks before a moment."""
    calendar, periods, weeks = hours.calendars[index], hours.periods, 0
    if moment >= calendar.repeat_opens:
        weeks = (moment - calendar.repeat_opens) // calendar.week
        moment -= weeks * calendar.week
    at = _find(periods, _OPENS, calendar, moment, guess)
    worked = periods[at, _BEFORE] + max(0, moment - periods[at, _OPENS])
    return weeks * calendar.weekly + min(worked, periods[at + 1, _BEFORE]), at


@inlined
def moment_at(hours: Hours, index: Any, worked: Any, guess: Any) -> tuple[int, int]:
    """The open moment that has so many open ticks before it."""
    calendar, periods, weeks = hours.calendars[index], hours.periods, 0
    if worked >= calendar.repeat_before:
        weeks = (worked - calendar.repeat_before) // calendar.weekly
        worked -= weeks * calendar.weekly
    at = _find(periods, _BEFORE, calendar, worked, guess)
    return weeks * calendar.week + periods[at, _OPENS] + worked - periods[at, _BEFORE], at


@kernel
def fitting(hours: Hours, index: Any, worked: Any, duration: Any, guess: Any, beyond: Any) -> int:
    """The first point from `worked` on at which `duration` needs no pause, or else `beyond`."""
    calendar, periods, passed = hours.calendars[index], hours.periods, 0
    if worked >= calendar.repeat_before:
        passed = (worked - calendar.repeat_before) // calendar.weekly * calendar.weekly
    at, beyond = _find(periods, _BEFORE, calendar, worked - passed, guess), max(worked, beyond)
    for _ in range(2 * calendar.stop - at - calendar.repeat):
        at += 1
        if worked + duration <= passed + periods[at, _BEFORE]:
            return worked  # type: ignore[no-any-return]
        worked = passed + periods[at, _BEFORE]
        if at == calendar.stop:
            at, passed = calendar.repeat, passed + calendar.weekly
    return beyond  # type: ignore[no-any-return]


@inlined
def _find(periods: Records, column: int, calendar: Any, key: Any, guess: Any) -> int:
    """The last period whose entry is at most `key`, else the first."""
    at = np.int64(guess)
    if periods[at, column] > key:
        at = max(at - 1, calendar.first)
    elif periods[at + 1, column] <= key:
        at += 1
    else:
        return at  # type: ignore[return-value]
    if periods[at, column] <= key < periods[at + 1, column]:
        return at  # type: ignore[return-value]
    at, size = calendar.first, calendar.stop - calendar.first
    while size > 1:
        half = size >> 1
        at += half * (periods[at + half, column] <= key)
        size -= half
    return at  # type: ignore[no-any-return]
