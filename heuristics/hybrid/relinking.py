"""The strategy where no job can change factory: a population, with path relinking.

A child starts on the path between two parents: its operations are ordered by a blend of their
start times, which keeps every order that the parents share. Members are kept apart by a distance
that shrinks to nothing as the budget is spent.
"""

import numpy as np

from djsp.model.problem import Ints, Solution
from djsp.model.search import Search

from .clashes import Floats
from .strategy import Budget, Leg
from .tabu import MOVE_OVERHEAD
from .tuning import Tuning
from .worker import Worker

_MOST_LEG_WORK = 60_000_000
_MOST_MEMBERS = 30
# A first member's jobs are put off by up to this share of the makespan.
_SCATTER = 0.2


class Relinking:
    def __init__(self, search: Search, tuning: Tuning, start: Solution, budget: Budget) -> None:
        self.problem, self.tuning, self.start = search.problem, tuning, start
        size = self.problem.operations + MOVE_OVERHEAD
        wanted = tuning.child_moves * size**2
        self.work = int(min(wanted, _MOST_LEG_WORK, budget.each))
        self.capacity = int(np.clip(budget.total / wanted / tuning.generations, 1, _MOST_MEMBERS))
        self.members: list[Solution] = []
        self.founders = 0
        self.radius: float | None = None
        self.generator = np.random.default_rng([search.seed, 0, 2])

    def take(self, spent: float) -> Leg:
        if self.capacity == 1:
            return Leg((self.members[0] if self.members else self.start,), spent, self.work)
        if self.founders < self.capacity or len(self.members) < 2:
            self.founders += 1
            return Leg((self.start,) if self.founders == 1 else (), spent, self.work)
        one, other = self.generator.choice(len(self.members), 2, replace=False)
        return Leg((self.members[one], self.members[other]), spent, self.work)

    def run(self, leg: Leg, worker: Worker) -> tuple[Solution, Solution]:
        problem, factory = self.problem, self.start.factory
        priority: Ints | Floats
        if len(leg.parents) == 1:
            priority = leg.parents[0].start
        elif leg.parents and self._distance(*leg.parents) > 0:
            share = worker.generator.uniform(0.3, 0.7)
            priority = share * leg.parents[0].start + (1 - share) * leg.parents[1].start
        else:
            delay = worker.generator.uniform(0, _SCATTER * problem.length(self.start), problem.jobs)
            priority = self.start.start + delay[problem.job]
        start = (leg.parents[0] if leg.parents else self.start).start.copy()
        moves = max(1, leg.work // (problem.operations + MOVE_OVERHEAD))
        for index in np.unique(factory).tolist():
            if not worker.search.over:
                worker.improve(factory, priority, index, moves, start)
        child = problem.solution(factory, start)
        return child, child

    def give(self, leg: Leg, reached: Solution) -> Solution:
        pool = sorted([reached, *self.members], key=lambda member: member.value)
        while len(pool) > self.capacity:
            nearest = [
                min(self._distance(member, better) for better in pool[:rank])
                for rank, member in enumerate(pool[1:], start=1)
            ]
            if self.radius is None:
                self.radius = self.tuning.spacing * float(np.mean(nearest))
            crowded = min(nearest) <= self.radius * (1 - leg.spent)
            del pool[1 + int(np.argmin(nearest)) if crowded else -1]
        self.members = pool
        return reached

    def adopt(self, solution: Solution) -> None:
        self.members.insert(0, solution)

    @staticmethod
    def _distance(one: Solution, other: Solution) -> float:
        return float(np.abs(one.start - other.start).mean())
