"""The `hybrid` method for the paper's shop is assembled here from its workers and a strategy."""

import numpy as np

from djsp.model.problem import Solution
from djsp.model.search import Search

from ..jit import compiling
from ..parallel import Budget, ParallelDriver, Strategy, worker_count
from .dispatch import ensure_solution
from .parameters import JobShopParameters
from .shop import new_shop
from .strategies import Chains, PathRelinking
from .surrogate import compile_assigning, new_surrogate, no_surrogate
from .worker import Worker

# The share of a dispatched schedule's length that a good one is expected to save.
_EXPECTED_GAIN = 0.2


def run(search: Search) -> None:
    ensure_solution(search)
    if not search.over:
        JobShopHybrid(search).run()


class JobShopHybrid(ParallelDriver[Solution, Worker]):
    """This search is planned for a `share` of the whole budget."""

    def __init__(
        self, search: Search, parameters: JobShopParameters | None = None, share: float = 1.0
    ) -> None:
        parameters, problem = parameters or JobShopParameters(), search.problem
        start = ensure_solution(search)
        can_move = bool((np.bincount(problem.kind) @ problem.allowed).max() > 1)
        surrogate = no_surrogate()
        if can_move and parameters.assignments and problem.jobs > 1:
            expected = start.value - _EXPECTED_GAIN * problem.length(start)
            surrogate = new_surrogate(problem, start, max(search.bound, expected))
        shop = new_shop(problem, surrogate)
        count = worker_count(search)
        workers = [Worker(search, shop, parameters, index) for index in range(count)]
        with compiling(search):
            workers[0].compile(start)
            compile_assigning(problem, surrogate, start, workers[0].random)
        budget = Budget.of(search, share, count)
        strategy: Strategy[Solution, Worker] = (
            Chains(search, shop, parameters, start, budget)
            if can_move
            else PathRelinking(search, parameters, start, budget)
        )
        super().__init__(search, strategy, workers, start, share)
