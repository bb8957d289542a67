"""The `hybrid` method for the paper's shop is assembled here from its workers and a strategy."""

from djsp.core.search import Search

from ..jit import compiling
from ..parallel import Budget, ParallelDriver, Strategy, worker_count
from .parameters import JobShopParameters
from .shop import new_shop
from .strategies import Chains, PathRelinking
from .surrogate import compile_assigning, new_surrogate, no_surrogate
from .worker import Worker

# The share of a dispatched schedule's length that a good one is expected to save.
_EXPECTED_GAIN = 0.2


def hybrid(
    search: Search, share: float = 1.0, parameters: JobShopParameters | None = None
) -> ParallelDriver[Worker]:
    """Plan a search from the best solution, for a `share` of the budget."""
    parameters, problem, start = (
        parameters or JobShopParameters(),
        search.job_shop,
        search.incumbent,
    )
    can_move = search.problem.has_factory_choice
    surrogate = no_surrogate()
    if can_move and parameters.assignments and problem.jobs > 1:
        expected = problem.makespan(start) - _EXPECTED_GAIN * problem.length(start)
        surrogate = new_surrogate(problem, start, max(search.bound + problem.shift, expected))
    shop = new_shop(problem, surrogate)
    count = worker_count(search)
    workers = [Worker(search, shop, parameters, index) for index in range(count)]
    with compiling(search):
        workers[0].compile(start)
        compile_assigning(problem, surrogate, start, workers[0].random)
    budget = Budget.of(search, share, count)
    strategy: Strategy[Worker] = (
        Chains(search, shop, parameters, start, budget)
        if can_move
        else PathRelinking(search, parameters, start, budget)
    )
    return ParallelDriver(search, strategy, workers, start, share)
