"""The verdict turns an inspection into a report, with the late jobs and the objectives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from djsp.model import InputError, Instance, Job, Objective, Schedule, Time
from djsp.model.completion import LateJob
from djsp.model.objectives import OBJECTIVES, find_objective
from djsp.model.values import tidy

from . import rules
from .inspection import Inspection
from .report import Report
from .tolerance import Tolerance, subtracted


class _Dated(NamedTuple):
    job: Job
    due: Time
    completion: Time
    lateness: Time


def check_rules(instance: Instance, schedule: Schedule) -> Report:
    """Report from the rules alone, which needs no networkx but gives no cycle or critical path."""
    return verdict(rules.inspect(instance, schedule, Tolerance(instance)))


def verdict(inspection: Inspection) -> Report:
    report = Report(
        instance=inspection.instance,
        makespan=rules.makespan(inspection),
        schedule=inspection.with_machines_named(),
        violations=tuple(inspection.violations),
        tolerance=inspection.tolerance.amount,
    )
    if not report.valid:
        return report
    late_jobs, objectives = judged(inspection)
    return replace(report, late_jobs=late_jobs, objectives=objectives)


def check_objective(instance: Instance, objective: Objective) -> None:
    dated = (job.due is not None and job.operations for job in instance.jobs)
    if find_objective(objective).dated and not any(dated):
        raise InputError(f"the objective {objective} needs due dates, and no job has one.")


def judged(inspection: Inspection) -> tuple[tuple[LateJob, ...], dict[Objective, Time]]:
    """Return the late jobs, the latest first, and each objective that goes by due dates."""
    dated = list(_dated(inspection))
    late = [
        LateJob(job.name, due, end, lateness) for job, due, end, lateness in dated if lateness > 0
    ]
    values = {}
    for name, measure in OBJECTIVES.items():
        if measure.dated and dated:
            costs = [measure.cost(one.lateness, one.job.weight) for one in dated]
            values[name] = tidy(sum(costs) if measure.summed else max(costs))
    return tuple(sorted(late, key=lambda job: -job.lateness)), values


def _dated(inspection: Inspection) -> Iterator[_Dated]:
    """A job that is late by no more than noise is on time."""
    tolerance = inspection.tolerance
    for job, rows in inspection.routes():
        if job.due is not None and rows:
            stated = rules.completion(inspection, job, rows)
            complete = tolerance.without_noise(stated)
            lateness = subtracted(complete, job.due)
            late = tolerance.exceeds(stated, job.due)
            yield _Dated(job, job.due, complete, lateness if late else min(0, lateness))
