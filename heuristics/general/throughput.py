"""A kernel's throughput on this shop and this computer is measured as it runs.

Work that does not fit the caches takes up to ten times as long as it is counted for.
"""

import time
from collections.abc import Callable
from typing import Any

from djsp.core.search import Search

from ..parallel import WORK_A_SECOND

USUAL_THROUGHPUT = 0.5
"""Budgets assume this of the general kernels, where the job shop's is 1."""
_LEAST_TIMED_WORK = 1_000_000
"""The time of a shorter call says little about the kernel, and much about calling it."""


class Throughput:
    """This is a kernel's speed as a share of the usual one.

    It stays 1 where iterations are counted, so that runs repeat.
    """

    def __init__(self, search: Search) -> None:
        self._timed = search.iterations is None
        self._done = self._due = float(_LEAST_TIMED_WORK)

    @property
    def share(self) -> float:
        return min(1.0, self._done / self._due)

    def run(self, kernel: Callable[..., float], *arguments: Any) -> float:
        """Call a kernel that returns its work, and return how much of a budget that took."""
        began = time.thread_time()
        work = kernel(*arguments)
        if self._timed and work >= self.share * _LEAST_TIMED_WORK:
            self._done += work
            self._due += (time.thread_time() - began) * USUAL_THROUGHPUT * WORK_A_SECOND
        return work / self.share
