"""The other searches work on the relaxation, and each of their solutions is repaired.

After that, the activity list may search the *restriction*, in which each operation keeps the work
centre that the relaxation chose for it.
"""

import threading
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import INFEASIBLE, NO_DUE, Ints, Problem, Solution
from djsp.core.search import Search

from ..arrays import NEVER
from ..general import dispatch
from ..general.shop import new_shop
from ..jit import compiling
from .guides import Guide, drawn_guide
from .parameters import parameters_for
from .relaxation import Relaxation, pressure, restriction
from .worker import Worker

_LEAST_GAIN = 0.01
"""A gain is worth a repair if it is this share of what a repair is likely to lose."""
_LEAST_DISTANCE = 3
"""So is a solution whose starts differ by so many typical durations in the mean."""
_LEAST_PRESSURE, _MOST_SAVING = 0.1, 0.75


class _DerivedSearch:
    """It has its own problem and best solution. All else is the real search's, the bound too."""

    problem: Problem
    best: Solution

    def __init__(self, real: Search) -> None:
        self._real, self._lock = real, threading.Lock()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    @property
    def search(self) -> Search:
        return cast(Search, self)

    @cached_property
    def job_shop(self) -> JobShop:
        return JobShop(self.problem)

    @property
    def incumbent(self) -> Solution:
        return self.best

    @property
    def over(self) -> bool:
        return self._real.over or self.best.value <= self._real.bound


class RelaxedSearch(_DerivedSearch):
    def __init__(self, real: Search) -> None:
        super().__init__(real)
        problem, start = real.problem, real.incumbent
        self._relaxation = Relaxation(problem)
        shop = new_shop(problem, min(start.rank.finish, problem.horizon) + 1)
        self._worker = Worker(real, shop, parameters_for(problem), 0)
        with compiling(real):
            self._worker.compile()
        self.problem = self._relaxation.problem
        if problem.measure.dated and pressure(problem) > _LEAST_PRESSURE:
            # These repairs take no search, and under a short limit they may be the only ones.
            first = self._relaxation.on_real_machines(dispatch.first_solution(self.problem))
            real.offer(repaired := self._worker.follow(Guide(*first[1:5])))
            real.offer(self._worker.follow(drawn_guide(first, self._worker.generator)))
            self.problem = _with_earlier_dates(self.problem, first, repaired)
        self.best = self._repaired = self.problem.solution(*self._relaxation.relaxed(start)[:-1])

    def restricted(self) -> Search:
        """Return a search of the restriction to the best solution's work centres."""
        with self._lock:
            return _RestrictedSearch(self._real, self._in_its_order(self.best)).search

    def offer(self, solution: Solution) -> None:
        """Repair a solution in its own order, which is best where little binds, and freely."""
        with self._lock:
            self.best = min(self.best, solution, key=lambda one: one.rank)
            if self._is_worth_repair(solution):
                real, worker, self._repaired = self._real, self._worker, solution
                real.offer(self._in_its_order(solution))
                if (
                    self.problem is not self._relaxation.problem
                    or real.incumbent.value > solution.value
                ):
                    solution = self._relaxation.on_real_machines(solution)
                    real.offer(worker.follow(drawn_guide(solution, worker.generator)))

    def _in_its_order(self, solution: Solution) -> Solution:
        """Repair a solution so that it keeps its machines and its order."""
        solution = self._relaxation.on_real_machines(solution)
        return self._worker.follow(Guide(*solution[1:4], keeps_until=NEVER))

    def _is_worth_repair(self, solution: Solution) -> bool:
        """Tell whether a solution may bring a gain, and is unlike the last or far better."""
        last, known = self._repaired, self._real.incumbent
        rank = self._relaxation.problem.rank(solution.factory, solution.start, solution.end)
        loss = max(0, known.value - rank.value) if known.value < INFEASIBLE else 0
        distance = np.abs(solution.start - last.start).mean() / self.problem.typical_duration
        is_better = last.value - solution.value > _LEAST_GAIN * loss
        return rank < known.rank and (is_better or distance > _LEAST_DISTANCE)


def _with_earlier_dates(relaxed: Problem, solution: Solution, repaired: Solution) -> Problem:
    """Bring due dates and releases forward by as much as a solution's repair is slower than it.

    The relaxation then has to choose which jobs are late, as the real shop must.
    """
    origin = int(solution.start.min())
    saving = 1 - (solution.end - origin).mean() / max(1, (repaired.end - origin).mean())
    saving = np.clip(saving, 0, _MOST_SAVING)

    def earlier(times: Ints) -> Ints:
        shift = (saving * (times - origin).clip(min=0)).astype(np.int64)
        return np.where(times == NO_DUE, times, times - shift)

    return replace(relaxed, due=earlier(relaxed.due), release=earlier(relaxed.release))


class _RestrictedSearch(_DerivedSearch):
    def __init__(self, real: Search, start: Solution) -> None:
        super().__init__(real)
        self.problem, self._modes = restriction(real.problem, start)
        self.best = Solution(*start)._replace(mode=self._modes.searchsorted(start.mode))

    def offer(self, solution: Solution) -> None:
        with self._lock:
            self.best = min(self.best, solution, key=lambda one: one.rank)
        self._real.offer(Solution(*solution)._replace(mode=self._modes[solution.mode]))
