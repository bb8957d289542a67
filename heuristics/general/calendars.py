"""This is the compiled twin of the model's calendar, `OpenTime`.

Each lookup starts from a guess at the period, and returns the period that it found.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from djsp.model.open_time import OpenTime

from ..arrays import Records
from ..jit import inlined, kernel
from ..references import by_reference

ENDLESS = 2**62
CALENDAR = np.dtype(
    [
        ("first", "i8"),  # Its first period.
        ("stop", "i8"),  # The sentinel that follows its last period.
        ("repeat", "i8"),  # The first period that recurs.
        ("repeat_opens", "i8"),  # That period's two times, or ENDLESS if none recurs.
        ("repeat_before", "i8"),
        ("week", "i8"),
        ("weekly", "i8"),
    ],
    align=True,
)
_OPENS, _BEFORE = 0, 1


@by_reference
class WorkingHours(NamedTuple):
    calendars: Records
    periods: Records
    """By period: when it opens, and the working time before it."""


def new_hours(calendars: Sequence[OpenTime]) -> WorkingHours:
    rows = []
    periods: list[tuple[int, int]] = []
    for one in calendars:
        first = len(periods)
        periods += zip([*one.starts, ENDLESS], [min(t, ENDLESS) for t in one.before], strict=True)
        stop = len(periods) - 1
        repeat = stop - one.repeated
        rows.append((first, stop, repeat, *periods[repeat], one.week, one.weekly))
    return WorkingHours(np.array(rows, CALENDAR), np.array(periods, np.int64))


@inlined
def worked_by(hours: WorkingHours, index: Any, moment: Any, guess: Any) -> tuple[int, int]:
    """Return the working time before a moment."""
    calendar, periods, weeks = hours.calendars[index], hours.periods, 0
    if moment >= calendar.repeat_opens:
        weeks = (moment - calendar.repeat_opens) // calendar.week
        moment -= weeks * calendar.week
    at = _find(periods, _OPENS, calendar, moment, guess)
    worked = periods[at, _BEFORE] + max(0, moment - periods[at, _OPENS])
    return weeks * calendar.weekly + min(worked, periods[at + 1, _BEFORE]), at


@inlined
def moment_at(hours: WorkingHours, index: Any, worked: Any, guess: Any) -> tuple[int, int]:
    """Return the open moment that has so much working time before it."""
    calendar, periods, weeks = hours.calendars[index], hours.periods, 0
    if worked >= calendar.repeat_before:
        weeks = (worked - calendar.repeat_before) // calendar.weekly
        worked -= weeks * calendar.weekly
    at = _find(periods, _BEFORE, calendar, worked, guess)
    return weeks * calendar.week + periods[at, _OPENS] + worked - periods[at, _BEFORE], at


@kernel
def first_fit(
    hours: WorkingHours, index: Any, worked: Any, duration: Any, guess: Any, beyond: Any
) -> int:
    """Find the working time from `worked` on where `duration` first fits whole, or `beyond`."""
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
    """Return the last period whose entry is at most `key`, or else the first."""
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
