"""A strategy decides what the workers search next: one long descent, or a population."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from djsp.core.problem import Solution

from ..parallel import WORK_A_SECOND, Budget, Task
from ..population import Population
from .annealer import Annealer
from .parameters import GeneralParameters

_TASKS, _PREFERENCE_TASKS, _MOST_TASK_WORK = 50, 6, 100_000_000
_FEWEST_MEMBERS, _MOST_MEMBERS = 4, 30
_VALUE_WEIGHT_SPREAD = 4
# A solution is shown when its task ends, which must be soon even under a huge limit.
_MOST_REBUILD_WORK, _MOST_CHILD_GROWTH = 3_000_000_000, 4
_FIRST_REBUILD_WORK = 0.2 * WORK_A_SECOND
"""This doubles from task to task, so that a long run that is stopped early has a good solution."""
_LEAST_REBUILD = 1.5
"""A task gets so many times the least work of a rebuild, as the solution is polished too."""


@dataclass
class RebuildTask(Task):
    """This task builds a new solution in place of its parent."""

    kept: float = 0
    """This share of the parent's operations, the earliest, stays as it is."""
    assigning_work: int = 0
    """This part of the work assigns the other jobs to factories anew."""


def rebuilds(parameters: GeneralParameters, budget: Budget, least_work: float) -> bool:
    """Tell whether a descent begins by rebuilding, where a rebuild takes `least_work` or more."""
    return parameters.rebuild_share > 0 and 2 * least_work < budget.each


class Descent:
    """The temperature falls over the budget, and each task goes on from the best of the last few.

    Where the budget allows, a descent begins by rebuilding the best solution, of which it keeps
    ever more. Each worker's first rebuild assigns the jobs to factories anew, which takes
    `assigning_work`, and so do the later ones as far as their share of the work allows.
    """

    def __init__(
        self,
        parameters: GeneralParameters,
        start: Solution,
        budget: Budget,
        least_work: float,
        assigning_work: float = 0,
    ) -> None:
        self.parameters, self.best = parameters, start
        self.assigning_work = assigning_work
        self.assigning_credit = budget.workers * assigning_work
        self.work = int(min(budget.each / _TASKS, _MOST_TASK_WORK))
        self.recent = deque([start], maxlen=budget.workers)
        self.rebuild_share = parameters.rebuild_share * rebuilds(parameters, budget, least_work)
        planned = budget.each * self.rebuild_share / parameters.rebuilds
        self.rebuild_work, self.next_work = (
            int(max(min(planned, most), _LEAST_REBUILD * least_work))
            for most in (_MOST_REBUILD_WORK, _FIRST_REBUILD_WORK)
        )

    def next_task(self, spent: float) -> Task:
        parameters, rebuild_share = self.parameters, self.rebuild_share
        if spent < rebuild_share:
            kept = np.interp(
                spent / rebuild_share, [parameters.whole_rebuilds, 1], [0, parameters.most_kept]
            )
            work, self.next_work = self.next_work, min(2 * self.next_work, self.rebuild_work)
            assigning = int(self.assigning_work) * (self.assigning_credit >= self.assigning_work)
            self.assigning_credit += parameters.assignment_share * (work + assigning) - assigning
            return RebuildTask(
                (self.best,), spent, work + assigning, kept=float(kept), assigning_work=assigning
            )
        start = min(self.recent, key=lambda solution: solution.rank)
        return Task((start,), (spent - rebuild_share) / (1 - rebuild_share), self.work)

    def run(self, task: Task, worker: Annealer) -> tuple[Solution, Solution]:
        parameters, (start,) = self.parameters, task.parents
        if isinstance(task, RebuildTask):
            moment, assigning = int(np.quantile(start.start, task.kept)), task.assigning_work
            worker.rebuild(start, moment, task.work - assigning, assigning or None)
            best = worker.best()
            return best, best
        hot = parameters.reheat_temperature if self.rebuild_share else parameters.first_temperature
        temperature = hot * (parameters.last_temperature / hot) ** task.spent
        worker.resume(start)
        worker.improve(task.work, temperature, temperature, self.best.value)
        worker.meet_deadlines(task.work)
        return worker.current(), worker.best()

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        self.best = min(self.best, reached, key=lambda solution: solution.rank)
        self.recent.append(self.best if isinstance(task, RebuildTask) else reached)
        return reached

    def adopt(self, solution: Solution) -> None:
        self.best = solution
        self.recent.append(solution)


class Evolution:
    """A population breeds children, which are then improved.

    A child takes its order and machines from two parents, and its factories from the first.

    Under tardiness and late jobs it did no better than a descent, even when fed by ever wider
    beams. With changeovers, nothing was gained by members in which whole families change places.
    """

    def __init__(
        self, parameters: GeneralParameters, start: Solution, budget: Budget, work: int, seed: int
    ) -> None:
        self.parameters, self.start = parameters, start
        members = budget.total / work / parameters.generations
        capacity = int(np.clip(members, _FEWEST_MEMBERS, _MOST_MEMBERS))
        # What a full population leaves over goes in equal parts to longer and to more children.
        self.work = int(work * np.clip(np.sqrt(members / _MOST_MEMBERS), 1, _MOST_CHILD_GROWTH))
        self.population: Population = Population(capacity, parameters.spacing, seed)

    def next_task(self, spent: float) -> Task:
        return Task(self.population.parents(), spent, self.work)

    def run(self, task: Task, worker: Annealer) -> tuple[Solution, Solution]:
        parameters, generator = self.parameters, worker.generator
        one, other = task.parents or (self.start, self.start)
        if generator.random() < parameters.cut_share:
            moment = generator.choice(one.start)
            taken = one.start >= moment
            priority = np.where(taken, moment + other.start, one.start)
        else:
            share = generator.uniform(0.3, 0.7)
            taken = generator.random(len(one.start)) > share
            priority = share * one.start + (1 - share) * other.start
        taken &= (one.factory == other.factory)[worker.problem.job]
        mode, machine = np.where(taken, [other.mode, other.machine], [one.mode, one.machine])
        worker.load(mode, machine, priority)
        hot = parameters.child_temperature if task.parents else parameters.first_temperature
        worker.improve(task.work, hot, parameters.last_temperature, min(one.value, other.value))
        worker.meet_deadlines(task.work)
        child = worker.best()
        return child, child

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        self.population.admit(reached, task.spent)
        return reached

    def adopt(self, solution: Solution) -> None:
        self.population.members.insert(0, solution)


class Preference:
    """Every task starts from the best solution, and holds to its value more or less firmly."""

    def __init__(self, parameters: GeneralParameters, start: Solution, budget: Budget) -> None:
        self.parameters, self.best = parameters, start
        self.work = int(min(budget.each / _PREFERENCE_TASKS, _MOST_TASK_WORK))

    def next_task(self, spent: float) -> Task:
        return Task((self.best,), spent, self.work)

    def run(self, task: Task, worker: Annealer) -> tuple[Solution, Solution]:
        parameters, (start,) = self.parameters, task.parents
        spread = _VALUE_WEIGHT_SPREAD ** worker.generator.uniform(-1, 1)
        hot = parameters.preference_temperature
        worker.resume(start)
        worker.prefer(task.work, hot, hot / 10, parameters.value_weight * spread)
        best = worker.best()
        return best, best

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        self.adopt(reached)
        return reached

    def adopt(self, solution: Solution) -> None:
        self.best = min(solution, self.best, key=lambda solution: solution.rank)
