"""Write a schedule as one table, or as a sheet for each factory."""

import re
from collections.abc import Sequence

from ...model import Label, Result, Schedule, ScheduledOperation
from ..tables.output import Rows, Value, csv_bytes
from .document import are_pinned, calendar_of, result_document, schedule_of
from .plan_workbook import AS_WRITTEN, REPORTS

_TITLE_CHARACTERS = 31
_UNFIT_FOR_A_TITLE = re.compile(r"[^\w .,()+&#-]|_(?=x[0-9A-Fa-f]{4})")


def write_text(value: Result | Schedule, delimiter: str) -> bytes:
    schedule = schedule_of(value)
    return csv_bytes(_rows(schedule, schedule.operations, bool(schedule.pinned)), delimiter)


def factory_sheets(value: Result | Schedule) -> dict[str, Rows]:
    """Return each factory's operations by their starts, with a column to pin them in."""
    schedule = schedule_of(value)
    factories = schedule.instance.factories if schedule.instance else ()
    work: dict[str, list[ScheduledOperation]] = {str(factory): [] for factory in factories}
    for operation in sorted(schedule.operations, key=lambda operation: operation.start):
        work.setdefault(str(operation.factory), []).append(operation)
    sheets: dict[str, Rows] = {}
    taken = {"history", *(report.title.lower() for report in REPORTS)}  # Excel reserves History.
    for factory, operations in (work or {"0": []}).items():
        sheets[_title(factory, taken)] = _rows(
            schedule, operations, with_pins=True, with_copies=True
        )
    return sheets


def _rows(
    schedule: Schedule,
    operations: Sequence[ScheduledOperation],
    with_pins: bool,
    with_copies: bool = False,
) -> Rows:
    added: dict[str, list[Value]] = {}
    if clock := calendar_of(schedule):
        added["start_time"] = [clock.shown(row.start) for row in operations]
        added["end_time"] = [clock.shown(row.end) for row in operations]
    if with_pins:
        added["pinned"] = ["yes" if pin else None for pin in are_pinned(schedule, operations)]
    if clock and with_copies:
        for role, header in AS_WRITTEN.items():
            added[header] = [getattr(row, role) for row in operations]
    if not added:
        return [ScheduledOperation._fields, *operations]
    rows = zip(operations, *added.values(), strict=True)
    return [(*ScheduledOperation._fields, *added), *((*row, *more) for row, *more in rows)]


def summary_rows(value: Result | Schedule) -> Rows:
    fields = result_document(value)
    fields |= fields.pop("details", {})
    shown = [
        (name.replace("_", " "), cell)
        for name, cell in fields.items()
        if not isinstance(cell, list)
    ]
    return [("about", "value"), *((name, cell) for name, cell in shown if cell != "")]


def _title(factory: Label, taken: set[str]) -> str:
    """Excel limits a sheet's title. The factory's true name stands in every row."""
    name = str(factory)
    name = f"Factory {name}" if name.isdecimal() else _UNFIT_FOR_A_TITLE.sub(" ", name)
    name = name[:_TITLE_CHARACTERS].strip() or "Factory"
    title, copy = name, 1
    while title.lower() in taken:
        copy += 1
        title = f"{name[: _TITLE_CHARACTERS - 7]} ({copy})"
    taken.add(title.lower())
    return title
