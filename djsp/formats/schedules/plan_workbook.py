"""Read what a plan's workbook holds besides its rows: report sheets, pins and a planner's edits.

Each time stands there as a number and as a date, and a hidden copy shows which of them changed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model import Time
from ..messages import Fault, quoted
from ..tables.columns import Table
from ..tables.grids.grid import Grid
from ..tables.words import NO, NOTHING, YES

AS_WRITTEN = {"start": "start as written", "end": "end as written"}
"""These are the hidden columns' headers."""


class ReportSheet(NamedTuple):
    """This sheet speaks of the schedule, and is no part of it."""

    title: str
    header: str
    """This header tells it from another program's sheet with that title, or from a factory's."""


ORDERS = ReportSheet("Orders", "promised")
WORK_LISTS = ReportSheet("Work lists", "done")
RESOURCE_LISTS = ReportSheet("Resource lists", "operator or tool")
LOAD = ReportSheet("Load", "load")
LATE_JOBS = ReportSheet("Late jobs", "late job")
SUMMARY = ReportSheet("Summary", "about")
CHANGES = ReportSheet("Changes", "change")
MOVES = ReportSheet("Moves", "old start")
REPORTS = CHANGES, MOVES, ORDERS, WORK_LISTS, RESOURCE_LISTS, LOAD, LATE_JOBS, SUMMARY

OUTSIDE = "outside"
"""A work list has this as the machine of a step that needs none."""
WORK_LIST_HEADERS = (
    "product",
    "quantity",
    "work",
    "resources",
    "changeover first",
    "goes to",
    "due",
    "status",
)
"""These columns of a work list tell the shop floor something, and a report does not need them."""


def is_report(sheet: Grid) -> bool:
    headers = sheet.rows[0] if sheet.rows else ()
    return any(sheet.name == title and header in headers for title, header in REPORTS)


def marks(table: Table, field: str) -> Iterator[bool]:
    """Yield for each row whether it is marked as `pinned`, or as `begun`."""
    if (column := table.columns.get(field)) is None:
        yield from [False] * len(table.rows)
        return
    for row, text in enumerate(column.texts):
        word = text.lower().removesuffix(".0")
        is_set = word in YES or word in ("pin", field, "×", "✔")
        if not (is_set or word in NO or word in NOTHING):
            raise Fault(
                column.place(row), f"{field} is {quoted(text)}. Give yes, or leave it empty."
            )
        yield is_set


def as_written(table: Table, role: str) -> list[float | None]:
    """Return each row's start or end as it was written, or None where that is not known."""
    if (column := table.columns.get(f"written_{role}")) is None:
        return [None] * len(table.rows)
    return list(map(_number, column.texts))


def is_near(time: Time | None, written: float | None, tolerance: float) -> bool:
    return time is not None and written is not None and abs(time - written) < tolerance


def stale_ends(
    tables: Sequence[Table], starts: Sequence[Time], ends: Sequence[Time], tolerance: float
) -> Iterator[int]:
    """Yield the rows moved by their start alone: pinned ones, and those now past their end."""
    written = (
        row
        for table in tables
        for row in zip(
            as_written(table, "start"),
            as_written(table, "end"),
            marks(table, "pinned"),
            strict=True,
        )
    )
    for row, (start, end, is_pinned) in enumerate(written):
        is_stale = is_near(ends[row], end, tolerance) and not is_near(starts[row], start, tolerance)
        if is_stale and (is_pinned or ends[row] <= starts[row]):
            yield row


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None
