"""These functions fit a plan that is under way to a moved origin, and to the validator's rules."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from .clock import UNIT_SECONDS, Clock
from .instance import Instance
from .job import Job
from .operation import Operation
from .schedule import OperationKey, Schedule, ScheduledOperation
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


def as_checked(instance: Instance, schedule: Schedule) -> tuple[Instance, Schedule]:
    """Return an instance as it was run, and a replanned schedule, as the validator takes them."""
    begun = schedule.state.begun if schedule.state else ()
    return cut_at_origin(instance, without_waived_units(instance, schedule, begun))


def without_waived_units(
    instance: Instance, schedule: Schedule, begun: Iterable[OperationKey]
) -> Schedule:
    """Return the schedule with only those units on its `begun` rows that the instance asks for.

    Such a row says who really did it, which no rule may allow: one operator on two rows at once,
    say. The instance as it was run then waives that need.
    """
    rows = schedule.operations
    if not begun or not any(row.resources for row in rows):
        return schedule
    index = ScheduleIndex(instance, rows)
    keys = set(map(index.key, begun))
    needed = [index.with_needed_units(r) if r[:2] in keys else r for r in index.rows.values()]
    return schedule if tuple(needed) == rows else replace(schedule, operations=needed)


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
    cut = replace(schedule, operations=rows, claimed_makespan=claim, instance=shop)
    return shop, without_waived_units(shop, cut, [row[:2] for row in early])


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
        left, choice, passed = _cut_row(row), index.choice(row), min(row.end, 0)
        is_usable = choice in index.instance.usable_choices(step, row.factory)
        needs = choice.needs if choice and is_usable and left.end else {}
        longest = None if index.row_of(job.name, row.operation + 1) else step.max_wait
        wait = max(tidy(wait + passed), 0)
        steps[row.operation] = Operation(
            index.work_centre_name(row.machine),
            index.hours(row.factory, row.machine, needs).working_time(0, left.end),
            needs=needs,
            wait=wait,
            max_wait=None if longest is None else max(tidy(longest + passed), wait),
            family=step.family,
        )
    due, deadline = dates
    return replace(
        job, operations=steps, release=0, due=due, deadline=deadline, delivery=delivery, after=()
    )
