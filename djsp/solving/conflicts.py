"""Find the deadlines and longest waits that leave a problem without a solution.

Each function refutes relaxations of the problem for up to a second, and names only what it proves.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import import_module

import numpy as np

from ..bounds import formula_bound
from ..core.problem import NO_DUE, Ints, Problem, Solution
from ..exact.decision import DecisionProblem, decide
from ..exact.size import can_prove
from ..model.features import Feature

_SECONDS = 1.0
_NONE = np.zeros(0, dtype=np.int64)


def after(seconds: float) -> Callable[[], bool]:
    """Return a function that tells whether so many seconds have passed."""
    until = time.monotonic() + seconds
    return lambda: time.monotonic() > until


def excess_waits(problem: Problem, solution: Solution) -> Ints:
    """By job: the most ticks by which it exceeds a longest wait."""
    excess = problem.waited_too_long(solution.start, solution.end)
    return np.maximum.reduceat(excess, problem.first_op[:-1])


def hopeless_jobs(problem: Problem, nearest: Solution) -> Iterator[int]:
    """Yield jobs that would fit into an empty shop, but for their longest waits.

    Only those are tried that wait too long in the `nearest` solution, or run out of working time.
    """
    if Feature.LONGEST_WAITS not in problem.features:
        return
    failing = (excess_waits(problem, nearest) > 0) | (
        nearest.end[problem.last_op] > problem.horizon
    )
    suspects = np.intersect1d(np.flatnonzero(failing), _with_waits(problem))
    if len(suspects):
        import_module("djsp.exact.cp_model.shop_model")  # Loading is not to use up the time.
    # By way of another job, a changeover may be shorter than it is within this one.
    relaxed = replace(problem, changeovers=tuple(0 * table for table in problem.changeovers))
    late, only = after(_SECONDS), np.zeros(1, dtype=np.int64)
    for job in suspects.tolist():
        if late():
            break
        alone = relaxed.with_jobs(np.arange(problem.jobs) == job)
        if _is_refuted(alone, _NONE, only, late) and not _is_refuted(alone, _NONE, _NONE, late):
            yield job


def has_no_room(problem: Problem) -> bool:
    """Whether the work is shown not to fit, even without any deadline or longest wait."""
    return _is_refuted(problem, _NONE, _NONE, after(_SECONDS))


def conflict(problem: Problem) -> tuple[Ints, Ints]:
    """Return few jobs whose deadlines, and few whose longest waits, leave no solution together.

    The problem must have none. This is a deletion filter (Chinneck and Dravnieks 1991): ever
    smaller groups of rules are dropped for good if the rest is still refuted. Whenever it is cut
    short, what is left conflicts.
    """
    late, jobs = after(_SECONDS), problem.jobs
    timed = np.argsort(problem.deadline, kind="stable")[: np.sum(problem.deadline != NO_DUE)]
    rules = np.concatenate([timed, jobs + _with_waits(problem)])

    def split(some: Ints) -> tuple[Ints, Ints]:
        return np.sort(some[some < jobs]), some[some >= jobs] - jobs

    if 0 < len(timed) < len(rules) and _is_refuted(problem, timed, _NONE, late):
        rules = timed
    size = len(rules)
    while size > 1:
        size = (size + 1) // 2
        for first in reversed(range(0, len(rules), size)):
            rest = np.delete(rules, slice(first, first + size))
            if len(rest) and not late() and _is_refuted(problem, *split(rest), late):
                rules = rest
    return split(rules)


def _with_waits(problem: Problem) -> Ints:
    return np.unique(problem.job[np.minimum(problem.max_wait, problem.latest_start) != NO_DUE])


def _is_refuted(problem: Problem, timed: Ints, linked: Ints, late: Callable[[], bool]) -> bool:
    """Whether no solution meets the deadlines of some jobs and the longest waits of some others."""
    deadline, kept = np.full(problem.jobs, NO_DUE), np.isin(problem.job, linked)
    deadline[timed] = problem.deadline[timed]
    relaxed = replace(
        problem,
        deadline=deadline,
        max_wait=np.where(kept, problem.max_wait, NO_DUE),
        latest_start=np.where(kept, problem.latest_start, NO_DUE),
    ).with_deadlines_as_due_dates()
    if formula_bound(relaxed) > 0:
        return True
    if not can_prove(relaxed, 0):
        return False
    return bool(decide(DecisionProblem(relaxed, 0, 0), late, lambda _: 0).bound)
