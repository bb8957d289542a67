"""The `auto` method: hybrid search, which lends the prover as many workers as pay."""

from typing import TYPE_CHECKING

from ...exact.prover import Effort
from ...exact.size import worth_trying
from ...model.search import Search
from .together import NOT_SENT, new_hybrid, prove_if_small, search_and_prove

if TYPE_CHECKING:
    from ..cluster import Cluster

# Shares of the time limit.
_HEAD_START, _LONE_HEAD_START = 0.05, 0.25
_BOUND_SHARE, _LONE_PROVER_SHARE = 0.2, 0.45
_HEAD_START_SECONDS = (0.4, 5.0)
_SECONDS_AN_ITERATION = 0.0005
_SMALL_FACTORY_OPERATIONS = 250


def run(search: Search, cluster: "Cluster | None" = None) -> None:
    prove_if_small(search)
    if search.over:
        return
    if not worth_trying(search.problem):
        search.warnings += [NOT_SENT] if cluster else []
        new_hybrid(search).run()
    elif search.iterations is not None:
        seconds = _SECONDS_AN_ITERATION * search.iterations
        search_and_prove(search, _LONE_HEAD_START, Effort(seconds=seconds, counted=True), None)
    else:
        limit, alone = search.remaining, search.workers == 1
        least, most = _HEAD_START_SECONDS
        wanted = (_LONE_HEAD_START if alone else _HEAD_START) * limit
        head_start = min(max(wanted, least), most, limit / 2)
        search_and_prove(search, head_start / (search.time_limit or 1), _effort(search), cluster)


def _effort(search: Search) -> Effort:
    """In one large factory CP-SAT seldom finds what the search does not, so it gets less."""
    problem, limit, workers, share = search.problem, search.remaining, search.workers, 1.0
    if workers == 1 or (problem.factories == 1 and problem.operations > _SMALL_FACTORY_OPERATIONS):
        workers, share = max(1, workers // 2), _LONE_PROVER_SHARE
    return Effort(workers, share * workers * limit, bound_seconds=_BOUND_SHARE * limit)
