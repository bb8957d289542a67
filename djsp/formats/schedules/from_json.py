"""Read a schedule in JSON: ours, a list of operations, job_shop_lib's orders, or a matrix."""

import re
from dataclasses import replace
from itertools import accumulate
from operator import methodcaller
from typing import Any

from ...model import Clock, InputError, Instance, Schedule, ScheduledOperation
from ...model.objectives import OBJECTIVES
from ...model.orders import MachineOrders
from ...model.values import as_time, tidy
from ..arrays import as_matrix
from ..dates import unit_named
from ..json_fields import note_misfits, note_unknown_fields, stated_clock, unit_field
from ..json_text import check_header
from ..messages import Fault, quoted
from ..schema import field_names
from ..source import Source
from ..tables.grids.python_values import records_grid
from ..tables.headers import fields_in
from .document import FORMAT
from .matrices import read_matrix, read_orders, read_starts
from .state import read_state
from .tabular import read_tables, schedule_tables
from .timing import on_own_origin, schedule_clock, unit_scale
from .tuples import as_records

_FIELDS = field_names("schedule")
_ABOUT = ("metadata", "meta", "info")
_OTHERS = (*_ABOUT, "job_sequences", "starts", "assignment")
_MATRIX_FIELD = re.compile(r"order|seq|perm|start|solution|schedule|plan|^matrix$", re.IGNORECASE)
_OPENING = re.compile(r'\{(?=\s*"[^"\n]*"\s*:)')


def read(source: Source, instance: Instance | None) -> Schedule | MachineOrders:
    document = source.document
    if isinstance(document, dict) and "operations" in document:
        rows = as_records(document["operations"], instance, may_be_matrix=False)
        document = document | {"operations": rows}
    elif not isinstance(document, dict):
        if source.facts.get("format") not in ("orders", "starts"):
            document = as_records(document, instance, may_be_matrix=True)
        is_records = _holds_records(document)
        rows = document if is_records else as_matrix(document, "a schedule without names")
        document = {"operations" if is_records else "matrix": rows}
    check_header(document, FORMAT)
    field = _content_field(document)
    known = {*_FIELDS, *_OTHERS, field, unit_field(document)}
    if "start" in field.lower() and _is_matrix(document.get("machines")):
        known.add("machines")
    note_unknown_fields(source, document, known, "the schedule")
    _note_factories(source, document.get("factories"), instance)
    unit, origin = stated_clock(source, document)
    abouts = [part for part in map(document.get, _ABOUT) if isinstance(part, dict)]
    about = abouts[0] if abouts else {}
    if unit is None and (nested := about.get(unit_field(about))) is not None:
        unit = unit_named(nested)
    unit = unit or source.options.time_unit
    clock = schedule_clock(source, instance, unit, origin, document.get("time_zone"))
    scale = unit_scale(unit, clock)
    claimed = about.get("makespan") if document.get("makespan") is None else document["makespan"]
    claimed = None if claimed is None else as_time(claimed, "the makespan", signed=True)
    claimed = claimed and tidy(claimed * scale)
    objective = next((name for name in OBJECTIVES if name == document.get("objective")), None)
    has_records = _holds_records(document.get(field)) and field not in ("job_sequences", "starts")
    matrix = None if has_records else _matrix(source, document, field, instance, scale)
    note_misfits(source, "schedule", document)
    if isinstance(matrix, MachineOrders):
        return replace(matrix, claimed_makespan=claimed)

    def on(own: Clock | None) -> Schedule:
        schedule = matrix or _operations(source, document, field, instance, own, unit)
        return replace(schedule, claimed_makespan=claimed, objective=objective)

    return on_own_origin(source, on, clock, origin)


def _matrix(
    source: Source, document: dict[str, Any], field: str, instance: Instance | None, scale: float
) -> Schedule | MachineOrders:
    if field not in document:
        hint = "It looks like an instance" if "jobs" in document else "Add one"
        raise InputError(f'the JSON has no list of "operations". {hint}.')
    given = document[field]
    if field == "operations":
        raise InputError('its "operations" are no list of objects. Give one for each operation.')
    heads = list(map(str, given)) if isinstance(given, dict) else []
    rows = as_matrix(list(given.values()) if heads else given, quoted(field))
    asked = source.facts.get("format")
    kind = asked if asked in ("orders", "starts") else field.lower()
    if "start" in kind and not heads:
        named = document.get("machines")
        machines = as_matrix(named, '"machines"') if _is_matrix(named) else None
        return read_starts(source, rows, instance, document.get("assignment"), scale, machines)
    if re.search("order|seq|perm", kind):
        return read_orders(source, rows, instance, heads=heads)
    if heads:
        raise Fault(field, 'it may hold orders or starts. Name it "orders" or "starts".')
    return read_matrix(source, rows, instance, scale)


def _content_field(document: dict[str, Any]) -> str:
    """Find the field that holds the schedule. It may have another name, such as "tasks"."""
    records = [
        name
        for name, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
        if fields_in(value[0], None) >= {"job", "start"}
    ]
    named = [name for name in document if _MATRIX_FIELD.search(str(name))]
    matrices = [name for name in named if _is_matrix(document[name])]
    own = [name for name in ("job_sequences", "starts") if name in document]
    found = (names[0] for names in (records, own[:1], matrices) if len(names) == 1)
    return "operations" if "operations" in document else next(found, "operations")


def _is_matrix(value: object) -> bool:
    rows = list(value.values()) if isinstance(value, dict) else value
    return isinstance(rows, list) and bool(rows) and all(isinstance(row, list) for row in rows)


def _holds_records(value: object) -> bool:
    return isinstance(value, (list, tuple)) and (
        not value or any(isinstance(row, (dict, ScheduledOperation)) for row in value)
    )


def _operations(
    source: Source,
    document: dict[str, Any],
    field: str,
    instance: Instance | None,
    clock: Clock | None,
    unit: str | None,
) -> Schedule:
    records = [r._asdict() if isinstance(r, ScheduledOperation) else r for r in document[field]]
    is_ours = isinstance(document.get("state"), dict) or document.get("format") == FORMAT
    stored = read_state(document["state"], document) if is_ours and "state" in document else None
    if not records:
        return Schedule((), None, instance, (), state=stored and stored.in_unit_of(clock))
    tables = schedule_tables(source, [records_grid(records, field)], instance)
    schedule = read_tables(source, tables, instance, clock, unit, stored)
    return replace(schedule, lines=_lines(source.text, field, records) if source.data else None)


def _lines(text: str, field: str, records: list[dict[str, Any]]) -> list[int] | None:
    """Return the line where each operation opens. The parser keeps no positions."""
    opening = re.search(rf'"{re.escape(field)}"\s*:\s*\[', text)
    start = opening.end() if opening else 0
    gaps = _OPENING.split(text[start:], len(records))[:-1]
    lines = accumulate(
        map(methodcaller("count", "\n"), gaps), initial=text.count("\n", 0, start) + 1
    )
    return list(lines)[1:] if len(gaps) == len(records) else None


def _note_factories(source: Source, stated: object, instance: Instance | None) -> None:
    if instance is not None and type(stated) is int and stated > len(instance.factories):
        source.note(
            f"it was made for {stated} factories, and the instance has "
            f"{len(instance.factories)}. Give -f {stated} if that is meant."
        )
