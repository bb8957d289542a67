"""The search for no-wait job shops is assembled here from its workers and its one strategy."""

from dataclasses import dataclass

import numpy as np

from djsp.core.problem import Problem, Solution
from djsp.core.search import Search
from djsp.core.timing import compacted

from ..general.throughput import USUAL_THROUGHPUT
from ..jit import compiling
from ..parallel import Budget, ParallelDriver, Task, worker_count
from .beam import beam_work
from .blocks import MOST_BLOCKS
from .parameters import NoWaitParameters
from .worker import Worker

_MOST_OPERATIONS_BACKWARD = 2_000
"""Packing backward leaves needless waiting, and taking that out is slow in a large shop."""
_FIRST_WORK, _MOST_WORK = 1_000_000, 1_000_000_000
_OPERATION_WORK, _TASK_WORK = 20, 60_000
"""A task has this work besides its beam's."""


def hybrid(
    search: Search, share: float = 1.0, parameters: NoWaitParameters | None = None
) -> ParallelDriver[Worker]:
    """Plan a search from the best solution, for a `share` of the budget."""
    parameters, start = parameters or NoWaitParameters(), search.incumbent
    workers = [Worker(search, parameters, index) for index in range(worker_count(search))]
    with compiling(search):
        workers[0].compile()
    budget = Budget.of(search, share, len(workers), USUAL_THROUGHPUT)
    strategy = Repacking(search.problem, parameters, start, budget, search.seed)
    return ParallelDriver(search, strategy, workers, start, share)


@dataclass
class PackingTask(Task):
    blocks: int = 0
    backward: bool = False
    slack: int = 0
    """Its solution may be so much worse than the best, and still be the next to be improved."""


class Repacking:
    """Ever wider beams pack single jobs. In between, narrow ones improve on the latest result.

    The narrow ones have few blocks, and so are a large neighbourhood search.
    """

    def __init__(
        self,
        problem: Problem,
        parameters: NoWaitParameters,
        start: Solution,
        budget: Budget,
        seed: int,
    ) -> None:
        self._problem, self._parameters, self._budget = problem, parameters, budget
        self._generator = np.random.default_rng([seed, 0, 2])
        self._current = self._best = start
        self._is_small = problem.operations <= _MOST_OPERATIONS_BACKWARD
        self._overhead = _TASK_WORK + _OPERATION_WORK * problem.operations
        self._wide_tasks, self._credit = 0, 0.0

    def next_task(self, spent: float) -> Task:
        parameters, generator, jobs = self._parameters, self._generator, self._problem.jobs
        blocks = int(generator.integers(parameters.fewest_blocks, parameters.most_blocks))
        work, backward, slack = parameters.width * beam_work(blocks), generator.random() < 0.5, 0
        if self._credit >= 0:
            rounds = self._wide_tasks * min(1, MOST_BLOCKS / jobs)
            share = min(parameters.longest_task, (1 - spent) / 2) * min(1, MOST_BLOCKS / jobs)
            work = min(_FIRST_WORK * 2 ** min(rounds, 30), share * self._budget.each, _MOST_WORK)
            blocks, backward = MOST_BLOCKS, self._wide_tasks % 2 == 1
            slack = int(parameters.slack * self._problem.typical_duration)
            self._wide_tasks += 1
            self._credit -= work + self._overhead
        work += self._overhead
        self._credit += parameters.wide_share * work
        backward &= self._is_small
        return PackingTask((self._current,), spent, int(work), 0, blocks, backward, slack)

    def run(self, task: Task, worker: Worker) -> tuple[Solution, Solution]:
        """Pack the factory that finishes last, mostly with one that is like it."""
        assert isinstance(task, PackingTask)
        problem, (base,), generator = self._problem, task.parents, worker.generator
        factories = [int(base.factory[problem.completions(base.factory, base.end).argmax()])]
        alike = np.flatnonzero(problem.kind == problem.kind[factories[0]])
        if len(alike) > 1 and generator.random() < self._parameters.pair_share:
            factories.append(int(generator.choice(alike[alike != factories[0]])))
        work = task.work - self._overhead
        reached = worker.repack(base, factories, task.blocks, work, task.slack, task.backward)
        if self._is_small and reached.value < self._best.value:
            reached = compacted(problem, reached)
        return reached, self._best

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        assert isinstance(task, PackingTask)
        if reached.value < self._best.value:
            self._best = reached
        most = max(self._current.value, self._best.value + task.slack)
        if reached is not task.parents[0] and reached.value <= most:
            self._current = reached
        return self._best

    def adopt(self, solution: Solution) -> None:
        self._current = self._best = solution
