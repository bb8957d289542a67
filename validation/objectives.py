"""The validator works out a valid schedule's late jobs and objectives by its own arithmetic."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from djsp.model import InputError, Instance, Job, Objective, Time
from djsp.model.completion import LateJob
from djsp.model.objectives import OBJECTIVES, Measure, find_objective
from djsp.model.values import tidy

from .inspection import Inspection
from .tolerance import subtracted


class _Dated(NamedTuple):
    job: Job
    due: Time
    completion: Time
    lateness: Time


def check_objective(instance: Instance, objective: Objective) -> None:
    dated = (job.due is not None and job.operations for job in instance.jobs)
    if find_objective(objective).needs_due_dates and not any(dated):
        raise InputError(f"the objective {objective} needs due dates, and no job has one.")


def late_jobs(inspection: Inspection) -> tuple[LateJob, ...]:
    """Return the late jobs, the latest first."""
    late = [
        LateJob(job.name, due, end, lateness)
        for job, due, end, lateness in _dated(inspection, OBJECTIVES["lateness"])
        if lateness > 0
    ]
    return tuple(sorted(late, key=lambda job: -job.lateness))


def objective_values(inspection: Inspection, chosen: Objective) -> dict[Objective, Time]:
    """Return the values of the objectives that go by due dates, and of a `chosen` flow time."""
    dated, values = list(_dated(inspection, OBJECTIVES["lateness"])), {}
    for name, measure in OBJECTIVES.items():
        if measure.needs_due_dates and dated:
            values[name] = _value(measure, dated)
        elif measure.from_release and name == chosen:
            values[name] = _value(measure, _dated(inspection, measure))
    return values


def _value(measure: Measure, dated: Iterable[_Dated]) -> Time:
    costs = [measure.cost(one.lateness, one.job.weight) for one in dated]
    return tidy(sum(costs) if measure.summed else max(costs))


def _dated(inspection: Inspection, measure: Measure) -> Iterator[_Dated]:
    """A job that is late by no more than noise is on time."""
    tolerance = inspection.tolerance
    for (job, rows), stated in zip(inspection.routes, inspection.completions, strict=True):
        if (due := measure.due_date(job)) is not None and rows:
            complete = tolerance.without_noise(stated)
            lateness = subtracted(complete, due)
            late = tolerance.exceeds(stated, due)
            yield _Dated(job, due, complete, lateness if late else min(0, lateness))
