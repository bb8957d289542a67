"""frePPLe's calendars as shifts and closed periods.

A calendar is open where its value is above 0. Of the buckets that hold at a moment, the one with
the lowest priority number gives the value, and then the one that starts last.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from .....model import Clock
from .....model.calendars import WEEKDAYS
from ....dates import as_moment
from ....messages import quoted
from ...records import Record, Records
from ...words import ALWAYS
from ..preset import with_records

END_OF_TIME = datetime(2030, 12, 31)
"""frePPLe writes this where there is no end."""
JOINT = " & "
"""It joins the names of calendars that must all be open."""

_DAY = timedelta(days=1)


class _Bucket(NamedTuple):
    first: datetime
    last: datetime
    days: Sequence[object]
    start: timedelta
    end: timedelta
    is_open: bool

    @classmethod
    def of(cls, row: Record) -> "_Bucket":
        first, last = (naive(day) for day in (row.first_day, row.last_day))
        start, end = (_since_midnight(hour or time()) for hour in (row.shift_from, row.shift_to))
        last = datetime.max if last is None or last >= END_OF_TIME else last
        days = WEEKDAYS if row.days is None else row.days
        return cls(first or datetime.min, last, days, start, end or _DAY, (row.value or 0) > 0)

    def holds_at(self, moment: datetime) -> bool:
        in_hours = self.start <= _since_midnight(moment.time()) < self.end
        return (
            in_hours
            and self.first <= moment < self.last
            and WEEKDAYS[moment.weekday()] in self.days
        )


class _Calendar(NamedTuple):
    buckets: Sequence[_Bucket]
    """The one that wins comes first."""
    is_open_otherwise: bool

    def is_open(self, moment: datetime) -> bool:
        return next((b.is_open for b in self.buckets if b.holds_at(moment)), self.is_open_otherwise)


def naive(day: date | None) -> datetime | None:
    return None if day is None else as_moment(day).replace(tzinfo=None)


def with_calendars(records: Records) -> Records:
    rows = {row.calendar: row for row in (*records["buckets"], *records["calendars"])}
    naming = (*records["machines"], *records["resources"], *records["settings"])
    used = [row.calendar for row in naming if row.calendar]
    if not used and not any(row.kind.system for row in records["routings"]):
        used = list(rows)
    shifts, closed = list(records["shifts"]), list(records["closed"])
    for name in dict.fromkeys(used):
        parts = [name] if name in rows else name.split(JOINT)
        if not all(part in rows for part in parts):
            continue  # Another sheet may define it. If none does, that is said later.
        row = rows[parts[0]].replace(calendar=name, machine=None, factory=None)
        if records.clock is None or records.clock.origin is None:
            raise row.fault(
                "", "calendars need a moment for time 0. Give --origin 2027-01-04T06:00."
            )
        calendars = [_calendar(records, rows[part]) for part in parts]
        for found in _periods(row, calendars, records.clock):
            (shifts if found.closed_from is None else closed).append(found)
    return with_records(records, shifts=shifts, closed=closed)


def _calendar(records: Records, row: Record) -> _Calendar:
    own = [bucket for bucket in records["buckets"] if bucket.calendar == row.calendar]
    own.sort(key=lambda bucket: naive(bucket.first_day) or datetime.min, reverse=True)
    own.sort(key=lambda bucket: bucket.priority or 0)
    for bucket in (
        b for b in own if b.shift_to not in (None, time()) and b.shift_to < (b.shift_from or time())
    ):
        raise bucket.fault("shift_to", "the bucket ends before it starts. Split it at midnight.")
    default = row.kind.name == "calendars" and (row.value or 0) > 0
    if not default and not any((bucket.value or 0) > 0 for bucket in own):
        problem = f"the calendar {quoted(row.calendar)} is never open."
        raise row.fault(
            "calendar", f'{problem} Add a bucket, or its default value on a sheet "calendar".'
        )
    return _Calendar(list(map(_Bucket.of, own)), default)


def _periods(row: Record, calendars: Sequence[_Calendar], clock: Clock) -> Iterator[Record]:
    """Yield the week that holds after the last date of any bucket, and how earlier days differ."""
    assert clock.origin is not None
    buckets = [bucket for calendar in calendars for bucket in calendar.buckets]
    dates = {m for b in buckets for m in (b.first, b.last)} - {datetime.min, datetime.max}
    hours = {hour for b in buckets for hour in (b.start, b.end)} | {timedelta(), _DAY}
    edges = sorted(hours | {_since_midnight(moment.time()) for moment in dates})

    def open_parts(day: date) -> list[bool]:
        moments = (as_moment(day) + edge for edge in edges[:-1])
        return [all(calendar.is_open(moment) for calendar in calendars) for moment in moments]

    first, zone = clock.origin.date(), clock.origin.tzinfo
    settled = max([first, *(moment.date() for moment in dates if moment < END_OF_TIME)]) + _DAY
    week = {day.weekday(): open_parts(day) for day in (settled + n * _DAY for n in range(7))}
    if all(map(all, week.values())):
        yield row.replace(days=ALWAYS, shift_from=None, shift_to=None)
    else:
        days_of: dict[tuple[timedelta, timedelta], list[str]] = {}
        for weekday in range(7):
            for run in _runs(edges, week[weekday]):
                days_of.setdefault(run, []).append(WEEKDAYS[weekday])
        yield from (_shift(row, days, *run) for run, days in days_of.items())
    for day in (first + n * _DAY for n in range((settled - first).days)):
        parts = list(zip(open_parts(day), week[day.weekday()], strict=True))
        for start, end in _runs(edges, [own and not usual for own, usual in parts]):
            yield _shift(row, [day], start, end)
        for run in _runs(edges, [usual and not own for own, usual in parts]):
            since, until = (clock.time(datetime.combine(day, time(), zone) + edge) for edge in run)
            yield row.replace(closed_from=since, closed_to=until)


def _runs(
    edges: Sequence[timedelta], marks: Sequence[bool]
) -> Iterator[tuple[timedelta, timedelta]]:
    """Yield the start and end of each run of marked parts of a day."""
    for is_marked, run in groupby(zip(pairwise(edges), marks, strict=True), lambda part: part[1]):
        if is_marked:
            spans = [span for span, _ in run]
            yield spans[0][0], spans[-1][1]


def _shift(row: Record, days: Sequence[object], start: timedelta, end: timedelta) -> Record:
    since, until = ((datetime.min + edge).time() for edge in (start, end))
    return row.replace(days=days, shift_from=since, shift_to=until)


def _since_midnight(hour: time) -> timedelta:
    return datetime.combine(date.min, hour) - datetime.min
