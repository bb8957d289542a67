"""Schedules in JSON: ours, a bare list of operations, job_shop_lib's orders, or a matrix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from operator import methodcaller
from typing import Any

from ...model import Clock, InputError, Instance, Schedule, ScheduledOperation, Time
from ...model.orders import MachineOrders
from ...model.values import as_time, tidy
from ..arrays import as_matrix
from ..json_fields import note_unknown_fields, stated_clock
from ..json_text import check_header
from ..source import Source
from ..tables.headers import known_roles
from ..tables.sheet import records_sheet
from .document import FORMAT
from .matrices import read_matrix, read_orders, read_starts
from .tabular import read_sheets
from .timing import schedule_clock

_FIELDS = {
    *("$schema", "format", "version", "instance", "factories", "origin", "time_unit"),
    *("makespan", "objective", "value", "lower_bound", "status", "method", "seed", "seconds"),
    *("late_jobs", "replan", "operations", "job_sequences", "metadata", "starts", "assignment"),
}
_OPENING = re.compile(r'\{(?=\s*"[^"\n]*"\s*:)')


def read(source: Source, instance: Instance | None) -> Schedule | MachineOrders:
    document = source.document
    if not isinstance(document, dict):
        is_records = isinstance(document, (list, tuple)) and all(map(_is_record, document))
        if not is_records:
            return read_matrix(source, as_matrix(document, "a schedule without names"), instance)
        document = {"operations": document}
    check_header(document, FORMAT)
    note_unknown_fields(source, document, {*_FIELDS, _operations_field(document)}, "the schedule")
    _note_factories(source, document.get("factories"), instance)
    unit, origin = stated_clock(source, document)
    clock = schedule_clock(source, instance, unit, origin)
    own_clock = replace(clock, origin=origin) if clock and origin else clock
    schedule = _content(source, document, instance, own_clock)
    schedule = replace(schedule, claimed_makespan=_claimed_makespan(document))
    if clock and origin and origin != clock.origin and isinstance(schedule, Schedule):
        source.note("its numbers count from another origin. Its clock times are used.")
        return _shifted(schedule, clock.time(origin))
    return schedule


def _claimed_makespan(document: dict[str, Any]) -> Time | None:
    claimed = document.get("makespan")
    if claimed is None and isinstance(document.get("metadata"), dict):
        claimed = document["metadata"].get("makespan")
    return None if claimed is None else as_time(claimed, "the makespan", signed=True)


def _shifted(schedule: Schedule, by: Time) -> Schedule:
    rows = [r._replace(start=tidy(r.start + by), end=tidy(r.end + by)) for r in schedule.operations]
    claimed = schedule.claimed_makespan
    claimed = None if claimed is None else tidy(claimed + by)
    return replace(schedule, operations=rows, claimed_makespan=claimed)


def _content(
    source: Source, document: dict[str, Any], instance: Instance | None, clock: Clock | None
) -> Schedule | MachineOrders:
    field = _operations_field(document)
    if isinstance(document.get(field), (list, tuple)):
        return _operations(source, document[field], field, instance, clock)
    if "job_sequences" in document:
        orders = as_matrix(document["job_sequences"], '"job_sequences"')
        return read_orders(source, orders, instance)
    if "starts" in document:
        starts = as_matrix(document["starts"], '"starts"')
        return read_starts(source, starts, instance, document.get("assignment"))
    hint = "It looks like an instance" if "jobs" in document else "Add one"
    raise InputError(f'the JSON has no list of "operations". {hint}.')


def _operations_field(document: dict[str, Any]) -> str:
    """Under another name, such as "tasks", it is the one list with jobs and starts."""
    found = [
        name
        for name, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
        if known_roles(value[0], None) >= {"job", "start"}
    ]
    return found[0] if len(found) == 1 and "operations" not in document else "operations"


def _is_record(value: object) -> bool:
    return isinstance(value, (dict, ScheduledOperation))


def _operations(
    source: Source, given: Sequence[Any], field: str, instance: Instance | None, clock: Clock | None
) -> Schedule:
    records = [r._asdict() if isinstance(r, ScheduledOperation) else r for r in given]
    if not records:
        return Schedule((), None, instance, ())
    sheet = records_sheet(records, field)
    schedule = read_sheets(source, [sheet], instance, clock)
    return replace(schedule, lines=_lines(source.text, field, records) if source.data else None)


def _lines(text: str, field: str, records: list[dict[str, Any]]) -> list[int] | None:
    """The line where each operation opens. The parser keeps no positions."""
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
