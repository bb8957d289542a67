"""Write djsp's own schedule JSON."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import Any

from ...model import Clock, Result, Schedule, ScheduledOperation
from ...model.completion import completions, late_jobs
from ...model.schedule import OperationKey
from ...model.schedule_index import Labels, row_families
from ..json_fields import clock_fields
from ..json_text import VERSION, json_bytes
from .state import state_document

FORMAT = "djsp-schedule"


def result_document(value: Result | Schedule) -> dict[str, Any]:
    """Return what `solve --json` prints."""
    schedule, document = schedule_of(value), headline_fields(value)
    if schedule.instance is not None:
        document["late_jobs"] = [job._asdict() for job in late_jobs(schedule.instance, schedule)]
    if schedule.state is not None:
        document["state"] = state_document(schedule)
    return document | {"operations": _operations(schedule)}


def headline_fields(value: Result | Schedule) -> dict[str, Any]:
    """Return the fields that hold one value each. A bare schedule has no solver's fields."""
    schedule = schedule_of(value)
    instance = schedule.instance
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    if instance is not None:
        document |= {"instance": instance.name, "factories": len(instance.factories)}
        document |= clock_fields(instance.clock)
    # The latest end is not the makespan where there are delivery times, so claim only a known one.
    if schedule.claimed_makespan is not None:
        document["makespan"] = schedule.claimed_makespan
    elif instance is not None:
        document["makespan"] = max(completions(instance, schedule).values(), default=0)
    if objective := objective_to_state(schedule):
        document["objective"] = objective
    if isinstance(value, Result):
        document |= _solver_fields(value)
    return document


def objective_to_state(schedule: Schedule) -> str | None:
    """The makespan goes without saying, unless the instance states an objective."""
    has_own = schedule.instance is not None and schedule.instance.objective is not None
    return schedule.objective if has_own or schedule.objective != "makespan" else None


def write(value: Result | Schedule) -> bytes:
    return json_bytes(result_document(value))


def schedule_of(value: Result | Schedule) -> Schedule:
    """Return the schedule, knowing its instance wherever that can be had."""
    if isinstance(value, Schedule):
        return value
    return replace(value.schedule, instance=value.instance)


def calendar_of(schedule: Schedule) -> Clock | None:
    """Return the clock, where it has an origin and so can give dates."""
    clock = schedule.instance.clock if schedule.instance else None
    return clock if clock and clock.origin else None


def are_among(keys: Collection[OperationKey], rows: Sequence[ScheduledOperation]) -> list[bool]:
    """Tell for each row whether it is that of one of these operations."""
    if not keys:
        return [False] * len(rows)
    label = Labels(())
    spelt = {(label(job), place) for job, place in keys}
    return [(label(row.job), row.operation) in spelt for row in rows]


def _solver_fields(result: Result) -> dict[str, Any]:
    objective = {"objective": result.objective, "value": result.value}
    figures = {name: one for name, one in result.details.items() if not hasattr(one, "__len__")}
    return {
        **(objective if result.objective != "makespan" else {}),
        "lower_bound": result.lower_bound,
        "status": result.status,
        "method": result.method,
        "seed": result.seed,
        "seconds": round(result.seconds, 3),
        **({"details": figures} if figures else {}),
    }


def _operations(schedule: Schedule) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [
        {
            "job": job,
            "operation": place,
            "factory": factory,
            "machine": machine,
            "start": start,
            "end": end,
        }
        for job, place, factory, machine, start, end in schedule.operations
    ]
    for record, row in zip(records, schedule.operations, strict=True):
        if row.resources:
            record["resources"] = list(row.resources)
    begun = schedule.state.begun if schedule.state else ()
    for field, keys in ("pinned", schedule.pinned), ("begun", begun):
        for record in compress(records, are_among(keys, schedule.operations)):
            record[field] = True
    if families := row_families(schedule):
        for record, row in zip(records, schedule.operations, strict=True):
            if row[:2] in families:
                record["family"] = families[row[:2]]
    if clock := calendar_of(schedule):
        shown = cache(lambda time: clock.moment(time).isoformat())
        for record in records:
            record["start_time"], record["end_time"] = shown(record["start"]), shown(record["end"])
    return records
