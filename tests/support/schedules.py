"""Valid schedules made without a solver, and a small shop whose figures can be read by eye."""

import random

from djsp import Instance, Job, Operation, Schedule, ScheduledOperation

SHOP = Instance(
    [
        Job("A", [Operation("saw", 3), Operation("mill", 2)]),
        Job("B", [Operation("mill", 4), Operation("saw", 1)]),
        Job("C", [Operation("saw", 5)]),
    ],
    ["North", "South"],
)
PLAN = (
    ScheduledOperation("A", 0, "North", "saw", 0, 3),
    ScheduledOperation("A", 1, "North", "mill", 4, 6),
    ScheduledOperation("B", 0, "North", "mill", 0, 4),
    ScheduledOperation("B", 1, "North", "saw", 4, 5),
    ScheduledOperation("C", 0, "South", "saw", 0, 5),
)


def changed(row, plan=PLAN, **fields):
    return Schedule([*plan[:row], plan[row]._replace(**fields), *plan[row + 1 :]])


def random_schedule(instance, seed, idle=0):
    """Random factories and orders. Each operation waits up to `idle` longer than it must."""
    draw = random.Random(seed)
    home = {
        job.name: draw.choice([site for site in instance.factories if job.may_use(site)])
        for job in instance.jobs
    }
    turns = [job for job in instance.jobs for _ in job.operations]
    draw.shuffle(turns)
    done, job_free, machine_free, operations = {}, {}, {}, []
    for job in turns:
        place = done[job.name] = done.get(job.name, -1) + 1
        step, factory = job.operations[place], home[job.name]
        duration = step.duration_in(factory)
        start = job_free.get(job.name, job.release)
        if duration:
            start = max(start, machine_free.get((factory, step.machine), 0))
        start += draw.randint(0, idle)
        end = job_free[job.name] = start + duration
        if duration:
            machine_free[factory, step.machine] = end
        operations.append(ScheduledOperation(job.name, place, factory, step.machine, start, end))
    return Schedule(operations)
