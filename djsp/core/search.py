"""The state that one run's threads share: its budget, best solution and proven bound."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ..model.collecting import collector_paused
from ..model.result import Parts
from .job_shop import JobShop
from .problem import Problem, Solution
from .proof import Refutation

BEATEN_BOUND = (
    "a valid schedule beat a solver's lower bound, so that bound was wrong and is dropped. "
    "The schedule holds. Please report this instance."
)


class Search:
    """A method is a function of a search. It offers solutions and bounds until `over`.

    `bound` is one from formulas, and what is raised later is a solver's word. If a solution
    ever beats that, the solver was wrong, and none is believed again in this run.

    With `iterations` and no `time_limit`, a method must not let the clock or the timing of its
    threads decide which solution it ends with.

    The best solution has the value INFEASIBLE as long as none fits into the working time and
    meets the deadlines.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        workers: int = 1,
        bound: int | None = None,
        began: float | None = None,
    ) -> None:
        self.problem = problem
        self.time_limit = time_limit
        self.iterations = iterations
        self.seed = seed
        self.workers = workers
        self.bound = self._formula_bound = problem.objective_offset if bound is None else bound
        self.doubts_solvers = False
        self.best: Solution | None = None
        self.history: list[tuple[float, int | None, int]] = []
        self.refutations: list[Refutation] = []
        """Of an earlier run, and then of this one as they come."""
        self.keeps_proof = False
        """Whether they outlast the run, so that small subproblems are worth their cost."""
        self.parts: Parts | None = None
        self.details: dict[str, Any] = {}
        self.value_details: dict[str, int | None] = {}
        """The details that are values of the objective. The result has them in the user's units."""
        self.messages: deque[str] = deque()
        """For the user's eyes while the search runs."""
        self.warnings: list[str] = []
        """What must be said about the result."""
        self.side_work: Iterator[None] | None = None
        """Short slices of work that the workers do in between their own."""
        self._side_seconds = 0.0
        self._side_lock = threading.Lock()
        self._began = time.monotonic() if began is None else began
        self._paused_at: float | None = None
        self._chargeable = 0.0
        self._stopped = self._failing = False
        self._lock = threading.Lock()

    @cached_property
    def job_shop(self) -> JobShop:
        """The problem's projection, for a method that supports only the paper's job shop."""
        return JobShop(self.problem)

    @property
    def incumbent(self) -> Solution:
        """The best solution, once there is one."""
        assert self.best is not None
        return self.best

    @property
    def elapsed(self) -> float:
        return (self._paused_at or time.monotonic()) - self._began

    @property
    def remaining(self) -> float:
        return math.inf if self.time_limit is None else max(0, self.time_limit - self.elapsed)

    @property
    def proven(self) -> bool:
        return self.best is not None and self.best.value <= self.bound

    @property
    def stopped(self) -> bool:
        """Whether the run was called off, by Ctrl-C or by a failure in another thread."""
        return self._stopped or self._failing

    @property
    def over(self) -> bool:
        return self.stopped or self.proven or self.remaining == 0

    def spent(self, iterations: int) -> float:
        """The share of the budget that is used, from 0 to 1, after so many iterations."""
        by_time = self.elapsed / self.time_limit if self.time_limit else 0.0
        by_count = iterations / self.iterations if self.iterations else 0.0
        return min(1.0, max(by_time, by_count))

    def outcome(self) -> tuple[Solution, int]:
        """The best solution and the bound of one moment, while other threads may still work."""
        with self._lock:
            return self.incumbent, self.bound

    def stop(self) -> None:
        self._stopped = True

    def offer(self, solution: Solution) -> bool:
        """Keep a solution if it is the best so far."""
        with self._lock:
            if self.best is not None and solution.rank >= self.best.rank:
                return False
            before, self.best = self.best, solution
            if before is None or solution.value < before.value:
                self._record()
            return True

    def raise_bound(self, bound: int) -> None:
        """Record a proof that no solution has a value below `bound`."""
        with self._lock:
            if bound > self.bound and not self.doubts_solvers:
                self.bound = int(bound)
                self._record()

    def do_side_work(self) -> bool:
        """Do a slice of it, unless another thread does, or it has had half of the workers' time."""
        if self._side_seconds > self.workers * self.elapsed / 2 or self.side_work is None:
            return False
        if not self._side_lock.acquire(blocking=False):
            return False
        try:
            began = self.elapsed
            if self.over or self.side_work is None or next(self.side_work, True):
                self.side_work = None
            self._side_seconds += self.elapsed - began
            return True
        finally:
            self._side_lock.release()

    def finish_side_work(self) -> None:
        """Do all that is left of it on this thread, while no other is at work."""
        work, self.side_work = self.side_work or iter(()), None
        while not (self.over or next(work, True)):
            pass

    @contextmanager
    def keeping(self, share: float) -> Iterator[None]:
        """Hold back a share of the budget from what runs inside, for what comes after it."""
        time_limit, iterations = self.time_limit, self.iterations
        self.time_limit = time_limit and time_limit * (1 - share)
        self.iterations = iterations and max(1, round(iterations * (1 - share)))
        try:
            yield
        finally:
            self.time_limit, self.iterations = time_limit, iterations

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Stop the clock while a solver loads, so that a short limit still buys a search.

        The wait is then charged until half of the limit is gone, and not at all after `excuse`.
        """
        self._paused_at = time.monotonic()
        self._chargeable = max(0, (self.time_limit or 0) / 2 - self.elapsed)
        try:
            with collector_paused():
                yield
        finally:
            self._began += max(0, time.monotonic() - self._paused_at - self._chargeable)
            self._paused_at = None

    def excuse(self, reason: str) -> None:
        """Tell the user why loading takes long, and leave it out of the time limit."""
        self._chargeable = 0
        self.messages.append(reason)

    def in_parallel(self, *tasks: Callable[[], object]) -> None:
        """Run each task on a thread of its own. If one fails, stop the rest and raise."""
        failures: list[BaseException] = []

        def guarded(task: Callable[[], object]) -> None:
            try:
                task()
            except BaseException as failure:
                failures.append(failure)
                self._failing = True

        threads = [threading.Thread(target=guarded, args=[t], daemon=True) for t in tasks[1:]]
        for thread in threads:
            thread.start()
        guarded(tasks[0])
        for thread in threads:
            thread.join()
        if failures:
            self._failing = False  # The caller may go on in another way.
            raise failures[0]

    def _record(self) -> None:
        best = None if self.best is None else self.best.value
        if best is not None and best < self.bound:
            self._drop_bound(best)
        self.history.append((self.elapsed, best, self.bound))

    def _drop_bound(self, best: int) -> None:
        self.bound = (
            self._formula_bound if self._formula_bound <= best else self.problem.objective_offset
        )
        self.history = [(when, value, min(low, self.bound)) for when, value, low in self.history]
        if not self.doubts_solvers:
            self.warnings.append(BEATEN_BOUND)
        self.doubts_solvers = True
