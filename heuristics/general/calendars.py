"""This is the compiled twin of the model's calendar, `WorkingTime`.

Its functions have the names of that class's methods, and take a calendar's index in the problem.
A *point* is a time on the axis of working time. Each lookup starts from a guess at the period, or
from NO_GUESS, and also returns the period that it found. Calendar 0 is always open.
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
NO_GUESS = 0
CALENDAR = np.dtype(
    [
        ("first", "i8"),  # Its first period.
        ("stop", "i8"),  # The sentinel that follows its last period.
        ("repeat", "i8"),  # The first period that recurs.
        ("repeat_opens", "i8"),  # That period's two times, or ENDLESS if none recurs.
        ("repeat_before", "i8"),
        ("week", "i8"),
        ("weekly", "i8"),
        ("horizon", "i8"),  # The problem's horizon, as a point.
    ],
    align=True,
)
_OPENS, _BEFORE = 0, 1


@by_reference
class Calendars(NamedTuple):
    records: Records
    periods: Records
    """By period: when it opens, and the working time before it."""
    longest: Ints
    """This binary tree has the periods' lengths in its leaves, and the larger of two above them."""


def new_calendars(calendars: Sequence[WorkingTime], horizon: int) -> Calendars:
    rows = []
    periods: list[tuple[int, int]] = []
    for one in calendars:
        first = len(periods)
        periods += zip([*one.starts, ENDLESS], [min(t, ENDLESS) for t in one.before], strict=True)
        stop = len(periods) - 1
        repeat = stop - one.repeated
        rows.append(
            (first, stop, repeat, *periods[repeat], one.week, one.weekly, one.worked(horizon))
        )
    records, table = np.array(rows, CALENDAR), np.array(periods, np.int64)
    lengths = np.diff(table[:, _BEFORE], append=0)
    lengths[records["stop"]] = ENDLESS  # So that a search ends within its calendar.
    levels = [np.pad(lengths, (0, (1 << len(lengths).bit_length()) - len(lengths)))]
    while len(levels[0]) > 1:
        levels.insert(0, levels[0].reshape(-1, 2).max(axis=1))
    return Calendars(records, table, np.concatenate([[0], *levels]))


@inlined
def time_work(
    calendars: Calendars, index: Any, point: Any, duration: Any, pause: Any, guess: Any
) -> tuple[int, int, int]:
    """Time work that may begin at `point`: return where it does, when it ends, and the period.

    This is how every part of the search times an operation.
    """
    period = np.int64(guess)
    if not index:
        return point, point + duration, period  # type: ignore[return-value]
    if not pause:
        point = unbroken(calendars, index, point, duration, period)
    last_tick, found = start_at(calendars, index, point + duration - 1, period)
    return point, last_tick + 1, found


@kernel
def working_span(
    calendars: Calendars, index: Any, moment: int, duration: int, pause: Any, guess: Any
) -> tuple[int, int, int]:
    """Time work that may begin at `moment`: return when it starts and ends, and the period."""
    point, period = worked(calendars, index, moment, guess)
    point, end, _ = time_work(calendars, index, point, duration, pause, period)
    return start_at(calendars, index, point, period)[0], end, period


@inlined
def worked(calendars: Calendars, index: Any, moment: Any, guess: Any) -> tuple[int, int]:
    """Return the working time before a moment.

    Unlike the model's, it runs on below 0, so that a deadline that cannot be met says by how much.
    """
    if not index or moment <= 0:
        return moment, np.int64(guess)  # type: ignore[return-value]
    calendar, periods, weeks = calendars.records[index], calendars.periods, 0
    if moment >= calendar.repeat_opens:
        weeks = (moment - calendar.repeat_opens) // calendar.week
        moment -= weeks * calendar.week
    at = _find(periods, _OPENS, calendar, moment, guess)
    point = periods[at, _BEFORE] + max(0, moment - periods[at, _OPENS])
    return weeks * calendar.weekly + min(point, periods[at + 1, _BEFORE]), at


@inlined
def start_at(calendars: Calendars, index: Any, point: Any, guess: Any) -> tuple[int, int]:
    """Return the open moment that has so much working time before it."""
    calendar, periods, weeks = calendars.records[index], calendars.periods, 0
    if point >= calendar.repeat_before:
        weeks = (point - calendar.repeat_before) // calendar.weekly
        point -= weeks * calendar.weekly
    at = _find(periods, _BEFORE, calendar, point, guess)
    return weeks * calendar.week + periods[at, _OPENS] + point - periods[at, _BEFORE], at


@kernel
def unbroken(calendars: Calendars, index: Any, point: Any, duration: Any, guess: Any) -> int:
    """Return the first point from `point` on at which `duration` needs no pause.

    Where there is none, the work is put beyond the horizon.
    """
    calendar, periods, passed = calendars.records[index], calendars.periods, 0
    if point >= calendar.repeat_before:
        passed = (point - calendar.repeat_before) // calendar.weekly * calendar.weekly
    at = _find(periods, _BEFORE, calendar, point - passed, guess)
    if point + duration <= passed + periods[at + 1, _BEFORE]:
        return point  # type: ignore[no-any-return]
    at = _next_long_period(calendars.longest, at + 1, duration)
    if at == calendar.stop:
        at = _next_long_period(calendars.longest, calendar.repeat, duration)
        passed += calendar.weekly
    if at == calendar.stop:
        return max(point, calendar.horizon)  # type: ignore[no-any-return]
    return passed + periods[at, _BEFORE]  # type: ignore[no-any-return]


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
    at = max(np.int64(guess), calendar.first)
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
