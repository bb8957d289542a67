"""Read the starts and ends in a schedule's table."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from math import isclose
from typing import NamedTuple

from ...model import Clock, Instance, Time
from ...model.clock import UNIT_SECONDS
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
    dated = clock is not None and clock.origin is not None
    roles = {table[r]: FIELDS[r] for r in _ROLES if r in table and (dated or "_" not in r)}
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
    for role in ("start", "end"):
        shown = f"{role}_time"
        if clock and {role, shown} <= values.keys() and times.has_only_dates(table[shown]):
            values[role] = _agreed(source, table, role, values[role], values[shown], clock)
    starts = _filled(table, "start", values["start"])
    ends, lengths = (values.get(role) or [None] * len(starts) for role in ("end", "duration"))
    if values.keys() & {"end", "duration"}:
        either = [length if end is None else end for end, length in zip(ends, lengths, strict=True)]
        _filled(table, "end" if "end" in table else "duration", either)
    return Timing(starts, ends, lengths)


def _plain_unit(
    source: Source, table: Table, clock: Clock | None, stated: str | None
) -> str | None:
    """Return the unit of a bare number: that of the start or end beside it, if there is one."""
    own = [
        c.unit for role in ("start", "end") if (c := table.columns.get(role)) and c.unit in SECONDS
    ]
    unit = next(iter(own), stated or source.options.time_unit or (clock.unit if clock else None))
    length = table.columns.get("duration")
    if own or stated or not (unit and length and length.unit in SECONDS and length.unit != unit):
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
    source: Source,
    table: Table,
    role: str,
    numbers: list[Time | None],
    shown: list[Time | None],
    clock: Clock,
) -> list[Time | None]:
    """Of a time given both ways, return the one that was edited. Otherwise they must agree."""
    tolerance = _CLOCK_TOLERANCE_SECONDS / UNIT_SECONDS[clock.unit]
    written = as_written(table, role)
    pairs = [
        (number, None if is_near(time, old, tolerance) and number is not None else time)
        for number, time, old in zip(numbers, shown, written, strict=True)
    ]
    gaps = [0 if a is None or b is None else b - a for a, b in pairs]
    differing = [row for row, gap in enumerate(gaps) if abs(gap) >= tolerance]
    if differing and len(gaps) > 1 and max(gaps) - min(gaps) < tolerance:
        source.note("its numbers count from another origin. Its clock times are used.")
        return shown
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
