"""Run a row method on one thread, on a budget that does not depend on the machine's load.

An evaluation is as many dispatched operations as one whole chromosome has. Every decoding counts,
also those that try positions for a job. A row that is not decoded again costs nothing.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from djsp import Instance
from djsp.bounds import formula_bound
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.solving.methods import find_method

# A population that has converged and gets nothing new stops evaluating, and must still end.
_MOST_ITERATIONS = 100_000


class _CountedSearch(Search):
    @property
    def elapsed(self) -> float:
        return float(self.details.get("evaluations", 0))

    def spent(self, iterations: int) -> float:
        return super().spent(0)


class _CpuSearch(Search):
    """Its clock is this thread's CPU time since the method has loaded."""

    _loaded: float | None = None

    @property
    def elapsed(self) -> float:
        return 0.0 if self._loaded is None else time.thread_time() - self._loaded

    @contextmanager
    def loading(self) -> Iterator[None]:
        yield
        self._loaded = time.thread_time()


def makespan_after(
    evaluations: int, instance: Instance, method: str, parameters: object, seed: int
) -> int:
    """The budget is looked at between batches, so a run may overshoot it by one."""
    problem = Encoding(instance).problem
    search = _CountedSearch(problem, time_limit=evaluations, iterations=_MOST_ITERATIONS, seed=seed)
    return _makespan(search, method, parameters)


def makespan_within(
    cpu_seconds: float, instance: Instance, method: str, parameters: object, seed: int
) -> int:
    """Unlike evaluations, this also charges what a method does besides decoding."""
    search = _CpuSearch(Encoding(instance).problem, time_limit=cpu_seconds, seed=seed)
    return _makespan(search, method, parameters)


def _makespan(search: Search, method: str, parameters: object) -> int:
    search.raise_bound(formula_bound(search.problem))
    find_method(method).load()(search, parameters)
    assert search.best is not None
    return search.best.value
