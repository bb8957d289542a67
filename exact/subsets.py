"""Relax a shop to the jobs that get most in each other's way.

What they cannot do, the whole shop cannot do either.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from djsp.bounds.windows import Windows, tightest_first
from djsp.model.problem import Ints, Problem

from .size import fits_a_question, machine_pairs

_FIRST_JOBS, _FIRST_JOBS_A_FACTORY = 8.0, 4
_GROWTH = 1.25
_MOST_CANDIDATES = 200
_MOST_PAIRS_TO_WEIGH = 1_000_000


class Subsets:
    """Ever larger sets of the jobs, ending with all of them if they have few enough pairs.

    A shallow copy shares the sets, and learns for itself which of them are of use.
    """

    def __init__(self, problem: Problem, bound: int) -> None:
        order = most_conflicting_first(problem, bound)
        self._sets: list[Ints] = []
        size = _FIRST_JOBS + _FIRST_JOBS_A_FACTORY * problem.factories
        while not self._sets or len(self._sets[-1]) < problem.jobs:
            nearly_all = size * math.sqrt(_GROWTH) >= problem.jobs
            jobs = np.sort(order if nearly_all else order[: round(size)])
            if not fits_a_question(restricted(problem, jobs)):
                break
            self._sets.append(jobs)
            size *= _GROWTH
        self._useless_from = (math.inf,) * len(self._sets)

    @property
    def reach(self) -> float:
        """The highest target that one of the sets may still refute."""
        return max(self._useless_from, default=0) - 1

    def jobs_for(self, target: int) -> Ints:
        limits = zip(self._sets, self._useless_from, strict=True)
        return next(jobs for jobs, limit in limits if target < limit)

    def has_larger(self, size: int) -> bool:
        return size < len(self._sets[-1])

    def give_up(self, size: int, target: float) -> None:
        """From this target up, the sets of up to so many jobs are of no use."""
        self._useless_from = tuple(
            min(limit, target) if len(jobs) <= size else limit
            for jobs, limit in zip(self._sets, self._useless_from, strict=True)
        )


def most_conflicting_first(problem: Problem, bound: int) -> Ints:
    """Rank the jobs by dropping, again and again, the one that least hinders those left."""
    order = tightest_first(problem)
    candidates = np.sort(order[:_MOST_CANDIDATES])
    shop = restricted(problem, candidates)
    if machine_pairs(shop) > _MOST_PAIRS_TO_WEIGH:
        return order
    conflict = _conflicts(shop, bound)
    score = conflict.sum(axis=1)
    for place in reversed(range(shop.jobs)):
        job = score.argmin()
        order[place] = candidates[job]
        score -= conflict[job]
        score[job] = np.inf
    return order


def _conflicts(problem: Problem, bound: int) -> NDArray[np.float64]:
    """For two jobs: their overlap if each operation is spread over its window, by their slack."""
    head, duration, tail, alone = (table.min(axis=0) for table in Windows.of(problem))
    horizon = bound + 2 * duration.mean() + 1
    end = horizon - tail
    density = duration / (end - head)
    conflict = np.zeros((problem.jobs, problem.jobs))
    for machine in np.unique(problem.machine):
        ops = np.flatnonzero(problem.machine == machine)
        shared = np.minimum.outer(end[ops], end[ops]) - np.maximum.outer(head[ops], head[ops])
        overlap = shared.clip(min=0) * np.outer(density[ops], density[ops])
        np.add.at(conflict, np.ix_(problem.job[ops], problem.job[ops]), overlap)
    np.fill_diagonal(conflict, 0)
    conflict /= np.add.outer(horizon - alone, horizon - alone)
    return conflict


def restricted(problem: Problem, jobs: Ints) -> Problem:
    jobs = np.sort(jobs)
    ops = np.flatnonzero(np.isin(problem.job, jobs))
    return replace(
        problem,
        first_op=np.cumsum([0, *np.diff(problem.first_op)[jobs]], dtype=np.int64),
        machine=problem.machine[ops],
        release=problem.release[jobs],
        duration=problem.duration[:, ops],
        delivery=problem.delivery[:, jobs],
        allowed=problem.allowed[:, jobs],
    )


def restricted_orders(
    problem: Problem, jobs: Ints, orders: Iterable[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Those that lie within these jobs, with the operations numbered as `restricted` has them."""
    kept = np.isin(problem.job, jobs)
    number = (np.cumsum(kept) - 1).tolist()
    return [(number[one], number[other]) for one, other in orders if kept[one] and kept[other]]
