"""How legs follow one another: one long descent, or a population where the budget allows."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from djsp.model.plant import Plan

from ..legs import WORK_A_SECOND, Budget, Leg
from ..population import Population
from .tuning import Tuning
from .worker import Worker

_LEGS, _PREFERENCE_LEGS, _MOST_LEG_WORK = 50, 6, 100_000_000
_FEWEST_MEMBERS, _MOST_MEMBERS = 4, 30
_FIRMNESS_SPREAD = 4
# A plan is shown when its leg ends, which must be soon even under a huge limit.
_MOST_REBUILD_WORK, _MOST_CHILD_GROWTH = 3_000_000_000, 4
_FIRST_REBUILD_WORK = 0.2 * WORK_A_SECOND
"""It doubles from leg to leg, so that a long run that is stopped early has a good plan."""
_LEAST_REBUILD = 1.5
"""Times the least work of the rents and the beam, as the plan is polished too."""


@dataclass
class Rebuilding(Leg[Plan]):
    """A leg that builds a new plan in place of its parent."""

    kept: float = 0
    """The share of the parent's operations, the earliest, that stay."""


class Descent:
    """The temperature falls over the budget. A leg goes on from the best of the last few.

    Where the budget allows, it opens by rebuilding the best plan, of which it keeps ever more.
    """

    def __init__(self, tuning: Tuning, start: Plan, budget: Budget, least_work: float) -> None:
        self.tuning, self.best = tuning, start
        self.work = int(min(budget.each / _LEGS, _MOST_LEG_WORK))
        self.recent = deque([start], maxlen=budget.workers)
        self.opening = tuning.opening if 2 * least_work < budget.each else 0
        planned = budget.each * self.opening / tuning.builds
        self.rebuild_work, self.next_work = (
            int(max(min(planned, most), _LEAST_REBUILD * least_work))
            for most in (_MOST_REBUILD_WORK, _FIRST_REBUILD_WORK)
        )

    def take(self, spent: float) -> Leg[Plan]:
        tuning, opening = self.tuning, self.opening
        if spent < opening:
            kept = np.interp(spent / opening, [tuning.whole_builds, 1], [0, tuning.most_kept])
            work, self.next_work = self.next_work, min(2 * self.next_work, self.rebuild_work)
            return Rebuilding((self.best,), spent, work, kept=float(kept))
        start = min(self.recent, key=lambda plan: plan.rank)
        return Leg((start,), (spent - opening) / (1 - opening), self.work)

    def run(self, leg: Leg[Plan], worker: Worker) -> tuple[Plan, Plan]:
        tuning, (start,) = self.tuning, leg.parents
        if isinstance(leg, Rebuilding):
            worker.rebuild(start, int(np.quantile(start.start, leg.kept)), leg.work)
            best = worker.best()
            return best, best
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
    """A child takes its order and machines from two parents, and its factories from the first."""

    def __init__(self, tuning: Tuning, start: Plan, budget: Budget, work: int, seed: int) -> None:
        self.tuning, self.start = tuning, start
        members = budget.total / work / tuning.generations
        capacity = int(np.clip(members, _FEWEST_MEMBERS, _MOST_MEMBERS))
        # What a full population leaves over goes in equal parts to longer and to more children.
        self.work = int(work * np.clip(np.sqrt(members / _MOST_MEMBERS), 1, _MOST_CHILD_GROWTH))
        self.population: Population[Plan] = Population(capacity, tuning.spacing, seed)

    def take(self, spent: float) -> Leg[Plan]:
        return Leg(self.population.parents(), spent, self.work)

    def run(self, leg: Leg[Plan], worker: Worker) -> tuple[Plan, Plan]:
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
