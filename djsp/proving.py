"""The `exact` method: a warm start, then the interval model and its proofs."""

from .exact.size import check_size
from .heuristics.dispatch import ensure_solution
from .model.search import Search

SMALL_OPERATIONS = 64
"""Up to this size CP-SAT needs no help, so nothing is compiled."""

_WARM_SHARE = 0.15
_MOST_WARM_SECONDS = 3.0


def run(search: Search) -> None:
    check_size(search.problem)
    ensure_solution(search)
    if search.problem.operations > SMALL_OPERATIONS and not search.over:
        with search.loading():
            from .heuristics.hybrid.driver import Hybrid

        share = min(_WARM_SHARE, _MOST_WARM_SECONDS / (search.time_limit or 1))
        Hybrid(search, share=share).run()
    if not search.over:
        with search.loading():
            from .exact import interval

        interval.run(search)
