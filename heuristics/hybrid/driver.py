"""The `hybrid` method: workers take legs of work from one shared strategy."""

import math
import threading
from functools import partial

import numpy as np

from djsp.model.problem import Solution
from djsp.model.search import Search

from ..dispatch import ensure_solution
from ..jit import compiling
from .chains import Chains
from .forecast import new_forecast, no_forecast
from .partition import compile_splitting
from .relinking import Relinking
from .shop import new_shop
from .strategy import Budget, Leg, Strategy
from .tuning import Tuning
from .worker import Worker

# Work is counted in visits to an operation. One iteration is about a millisecond's on each worker.
_ITERATION_WORK = 150_000
_WORK_A_SECOND = 300_000_000
_LEAST_LEG_WORK = 30_000
# Each worker has its own graph of the whole shop.
_MOST_WORKER_OPERATIONS = 8_000_000
# The share of a dispatched schedule's length that a good one is expected to save.
_EXPECTED_GAIN = 0.2


def run(search: Search) -> None:
    ensure_solution(search)
    if not search.over:
        Hybrid(search).run()


class Hybrid:
    """Plans for a `share` of the search's budget."""

    def __init__(self, search: Search, tuning: Tuning | None = None, share: float = 1.0) -> None:
        tuning, problem = tuning or Tuning(), search.problem
        start = ensure_solution(search)
        self.search, self.share = search, share
        can_move = bool((np.bincount(problem.kind) @ problem.allowed).max() > 1)
        forecast = no_forecast()
        if can_move and tuning.splits and problem.jobs > 1:
            expected = start.value - _EXPECTED_GAIN * problem.length(start)
            forecast = new_forecast(problem, start, max(search.bound, expected))
        shop = new_shop(problem, forecast)
        count = min(search.workers, max(2, _MOST_WORKER_OPERATIONS // problem.operations))
        self.workers = [Worker(search, shop, tuning, index) for index in range(count)]
        with compiling(search):
            self.workers[0].compile(start)
            compile_splitting(problem, forecast, start, self.workers[0].random)
        self.strategy: Strategy = (
            Chains(search, shop, tuning, start, self._budget())
            if can_move
            else Relinking(search, tuning, start, self._budget())
        )
        # Loading may have taken much of a short limit, and the first phases must not lose by it.
        self._spent_before = search.spent(0) if search.iterations is None else 0.0
        self._span = min(share, 1 - self._spent_before)
        self._own_best = start.value
        self._work = 0
        self._lock = threading.Lock()

    @property
    def spent(self) -> float:
        iterations = self._work // (_ITERATION_WORK * len(self.workers))
        since = self.search.spent(iterations) - self._spent_before
        return 1.0 if since >= self._span else max(0.0, since / self._span)

    @property
    def over(self) -> bool:
        return self.search.over or self.spent == 1

    @property
    def has_news(self) -> bool:
        """Whether a schedule that was found elsewhere is waiting for its first leg."""
        return self.search.best is not None and self.search.best.value < self._own_best

    def run(self) -> None:
        if self.search.iterations is None:
            self.search.in_parallel(*(partial(self.work, worker) for worker in self.workers))
        while not self.over:
            self.round()

    def work(self, worker: Worker) -> None:
        while not self.over:
            self.leg(worker)

    def leg(self, worker: Worker) -> None:
        leg = self._take()
        self._give(leg, *self.strategy.run(leg, worker))

    def round(self) -> None:
        """A leg on every worker, handed out and taken back in order, so that runs repeat."""
        legs = [self._take() for _ in self.workers]
        outcomes: dict[int, tuple[Solution, Solution]] = {}

        def walk(index: int) -> None:
            outcomes[index] = self.strategy.run(legs[index], self.workers[index])

        self.search.in_parallel(*(partial(walk, index) for index in range(len(legs))))
        for index, leg in enumerate(legs):
            self._give(leg, *outcomes[index])

    def _take(self) -> Leg:
        with self._lock:
            if self.has_news and (best := self.search.best):
                self._own_best = best.value
                self.strategy.adopt(best)
            return self.strategy.take(self.spent)

    def _give(self, leg: Leg, reached: Solution, best: Solution) -> None:
        with self._lock:
            self._work += max(leg.work, _LEAST_LEG_WORK)
            best = min(best, self.strategy.give(leg, reached), key=lambda found: found.value)
            self._own_best = min(self._own_best, best.value)
            self.search.offer(best)

    def _budget(self) -> Budget:
        search = self.search
        by_count = _ITERATION_WORK * (search.iterations or math.inf)
        each = self.share * min(by_count, _WORK_A_SECOND * search.remaining)
        return Budget(each, len(self.workers))
