"""How legs follow one another: one long descent, or a population where the budget allows."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from djsp.model.plant import Plan

from ..legs import Budget, Leg
from ..population import Population
from .tuning import Tuning
from .worker import Worker

_LEGS, _PREFERENCE_LEGS, _MOST_LEG_WORK = 50, 6, 100_000_000
_FEWEST_MEMBERS, _MOST_MEMBERS, _MOST_WIDENING = 4, 30, 1_000_000_000
_FIRMNESS_SPREAD = 4
_LONGEST_CHILD = 4
"""Times the usual work. A run with a huge limit must still have plans to show at Ctrl-C."""


@dataclass
class Rebuilding(Leg[Plan]):
    """A leg that builds a new plan in place of its parent."""

    kept: float = 0
    """The share of the parent's operations, the earliest, that stay."""

    def run(self, worker: Worker) -> tuple[Plan, Plan]:
        (like,) = self.parents
        worker.rebuild(like, int(np.quantile(like.start, self.kept)), self.work)
        best = worker.best()
        return best, best


class Descent:
    """The temperature falls over the budget. A leg goes on from the best of the last few.

    Where the budget allows, it opens by rebuilding the best plan, of which it keeps ever more.
    """

    def __init__(self, tuning: Tuning, start: Plan, budget: Budget, least_work: float) -> None:
        self.tuning, self.best = tuning, start
        self.work = int(min(budget.each / _LEGS, _MOST_LEG_WORK))
        self.recent = deque([start], maxlen=budget.workers)
        self.opening = tuning.opening if 2 * least_work < budget.each else 0
        self.rebuild_work = int(max(budget.each * self.opening / tuning.builds, 1.5 * least_work))

    def take(self, spent: float) -> Leg[Plan]:
        tuning, opening = self.tuning, self.opening
        if spent < opening:
            kept = np.interp(spent / opening, [tuning.whole_builds, 1], [0, tuning.most_kept])
            return Rebuilding((self.best,), spent, self.rebuild_work, kept=float(kept))
        start = min(self.recent, key=lambda plan: plan.rank)
        return Leg((start,), (spent - opening) / (1 - opening), self.work)

    def run(self, leg: Leg[Plan], worker: Worker) -> tuple[Plan, Plan]:
        if isinstance(leg, Rebuilding):
            return leg.run(worker)
        tuning, (start,) = self.tuning, leg.parents
        hot = tuning.reheat if self.opening else tuning.hot
        temperature = hot * (tuning.cold / hot) ** leg.spent
        worker.load(start.choice, start.unit, start.start)
        worker.improve(leg.work, temperature, temperature, self.best.value)
        return worker.current(), worker.best()

    def give(self, leg: Leg[Plan], reached: Plan) -> Plan:
        self.best = min(self.best, reached, key=lambda plan: plan.rank)
        self.recent.append(self.best if isinstance(leg, Rebuilding) else reached)
        return reached

    def adopt(self, solution: Plan) -> None:
        self.best = solution
        self.recent.append(solution)


class Breeding:
    """A child takes its order and machines from two parents, and its factories from the first.

    Rebuilt plans found the population, and some join it later, from ever wider beams.
    """

    def __init__(self, tuning: Tuning, start: Plan, budget: Budget, work: int, seed: int) -> None:
        self.tuning, self.start = tuning, start
        self._widening = min(tuning.last_build * budget.each, _MOST_WIDENING)
        members = budget.total / work / tuning.generations
        capacity = int(np.clip(members, _FEWEST_MEMBERS, _MOST_MEMBERS))
        # What a full population leaves over goes in equal parts to longer and to more children.
        self.work = int(work * np.clip(np.sqrt(members / _MOST_MEMBERS), 1, _LONGEST_CHILD))
        self.population: Population[Plan] = Population(capacity, tuning.spacing, seed)
        self._generator = np.random.default_rng([seed, 0, 3])

    def take(self, spent: float) -> Leg[Plan]:
        tuning, parents = self.tuning, self.population.parents()
        if self._generator.random() >= (tuning.immigrants if parents else tuning.rebuilt_founders):
            return Leg(parents, spent, self.work)
        like, *_ = *self.population.members, self.start
        return Rebuilding((like,), spent, self.work + int(spent * self._widening))

    def run(self, leg: Leg[Plan], worker: Worker) -> tuple[Plan, Plan]:
        if isinstance(leg, Rebuilding):
            return leg.run(worker)
        tuning, generator = self.tuning, worker.generator
        one, other = leg.parents or (self.start, self.start)
        if generator.random() < tuning.cut_share:
            moment = generator.choice(one.start)
            taken = one.start >= moment
            priority = np.where(taken, moment + other.start, one.start)
        else:
            share = generator.uniform(0.3, 0.7)
            taken = generator.random(len(one.start)) > share
            priority = share * one.start + (1 - share) * other.start
        taken &= (one.factory == other.factory)[worker.plant.job]
        choice, unit = np.where(taken, [other.choice, other.unit], [one.choice, one.unit])
        worker.load(choice, unit, priority)
        hot = tuning.warm if leg.parents else tuning.hot
        worker.improve(leg.work, hot, tuning.cold, min(one.value, other.value))
        child = worker.best()
        return child, child

    def give(self, leg: Leg[Plan], reached: Plan) -> Plan:
        self.population.admit(reached, leg.spent)
        return reached

    def adopt(self, solution: Plan) -> None:
        self.population.members.insert(0, solution)


class Preference:
    """Every leg starts from the best plan, and holds to its value more or less firmly."""

    def __init__(self, tuning: Tuning, start: Plan, budget: Budget) -> None:
        self.tuning, self.best = tuning, start
        self.work = int(min(budget.each / _PREFERENCE_LEGS, _MOST_LEG_WORK))

    def take(self, spent: float) -> Leg[Plan]:
        return Leg((self.best,), spent, self.work)

    def run(self, leg: Leg[Plan], worker: Worker) -> tuple[Plan, Plan]:
        tuning, (start,) = self.tuning, leg.parents
        firmness = tuning.firmness * _FIRMNESS_SPREAD ** worker.generator.uniform(-1, 1)
        worker.load(start.choice, start.unit, start.start)
        worker.prefer(leg.work, tuning.preference_hot, tuning.preference_hot / 10, firmness)
        best = worker.best()
        return best, best

    def give(self, leg: Leg[Plan], reached: Plan) -> Plan:
        self.adopt(reached)
        return reached

    def adopt(self, solution: Plan) -> None:
        self.best = min(solution, self.best, key=lambda plan: plan.rank)
