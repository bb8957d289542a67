"""A strategy decides what the workers search next: `Chains` or `PathRelinking`."""

from dataclasses import dataclass

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints, Solution
from djsp.core.search import Search

from ..arrays import Floats
from ..parallel import SLICE_WORK, Budget, Task
from ..population import Population
from .annealing import MOST_STAGE_WORK, factory_makespans
from .parameters import JobShopParameters, geometric
from .shop import LeanShop
from .surrogate import promising_assignment
from .tabu import MOVE_OVERHEAD
from .worker import Worker

# Where jobs can change factory.


_TASK_PASSES = 300
_FEWEST_TASKS = 30
_FEWEST_TRIALS = 100
_FIRST_MOVES_AN_OPERATION = 8
_SEEDING_SHARE = 0.15
# Exchanges matter less, and cost more, the larger a factory is.
_MOST_POLISH, _POLISH_SIZE = 0.8, 4000
# A factory with a crowding of 1. There the assignment decides, and in fuller ones the orders do.
_LIGHT_JOBS, _LIGHT_SIZE = 10, 150


@dataclass
class Chain:
    current: Solution
    cost: float
    """This is the lowest cost that the chain has had."""
    tasks: int = 0


class Chains:
    """Annealing chains start from many assignments, and are thinned out to one as time passes.

    Workers may set out from the same point of one chain. The better part of each result then goes
    on.
    """

    def __init__(
        self,
        search: Search,
        problem: JobShop,
        shop: LeanShop,
        parameters: JobShopParameters,
        start: Solution,
        budget: Budget,
    ) -> None:
        self.search = search
        self.problem = problem
        self.shop = shop
        self.parameters = parameters
        self.start, self.budget = start, budget
        self.typical_duration = self.problem.typical_duration
        usual = int(min(SLICE_WORK, budget.each / _FEWEST_TASKS))
        self.work = max(usual, _TASK_PASSES * (self.problem.operations + MOVE_OVERHEAD))
        used = min(self.problem.factories, self.problem.jobs)
        self.jobs, self.size = self.problem.jobs / used, self.problem.operations / used
        """These are the jobs and the operations of an average factory."""
        self.crowding = min(self.jobs / _LIGHT_JOBS, self.size / _LIGHT_SIZE)
        self.chains: dict[int, Chain] = {}
        self.created = self.assignments = 0
        self.adopted: Task | None = None
        self._add_chain(start)

    def next_task(self, spent: float) -> Task:
        if adopted := self.adopted:
            self.adopted = None
            return adopted
        seeding = self.assignments < self.parameters.assignments and spent < _SEEDING_SHARE
        if seeding and self.shop.surrogate.work.size:
            self.assignments += 1
            return Task((), spent, self.work)
        wanted = round((self.assignments + 1) ** max(0.0, 1 - spent / self.parameters.single_from))
        self.chains = dict(sorted(self.chains.items(), key=lambda item: item[1].cost)[:wanted])
        chain_id, chain = min(self.chains.items(), key=lambda item: item[1].tasks)
        chain.tasks += 1
        one_trial = 2 * self._final_moves(spent) * (self.size + MOVE_OVERHEAD)
        return Task((chain.current,), spent, max(self.work, int(one_trial)), chain_id)

    def run(self, task: Task, worker: Worker) -> tuple[Solution, Solution]:
        if not task.parents:
            fresh = self.scheduled(self.new_assignment(worker), worker)
            return fresh, fresh
        wanted = geometric(self.parameters.polish_share, task.spent) * self.crowding**1.5
        share = max(wanted, self.size / _POLISH_SIZE)
        polish = int(task.work * min(share, _MOST_POLISH))
        polished = self._polished(task.parents[0], worker, polish)
        temperature = (
            geometric(self.parameters.temperature, task.spent)
            * self.typical_duration
            / max(self.jobs, 8)
        )
        return worker.anneal(
            polished, temperature, self._final_moves(task.spent), task.work - polish
        )

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        if not task.parents:
            self._add_chain(reached)
        elif chain := self.chains.get(task.chain_id):
            if chain.current is not task.parents[0]:
                reached = self.combined(reached, chain.current)
            chain.current = reached
            chain.cost = min(chain.cost, self.cost(factory_makespans(self.problem, reached)))
        return reached

    def adopt(self, solution: Solution) -> None:
        """Give the solution a task at the last temperature at once.

        With all its factories near the makespan, it would otherwise be thinned out.
        """
        self.adopted = Task((solution,), 1.0, self.work, self.created)
        self._add_chain(solution)

    def _add_chain(self, solution: Solution) -> None:
        tasks = min((chain.tasks for chain in self.chains.values()), default=0)
        self.chains[self.created] = Chain(
            solution, self.cost(factory_makespans(self.problem, solution)), tasks
        )
        self.created += 1

    def new_assignment(self, worker: Worker) -> Ints:
        relative_temperature = geometric(
            self.parameters.assignment_temperature, worker.generator.uniform()
        )
        best = min(self.chains.copy().values(), key=lambda chain: chain.cost).current
        return promising_assignment(
            self.problem, self.shop.surrogate, best, relative_temperature, worker.random
        )

    def scheduled(self, factory: Ints, worker: Worker) -> Solution:
        start = np.zeros_like(self.start.start)
        sizes = np.bincount(factory[self.problem.job])
        for index in np.flatnonzero(sizes).tolist():
            moves = min(_FIRST_MOVES_AN_OPERATION * sizes[index], self.work // sizes[index])
            worker.improve(factory, self.start.start, index, int(moves), start)
        return self.problem.solution(factory, start)

    def combined(self, one: Solution, other: Solution) -> Solution:
        """Take each group of factories that holds the same jobs in both from the better one."""
        group = np.arange(self.problem.factories)
        moved = one.factory != other.factory
        for here, there in set(zip(one.factory[moved], other.factory[moved], strict=True)):
            group[group == group[here]] = group[there]
        costs = np.full((2, len(group)), -np.inf)
        for cost, solution in zip(costs, (one, other), strict=True):
            np.logaddexp.at(cost, group, self._exponents(factory_makespans(self.problem, solution)))
        from_one = (costs[0] <= costs[1])[group[one.factory]]
        return self.problem.solution(
            np.where(from_one, one.factory, other.factory),
            np.where(from_one[self.problem.job], one.start, other.start),
        )

    def cost(self, makespan: Ints) -> float:
        """Return the soft maximum of the factories' makespans, in units of the softness."""
        return float(np.logaddexp.reduce(self._exponents(makespan)))

    def _exponents(self, makespan: Ints) -> Floats:
        return np.maximum(makespan, self.problem.goal(self.search.bound)) / (
            self.parameters.softness * self.typical_duration
        )

    def _final_moves(self, spent: float) -> int:
        """Return the last stage's moves. A large factory needs many, if time allows."""
        wanted = geometric(self.parameters.final_depth, spent) * self.size**2 * self.crowding**2.5
        work = min(MOST_STAGE_WORK, self.budget.total / _FEWEST_TRIALS)
        return int(min(max(wanted, 100), max(work / (self.size + MOVE_OVERHEAD), 1)))

    def _polished(self, solution: Solution, worker: Worker, work: int) -> Solution:
        """Run a long tabu search in one of the longest factories."""
        makespan = factory_makespans(self.problem, solution)
        noise = (
            worker.generator.gumbel(size=len(makespan))
            * self.parameters.softness
            * self.typical_duration
        )
        index = int(
            np.where(
                makespan > self.problem.goal(self.search.bound), makespan + noise, -np.inf
            ).argmax()
        )
        size = int(np.count_nonzero(solution.factory[self.problem.job] == index))
        start = solution.start.copy()
        worker.improve(
            solution.factory, solution.start, index, work // (size + MOVE_OVERHEAD), start
        )
        return self.problem.solution(solution.factory, start)


# Where no job can change factory.


_MOST_TASK_WORK = 60_000_000
_MOST_MEMBERS = 30
# A first member's jobs are put off by up to this share of the makespan.
_SCATTER = 0.2


class PathRelinking:
    """A population is improved by path relinking and tabu search (Peng, Lü and Cheng, 2015).

    A child starts on the path between two parents: its operations are ordered by a blend of their
    start times, which keeps every order that the parents share.

    A crossover that cuts both parents at a moment did no better, nor did restarts from the best.
    """

    def __init__(
        self,
        problem: JobShop,
        parameters: JobShopParameters,
        start: Solution,
        budget: Budget,
        seed: int,
    ) -> None:
        self.problem, self.parameters, self.start = problem, parameters, start
        size = self.problem.operations + MOVE_OVERHEAD
        wanted = parameters.child_moves * size**2
        self.work = int(min(wanted, _MOST_TASK_WORK, budget.each))
        capacity = int(np.clip(budget.total / wanted / parameters.generations, 1, _MOST_MEMBERS))
        self.population: Population = Population(capacity, parameters.spacing, seed)

    def next_task(self, spent: float) -> Task:
        population = self.population
        if population.capacity == 1:
            return Task(
                (population.members[0] if population.members else self.start,), spent, self.work
            )
        parents = population.parents()
        return Task((self.start,) if population.initial_members == 1 else parents, spent, self.work)

    def run(self, task: Task, worker: Worker) -> tuple[Solution, Solution]:
        problem, factory = self.problem, self.start.factory
        priority: Ints | Floats
        if len(task.parents) == 1:
            priority = task.parents[0].start
        elif task.parents and not np.array_equal(task.parents[0].start, task.parents[1].start):
            share = worker.generator.uniform(0.3, 0.7)
            priority = share * task.parents[0].start + (1 - share) * task.parents[1].start
        else:
            delay = worker.generator.uniform(0, _SCATTER * problem.length(self.start), problem.jobs)
            priority = self.start.start + delay[problem.job]
        start = (task.parents[0] if task.parents else self.start).start.copy()
        moves = max(1, task.work // (problem.operations + MOVE_OVERHEAD))
        for index in np.unique(factory).tolist():
            if not worker.search.over:
                worker.improve(factory, priority, index, moves, start)
        child = problem.solution(factory, start)
        return child, child

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        self.population.admit(reached, task.spent)
        return reached

    def adopt(self, solution: Solution) -> None:
        self.population.members.insert(0, solution)
