"""The `hybrid` method for any shop is assembled here from its workers and a strategy."""

from typing import TypeVar

from djsp.core.search import Search

from ..jit import compiling
from ..parallel import Budget, ParallelDriver, PreferenceDriver, Strategy, share_spent, worker_count
from .annealer import Annealer
from .parameters import GeneralParameters, parameters_for
from .rebuilding import assignment_work, least_work
from .shop import new_shop
from .strategies import Descent, Evolution, Preference, rebuilds
from .throughput import USUAL_THROUGHPUT
from .worker import Worker

_Kind = TypeVar("_Kind", bound=Annealer)

_MOST_WORKER_OPERATIONS = 500_000
_MOST_ASSIGNING_SHARE = 0.15
"""One assignment of the jobs to factories takes at most this share of a worker's budget."""
_OVERHEAD = 40
"""A small shop's moves cost as if it had so many more operations."""


def hybrid(
    search: Search, share: float = 1.0, parameters: GeneralParameters | None = None
) -> ParallelDriver[Worker]:
    """Plan a search from the best solution, for a `share` of the budget."""
    problem, start = search.problem, search.incumbent
    parameters = parameters or parameters_for(problem)
    least = least_work(problem, parameters)
    count = worker_count(search, _MOST_WORKER_OPERATIONS)
    most = Budget.of(search, share, count, USUAL_THROUGHPUT)
    wanted = parameters.child_work * (problem.operations + _OVERHEAD) ** 2
    too_short = most.each < parameters.least_budget_to_rebuild * problem.operations**2
    if too_short or most.total / wanted >= parameters.fewest_children:
        parameters = parameters._replace(rebuild_share=0)  # Then the beam need not be compiled.
    tabu, beam = parameters.tabu_share > 0, rebuilds(parameters, most, least)
    workers = _workers(search, parameters, tabu=tabu, beam=beam)
    share = max(0, min(share, 1 - share_spent(search)))
    budget = Budget.of(search, share, len(workers), USUAL_THROUGHPUT)
    assigning = assignment_work(
        problem, parameters, _MOST_ASSIGNING_SHARE * budget.each, start.rank.finish
    )
    strategy: Strategy[Worker] = (
        Evolution(parameters, start, budget, int(wanted), search.seed)
        if budget.total / wanted >= parameters.fewest_children
        else Descent(parameters, start, budget, least, assigning)
    )
    return ParallelDriver(search, strategy, workers, start, share)


def preference_search(search: Search, share: float) -> ParallelDriver[Worker]:
    """Plan a search for the preferred one among the solutions of the best value."""
    parameters, start = parameters_for(search.problem), search.incumbent
    workers = _workers(search, parameters, tabu=False, beam=False)
    budget = Budget.of(search, share, len(workers), USUAL_THROUGHPUT)
    return PreferenceDriver(search, Preference(parameters, start, budget), workers, start, share)


def _workers(
    search: Search, parameters: GeneralParameters, *, tabu: bool, beam: bool
) -> list[Worker]:
    """Make the workers, and compile the kernels that they will use."""
    workers = new_workers(Worker, search, parameters)
    with compiling(search):
        workers[0].compile(search.incumbent, tabu, beam)
    return workers


def new_workers(kind: type[_Kind], search: Search, parameters: GeneralParameters) -> list[_Kind]:
    """Make as many workers as the search may have, which share one shop."""
    problem = search.problem
    shop = new_shop(problem, min(search.incumbent.rank.finish, problem.horizon) + 1)
    count = worker_count(search, _MOST_WORKER_OPERATIONS)
    return [kind(search, shop, parameters, index) for index in range(count)]
