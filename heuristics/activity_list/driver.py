"""The `hybrid` method for shops with resources or longest waits is assembled here."""

from djsp.core.search import Search

from ..forward_backward import worker as forward_backward
from ..forward_backward.search import suits
from ..general.driver import new_workers
from ..general.parameters import GeneralParameters
from ..general.strategies import Descent, Preference
from ..general.throughput import USUAL_THROUGHPUT
from ..jit import compiling
from ..parallel import Budget, ParallelDriver, PreferenceDriver
from .parameters import parameters_for
from .worker import Worker

_LEAST_WORK = 800
"""Following a guide takes about so much work for each operation."""


def hybrid(
    search: Search, share: float = 1.0, parameters: GeneralParameters | None = None
) -> ParallelDriver[Worker]:
    """Plan a search from the best solution, for a `share` of the budget."""
    parameters, start = parameters or parameters_for(search.problem), search.incumbent
    workers = _workers(search, parameters)
    budget = Budget.of(search, share, len(workers), USUAL_THROUGHPUT)
    strategy = Descent(parameters, start, budget, _LEAST_WORK * search.problem.operations)
    return ParallelDriver(search, strategy, workers, start, share)


def preference_search(search: Search, share: float) -> ParallelDriver[Worker]:
    """Plan a search for the preferred one among the solutions of the best value."""
    parameters, start = parameters_for(search.problem), search.incumbent
    workers = _workers(search, parameters._replace(window_share=0))
    budget = Budget.of(search, share, len(workers), USUAL_THROUGHPUT)
    return PreferenceDriver(search, Preference(parameters, start, budget), workers, start, share)


def _workers(search: Search, parameters: GeneralParameters) -> list[Worker]:
    in_passes = parameters.window_share and suits(search.problem, search.incumbent)
    kind = forward_backward.Worker if in_passes else Worker
    workers = new_workers(kind, search, parameters)
    with compiling(search):
        workers[0].compile()
    return workers
