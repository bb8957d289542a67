"""A schedule as a table, and as a workbook with a sheet to each factory."""

import re
from collections.abc import Iterable

from ...model import Label, Result, Schedule, ScheduledOperation
from ...model.completion import late_jobs
from ..tables.output import Rows, Value, csv_bytes, workbook_bytes
from .document import SUMMARY_SHEETS, calendar_of, result_document, schedule_of

_TITLE_CHARACTERS = 31
_UNFIT_FOR_A_TITLE = re.compile(r"[^\w .,()+&#-]|_(?=x[0-9A-Fa-f]{4})")


def write_text(value: Result | Schedule, delimiter: str) -> bytes:
    schedule = schedule_of(value)
    return csv_bytes(_rows(schedule, schedule.operations), delimiter)


def write_workbook(value: Result | Schedule) -> bytes:
    """Each factory's operations in the order that they start, then the summary."""
    schedule = schedule_of(value)
    factories = schedule.instance.factories if schedule.instance else ()
    work: dict[str, list[ScheduledOperation]] = {str(factory): [] for factory in factories}
    for operation in sorted(schedule.operations, key=lambda operation: operation.start):
        work.setdefault(str(operation.factory), []).append(operation)
    sheets: dict[str, Rows] = {}
    taken = {"history", *(title.lower() for title in SUMMARY_SHEETS)}  # Excel reserves History.
    for factory, operations in (work or {"0": []}).items():
        sheets[_title(factory, taken)] = _rows(schedule, operations)
    summary = dict(zip(SUMMARY_SHEETS, (_summary(value), _late_rows(schedule)), strict=True))
    return workbook_bytes(sheets | {name: rows for name, rows in summary.items() if len(rows) > 1})


def _rows(schedule: Schedule, operations: Iterable[ScheduledOperation]) -> Rows:
    clock = calendar_of(schedule)
    if clock is None:
        return [ScheduledOperation._fields, *operations]
    dated = ((*row, clock.moment(row.start), clock.moment(row.end)) for row in operations)
    return [(*ScheduledOperation._fields, "start_time", "end_time"), *dated]


def _summary(value: Result | Schedule) -> Rows:
    fields = result_document(value).items()
    shown = [(name.replace("_", " "), cell) for name, cell in fields if not isinstance(cell, list)]
    return [("about", "value"), *((name, cell) for name, cell in shown if cell != "")]


def _late_rows(schedule: Schedule) -> Rows:
    clock = calendar_of(schedule)
    rows: list[tuple[Value, ...]] = [("late job", "due", "complete", "late by")]
    for job in late_jobs(schedule.instance, schedule) if schedule.instance else ():
        moments = (clock.moment(time) if clock else time for time in (job.due, job.completion))
        rows.append((job.job, *moments, job.lateness))
    return rows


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
