"""The `hybrid` method for the paper's shop is assembled here from its workers and a strategy.

A real shop is searched through the job shop that approximates it.
"""

from djsp.core.problem import INFEASIBLE, Solution
from djsp.core.search import Search

from ..jit import compiling
from ..parallel import Budget, ParallelDriver, Strategy, Task, worker_count
from .approximation import Approximation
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
    parameters, incumbent = parameters or JobShopParameters(), search.incumbent
    approximation = Approximation(search.problem, incumbent) if search.problem.features else None
    problem = approximation or search.job_shop
    start = approximation.from_real(incumbent) if approximation else incumbent
    can_move = search.problem.has_factory_choice
    surrogate = no_surrogate()
    if can_move and parameters.assignments and problem.jobs > 1:
        expected = problem.makespan(start) - _EXPECTED_GAIN * problem.length(start)
        surrogate = new_surrogate(problem, start, max(problem.goal(search.bound), expected))
    shop = new_shop(problem, surrogate)
    count = worker_count(search)
    workers = [Worker(search, problem, shop, parameters, index) for index in range(count)]
    with compiling(search):
        workers[0].compile(start)
        compile_assigning(problem, surrogate, start, workers[0].random)
    budget = Budget.of(search, share, count)
    strategy: Strategy[Worker] = (
        Chains(search, problem, shop, parameters, start, budget)
        if can_move
        else PathRelinking(problem, parameters, start, budget, search.seed)
    )
    if approximation:
        strategy = _Translating(strategy, approximation, incumbent)
    return ParallelDriver(search, strategy, workers, incumbent, share)


class _Translating:
    """This strategy runs another on an approximation, and gives out only real solutions."""

    def __init__(
        self, strategy: Strategy[Worker], approximation: Approximation, start: Solution
    ) -> None:
        self._strategy, self._approximation = strategy, approximation
        self._start, self._least_value = start, INFEASIBLE

    def next_task(self, spent: float) -> Task:
        return self._strategy.next_task(spent)

    def run(self, task: Task, worker: Worker) -> tuple[Solution, Solution]:
        reached, best = self._strategy.run(task, worker)
        return reached, self._real(best)

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        return self._real(self._strategy.finish_task(task, reached))

    def adopt(self, solution: Solution) -> None:
        self._strategy.adopt(self._approximation.from_real(solution))

    def _real(self, solution: Solution) -> Solution:
        """Translate a solution if it is the best so far. The others are not worth the time."""
        if solution.value >= self._least_value:
            return self._start
        self._least_value = solution.value
        return self._approximation.to_real(solution)
