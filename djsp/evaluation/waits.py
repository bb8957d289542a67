"""A longest wait may run from work that has begun to work that has not."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..model import Instance, Job, Label, ScheduledOperation, Time
from ..model.schedule import OperationKey
from ..model.schedule_index import ScheduleIndex
from ..model.values import tidy
from ..validation.tolerance import Tolerance


def done_at(index: ScheduleIndex, row: ScheduledOperation) -> Time:
    """Return a row's last working moment, from which its longest wait counts."""
    hours, start = index.row_hours(index.with_needed_units(row)), max(row.start, 0)
    if row.end <= start or not hours.closed_time(start, row.end):
        return row.end
    work = hours.working_time(start, row.end)
    return min(hours.end_of(work, start), row.end) if work else row.end


def with_late_starts(
    instance: Instance,
    past: Mapping[Label, Sequence[ScheduledOperation]],
    starts: Mapping[OperationKey, Time],
) -> Instance:
    """Return the instance with the longest waits from the `past` drawn out to these `starts`."""
    if not starts:
        return instance
    index = ScheduleIndex(instance, slack=Tolerance(instance).slack)
    changed = {}
    for (name, place), start in starts.items():
        rows, step = past.get(name, ()), index.operation(name, place - 1)
        if step and step.max_wait is not None and len(rows) == place:
            longest = max(step.max_wait, tidy(start - done_at(index, rows[-1])))
            changed[name] = with_step(index.jobs[name], place - 1, max_wait=longest)
    return replace(instance, jobs=tuple((index.jobs | changed).values())) if changed else instance


def with_step(job: Job, place: int, **changes: Any) -> Job:
    """Return the job with one of its operations changed."""
    steps = list(job.operations)
    steps[place] = replace(steps[place], **changes)
    return replace(job, operations=steps)
