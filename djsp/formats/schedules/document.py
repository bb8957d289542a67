"""Write djsp's own schedule JSON."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from ...model import Clock, Result, Schedule, ScheduledOperation
from ...model.completion import completions, late_jobs
from ...model.schedule_index import Labels
from ..json_fields import clock_fields
from ..json_text import VERSION, json_bytes

FORMAT = "djsp-schedule"


def result_document(value: Result | Schedule) -> dict[str, Any]:
    """Return what `solve --json` prints. A bare schedule has no solver's fields."""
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
    # Beside an instance that states an objective, even the makespan has to be named.
    if schedule.objective not in (None, "makespan") or (
        schedule.objective and instance and instance.objective
    ):
        document["objective"] = schedule.objective
    if isinstance(value, Result):
        document |= _solver_fields(value)
    if instance is not None:
        document["late_jobs"] = [job._asdict() for job in late_jobs(instance, schedule)]
    document["operations"] = _operations(schedule)
    return document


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


def are_pinned(schedule: Schedule, rows: Sequence[ScheduledOperation]) -> list[bool]:
    """Tell for each of a schedule's rows whether it is pinned."""
    if not schedule.pinned:
        return [False] * len(rows)
    label = Labels(())
    pins = {(label(job), place) for job, place in schedule.pinned}
    return [(label(row.job), row.operation) in pins for row in rows]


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
    records = [operation._asdict() for operation in schedule.operations]
    for record in compress(records, are_pinned(schedule, schedule.operations)):
        record["pinned"] = True
    if clock := calendar_of(schedule):
        for record in records:
            record["start_time"] = clock.moment(record["start"]).isoformat()
            record["end_time"] = clock.moment(record["end"]).isoformat()
    return records
