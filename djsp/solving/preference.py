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

_MOST_OPERATIONS = 20_000
"""Beyond that, encoding the shop again would take longer than the second search may."""


class Preference:
    def __init__(self, encoding: Encoding, search: Search) -> None:
        self._encoding, self._search, self._limit = encoding, search, search.time_limit

    def reserve(self) -> None:
        """Call this as the first search goes on: its limit follows its best schedule."""
        if self._limit is not None and not self._search.over:
            self._search.time_limit = self._limit * (1 - self._share() * self._wanted())

    def pursue(self, report: Callable[[], None]) -> None:
        """The first search has ended. Its best schedule is replaced, even after Ctrl-C."""
        from .methods.preferring import prefer_by_size

        first, plain = self._search, self._encoding
        if first.best is None or not self._wanted():
            return
        share, left = self._share(), None
        if self._limit is not None:
            share, left = 1.0, min(share * self._limit, self._limit - first.elapsed)
            if left <= 0:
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
            supervise(second, partial(prefer_by_size, second, share), report)
        finally:
            if second.best is not None and second.best is not start:
                found = plain.solution(real.schedule(second.best))
                if not first.offer(found) and found.value == first.best.value:
                    first.best = found

    def _share(self) -> float:
        from .methods.preferring import preference_share

        return preference_share(self._limit, self._search.proven)

    def _wanted(self) -> bool:
        best, encoding = self._search.best, self._encoding
        if best is None or encoding.problem.operations > _MOST_OPERATIONS:
            return False
        if encoding.objective == "lateness":
            return encoding.value(best.value) > 0
        due = np.array([math.inf if job.due is None else job.due for job in encoding.jobs])
        return bool((encoding.problem.completions(*best[:2]) / encoding.scale > due).any())
