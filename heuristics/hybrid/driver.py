"""The `hybrid` method on a plain shop."""

import numpy as np

from djsp.model.problem import Solution
from djsp.model.search import Search

from ..dispatch import ensure_solution
from ..jit import compiling
from ..legs import Budget, Relay, Strategy, worker_count
from .chains import Chains
from .forecast import new_forecast, no_forecast
from .partition import compile_splitting
from .relinking import Relinking
from .shop import new_shop
from .tuning import Tuning
from .worker import Worker

# The share of a dispatched schedule's length that a good one is expected to save.
_EXPECTED_GAIN = 0.2


def run(search: Search) -> None:
    ensure_solution(search)
    if not search.over:
        Hybrid(search).run()


class Hybrid(Relay[Solution, Worker]):
    """Plans for a `share` of the search's budget."""

    def __init__(self, search: Search, tuning: Tuning | None = None, share: float = 1.0) -> None:
        tuning, problem = tuning or Tuning(), search.problem
        start = ensure_solution(search)
        can_move = bool((np.bincount(problem.kind) @ problem.allowed).max() > 1)
        forecast = no_forecast()
        if can_move and tuning.splits and problem.jobs > 1:
            expected = start.value - _EXPECTED_GAIN * problem.length(start)
            forecast = new_forecast(problem, start, max(search.bound, expected))
        shop = new_shop(problem, forecast)
        count = worker_count(search)
        workers = [Worker(search, shop, tuning, index) for index in range(count)]
        with compiling(search):
            workers[0].compile(start)
            compile_splitting(problem, forecast, start, workers[0].random)
        budget = Budget.of(search, share, count)
        strategy: Strategy[Solution, Worker] = (
            Chains(search, shop, tuning, start, budget)
            if can_move
            else Relinking(search, tuning, start, budget)
        )
        super().__init__(search, strategy, workers, start, share)
