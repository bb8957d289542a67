"""The `exact` method: a short search, and then all workers on the proof."""

from typing import TYPE_CHECKING

from ...exact.prover import Effort
from ...exact.size import can_prove, check_size
from ...model.search import Search
from .together import NOT_SENT, despite_failure, new_hybrid, prove_if_small, search_and_prove

if TYPE_CHECKING:
    from ..cluster import Cluster

_HEAD_START, _MOST_HEAD_START_SECONDS = 0.15, 2.0
_BOUND_SHARE = 0.7
"""Of the time limit. If no proof has come into reach by then, the search gets the rest."""
_SECONDS_AN_ITERATION = 0.01


def run(search: Search, cluster: "Cluster | None" = None) -> None:
    check_size(search.problem)
    prove_if_small(search)
    head_start = min(_HEAD_START, _MOST_HEAD_START_SECONDS / (search.time_limit or 1))
    if not can_prove(search.problem):
        search.warnings += [NOT_SENT] if cluster else []
        _use_intervals(search)
    elif search.iterations is not None:
        seconds = _SECONDS_AN_ITERATION * search.iterations
        search_and_prove(search, head_start, Effort(seconds=seconds, counted=True), None)
    else:
        workers = search.workers
        for_bound = _BOUND_SHARE * search.remaining * workers
        effort = Effort(workers, bound_workers=workers, bound_seconds=for_bound)
        search_and_prove(search, head_start, effort, cluster)


def _use_intervals(search: Search) -> None:
    """For a shop too large for the prover's questions. The model is smaller, and much weaker."""
    if not search.over:
        new_hybrid(search, _HEAD_START).run()
    if not search.over:
        with despite_failure(search):
            with search.loading():
                from ...exact import interval

            interval.run(search)
