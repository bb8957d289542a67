"""The strategy for several factories: annealing chains from many splits, thinned out to one.

Workers may set out from the same point of one chain. The better part of each result then goes on.
"""

from dataclasses import dataclass

import numpy as np

from djsp.model.problem import Ints, Solution
from djsp.model.search import Search

from ..legs import SLICE_WORK, Budget, Leg
from ..records import Floats
from .annealing import MOST_STAGE_WORK
from .partition import promising_split
from .plan import spans
from .shop import Shop
from .tabu import MOVE_OVERHEAD
from .tuning import Tuning, between
from .worker import Worker

_LEG_PASSES = 300
_FEWEST_LEGS = 30
_FEWEST_RACES = 100
_FIRST_MOVES_AN_OPERATION = 8
_SEEDING_SHARE = 0.15
# Exchanges matter less, and cost more, the larger a factory is.
_MOST_POLISH, _POLISH_SIZE = 0.8, 4000
# A factory with a crowding of 1. There the split decides, and in fuller ones the orders do.
_LIGHT_JOBS, _LIGHT_SIZE = 10, 150


@dataclass
class Chain:
    current: Solution
    cost: float
    """The lowest that it has had."""
    legs: int = 0


class Chains:
    def __init__(
        self, search: Search, shop: Shop, tuning: Tuning, start: Solution, budget: Budget
    ) -> None:
        self.search, self.problem, self.shop, self.tuning = search, search.problem, shop, tuning
        self.start, self.budget = start, budget
        self.unit = self.problem.typical_duration
        usual = int(min(SLICE_WORK, budget.each / _FEWEST_LEGS))
        self.work = max(usual, _LEG_PASSES * (self.problem.operations + MOVE_OVERHEAD))
        used = min(self.problem.factories, self.problem.jobs)
        self.jobs, self.size = self.problem.jobs / used, self.problem.operations / used
        """Of a factory."""
        self.crowding = min(self.jobs / _LIGHT_JOBS, self.size / _LIGHT_SIZE)
        self.chains: dict[int, Chain] = {}
        self.founded = self.splits = 0
        self.newcomer: Leg[Solution] | None = None
        self._found(start)

    def take(self, spent: float) -> Leg[Solution]:
        if newcomer := self.newcomer:
            self.newcomer = None
            return newcomer
        seeding = self.splits < self.tuning.splits and spent < _SEEDING_SHARE
        if seeding and self.shop.forecast.work.size:
            self.splits += 1
            return Leg((), spent, self.work)
        wanted = round((self.splits + 1) ** max(0.0, 1 - spent / self.tuning.single_from))
        self.chains = dict(sorted(self.chains.items(), key=lambda item: item[1].cost)[:wanted])
        lineage, chain = min(self.chains.items(), key=lambda item: item[1].legs)
        chain.legs += 1
        one_race = 2 * self._race_moves(spent) * (self.size + MOVE_OVERHEAD)
        return Leg((chain.current,), spent, max(self.work, int(one_race)), lineage)

    def run(self, leg: Leg[Solution], worker: Worker) -> tuple[Solution, Solution]:
        if not leg.parents:
            fresh = self.scheduled(self.new_split(worker), worker)
            return fresh, fresh
        wanted = between(self.tuning.polish_share, leg.spent) * self.crowding**1.5
        share = max(wanted, self.size / _POLISH_SIZE)
        polish = int(leg.work * min(share, _MOST_POLISH))
        polished = self._polished(leg.parents[0], worker, polish)
        temperature = between(self.tuning.temperature, leg.spent) * self.unit / max(self.jobs, 8)
        return worker.anneal(polished, temperature, self._race_moves(leg.spent), leg.work - polish)

    def give(self, leg: Leg[Solution], reached: Solution) -> Solution:
        if not leg.parents:
            self._found(reached)
        elif chain := self.chains.get(leg.lineage):
            if chain.current is not leg.parents[0]:
                reached = self.combined(reached, chain.current)
            chain.current = reached
            chain.cost = min(chain.cost, self.cost(spans(self.problem, reached)))
        return reached

    def adopt(self, solution: Solution) -> None:
        """It gets a cold leg at once: with all factories near the top, it would be thinned out."""
        self.newcomer = Leg((solution,), 1.0, self.work, self.founded)
        self._found(solution)

    def _found(self, solution: Solution) -> None:
        legs = min((chain.legs for chain in self.chains.values()), default=0)
        self.chains[self.founded] = Chain(solution, self.cost(spans(self.problem, solution)), legs)
        self.founded += 1

    def new_split(self, worker: Worker) -> Ints:
        heat = between(self.tuning.split_heat, worker.generator.uniform())
        like = min(self.chains.copy().values(), key=lambda chain: chain.cost).current
        return promising_split(self.problem, self.shop.forecast, like, heat, worker.random)

    def scheduled(self, factory: Ints, worker: Worker) -> Solution:
        start = np.zeros_like(self.start.start)
        sizes = np.bincount(factory[self.problem.job])
        for index in np.flatnonzero(sizes).tolist():
            moves = min(_FIRST_MOVES_AN_OPERATION * sizes[index], self.work // sizes[index])
            worker.improve(factory, self.start.start, index, int(moves), start)
        return self.problem.solution(factory, start)

    def combined(self, one: Solution, other: Solution) -> Solution:
        """Factories that hold the same jobs between them in both are taken from the better."""
        group = np.arange(self.problem.factories)
        moved = one.factory != other.factory
        for here, there in set(zip(one.factory[moved], other.factory[moved], strict=True)):
            group[group == group[here]] = group[there]
        costs = np.full((2, len(group)), -np.inf)
        for cost, solution in zip(costs, (one, other), strict=True):
            np.logaddexp.at(cost, group, self._exponents(spans(self.problem, solution)))
        from_one = (costs[0] <= costs[1])[group[one.factory]]
        return self.problem.solution(
            np.where(from_one, one.factory, other.factory),
            np.where(from_one[self.problem.job], one.start, other.start),
        )

    def cost(self, span: Ints) -> float:
        """The soft maximum of the factories' makespans, in softnesses."""
        return float(np.logaddexp.reduce(self._exponents(span)))

    def _exponents(self, span: Ints) -> Floats:
        return np.maximum(span, self.search.bound) / (self.tuning.softness * self.unit)

    def _race_moves(self, spent: float) -> int:
        """A large factory needs a long search to recover from an exchange, if there is time."""
        wanted = between(self.tuning.race_depth, spent) * self.size**2 * self.crowding**2.5
        work = min(MOST_STAGE_WORK, self.budget.total / _FEWEST_RACES)
        return int(min(max(wanted, 100), max(work / (self.size + MOVE_OVERHEAD), 1)))

    def _polished(self, solution: Solution, worker: Worker, work: int) -> Solution:
        """A long tabu search in one of the longest factories."""
        span = spans(self.problem, solution)
        noise = worker.generator.gumbel(size=len(span)) * self.tuning.softness * self.unit
        index = int(np.where(span > self.search.bound, span + noise, -np.inf).argmax())
        size = int(np.count_nonzero(solution.factory[self.problem.job] == index))
        start = solution.start.copy()
        worker.improve(
            solution.factory, solution.start, index, work // (size + MOVE_OVERHEAD), start
        )
        return self.problem.solution(solution.factory, start)
