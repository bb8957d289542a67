"""These functions carry a plan over to an order book whose origin has moved."""

from collections.abc import Callable
from dataclasses import replace

from .clock import UNIT_SECONDS, Clock
from .instance import Instance
from .job import Job
from .operation import Operation
from .schedule import Schedule, ScheduledOperation
from .schedule_index import ScheduleIndex
from .values import Time, tidy


def conversion(old: Clock | None, new: Clock | None) -> Callable[[Time], Time] | None:
    """Return the function from one clock's times to the other's, or None if they agree."""
    if old is None or new is None:
        return None
    scale = UNIT_SECONDS[old.unit] / UNIT_SECONDS[new.unit]
    offset = new.time(old.origin) if old.origin and new.origin else 0
    return None if (scale, offset) == (1, 0) else lambda time: tidy(time * scale + offset)


def on_clock(schedule: Schedule, old: Clock | None, new: Clock | None) -> Schedule:
    """Return a schedule whose times are on the `old` clock with its times on the `new` one."""
    if (convert := conversion(old, new)) is None:
        return schedule
    claim = schedule.claimed_makespan
    return replace(
        schedule,
        operations=[
            row._replace(start=convert(row.start), end=convert(row.end))
            for row in schedule.operations
        ],
        claimed_makespan=None if claim is None else convert(claim),
        state=schedule.state and schedule.state.converted(convert),
    )


def cut_at_origin(instance: Instance, schedule: Schedule) -> tuple[Instance, Schedule]:
    """Return both without the work before time 0, which the validator's rules do not cover.

    Such rows keep their place in the schedule, with what is left of them. Every job keeps its
    lateness. In a shop without an origin, a negative time is a fault, and stays.
    """
    has_origin = instance.clock is not None and instance.clock.origin is not None
    if not has_origin or not (early := [row for row in schedule.operations if row.start < 0]):
        return instance, schedule
    index = ScheduleIndex(instance, early)
    jobs = [_cut_job(index, job) if job.name in index.routes else job for job in instance.jobs]
    shop, claim = replace(instance, jobs=tuple(jobs)), schedule.claimed_makespan
    rows = [_cut_row(row) if row.start < 0 else row for row in schedule.operations]
    claim = None if claim is None else max(claim, 0)
    return shop, replace(schedule, operations=rows, claimed_makespan=claim, instance=shop)


def _cut_row(row: ScheduledOperation) -> ScheduledOperation:
    return row._replace(start=0, end=max(row.end, 0))


def _cut_job(index: ScheduleIndex, job: Job) -> Job:
    steps, delivery = list(job.operations), job.delivery
    dates: tuple[Time | None, ...] = job.due, job.deadline
    for row in index.route(job.name):
        step = index.operation(job.name, row.operation)
        if step is None or not index.machines(row.factory, row.machine):
            continue
        wait = step.wait
        if row.end < 0 and row.operation == len(steps) - 1:
            wait, delivery = job.time_after(row.factory), 0
            done = min(row.end + wait, 0)
            dates = tuple(None if date is None else tidy(date - done) for date in dates)
        steps[row.operation] = Operation(
            index.work_centre_name(row.machine),
            index.working_time(_cut_row(row)),
            wait=max(tidy(wait + min(row.end, 0)), 0),
            family=step.family,
        )
    due, deadline = dates
    return replace(
        job, operations=steps, release=0, due=due, deadline=deadline, delivery=delivery, after=()
    )
