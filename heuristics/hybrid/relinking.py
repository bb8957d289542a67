"""The strategy where no job can change factory: a population, with path relinking.

A child starts on the path between two parents: its operations are ordered by a blend of their
start times, which keeps every order that the parents share.
"""

import numpy as np

from djsp.model.problem import Ints, Solution
from djsp.model.search import Search

from ..legs import Budget, Leg
from ..population import Population
from ..records import Floats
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
        capacity = int(np.clip(budget.total / wanted / tuning.generations, 1, _MOST_MEMBERS))
        self.population: Population[Solution] = Population(capacity, tuning.spacing, search.seed)

    def take(self, spent: float) -> Leg[Solution]:
        population = self.population
        if population.capacity == 1:
            return Leg(
                (population.members[0] if population.members else self.start,), spent, self.work
            )
        parents = population.parents()
        return Leg((self.start,) if population.founders == 1 else parents, spent, self.work)

    def run(self, leg: Leg[Solution], worker: Worker) -> tuple[Solution, Solution]:
        problem, factory = self.problem, self.start.factory
        priority: Ints | Floats
        if len(leg.parents) == 1:
            priority = leg.parents[0].start
        elif leg.parents and not np.array_equal(leg.parents[0].start, leg.parents[1].start):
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

    def give(self, leg: Leg[Solution], reached: Solution) -> Solution:
        self.population.admit(reached, leg.spent)
        return reached

    def adopt(self, solution: Solution) -> None:
        self.population.members.insert(0, solution)
