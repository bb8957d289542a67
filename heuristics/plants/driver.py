"""The `hybrid` method on a real shop."""

from djsp.model.plant import Plan
from djsp.model.search import PlantSearch

from ..jit import compiling
from ..legs import Budget, Relay, Strategy, share_gone, worker_count
from .foresight import least_work
from .pace import USUAL_PACE
from .shop import new_shop
from .strategies import Breeding, Descent, Preference
from .tuning import Tuning, tuning_for
from .worker import Worker

_MOST_WORKER_OPERATIONS = 500_000
_OVERHEAD = 40
"""A small shop's moves cost as if it had so many more operations."""


class PlantHybrid:
    """The workers of a search that has a plan."""

    def __init__(self, search: PlantSearch, tuning: Tuning | None = None) -> None:
        plant = search.problem
        self.search, self.tuning = search, tuning or tuning_for(plant)
        shop = new_shop(plant, min(self._best.rank.finish, plant.horizon) + 1)
        count = worker_count(search, _MOST_WORKER_OPERATIONS)
        self.workers = [Worker(search, shop, self.tuning, index) for index in range(count)]

    def for_value(self, share: float = 1.0, *, kept: float = 0.0) -> Relay[Plan, Worker]:
        """Planned for a `share` of the search's budget, and to leave the share `kept` of it."""
        search, tuning, start = self.search, self.tuning, self._best
        self._compile(tabu=tuning.tabu_share > 0, beam=tuning.opening > 0)
        share = max(0, min(share, 1 - kept - share_gone(search)))
        budget = Budget.of(search, share, len(self.workers), USUAL_PACE)
        wanted = tuning.child_work * (search.problem.operations + _OVERHEAD) ** 2
        strategy: Strategy[Plan, Worker] = (
            Breeding(tuning, start, budget, int(wanted), search.seed)
            if budget.total / wanted >= tuning.fewest_children
            else Descent(tuning, start, budget, least_work(search.problem, tuning))
        )
        return Relay(search, strategy, self.workers, start, share)

    def for_preference(self, share: float) -> Relay[Plan, Worker]:
        self._compile(tabu=False, beam=False)
        budget = Budget.of(self.search, share, len(self.workers), USUAL_PACE)
        strategy = Preference(self.tuning, self._best, budget)
        return _BeyondProof(self.search, strategy, self.workers, self._best, share)

    def _compile(self, *, tabu: bool, beam: bool) -> None:
        with compiling(self.search):
            self.workers[0].compile(self._best, tabu, beam)

    @property
    def _best(self) -> Plan:
        assert self.search.best is not None
        return self.search.best


class _BeyondProof(Relay[Plan, Worker]):
    @property
    def over(self) -> bool:
        return self.search.stopped or not self.search.remaining or self.spent == 1
