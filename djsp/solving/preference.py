"""Among a plain shop's schedules of equal value, prefer fewer late jobs.

A `Problem` does not know which jobs are late, so this is a second, short search of the same shop
as a `Plant`. It runs, and takes time from the first, only while the best schedule has a late job.
"""

import math
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from ..model import InputError
from ..model.encoding import Encoding
from ..model.plant_encoding import PlantEncoding
from ..model.search import PlantSearch, Search
from .supervisor import supervise

_SHARE, _MOST_SECONDS = 0.1, 2.0
_SECONDS_AN_ITERATION, _LEAST_COUNTED_SECONDS = 0.00005, 0.25
_MOST_PLACES = 1_000
"""Operations × factories."""


class Preference:
    def __init__(self, encoding: Encoding, search: Search) -> None:
        self._encoding, self._search, self._limit = encoding, search, search.time_limit
        self._seconds = min(_SHARE * (self._limit or 0), _MOST_SECONDS)
        problem = encoding.problem
        self._small = problem.operations * min(problem.factories, problem.jobs) <= _MOST_PLACES

    def reserve(self) -> None:
        """Call this as the first search goes on: its limit follows its best schedule."""
        if self._limit is not None and not self._search.over:
            self._search.time_limit = self._limit - self._seconds * self._wanted()

    def pursue(self, report: Callable[[], None]) -> None:
        """The first search has ended. Its best schedule is replaced, even after Ctrl-C."""
        first, plain = self._search, self._encoding
        left = None if self._limit is None else min(self._seconds, self._limit - first.elapsed)
        if first.best is None or (left is not None and left <= 0) or not self._wanted():
            return
        try:
            with warnings.catch_warnings(action="ignore"):  # Its times are not the result's.
                real = PlantEncoding(
                    plain.instance, plain.objective, plain.machine_ready, plain.floor
                )
        except InputError:  # The due dates are past the limits, which a makespan can ignore.
            return
        second = PlantSearch(
            real.problem,
            time_limit=left,
            iterations=first.iterations,
            seed=first.seed,
            workers=first.workers,
            bound=real.problem.floor,
        )
        second.messages, second.warnings = first.messages, first.warnings
        second.offer(start := real.solution(plain.schedule(first.best)))
        try:
            supervise(second, partial(_prefer, second), report)
        finally:
            if second.best is not None and second.best is not start:
                found = plain.solution(real.schedule(second.best))
                if not first.offer(found) and found.value == first.best.value:
                    first.best = found

    def _wanted(self) -> bool:
        best, encoding = self._search.best, self._encoding
        if best is None or not self._small:
            return False
        if encoding.objective == "lateness":
            return encoding.value(best.value) > 0
        due = np.array([math.inf if job.due is None else job.due for job in encoding.jobs])
        return bool((encoding.problem.completions(*best[:2]) / encoding.scale > due).any())


def _prefer(search: PlantSearch) -> None:
    from ..exact.plants.solving import prefer
    from .methods.together import despite_failure

    seconds = search.remaining
    if search.iterations is not None:
        seconds = _SECONDS_AN_ITERATION * search.iterations
        seconds = min(max(seconds, _LEAST_COUNTED_SECONDS), _MOST_SECONDS)
    with despite_failure(search):
        with search.loading():
            from ..exact.plants import model  # noqa: F401

        prefer(search, seconds, workers=search.workers, counted=search.iterations is not None)
