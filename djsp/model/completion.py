"""When jobs are complete, and which are late."""

import math
from typing import Any, NamedTuple

from .instance import Instance
from .objectives import Objective, ObjectiveFunction, find_objective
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
    function, names, complete = _objective_function(instance, schedule, objective)
    return dict(zip(names[function.counted], map(tidy, function.costs(complete)), strict=True))


def objective_value(instance: Instance, schedule: Schedule, objective: Objective) -> Time | None:
    """Return the value over the scheduled jobs, or None if none of them counts in it."""
    function, _, complete = _objective_function(instance, schedule, objective)
    return tidy(function(complete)) if len(function.due) else None


def _objective_function(
    instance: Instance, schedule: Schedule, objective: Objective
) -> tuple[ObjectiveFunction, Any, Any]:
    """Return the solvers' function for the scheduled jobs, and their names and completions."""
    import numpy as np

    measure, complete = find_objective(objective), completions(instance, schedule)
    jobs = [job for job in instance.jobs if job.name in complete]
    # Arrays of Python's own numbers keep whole times whole, at any size.
    rows = [
        (job.name, complete[job.name], tidy(measure.due_date(job) or 0), job.weight) for job in jobs
    ]
    names, times, due, weight = np.array(rows, dtype=object).reshape(-1, 4).T
    has_due = np.array([measure.due_date(job) is not None for job in jobs], dtype=bool)
    return measure.function(due, has_due, weight, 0 if measure.summed else -math.inf), names, times
