"""This is the compiled twin of the model's calendar, `WorkingTime`.

Each lookup starts from a guess at the period, and returns the period that it found.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import Ints
from djsp.model.working_time import WorkingTime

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
    longest: Ints
    """This binary tree has the periods' lengths in its leaves, and the larger of two above them."""


def new_hours(calendars: Sequence[WorkingTime]) -> WorkingHours:
    rows = []
    periods: list[tuple[int, int]] = []
    for one in calendars:
        first = len(periods)
        periods += zip([*one.starts, ENDLESS], [min(t, ENDLESS) for t in one.before], strict=True)
        stop = len(periods) - 1
        repeat = stop - one.repeated
        rows.append((first, stop, repeat, *periods[repeat], one.week, one.weekly))
    records, table = np.array(rows, CALENDAR), np.array(periods, np.int64)
    lengths = np.diff(table[:, _BEFORE], append=0)
    lengths[records["stop"]] = ENDLESS  # So that a search ends within its calendar.
    levels = [np.pad(lengths, (0, (1 << len(lengths).bit_length()) - len(lengths)))]
    while len(levels[0]) > 1:
        levels.insert(0, levels[0].reshape(-1, 2).max(axis=1))
    return WorkingHours(records, table, np.concatenate([[0], *levels]))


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
    at = _find(periods, _BEFORE, calendar, worked - passed, guess)
    if worked + duration <= passed + periods[at + 1, _BEFORE]:
        return worked  # type: ignore[no-any-return]
    at = _next_long_period(hours.longest, at + 1, duration)
    if at == calendar.stop:
        at = _next_long_period(hours.longest, calendar.repeat, duration)
        passed += calendar.weekly
    return max(worked, beyond) if at == calendar.stop else passed + periods[at, _BEFORE]  # type: ignore[no-any-return]


@kernel
def _next_long_period(longest: Ints, first: int, duration: int) -> int:
    """Return the first period from `first` on that is as long as `duration`, or the sentinel."""
    leaves = len(longest) >> 1
    node = leaves + first
    while longest[node] < duration:
        node += 1
        while not node & 1:
            node >>= 1
    while node < leaves:
        node = 2 * node + (longest[2 * node] < duration)
    return node - leaves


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
