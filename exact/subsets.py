"""Relax a shop to its tightest jobs. What they cannot do, the whole shop cannot do either."""

import math
from dataclasses import replace

import numpy as np

from djsp.bounds.windows import tightest_first
from djsp.model.problem import Ints, Problem

from .size import machine_pairs

_GROWTH = 1.25


class Subsets:
    """Ever larger sets of the jobs, ending with the problem itself if it has few enough pairs."""

    def __init__(self, problem: Problem, most_pairs: int) -> None:
        order = tightest_first(problem)
        self._problems: list[Problem] = []
        size = 8.0 + 4 * problem.factories
        while not self._problems or self._problems[-1] is not problem:
            nearly_all = size * math.sqrt(_GROWTH) >= problem.jobs
            subset = problem if nearly_all else restricted(problem, order[: round(size)])
            if machine_pairs(subset) > most_pairs:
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
