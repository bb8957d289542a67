"""Relax a shop to the jobs that get most in each other's way.

What they cannot do, the whole shop cannot do either.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from djsp.bounds.windows import Windows, tightest_first
from djsp.model.problem import Ints, Problem

from .size import MAX_QUESTION_PAIRS, machine_pairs

_GROWTH = 1.25
_MOST_CANDIDATES = 200
_MOST_PAIRS_TO_WEIGH = 1_000_000


class Subsets:
    """Ever larger sets of the jobs, ending with the problem itself if it has few enough pairs."""

    def __init__(self, problem: Problem, bound: int) -> None:
        order = most_conflicting_first(problem, bound)
        self._problems: list[Problem] = []
        size = 8.0 + 4 * problem.factories
        while not self._problems or self._problems[-1] is not problem:
            nearly_all = size * math.sqrt(_GROWTH) >= problem.jobs
            subset = problem if nearly_all else restricted(problem, order[: round(size)])
            if max(machine_pairs(subset), math.comb(subset.jobs, 2)) > MAX_QUESTION_PAIRS:
                break
            self._problems.append(subset)
            size *= _GROWTH
        self._useless_from = dict.fromkeys(self._problems, math.inf)

    @property
    def reach(self) -> float:
        """The highest target that one of the sets may still refute."""
        return max(self._useless_from.values(), default=0) - 1

    def smallest_for(self, target: int) -> Problem:
        return next(subset for subset in self._problems if target < self._useless_from[subset])

    def fits(self, subset: Problem, value: int) -> None:
        """The set has a solution of this value, and so has each smaller set."""
        for smaller in self._problems[: self._problems.index(subset) + 1]:
            self._useless_from[smaller] = min(self._useless_from[smaller], value)

    def stalled(self, subset: Problem, target: int) -> None:
        """A set that only just fits, or only just fails, is harder than a larger one."""
        if subset is not self._problems[-1]:
            self.fits(subset, target)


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
