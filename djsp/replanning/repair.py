"""Make the old plan hold again with no search: delay what must wait, then fit new work in."""

from itertools import accumulate

import numpy as np

from ..heuristics.dispatch import balanced_factories
from ..model.problem import Problem
from .timetable import Ticks, Timetable, Wishes

# Past this many placings, new jobs go by the factories' loads and are not tried in each.
_MOST_TRIALS = 20_000


def repaired(problem: Problem, wishes: Wishes) -> Timetable:
    """A plan that is still valid comes back exactly as it was."""
    plan = Timetable(problem)
    _delay_old_work(plan, wishes)
    _add_new_jobs(plan, [job for job, factory in enumerate(wishes.factory) if factory is None])
    return plan


def _delay_old_work(plan: Timetable, wishes: Wishes) -> None:
    """In the old order, each operation takes the first gap from its old start on."""
    planned: list[tuple[Ticks, int]] = []
    appended: list[int] = []
    for job, factory in enumerate(wishes.factory):
        if factory is not None:
            plan.assign(job, factory)
            route = plan.routes[job]
            starts = [start for op in route if (start := wishes.start[op]) is not None]
            # Noise must not put an operation ahead of its predecessor in the job.
            planned += zip(accumulate(starts, max), route, strict=False)
            appended += route[len(starts) :]
    for start, op in [*sorted(planned), *((0, op) for op in appended)]:
        plan.put(op, plan.gap_from(op, max(start, plan.earliest(op))))


def _add_new_jobs(plan: Timetable, jobs: list[int]) -> None:
    """The most pressing job first, each in the factory where it is complete soonest."""
    if not jobs:
        return
    problem = plan.problem
    pressure = (problem.work + problem.delivery).max(axis=0)
    trials = problem.factories * sum(len(plan.routes[job]) for job in jobs)
    by_load = balanced_factories(problem).tolist() if trials > _MOST_TRIALS else None
    for job in sorted(jobs, key=lambda job: -pressure[job]):
        plan.insert(job, by_load[job] if by_load else _soonest_factory(plan, job))


def _soonest_factory(plan: Timetable, job: int) -> int:
    def completion(factory: int) -> Ticks:
        plan.insert(job, factory)
        plan.lift_job(job)
        return plan.completion(job)

    allowed: list[int] = np.flatnonzero(plan.problem.allowed[plan.problem.kind, job]).tolist()
    return min(allowed, key=completion)
