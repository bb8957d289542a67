"""The threads of one run share out each batch of chromosomes that is to be made."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, cast

import numpy as np
from numba import extending, types

from djsp.core.encoding import Encoding
from djsp.core.problem import Ints
from djsp.core.search import Search
from djsp.model import Instance

from ..jit import compiling, kernel
from ..random import Random, new_random
from .chromosome import STALE, Chromosome, Population, empty_population, finish_times
from .decoder import evaluate
from .shop import NEVER, RowShop, new_scratch, new_shop, too_large

MAX_GENES = 20_000_000
# Less work than this is done sooner than another thread wakes.
_EFFORT_A_THREAD = 10_000


class BatchRunner:
    """The runner holds the threads of one run, and their memory.

    Each item of a batch has its own random numbers, so it is the same whichever thread makes it.
    """

    def __init__(self, search: Search, home: Ints | None = None) -> None:
        self.search, self.problem = search, search.job_shop
        self.shop = new_shop(self.problem, home)
        self.home: Ints = self.shop.jobs["home"][0]
        self.scratch = new_scratch(self.problem)
        self.random = np.random.default_rng(search.seed)
        self._workspaces = [(self.shop, self.scratch)]
        self._pool = ThreadPoolExecutor(max(1, search.workers - 1), "djsp-rows")
        self._randoms: Random = new_random(search.seed)[None]
        self._last_effort: dict[object, int] = {}
        self._iterations = 0

    def __enter__(self) -> "BatchRunner":
        return self

    def __exit__(self, *failure: object) -> None:
        self._pool.shutdown()
        self._note_evaluations()

    @property
    def finished(self) -> bool:
        return self.search.over or self._iterations == self.search.iterations

    @property
    def largest_population(self) -> int:
        return MAX_GENES // (self.problem.jobs + 2 * self.problem.factories)

    def iterations(self) -> Iterator[int]:
        """Yield 0, 1, 2 and so on, until the search is over. A later call counts on."""
        while not self.finished:
            self._iterations += 1
            yield self._iterations - 1

    def blank(self, size: int) -> Population:
        if size > self.largest_population:
            raise too_large(f"a population of {size:,} would hold over {MAX_GENES:,} genes")
        return empty_population(size, self.problem.jobs, self.problem.factories)

    def run_batch(self, task: Callable[..., None], items: int, *arguments: object) -> int:
        """Run `task(shop, scratch, batch, randoms, *arguments)` on the threads.

        Return how many items are done: all, or the first so many if the search ended meanwhile.
        """
        batch, randoms = new_batch(items), self._randoms_for(items)

        def work(thread: int) -> int:
            shop, scratch = self._workspaces[thread]
            effort = 0
            while items_claimed(batch) < items and not self.search.over:
                shop.counts["effort"] = 0
                task(shop, scratch, batch, randoms, *arguments)
                effort += shop.counts["effort"][0]
            return int(effort)

        futures = [
            self._pool.submit(work, thread) for thread in range(1, self._thread_count(task, items))
        ]
        self._last_effort[task] = work(0) + sum(future.result() for future in futures)
        self._note_evaluations()
        return items_claimed(batch)

    def offer(self, population: Population) -> None:
        """Hand the best chromosome's schedule to the search, if it is better than the last."""
        if len(population):
            makespans = finish_times(population).max(axis=1)
            best, known = makespans.argmin(), self.search.best
            if known is None or makespans[best] < self.problem.makespan(known):
                self._offer(population[best].copy())

    def _offer(self, chromosome: Chromosome) -> None:
        finish_times(chromosome[None])[:] = STALE
        evaluate(self.shop, chromosome, NEVER)
        lengths = np.diff(chromosome[: self.problem.factories + 1])
        factory = np.empty(self.problem.jobs, dtype=np.int64)
        factory[chromosome[chromosome[0] :]] = np.repeat(np.arange(len(lengths)), lengths)
        self.search.offer(self.problem.solution(factory, self.shop.start))

    def _thread_count(self, task: object, items: int) -> int:
        """Use as many threads as this task kept busy the last time."""
        useful = self._last_effort.get(task, NEVER) // _EFFORT_A_THREAD
        threads = max(1, min(self.search.workers, items, useful))
        while len(self._workspaces) < threads:
            self._workspaces.append((self.shop.for_another_thread(), new_scratch(self.problem)))
        return threads

    def _randoms_for(self, items: int) -> Random:
        if items > len(self._randoms):
            shape = items, self._randoms.shape[1]
            self._randoms = self.random.integers(2**64, size=shape, dtype=np.uint64)
        return self._randoms

    def _note_evaluations(self) -> None:
        """Count an evaluation for as many dispatched operations as a whole chromosome has."""
        dispatched = sum(int(shop.counts["dispatched"][0]) for shop, _ in self._workspaces)
        self.search.details["evaluations"] = dispatched // self.problem.operations


def warm_up(search: Search, method: Callable[[BatchRunner], object]) -> None:
    """Compile a method's kernels, outside the time limit, by one iteration on a toy shop."""
    toy = Encoding(Instance.from_routes([[(0, 1)]] * 4, factories=2)).problem
    with compiling(search), BatchRunner(Search(toy, iterations=1)) as runner:
        method(runner)


# How threads share a batch without the interpreter: each claims the next item's number.


SLICE_EFFORT = 500_000
"""After this effort a kernel returns to Python, which watches the clock and Ctrl-C."""
GENES_PER_EFFORT = 16
"""So many genes are moved or weighed in the time that one operation is dispatched."""

_NEXT, _COUNT = 0, 1


def new_batch(count: int) -> Ints:
    return np.array([0, count], dtype=np.int64)


def items_claimed(batch: Ints) -> int:
    return int(min(batch[_NEXT], batch[_COUNT]))


@kernel
def claim_item(shop: RowShop, batch: Ints) -> bool:
    """Put the next item's number in `shop.counts[0].item`, or say False if it is time to return."""
    if shop.counts[0].effort >= SLICE_EFFORT:
        return False
    shop.counts[0].effort += len(shop.slots) + len(shop.factories)
    shop.counts[0].item = _increment_first(batch)
    return bool(shop.counts[0].item < batch[_COUNT])


def _atomic_increment(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(array)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", first, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(array), generate


_increment_first: Callable[[Ints], int] = cast(Any, extending).intrinsic(_atomic_increment)
