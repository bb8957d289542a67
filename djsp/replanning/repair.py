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
    _add_new_jobs(plan, _new_jobs(problem, wishes))
    return plan


def rushed(kept: Timetable, wishes: Wishes) -> Timetable:
    """The other way round: new jobs go first, in `kept`'s factories, and old work gives way."""
    plan, new = Timetable(kept.problem), _new_jobs(kept.problem, wishes)
    if not new:
        return kept
    for job in new:
        plan.insert(job, kept.factory[job])
    _delay_old_work(plan, wishes)
    return plan


def _new_jobs(problem: Problem, wishes: Wishes) -> list[int]:
    """The most pressing first."""
    new = [job for job, factory in enumerate(wishes.factory) if factory is None]
    pressure = (problem.work + problem.delivery).max(axis=0).tolist() if new else []
    return sorted(new, key=lambda job: -pressure[job])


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
    """Each goes to the factory where it is complete soonest."""
    problem = plan.problem
    trials = problem.factories * sum(len(plan.routes[job]) for job in jobs)
    by_load = balanced_factories(problem).tolist() if trials > _MOST_TRIALS else None
    for job in jobs:
        plan.insert(job, by_load[job] if by_load else _soonest_factory(plan, job))


def _soonest_factory(plan: Timetable, job: int) -> int:
    def completion(factory: int) -> Ticks:
        plan.insert(job, factory)
        plan.lift_job(job)
        return plan.completion(job)

    allowed: list[int] = np.flatnonzero(plan.problem.allowed[plan.problem.kind, job]).tolist()
    return min(allowed, key=completion)
