"""The parallel driver hands search tasks from one shared strategy to a worker on each thread.

Both `hybrid` searches run this way. *Work* is counted in visits to an operation, so that a run with
a fixed number of iterations repeats exactly.
"""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from djsp.core.problem import Solution
from djsp.core.search import Search

Worker = TypeVar("Worker", contravariant=True)

# One iteration is about a millisecond's work on each worker.
_ITERATION_WORK = 150_000
WORK_A_SECOND = 300_000_000
_LEAST_TASK_WORK = 30_000
SLICE_WORK = 3_000_000
"""A kernel returns to Python after this much work, which takes some tens of milliseconds."""
MOST_MOVE_WORK = 10_000_000
"""A kernel cannot return in the middle of a move, so it cuts one short after this much work."""


def worker_count(search: Search, most_operations: int = 8_000_000) -> int:
    """Return how many workers fit in memory, where each has its own graph of the whole shop."""
    return int(min(search.workers, max(2, most_operations // search.problem.operations)))


def share_spent(search: Search) -> float:
    """Return the share of the budget that is gone. Where iterations are counted, time is not."""
    return search.spent(0) if search.iterations is None else 0.0


class Budget(NamedTuple):
    """A budget is the work that each of so many workers may do."""

    each: float
    workers: int

    @classmethod
    def of(cls, search: Search, share: float, workers: int, throughput: float = 1) -> "Budget":
        """Take a share of the search's budget. `throughput` is 1 for the job shop's kernels."""
        if not share:  # Zero times an endless limit is NaN.
            return cls(0, workers)
        by_count = _ITERATION_WORK * (search.iterations or math.inf)
        seconds = min(share * (search.time_limit or math.inf), search.remaining)
        return cls(min(share * by_count, throughput * WORK_A_SECOND * seconds), workers)

    @property
    def total(self) -> float:
        return self.each * self.workers


@dataclass
class Task:
    """A search task is a piece of work that one worker does alone, from its parent solutions."""

    parents: tuple[Solution, ...]
    spent: float
    """This share of the budget was gone when the task began."""
    work: int
    chain_id: int = 0
    """A strategy with several chains notes here which one the task continues."""


class Strategy(Protocol[Worker]):
    """A strategy decides what the workers search next.

    Only `run` is called by several threads at once.
    """

    def next_task(self, spent: float) -> Task: ...

    def run(self, task: Task, worker: Worker) -> tuple[Solution, Solution]:
        """Return the solution at which the task ends, and the best one on the way."""

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        """Take in a task's last solution, and return it or a better one that was made from it."""

    def adopt(self, solution: Solution) -> None:
        """Take in a solution that was found elsewhere."""


class ParallelDriver(Generic[Worker]):
    """The driver runs a strategy from `start`, for a `share` of the search's budget."""

    def __init__(
        self,
        search: Search,
        strategy: Strategy[Worker],
        workers: Sequence[Worker],
        start: Solution,
        share: float,
    ) -> None:
        self.search: Search = search
        self.strategy: Strategy[Worker] = strategy
        self.workers = workers
        # Loading may have taken much of a short limit, and the first phases must not lose by it.
        self._spent_before = share_spent(search)
        self._span = min(share, 1 - self._spent_before)
        self._own_best = start.value
        self._work = 0
        self._lock = threading.Lock()

    @property
    def spent(self) -> float:
        iterations = self._work // (_ITERATION_WORK * len(self.workers))
        since = self.search.spent(iterations) - self._spent_before
        return 1.0 if since >= self._span else max(0.0, since / self._span)

    @property
    def over(self) -> bool:
        return self.search.over or self.spent == 1

    @property
    def has_new_solution(self) -> bool:
        """Tell whether a solution that was found elsewhere is waiting for its first task."""
        return self.search.best is not None and self.search.best.value < self._own_best

    def run(self) -> None:
        if self.search.iterations is None:
            self.search.in_parallel(*(partial(self.work, worker) for worker in self.workers))
        while not self.over:
            self.run_round()

    def work(self, worker: Worker) -> None:
        while not self.over:
            self.run_task(worker)

    def run_task(self, worker: Worker) -> None:
        if not self.search.do_side_work():
            task = self._next_task()
            self._finish_task(task, *self.strategy.run(task, worker))

    def run_round(self) -> None:
        """Run a task on every worker. Tasks begin and finish in order, so that runs repeat."""
        tasks = [self._next_task() for _ in self.workers]
        outcomes: dict[int, tuple[Solution, Solution]] = {}

        def run_one(index: int) -> None:
            outcomes[index] = self.strategy.run(tasks[index], self.workers[index])

        self.search.in_parallel(*(partial(run_one, index) for index in range(len(tasks))))
        for index, task in enumerate(tasks):
            self._finish_task(task, *outcomes[index])

    def _next_task(self) -> Task:
        with self._lock:
            if self.has_new_solution and (best := self.search.best):
                self._own_best = best.value
                self.strategy.adopt(best)
            return self.strategy.next_task(self.spent)

    def _finish_task(self, task: Task, reached: Solution, best: Solution) -> None:
        with self._lock:
            self._work += max(task.work, _LEAST_TASK_WORK)
            best = min(best, self.strategy.finish_task(task, reached), key=lambda found: found.rank)
            self._own_best = min(self._own_best, best.value)
            self.search.offer(best)


class PreferenceDriver(ParallelDriver[Worker]):
    """This driver goes on when the value is proven optimal."""

    @property
    def over(self) -> bool:
        return self.search.stopped or not self.search.remaining or self.spent == 1


class InTurn:
    """Two searches run in turn, as one driver would. The second is planned when the first is over.

    Each plan takes a share of the budget. The first gets the part `early` of the whole `share`, and
    the second also what the first leaves. Here a worker is known by its number, since each search
    has workers of its own.
    """

    def __init__(
        self, search: Search, share: float, early: float, plan_first: "Plan", plan_second: "Plan"
    ) -> None:
        self._search, self._least = search, (1 - early) * share
        # This compiles its kernels, which must not happen while other threads search.
        second = plan_second(self._least)
        self._current, self._plans = plan_first(early * share), [plan_second]
        self._ends_at = share_spent(search) + share * (search.iterations is None)
        self._lock = threading.Lock()
        self.workers: range = range(min(len(self._current.workers), len(second.workers)))

    @property
    def over(self) -> bool:
        return self._driver().over

    @property
    def has_new_solution(self) -> bool:
        return self._current.has_new_solution

    def run(self) -> None:
        self._current.run()
        self._driver().run()

    def work(self, worker: int) -> None:
        while not self.over:
            self.run_task(worker)

    def run_task(self, worker: int) -> None:
        driver = self._driver()
        driver.run_task(driver.workers[worker])

    def _driver(self) -> "LocalSearch":
        with self._lock:
            if self._plans and self._current.over and not self._search.over:
                left = self._ends_at - share_spent(self._search)
                self._current = self._plans.pop()(max(self._least, left))
            return self._current


LocalSearch: TypeAlias = ParallelDriver[Any] | InTurn
Plan: TypeAlias = Callable[[float], LocalSearch]
