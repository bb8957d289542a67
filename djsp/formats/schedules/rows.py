"""Write a schedule as one table, or as a sheet for each factory."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from operator import add

from ...model import InputError, Label, Result, Schedule, ScheduledOperation
from ...model.result import is_weak
from ...model.schedule import OperationKey
from ...model.schedule_index import row_families
from ..tables.output import Rows, Value, csv_bytes
from .document import are_among, calendar_of, headline_fields, objective_to_state, schedule_of
from .held import HEADER as RESOURCES
from .held import resources_cell
from .plan_workbook import AS_WRITTEN, REPORTS
from .state import HEADER as STATE_HEADER
from .state import state_cells

_TITLE_CHARACTERS = 31
_UNFIT_FOR_A_TITLE = re.compile(r"[^\w .,()+&#-]|_(?=x[0-9A-Fa-f]{4})")


def write_text(value: Result | Schedule, delimiter: str) -> bytes:
    """What a workbook has in its sheet Summary stands here in columns of its own."""
    schedule = schedule_of(value)
    rows = schedule.operations
    added = _added_columns(schedule, rows, row_families(schedule), bool(schedule.pinned))
    if objective := objective_to_state(schedule):
        added["objective"] = [objective] * len(rows)
    if schedule.state is not None and rows:
        added[STATE_HEADER] = _at_both_ends(state_cells(schedule), len(rows))
    return csv_bytes(_table(rows, added), delimiter)


def _at_both_ends(cells: Sequence[str], length: int) -> list[Value]:
    """Fill a column so that deleting its first or its last rows loses nothing."""
    if len(cells) > length:
        raise InputError("its rows are too few for what it remembers. Write .json or .xlsx.")
    if 2 * len(cells) > length:
        return [*cells, *[None] * (length - len(cells))]
    return [*cells, *[None] * (length - 2 * len(cells)), *cells]


def factory_sheets(value: Result | Schedule) -> dict[str, Rows]:
    """Return each factory's operations by their starts, with a column to pin them in."""
    schedule = schedule_of(value)
    factories = schedule.instance.factories if schedule.instance else ()
    work: dict[str, list[ScheduledOperation]] = {str(factory): [] for factory in factories}
    for operation in sorted(schedule.operations, key=lambda operation: operation.start):
        work.setdefault(str(operation.factory), []).append(operation)
    sheets: dict[str, Rows] = {}
    taken = {"history", *(report.title.lower() for report in REPORTS)}  # Excel reserves History.
    families = row_families(schedule)
    for factory, operations in (work or {"0": []}).items():
        added = _added_columns(schedule, operations, families, with_pins=True)
        for role, header in AS_WRITTEN.items() if calendar_of(schedule) else ():
            added[header] = [getattr(row, role) for row in operations]
        sheets[_title(factory, taken)] = _table(operations, added)
    return sheets


def _added_columns(
    schedule: Schedule,
    rows: Sequence[ScheduledOperation],
    families: Mapping[OperationKey, str],
    with_pins: bool,
) -> dict[str, Sequence[Value]]:
    added: dict[str, Sequence[Value]] = {}
    if (schedule.instance and schedule.instance.resources) or any(row.resources for row in rows):
        cell = cache(resources_cell)
        added[RESOURCES] = [cell(row.resources) for row in rows]
    if clock := calendar_of(schedule):
        shown = cache(clock.shown)
        added["start_time"] = [shown(row.start) for row in rows]
        added["end_time"] = [shown(row.end) for row in rows]
    if with_pins:
        added["pinned"] = ["yes" if pin else None for pin in are_among(schedule.pinned, rows)]
    if schedule.state is not None:
        added["begun"] = ["yes" if has else None for has in are_among(schedule.state.begun, rows)]
    if families:
        added["family"] = [families.get(row[:2]) for row in rows]
    return added


def _table(rows: Sequence[ScheduledOperation], added: Mapping[str, Sequence[Value]]) -> Rows:
    header = (*ScheduledOperation._fields, *added)
    if not added:
        return [header, *rows]
    return [header, *map(add, rows, zip(*added.values(), strict=True))]


def summary_rows(value: Result | Schedule) -> Rows:
    fields, schedule = headline_fields(value), schedule_of(value)
    fields |= fields.pop("details", {})
    rows = [(name.replace("_", " "), cell) for name, cell in fields.items() if cell != ""]
    if isinstance(value, Result) and is_weak(value.lower_bound, value.value, value.objective):
        rows.append(("note", "The lower bound is weak. It may lie far below the optimum."))
    if schedule.state is not None:
        rows += [(STATE_HEADER, cell) for cell in state_cells(schedule)]
    return [("about", "value"), *rows]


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
