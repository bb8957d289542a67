"""The strategy for several factories: annealing chains from many splits, thinned out to one.

Workers may set out from the same point of one chain. The better result then goes on.
"""

from dataclasses import dataclass

import numpy as np

from djsp.model.problem import Ints, Solution
from djsp.model.search import Search

from .partition import low_strain_split
from .plan import spans
from .shop import Shop
from .strategy import Leg
from .tabu import MOVE_OVERHEAD
from .tuning import Tuning
from .worker import SLICE_WORK, Worker

_LEG_PASSES = 300
_FEWEST_LEGS = 30
_FIRST_MOVES_AN_OPERATION = 8
_SEEDING_SHARE = 0.15
# Exchanges matter less, and cost more, the larger a factory is.
_MOST_POLISH, _POLISH_SIZE = 0.8, 4000


@dataclass
class Chain:
    current: Solution
    cost: float
    """The lowest that it has had."""
    legs: int = 0


class Chains:
    def __init__(
        self, search: Search, shop: Shop, tuning: Tuning, start: Solution, budget: float
    ) -> None:
        self.search, self.problem, self.shop, self.tuning = search, search.problem, shop, tuning
        self.start = start
        self.unit = self.problem.typical_duration
        usual = int(min(SLICE_WORK, budget / search.workers / _FEWEST_LEGS))
        self.work = max(usual, _LEG_PASSES * (self.problem.operations + MOVE_OVERHEAD))
        size = self.problem.operations / min(self.problem.factories, self.problem.jobs)
        self.polish_share = min(_MOST_POLISH, max(tuning.polish_share, size / _POLISH_SIZE))
        self.chains: dict[int, Chain] = {}
        self.founded = self.splits = 0
        self.adopt(start)

    def take(self, spent: float) -> Leg:
        if self.shop.clashes.size and self.splits < self.tuning.splits and spent < _SEEDING_SHARE:
            self.splits += 1
            return Leg((), spent, self.work)
        wanted = round((self.splits + 1) ** max(0.0, 1 - spent / self.tuning.single_from))
        self.chains = dict(sorted(self.chains.items(), key=lambda item: item[1].cost)[:wanted])
        lineage, chain = min(self.chains.items(), key=lambda item: item[1].legs)
        chain.legs += 1
        return Leg((chain.current,), spent, self.work, lineage)

    def run(self, leg: Leg, worker: Worker) -> tuple[Solution, Solution]:
        if not leg.parents:
            fresh = self.scheduled(self.new_split(worker), worker)
            return fresh, fresh
        polished = self._polished(leg.parents[0], worker)
        first, last = self.tuning.first_temperature, self.tuning.last_temperature
        temperature = self.unit * first * (last / first) ** leg.spent
        return worker.anneal(polished, temperature, int(leg.work * (1 - self.polish_share)))

    def give(self, leg: Leg, reached: Solution) -> None:
        if not leg.parents:
            self.adopt(reached)
        elif chain := self.chains.get(leg.lineage):
            if chain.current is not leg.parents[0]:
                reached = self.combined(reached, chain.current)
            chain.current = reached
            chain.cost = min(chain.cost, self.cost(spans(self.problem, reached)))

    def adopt(self, solution: Solution) -> None:
        legs = min((chain.legs for chain in self.chains.values()), default=0)
        self.chains[self.founded] = Chain(solution, self.cost(spans(self.problem, solution)), legs)
        self.founded += 1

    def new_split(self, worker: Worker) -> Ints:
        heat = np.exp(worker.generator.uniform(*np.log(self.tuning.split_heat)))
        return low_strain_split(
            self.problem, self.shop.clashes, self.start.factory, heat, worker.random
        )

    def scheduled(self, factory: Ints, worker: Worker) -> Solution:
        start = np.zeros_like(self.start.start)
        sizes = np.bincount(factory[self.problem.job])
        for index in np.flatnonzero(sizes).tolist():
            moves = min(_FIRST_MOVES_AN_OPERATION * sizes[index], self.work // sizes[index])
            worker.improve(factory, self.start.start, index, int(moves), start)
        return self.problem.solution(factory, start)

    def combined(self, one: Solution, other: Solution) -> Solution:
        return min(one, other, key=lambda solution: self.cost(spans(self.problem, solution)))

    def cost(self, span: Ints) -> float:
        """The soft maximum of the factories' makespans."""
        softness = self.tuning.softness * self.unit
        return float(softness * np.logaddexp.reduce(np.maximum(span, self.search.bound) / softness))

    def _polished(self, solution: Solution, worker: Worker) -> Solution:
        """A long tabu search in one of the longest factories."""
        span = spans(self.problem, solution)
        noise = worker.generator.gumbel(size=len(span)) * self.tuning.softness * self.unit
        index = int(np.where(span > self.search.bound, span + noise, -np.inf).argmax())
        size = np.count_nonzero(solution.factory[self.problem.job] == index)
        start = solution.start.copy()
        moves = int(self.work * self.polish_share / (size + MOVE_OVERHEAD))
        worker.improve(solution.factory, solution.start, index, moves, start)
        return self.problem.solution(solution.factory, start)
