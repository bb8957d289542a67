"""When jobs are complete, and which are late."""

from typing import NamedTuple

from .instance import Instance
from .objectives import Objective, find_objective
from .schedule import Schedule, ScheduledOperation
from .values import Label, Time, tidy


class LateJob(NamedTuple):
    job: Label
    due: Time
    completion: Time
    lateness: Time


def completions(instance: Instance, schedule: Schedule) -> dict[Label, Time]:
    """Each scheduled job's last end, plus that operation's wait and the delivery time."""
    factories = {str(label): label for label in instance.factories}
    last: dict[str, ScheduledOperation] = {}
    for operation in schedule.operations:
        name = str(operation.job)
        if name not in last or operation.end > last[name].end:
            last[name] = operation
    return {
        job.name: tidy(final.end + job.time_after(factories.get(str(final.factory), "")))
        for job in instance.jobs
        if (final := last.get(str(job.name))) is not None
    }


def late_jobs(instance: Instance, schedule: Schedule) -> tuple[LateJob, ...]:
    """The jobs that are complete after their due date, the latest first."""
    dated = [(job.name, job.due) for job in instance.jobs if job.due is not None]
    complete = completions(instance, schedule) if dated else {}
    late = [
        LateJob(name, due, complete[name], tidy(complete[name] - due))
        for name, due in dated
        if name in complete and complete[name] > tidy(due)
    ]
    return tuple(sorted(late, key=lambda job: -job.lateness))


def job_costs(instance: Instance, schedule: Schedule, objective: Objective) -> dict[Label, Time]:
    """Return the cost of each scheduled job that counts in the objective."""
    measure, complete = find_objective(objective), completions(instance, schedule)
    return {
        job.name: measure.cost(tidy(complete[job.name] - due), job.weight)
        for job in instance.jobs
        if job.name in complete and (due := job.due if measure.dated else 0) is not None
    }


def objective_value(instance: Instance, schedule: Schedule, objective: Objective) -> Time | None:
    """The value over the scheduled jobs, or None if none of them counts in it."""
    costs = job_costs(instance, schedule, objective).values()
    return tidy(sum(costs) if find_objective(objective).summed else max(costs)) if costs else None
