"""The `hybrid` method for any shop is assembled here from its workers and a strategy."""

from djsp.model.plant import Plan
from djsp.model.search import PlantSearch

from ..jit import compiling
from ..parallel import Budget, ParallelDriver, Strategy, share_spent, worker_count
from .parameters import GeneralParameters, parameters_for
from .rebuilding import least_work
from .shop import new_shop
from .strategies import Descent, Evolution, Preference, rebuilds
from .throughput import USUAL_THROUGHPUT
from .worker import Worker

_MOST_WORKER_OPERATIONS = 500_000
_OVERHEAD = 40
"""A small shop's moves cost as if it had so many more operations."""


class GeneralHybrid:
    """This holds the workers for a search that has its first solution."""

    def __init__(self, search: PlantSearch, parameters: GeneralParameters | None = None) -> None:
        problem = search.problem
        self.search, self.parameters = search, parameters or parameters_for(problem)
        shop = new_shop(problem, min(self._best.rank.finish, problem.horizon) + 1)
        count = worker_count(search, _MOST_WORKER_OPERATIONS)
        self.workers = [Worker(search, shop, self.parameters, index) for index in range(count)]

    def for_value(self, share: float = 1.0, *, kept: float = 0.0) -> ParallelDriver[Plan, Worker]:
        """Plan a search for a `share` of the budget, which leaves at least the share `kept`."""
        search, parameters, start = self.search, self.parameters, self._best
        least = least_work(search.problem, parameters)
        most = Budget.of(search, share, len(self.workers), USUAL_THROUGHPUT)
        self._compile(tabu=parameters.tabu_share > 0, beam=rebuilds(parameters, most, least))
        share = max(0, min(share, 1 - kept - share_spent(search)))
        budget = Budget.of(search, share, len(self.workers), USUAL_THROUGHPUT)
        wanted = parameters.child_work * (search.problem.operations + _OVERHEAD) ** 2
        strategy: Strategy[Plan, Worker] = (
            Evolution(parameters, start, budget, int(wanted), search.seed)
            if budget.total / wanted >= parameters.fewest_children
            else Descent(parameters, start, budget, least)
        )
        return ParallelDriver(search, strategy, self.workers, start, share)

    def for_preference(self, share: float) -> ParallelDriver[Plan, Worker]:
        """Plan a search for the preferred one among the solutions of the best value."""
        self._compile(tabu=False, beam=False)
        budget = Budget.of(self.search, share, len(self.workers), USUAL_THROUGHPUT)
        strategy = Preference(self.parameters, self._best, budget)
        return _PreferenceDriver(self.search, strategy, self.workers, self._best, share)

    def _compile(self, *, tabu: bool, beam: bool) -> None:
        with compiling(self.search):
            self.workers[0].compile(self._best, tabu, beam)

    @property
    def _best(self) -> Plan:
        assert self.search.best is not None
        return self.search.best


class _PreferenceDriver(ParallelDriver[Plan, Worker]):
    """This driver goes on when the value is proven optimal."""

    @property
    def over(self) -> bool:
        return self.search.stopped or not self.search.remaining or self.spent == 1
