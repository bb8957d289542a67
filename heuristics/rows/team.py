"""The threads of one run. They share out each batch of chromosomes that is to be made."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from djsp.model.problem import Ints, Problem
from djsp.model.search import Search

from ..jit import compiling
from ..random import Random, new_random
from .chromosome import STALE, Chromosome, Population, empty_population, finish_times
from .decoder import evaluate
from .shop import NEVER, new_scratch, new_shop, too_large
from .tickets import new_tickets, tickets_drawn

MAX_GENES = 20_000_000
# Less work than this is done sooner than another thread wakes.
_EFFORT_A_THREAD = 10_000


class Team:
    """Each item of a batch has its own random numbers, so it is the same whoever makes it."""

    def __init__(self, search: Search, home: Ints | None = None) -> None:
        self.search, self.problem = search, search.problem
        self.shop = new_shop(self.problem, home)
        self.home: Ints = self.shop.terms["home"][0]
        self.scratch = new_scratch(self.problem)
        self.random = np.random.default_rng(search.seed)
        self._hands = [(self.shop, self.scratch)]
        self._helpers = ThreadPoolExecutor(max(1, search.workers - 1), "djsp-rows")
        self._randoms: Random = new_random(search.seed)[None]
        self._last_effort: dict[object, int] = {}
        self._iterations = 0

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *failure: object) -> None:
        self._helpers.shutdown()
        self._note_evaluations()

    @property
    def finished(self) -> bool:
        return self.search.over or self._iterations == self.search.iterations

    @property
    def largest_population(self) -> int:
        return MAX_GENES // (self.problem.jobs + 2 * self.problem.factories)

    def iterations(self) -> Iterator[int]:
        """0, 1, 2 and so on, until the search is over. A later call counts on."""
        while not self.finished:
            self._iterations += 1
            yield self._iterations - 1

    def blank(self, size: int) -> Population:
        if size > self.largest_population:
            raise too_large(f"a population of {size:,} would hold over {MAX_GENES:,} genes")
        return empty_population(size, self.problem.jobs, self.problem.factories)

    def share(self, task: Callable[..., None], items: int, *arguments: object) -> int:
        """Run `task(shop, scratch, tickets, randoms, *arguments)` on the threads.

        Return how many items are done: all, or the first so many if the search ended meanwhile.
        """
        tickets, randoms = new_tickets(items), self._randoms_for(items)

        def work(hand: int) -> int:
            shop, scratch = self._hands[hand]
            effort = 0
            while tickets_drawn(tickets) < items and not self.search.over:
                shop.meter["effort"] = 0
                task(shop, scratch, tickets, randoms, *arguments)
                effort += shop.meter["effort"][0]
            return int(effort)

        helping = [self._helpers.submit(work, hand) for hand in range(1, self._hire(task, items))]
        self._last_effort[task] = work(0) + sum(helper.result() for helper in helping)
        self._note_evaluations()
        return tickets_drawn(tickets)

    def offer(self, population: Population) -> None:
        """Hand the best chromosome's schedule to the search, if it is better than the last."""
        if len(population):
            makespans = finish_times(population).max(axis=1)
            best, known = makespans.argmin(), self.search.best
            if known is None or makespans[best] < known.value:
                self._offer(population[best].copy())

    def _offer(self, chromosome: Chromosome) -> None:
        finish_times(chromosome[None])[:] = STALE
        evaluate(self.shop, chromosome, NEVER)
        lengths = np.diff(chromosome[: self.problem.factories + 1])
        factory = np.empty(self.problem.jobs, dtype=np.int64)
        factory[chromosome[chromosome[0] :]] = np.repeat(np.arange(len(lengths)), lengths)
        self.search.offer(self.problem.solution(factory, self.shop.start))

    def _hire(self, task: object, items: int) -> int:
        """As many threads as this task kept busy the last time."""
        useful = self._last_effort.get(task, NEVER) // _EFFORT_A_THREAD
        hands = max(1, min(self.search.workers, items, useful))
        while len(self._hands) < hands:
            self._hands.append((self.shop.for_another_thread(), new_scratch(self.problem)))
        return hands

    def _randoms_for(self, items: int) -> Random:
        if items > len(self._randoms):
            shape = items, self._randoms.shape[1]
            self._randoms = self.random.integers(2**64, size=shape, dtype=np.uint64)
        return self._randoms

    def _note_evaluations(self) -> None:
        """An evaluation is as many dispatched operations as a whole chromosome has."""
        dispatched = sum(int(shop.meter["dispatched"][0]) for shop, _ in self._hands)
        self.search.details["evaluations"] = dispatched // self.problem.operations


def warm_up(search: Search, method: Callable[[Team], object]) -> None:
    """Compile a method's kernels, outside the time limit, by one iteration on a toy shop."""
    toy = Problem(
        first_op=np.arange(5),
        machine=np.zeros(4, dtype=np.int64),
        release=np.zeros(4, dtype=np.int64),
        kind=np.zeros(2, dtype=np.int64),
        duration=np.ones((1, 4), dtype=np.int64),
        delivery=np.zeros((1, 4), dtype=np.int64),
        allowed=np.ones((1, 4), dtype=np.bool_),
        machine_ready=np.zeros((1, 1), dtype=np.int64),
    )
    with compiling(search), Team(Search(toy, iterations=1)) as team:
        method(team)
