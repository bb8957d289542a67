"""A worker holds one thread's memory, and calls the kernels for tasks that deal in solutions."""

from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np

from djsp.core.problem import Ints, Problem, Solution
from djsp.core.search import Search

from ..parallel import SLICE_WORK
from ..random import new_random
from .greedy import construct, improve, new_greedy
from .insertion import write_times
from .parameters import FlowShopParameters
from .shop import FlowShop, new_sequences


class Worker:
    def __init__(
        self, search: Search, shop: FlowShop, parameters: FlowShopParameters, index: int
    ) -> None:
        self._search, self._problem, self._shop = search, search.problem, shop
        self._sequences = new_sequences(search.problem, shop)
        self._greedy = new_greedy(search.problem, shop, parameters, new_random(search.seed, index))

    def compile(self) -> None:
        """Compile each kernel, by calling it with nothing to do."""
        shop, sequences, greedy = self._shop, self._sequences, self._greedy
        construct(shop, sequences, greedy.best_jobs, greedy.random, 0)
        improve(shop, sequences, greedy)
        write_times(shop, sequences)

    def constructed(self, jobs: Ints) -> Solution | None:
        """Insert the jobs one by one into empty factories. Return None if the time runs out."""
        self._load(jobs[:0], np.zeros(self._problem.factories, np.int64))
        while len(jobs) and not self._search.over:
            done = construct(self._shop, self._sequences, jobs, self._greedy.random, SLICE_WORK)
            jobs = jobs[done:]
        return None if len(jobs) else self._solution()

    def improve(
        self, start: Solution, temperature: float, work: int, goal: int
    ) -> tuple[Solution, Solution]:
        """Return the solution at which the iterated greedy ends, and the best that it passed.

        It stops early at a value of `goal`.
        """
        search, greedy = self._search, self._greedy
        sizes = np.bincount(start.factory, minlength=self._problem.factories)
        self._load(_job_order(self._problem, start), sizes)
        control = greedy.control[0]
        control["temperature"], control["goal"], control["least_cost"] = temperature, goal, np.inf
        greedy.best_rank[:] = np.iinfo(np.int64).max
        for done in range(0, max(work, 1), SLICE_WORK):
            control["work"] = min(SLICE_WORK, work - done)
            improve(self._shop, self._sequences, greedy)
            if greedy.best_rank[0] <= goal or search.stopped or not search.remaining:
                break
        reached = self._solution()
        self._load(greedy.best_jobs, greedy.best_sizes)
        return reached, self._solution()

    def _load(self, jobs: Ints, sizes: Ints) -> None:
        """Give each factory in turn so many of the jobs."""
        factories = self._sequences.factories
        factories["size"], factories["heads"], factories["tails"] = sizes, 0, 0
        factories["copied"] = False
        self._sequences.order[_places(sizes)] = jobs

    def _solution(self) -> Solution:
        problem, sequences = self._problem, self._sequences
        write_times(self._shop, sequences)
        places, factory = _places(sequences.factories["size"]), np.empty(problem.jobs, np.int64)
        factory[sequences.order[places]] = places[0]
        machine = problem.first_machine[factory[problem.job], problem.centre]
        start, end = (times[: problem.jobs].ravel() for times in (sequences.start, sequences.end))
        return problem.solution(factory, np.arange(problem.operations), machine, start, end)


def _places(sizes: Ints) -> tuple[Ints, Ints]:
    """Return the factory and the position of each place in sequences of these sizes."""
    factory = np.repeat(np.arange(len(sizes)), sizes)
    return factory, np.arange(len(factory)) - (np.cumsum(sizes) - sizes)[factory]


def _job_order(problem: Problem, solution: Solution) -> Ints:
    """Return a permutation schedule's jobs by factory, and in each in the order of its machines."""
    busy = np.flatnonzero(solution.end > solution.start)
    jobs = np.argsort(solution.start[problem.first_op[:-1]], kind="stable")
    if len(busy) < problem.operations:  # Jobs skip machines, so that no one machine has them all.
        order = TopologicalSorter[int](dict.fromkeys(jobs.tolist(), ()))
        busy = busy[np.lexsort((solution.start[busy], solution.machine[busy]))]
        visits = zip(solution.machine[busy].tolist(), problem.job[busy].tolist(), strict=True)
        for (machine, job), (next_machine, next_job) in pairwise(visits):
            if machine == next_machine:
                order.add(next_job, job)
        jobs = np.array(list(order.static_order()))
    return jobs[np.argsort(solution.factory[jobs], kind="stable")]
