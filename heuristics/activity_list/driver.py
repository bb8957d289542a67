"""The `hybrid` method for shops with resources or longest waits keeps the first solution so far."""

import time

from djsp.core.problem import Solution
from djsp.core.search import Search

from ..parallel import WORK_A_SECOND, ParallelDriver, Task

_SECONDS = 0.01


def hybrid(search: Search, share: float = 1.0) -> ParallelDriver[None]:
    return ParallelDriver(
        search, _Keeping(search), [None] * search.workers, search.incumbent, share
    )


preference_search = hybrid


class _Keeping:
    def __init__(self, search: Search) -> None:
        self._search = search

    def next_task(self, spent: float) -> Task:
        return Task((self._search.incumbent,), spent, int(_SECONDS * WORK_A_SECOND))

    def run(self, task: Task, worker: None) -> tuple[Solution, Solution]:
        time.sleep(_SECONDS)
        return task.parents[0], task.parents[0]

    def finish_task(self, task: Task, reached: Solution) -> Solution:
        return reached

    def adopt(self, solution: Solution) -> None:
        pass
