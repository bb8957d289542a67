"""The other searches work on the relaxation, and each of their solutions is repaired."""

import threading
from functools import cached_property
from typing import Any, cast

from djsp.core.job_shop import JobShop
from djsp.core.problem import INFEASIBLE, Solution
from djsp.core.search import Search

from ..arrays import NEVER
from ..general.shop import new_shop
from ..jit import compiling
from .guides import Guide, drawn_guide
from .parameters import parameters_for
from .relaxation import Relaxation
from .worker import Worker

_LEAST_GAIN = 0.01
"""A gain is worth a repair if it is this share of what a repair is likely to lose."""


def relaxed_search(search: Search) -> Search:
    """Return a search of the relaxation, which has the clock and the bound of the real one."""
    return cast(Search, _RelaxedSearch(search))


class _RelaxedSearch:
    def __init__(self, real: Search) -> None:
        problem, start = real.problem, real.incumbent
        self._real, self._relaxation = real, Relaxation(problem)
        self.problem, self.best = self._relaxation.problem, self._relaxation.relaxed(start)
        self._repaired, self._lock = self.best, threading.Lock()
        shop = new_shop(problem, min(start.rank.finish, problem.horizon) + 1)
        self._worker = Worker(real, shop, parameters_for(problem), 0)
        with compiling(real):
            self._worker.resume(start)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    @cached_property
    def job_shop(self) -> JobShop:
        return JobShop(self.problem)

    @property
    def incumbent(self) -> Solution:
        return self.best

    @property
    def over(self) -> bool:
        return self._real.over or self.best.value <= self._real.bound

    def offer(self, solution: Solution) -> None:
        """Repair a solution in its own order, which is best where little binds, and freely."""
        with self._lock:
            self.best = best = min(self.best, solution, key=lambda one: one.rank)
            real, worker, last = self._real, self._worker, self._repaired
            loss = real.incumbent.value * (real.incumbent.value < INFEASIBLE) - best.value
            if best.rank < last.rank and last.value - best.value >= _LEAST_GAIN * loss:
                self._repaired, solution = best, self._relaxation.on_real_machines(best)
                real.offer(worker.follow(Guide(*solution[1:4], keeps_until=NEVER)))
                if real.incumbent.value > best.value:
                    real.offer(worker.follow(drawn_guide(solution, worker.generator)))
