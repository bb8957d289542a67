"""The search for flow shops is assembled here from its workers and its one strategy."""

from collections import deque

import numpy as np

from djsp.core.problem import Ints, Problem, Solution
from djsp.core.search import Search

from ..general.costs import CostFunction
from ..jit import compiling
from ..parallel import SLICE_WORK, Budget, ParallelDriver, PreferenceDriver, Task, worker_count
from .dispatch import first_solution
from .greedy import construction_work
from .parameters import FOR_LATE_JOBS, FlowShopParameters, cost_parameters, parameters_for
from .shop import FlowShop, new_shop
from .worker import Worker

_TASKS, _MOST_TASK_WORK = 50, 50_000_000
_MOST_NEH_SHARE = 0.3
"""NEH gives nothing until it is done, so it must fit even where the machine is busy."""
_NO_GOAL = -(2**62)


def hybrid(
    search: Search, share: float = 1.0, parameters: FlowShopParameters | None = None
) -> ParallelDriver[Worker]:
    """Plan a search among the permutation schedules, for a `share` of the budget.

    The shop may let jobs overtake, since those schedules are valid there too.
    """
    problem = search.problem
    parameters = parameters or parameters_for(problem)
    costs = CostFunction(problem, cost_parameters(problem)).value(problem.horizon)
    shop = new_shop(problem, costs, summed=problem.measure.summed)
    workers = _workers(search, shop, parameters)
    budget = Budget.of(search, share, len(workers))
    start = search.incumbent if problem.permutation else first_solution(problem)
    if construction_work(shop) <= max(_MOST_NEH_SHARE * budget.each, SLICE_WORK):
        constructed = workers[0].constructed(_insertion_order(problem))
        start = min(start, constructed or start, key=lambda one: one.rank)
    search.offer(start)
    strategy = Cooling(search, parameters, start, budget)
    return ParallelDriver(search, strategy, workers, start, share)


def preference_search(search: Search, share: float) -> ParallelDriver[Worker]:
    """Plan a search for the preferred one among the solutions of the best value."""
    problem, start, parameters = search.problem, search.incumbent, FOR_LATE_JOBS
    terms = cost_parameters(problem)
    costs = CostFunction(problem, terms).preference(start.rank, terms.value_weight)
    workers = _workers(search, new_shop(problem, costs, summed=True), parameters)
    budget = Budget.of(search, share, len(workers))
    strategy = Cooling(search, parameters, start, budget, stops_at_bound=False)
    return PreferenceDriver(search, strategy, workers, start, share)


class Cooling:
    """The temperature falls over the budget, and a task goes on from the best of the last few."""

    def __init__(
        self,
        search: Search,
        parameters: FlowShopParameters,
        start: Solution,
        budget: Budget,
        *,
        stops_at_bound: bool = True,
    ) -> None:
        self._search, self._parameters, self._stops_at_bound = search, parameters, stops_at_bound
        self._work = int(min(budget.each / _TASKS, _MOST_TASK_WORK))
        self._recent = deque([start], maxlen=budget.workers)

    def next_task(self, spent: float) -> Task:
        return Task((min(self._recent, key=lambda one: one.rank),), spent, self._work)

    def run(self, task: Task, worker: Worker) -> tuple[Solution, Solution]:
        search, parameters = self._search, self._parameters
        hot = parameters.first_temperature * search.problem.typical_duration
        fall = parameters.last_temperature / parameters.first_temperature
        goal = search.bound if self._stops_at_bound else _NO_GOAL
        return worker.improve(task.parents[0], hot * fall**task.spent, task.work, goal)

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        self._recent.append(reached)
        return reached

    def adopt(self, solution: Solution) -> None:
        if self._search.problem.permutation:  # Otherwise its jobs may overtake.
            self._recent.append(solution)


def _workers(search: Search, shop: FlowShop, parameters: FlowShopParameters) -> list[Worker]:
    workers = [Worker(search, shop, parameters, index) for index in range(worker_count(search))]
    with compiling(search):
        workers[0].compile()
    return workers


def _insertion_order(problem: Problem) -> Ints:
    """Return the jobs by their due dates if those count, and otherwise the longest first."""
    work = problem.shortest.max(axis=0).reshape(problem.jobs, -1).sum(axis=1)
    return np.lexsort((-work, problem.due * problem.measure.dated))
