"""Find a first solution that meets the deadlines, and say why a search found none."""

import time
from dataclasses import replace

import numpy as np

from ..bounds import formula_bound
from ..bounds.heads_and_tails import NEVER, Heads
from ..core.encoding import Encoding
from ..core.problem import INFEASIBLE, NO_DUE, Ints, Problem, Solution
from ..exact.decision import DecisionProblem, decide
from ..exact.size import can_prove
from ..model.features import Feature
from ..model.scale import to_time
from ..validation.wording import listing, moment
from . import heuristics

_CONFLICT_SECONDS = 1.0


def first_solution(problem: Problem) -> Solution:
    """Dispatch by the objective. If that misses a deadline, try the earliest deadline first."""
    first = heuristics.first_solution(problem)
    if first.value < INFEASIBLE or Feature.DEADLINES not in problem.features:
        return first
    urgent = heuristics.first_solution(problem.with_deadlines_as_due_dates())
    return min(first, problem.solution(*urgent[:-1]), key=lambda one: one.rank)


def why_no_schedule(encoding: Encoding, nearest: Solution, *, proven: bool) -> str:
    """Word the failure of a search whose best solution is `nearest`. It may be `proven` to fail."""
    problem = encoding.problem
    alone = Heads.of(problem).alone
    if len(jobs := np.flatnonzero((alone > problem.deadline) & (alone < NEVER))):
        return (
            "no schedule meets the deadlines. Even with the shop to itself, "
            f"{_misses(encoding, jobs, alone)} Move the deadline, or make it a due date."
        )
    if (nearest.end > problem.horizon).any():
        verdict = "no schedule fits" if proven else "no schedule was found that fits"
        also = " and meets the deadlines" * (Feature.DEADLINES in problem.features)
        return (
            f"{verdict} into the machines' working time{also}. Add shifts, or let long operations "
            "pause."
        )
    if proven:
        jobs = _conflict(problem)
        which = f"That of job {_names(encoding, jobs)} cannot be met. Move it"
        if len(jobs) > 1:
            which = f"Those of jobs {_names(encoding, jobs)} cannot be met together. Move one"
        return f"no schedule meets the deadlines. {which}, or make it a due date."
    completion = problem.completions(nearest.factory, nearest.end)
    misses = _misses(encoding, np.flatnonzero(completion > problem.deadline), completion)
    return (
        f"no schedule was found that meets the deadlines, but one may exist. In the nearest, "
        f"{misses} Give more time, move the deadline, or make it a due date."
    )


def _misses(encoding: Encoding, jobs: Ints, completion: Ints) -> str:
    """Word the worst miss among some jobs, and name the others."""
    jobs = jobs[np.argsort((encoding.problem.deadline - completion)[jobs], kind="stable")]
    job, clock = encoding.jobs[jobs[0]], encoding.instance.clock
    complete = moment(to_time(int(completion[jobs[0]]), encoding.scale), clock)
    others = f" These miss theirs too: {_names(encoding, jobs[1:])}." if len(jobs) > 1 else ""
    return (
        f"job {job.name} is complete at {complete}, after its deadline at "
        f"{moment(job.deadline or 0, clock)}.{others}"
    )


def _names(encoding: Encoding, jobs: Ints) -> str:
    return listing([encoding.jobs[job].name for job in jobs.tolist()])


def _conflict(problem: Problem) -> Ints:
    """Return few jobs whose deadlines cannot all be met, in a problem that has no solution.

    This is a deletion filter (Chinneck and Dravnieks 1991): ever smaller groups of deadlines are
    dropped for good if the rest is still refuted. Whenever it is cut short, what is left conflicts.
    """
    until = time.monotonic() + _CONFLICT_SECONDS
    jobs = np.argsort(problem.deadline, kind="stable")[: np.sum(problem.deadline != NO_DUE)]
    size = len(jobs)
    while size > 1:
        size = (size + 1) // 2
        for first in reversed(range(0, len(jobs), size)):
            rest = np.delete(jobs, slice(first, first + size))
            if len(rest) and time.monotonic() < until and _is_refuted(problem, rest, until):
                jobs = rest
    return np.sort(jobs)


def _is_refuted(problem: Problem, jobs: Ints, until: float) -> bool:
    """Whether it can be shown in the time that no solution meets the deadlines of these jobs."""
    deadline = np.full(problem.jobs, NO_DUE)
    deadline[jobs] = problem.deadline[jobs]
    relaxed = replace(problem, deadline=deadline).with_deadlines_as_due_dates()
    if formula_bound(relaxed) > 0:
        return True
    if not can_prove(relaxed, 0):
        return False
    answer = decide(DecisionProblem(relaxed, 0, 0), lambda: time.monotonic() > until, lambda _: 0)
    return bool(answer.bound)
