"""Workers take legs of work from one shared strategy. Plain and real shops both search so."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from djsp.model.search import Answer, BaseSearch

Hand = TypeVar("Hand", contravariant=True)

# Work is counted in visits to an operation. One iteration is about a millisecond's on each worker.
_ITERATION_WORK = 150_000
WORK_A_SECOND = 300_000_000
_LEAST_LEG_WORK = 30_000
SLICE_WORK = 3_000_000
"""Between a kernel's returns to Python: some tens of milliseconds."""


def worker_count(search: BaseSearch[Any, Any], most_operations: int = 8_000_000) -> int:
    """Each has its own graph of the whole shop, and memory holds only so many operations."""
    return int(min(search.workers, max(2, most_operations // search.problem.operations)))


def share_gone(search: BaseSearch[Any, Any]) -> float:
    """Of the budget, before a relay begins. Where iterations are counted, time does not count."""
    return search.spent(0) if search.iterations is None else 0.0


class Budget(NamedTuple):
    """In visits to an operation."""

    each: float
    workers: int

    @classmethod
    def of(
        cls, search: BaseSearch[Any, Any], share: float, workers: int, pace: float = 1
    ) -> "Budget":
        """`pace` is the kernels' speed, where a plain shop's is 1."""
        if not share:  # Zero times an endless limit is NaN.
            return cls(0, workers)
        by_count = _ITERATION_WORK * (search.iterations or math.inf)
        seconds = min(share * (search.time_limit or math.inf), search.remaining)
        return cls(min(share * by_count, pace * WORK_A_SECOND * seconds), workers)

    @property
    def total(self) -> float:
        return self.each * self.workers


@dataclass
class Leg(Generic[Answer]):
    """A piece of work that one worker does alone."""

    parents: tuple[Answer, ...]
    spent: float
    """The share of the budget that was gone when it began."""
    work: int
    """In visits to an operation."""
    lineage: int = 0


class Strategy(Protocol[Answer, Hand]):
    """Only `run` is called by several threads at once."""

    def take(self, spent: float) -> Leg[Answer]: ...

    def run(self, leg: Leg[Answer], worker: Hand) -> tuple[Answer, Answer]:
        """Where the leg ends, and the best solution on the way."""

    def give(self, leg: Leg[Answer], reached: Answer) -> Answer:
        """Take a leg's end back. Returns it, or something better that was made of it."""

    def adopt(self, solution: Answer) -> None:
        """Take in a solution that was found elsewhere."""


class Relay(Generic[Answer, Hand]):
    """Runs a strategy from `start`, for a `share` of the search's budget."""

    def __init__(
        self,
        search: BaseSearch[Any, Answer],
        strategy: Strategy[Answer, Hand],
        workers: Sequence[Hand],
        start: Answer,
        share: float,
    ) -> None:
        self.search: BaseSearch[Any, Answer] = search
        self.strategy: Strategy[Answer, Hand] = strategy
        self.workers = workers
        # Loading may have taken much of a short limit, and the first phases must not lose by it.
        self._spent_before = share_gone(search)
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
    def has_news(self) -> bool:
        """Whether a schedule that was found elsewhere is waiting for its first leg."""
        return self.search.best is not None and self.search.best.value < self._own_best

    def run(self) -> None:
        if self.search.iterations is None:
            self.search.in_parallel(*(partial(self.work, worker) for worker in self.workers))
        while not self.over:
            self.round()

    def work(self, worker: Hand) -> None:
        while not self.over:
            self.leg(worker)

    def leg(self, worker: Hand) -> None:
        leg = self._take()
        self._give(leg, *self.strategy.run(leg, worker))

    def round(self) -> None:
        """A leg on every worker, handed out and taken back in order, so that runs repeat."""
        legs = [self._take() for _ in self.workers]
        outcomes: dict[int, tuple[Answer, Answer]] = {}

        def walk(index: int) -> None:
            outcomes[index] = self.strategy.run(legs[index], self.workers[index])

        self.search.in_parallel(*(partial(walk, index) for index in range(len(legs))))
        for index, leg in enumerate(legs):
            self._give(leg, *outcomes[index])

    def _take(self) -> Leg[Answer]:
        with self._lock:
            if self.has_news and (best := self.search.best):
                self._own_best = best.value
                self.strategy.adopt(best)
            return self.strategy.take(self.spent)

    def _give(self, leg: Leg[Answer], reached: Answer, best: Answer) -> None:
        with self._lock:
            self._work += max(leg.work, _LEAST_LEG_WORK)
            best = min(best, self.strategy.give(leg, reached), key=lambda found: found.rank)
            self._own_best = min(self._own_best, best.value)
            self.search.offer(best)
