"""Read the starts and ends in a schedule's table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from math import isclose
from typing import NamedTuple

from ...model import Clock, Instance, Schedule, Time
from ...model.clock import UNIT_SECONDS
from ...model.origin import on_clock
from ...model.values import tidy
from ..dates import SECONDS
from ..messages import Fault, quoted
from ..source import Source
from ..tables.columns import Table
from ..tables.fields import FIELDS
from ..tables.records.times import Times
from .plan_workbook import as_written, is_near

_ROLES = ("start", "end", "duration", "start_time", "end_time")
# Spreadsheets drop the seconds when they save clock times as text.
_CLOCK_TOLERANCE_SECONDS = 60
NOISE = 1e-5
OTHER_ORIGIN = "its numbers count from another origin. Its clock times are used."


class Timing(NamedTuple):
    """These are the rows' times.

    Each has an end or a length, unless the table has neither column.
    """

    starts: list[Time]
    ends: list[Time | None]
    lengths: list[Time | None]


def read_timing(
    source: Source, table: Table, clock: Clock | None, stated: str | None, has_instance: bool
) -> Timing:
    values = stated_times(source, table, clock, stated, has_instance=has_instance)
    starts = _filled(table, "start", values["start"])
    ends, lengths = (values.get(role) or [None] * len(starts) for role in ("end", "duration"))
    if values.keys() & {"end", "duration"}:
        either = [length if end is None else end for end, length in zip(ends, lengths, strict=True)]
        _filled(table, "end" if "end" in table else "duration", either)
    return Timing(starts, ends, lengths)


def stated_times(
    source: Source,
    table: Table,
    clock: Clock | None,
    stated: str | None,
    *,
    has_instance: bool,
    level: str = "plan",
) -> dict[str, list[Time | None]]:
    """Return the columns of times that a plan or a report has. `stated` is the file's own unit."""
    dated = clock is not None and clock.origin is not None
    roles = {
        table[role]: FIELDS[role]._replace(levels=level)
        for role in _ROLES
        if role in table and (dated or "_" not in role)
    }
    unit = _plain_unit(source, table, clock, stated)
    times = Times(source, roles, unit, origin=clock.origin if clock else None)
    if clock is None and has_instance and times.unit not in (None, "minutes"):
        source.note(
            f"its times are in {times.unit}. The instance states no unit, and is taken to be in "
            f"{times.unit} too. If it is not, give --time-unit."
        )
    values = {
        field.name: times.values(column, clock, signed=True) for column, field in roles.items()
    }
    both_ways = {
        role: (values[role], values[shown])
        for role, shown in (("start", "start_time"), ("end", "end_time"))
        if {role, shown} <= values.keys() and times.has_only_dates(table[shown])
    }
    if clock is None or all(numbers == shown for numbers, shown in both_ways.values()):
        return values
    tolerance = _CLOCK_TOLERANCE_SECONDS / UNIT_SECONDS[clock.unit]
    if offset := _offset(both_ways.values(), tolerance):
        source.note(OTHER_ORIGIN)
        for role, (numbers, shown) in both_ways.items():
            pairs = zip(numbers, shown, strict=True)
            values[role] = [time if n is None else tidy(n + offset) for n, time in pairs]
        return values
    for role, (numbers, shown) in both_ways.items():
        values[role] = _agreed(table, role, numbers, shown, tolerance)
    return values


def _offset(columns: Iterable[tuple[Sequence[Time | None], ...]], tolerance: float) -> Time:
    """Return how far all the clock times lie after their numbers, or 0 if they do not agree."""
    pairs = (pair for numbers, shown in columns for pair in zip(numbers, shown, strict=True))
    gaps = [shown - number for number, shown in pairs if number is not None and shown is not None]
    if len(gaps) < 2 or max(gaps) - min(gaps) >= tolerance or max(map(abs, gaps)) < tolerance:
        return 0
    # Where seconds were dropped, the largest gap has lost the fewest.
    return tidy(round(max(gaps) / tolerance * 60) * tolerance / 60)


def _plain_unit(
    source: Source, table: Table, clock: Clock | None, stated: str | None
) -> str | None:
    """Return the unit of a bare number: that of the start or end beside it, if there is one."""
    own = [
        c.unit for role in ("start", "end") if (c := table.columns.get(role)) and c.unit in SECONDS
    ]
    unit = next(iter(own), stated or source.options.time_unit or (clock.unit if clock else None))
    length = table.columns.get("duration")
    if own or stated or "start" not in table:
        return unit
    if not (unit and length and length.unit in SECONDS and length.unit != unit):
        return unit
    # The starts may count as the durations do, or as the instance does. Only the ends can tell.
    roles = {table[role]: FIELDS[role] for role in ("start", "end", "duration") if role in table}
    times = Times(source, roles, length.unit)
    if not times.has_bare_numbers(table["start"]):
        return unit
    if "end" not in table:
        raise Fault(
            table["start"].place(0),
            f"the starts may be in {unit} or {length.unit}. End their header with the unit, "
            f'such as "({unit})".',
        )
    rows = zip(*(times.values(column, clock, signed=True) for column in roles), strict=True)
    adds_up = all(abs((a or 0) + (c or 0) - (b or 0)) < NOISE for a, b, c in rows)
    return length.unit if adds_up else unit


def _filled(table: Table, role: str, values: Sequence[Time | None]) -> list[Time]:
    filled = [value for value in values if value is not None]
    if len(filled) < len(values):
        raise Fault(table[role].place(values.index(None)), f"the {role} is missing. Fill it in.")
    return filled


def _agreed(
    table: Table, role: str, numbers: list[Time | None], shown: list[Time | None], tolerance: float
) -> list[Time | None]:
    """Of a time given both ways, return the one that was edited. Otherwise they must agree."""
    written = as_written(table, role)
    pairs = [
        (number, None if is_near(time, old, tolerance) and number is not None else time)
        for number, time, old in zip(numbers, shown, written, strict=True)
    ]
    gaps = [0 if a is None or b is None else b - a for a, b in pairs]
    differing = [row for row, gap in enumerate(gaps) if abs(gap) >= tolerance]
    doubts = (row for row in differing if not is_near(numbers[row], written[row], NOISE))
    if (row := next(doubts, None)) is None:
        return [
            b if a is None or abs(gap) >= tolerance else a
            for (a, b), gap in zip(pairs, gaps, strict=True)
        ]
    number, moment = table[role], table[f"{role}_time"]
    raise Fault(
        moment.place(row),
        f"{quoted(moment.cells[row])} is time {shown[row]}, but {quoted(number.header)} says "
        f"{numbers[row]}. Correct one of them or empty it, or check --origin and --time-unit.",
    )


def note_mistaken_unit(
    source: Source, unit: str | None, clock: Clock, rows: Iterable[tuple[Time, Time, Time]]
) -> None:
    """Explain a plan whose every length is off by its unit. A row is start, end and duration."""
    scale = unit_scale(unit, clock)
    fits = [isclose(end - start, duration * scale) for start, end, duration in rows if end > start]
    if scale != 1 and fits and all(fits):
        source.note(
            f"the plan is in {unit}, but its numbers would fit the instance's {clock.unit}."
        )


def unit_scale(unit: str | None, clock: Clock | None) -> float:
    return SECONDS[unit] / SECONDS[clock.unit] if unit in SECONDS and clock else 1


def on_own_origin(
    source: Source,
    read: Callable[[Clock | None], Schedule],
    clock: Clock | None,
    origin: datetime | None,
) -> Schedule:
    """Read a plan from the `origin` that it states, and return it with its times on `clock`."""
    if clock is None or clock.origin is None or origin is None:
        return read(clock)
    own = replace(clock, origin=origin)
    schedule = read(own)
    if own != clock and schedule.state is None:  # A replanned one is meant to outlive its origin.
        source.note(OTHER_ORIGIN)
    return on_clock(schedule, own, clock)


def schedule_clock(
    source: Source,
    instance: Instance | None,
    unit: str | None = None,
    origin: datetime | None = None,
    zone: str | None = None,
) -> Clock | None:
    """Return the clock for the times: the instance's, else that of the options or the file."""
    shop = instance.clock if instance else None
    unit = shop.unit if shop else source.options.time_unit or unit
    origin = source.options.origin or (shop.origin if shop else None) or origin
    zone = (shop.zone if shop else None) or source.options.time_zone or zone
    return Clock(unit or "minutes", origin, zone) if unit or origin else None
