"""A calendar says when machines are open, by shifts and closed periods."""

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time
from typing import TypeAlias

from .clock import Clock
from .errors import DjspWarning, InputError
from .limits import MAX_PERIODS
from .values import Time, as_time

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_LONG_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)

Moment: TypeAlias = Time | date


@dataclass(frozen=True, init=False, slots=True)
class Shift:
    """A shift runs from `start` on each of `days` until the clock next shows `end`.

    A day is "mon" to "sun" for every week, or a date for once. Times may be given as "06:00".
    Where a time zone's clocks skip `start` or `end`, the moment of the change counts. Where they
    show it twice, the first time counts.
    """

    days: tuple[str | date, ...]
    start: time
    end: time

    def __init__(self, days: Iterable[str | date], start: time | str, end: time | str) -> None:
        given = days if isinstance(days, Iterable) and not isinstance(days, str) else [days]
        midnight = end in ("24:00", "24:00:00")
        object.__setattr__(self, "days", tuple(dict.fromkeys(map(_day, given))))
        object.__setattr__(self, "start", _time_of_day(start))
        object.__setattr__(self, "end", time() if midnight else _time_of_day(end))


@dataclass(frozen=True, slots=True)
class Calendar:
    """A calendar is open in its `shifts`, or always if that is None, but in no `closed` period.

    A period runs from its start to just before its end. An `Instance` keeps both as numbers.
    """

    shifts: Sequence[Shift] | None = None
    closed: Sequence[tuple[Moment, Moment]] = ()


def checked_calendar(name: str, calendar: Calendar, clock: Clock | None) -> Calendar:
    """Return the calendar as an instance keeps it, with its closed periods as numbers."""
    where = f"calendar {name}"
    if not isinstance(calendar, Calendar):
        raise InputError(f"{where} must be a djsp.Calendar.")
    shifts = None if calendar.shifts is None else _shifts(calendar.shifts, clock, where)
    try:
        periods = [(start, end) for start, end in calendar.closed]
    except (TypeError, ValueError):
        raise InputError(f"{where}: give each closed period as a start and an end.") from None
    if len(periods) > MAX_PERIODS:
        raise InputError(f"{where} is past the limit of {MAX_PERIODS:,} periods.")
    return Calendar(shifts, tuple(_closed(*period, clock, where) for period in periods))


def _shifts(given: Sequence[Shift], clock: Clock | None, where: str) -> tuple[Shift, ...]:
    given = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(shift, Shift) for shift in given):
        raise InputError(f"{where}: give its shifts as a list of djsp.Shift values.")
    if given and (clock is None or clock.origin is None):
        raise InputError(
            f"{where}: shifts need a moment for time 0. Give --origin 2027-01-04T06:00."
        )
    if given and clock and clock.origin and clock.origin.microsecond:
        raise InputError(f"{where}: shifts need an origin that is a whole second.")
    return given


def _closed(start: Moment, end: Moment, clock: Clock | None, where: str) -> tuple[Time, Time]:
    first, last = (_time(moment, clock, f"{where}: a closed period's") for moment in (start, end))
    if last < first:
        raise InputError(f"{where}: the closed period from {start} to {end} ends before it starts.")
    if last == first:
        warnings.warn(
            f"{where}: the period from {start} to {end} closes nothing. A period ends just before "
            "its end, so a whole day ends on the next.",
            DjspWarning,
            stacklevel=2,
        )
    return first, last


def _time(moment: Moment, clock: Clock | None, whose: str) -> Time:
    if isinstance(moment, date):
        moment = (clock or Clock()).time(moment)
    return as_time(moment, f"{whose} start or end", signed=True)


def _day(day: object) -> str | date:
    if isinstance(day, date):
        return date(day.year, day.month, day.day)
    text = str(day).strip().lower()
    if text in WEEKDAYS or text in _LONG_WEEKDAYS:
        return text[:3]
    try:
        return date.fromisoformat(text if "-" in text else "")
    except ValueError:
        raise InputError(
            f"a shift's day is {day!r:.40}. Give one of {', '.join(WEEKDAYS)}, or a date such as "
            "2027-01-09."
        ) from None


def _time_of_day(given: object) -> time:
    if isinstance(given, time) and given.tzinfo is None and not given.microsecond:
        return given
    if isinstance(given, str) and (match := _TIME_OF_DAY.fullmatch(given.strip())):
        return time(int(match[1]), int(match[2]), int(match[3] or 0))
    raise InputError(f"a shift's start or end is {given!r:.40}. Give a time such as 06:00.")
