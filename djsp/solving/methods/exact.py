"""The `exact` method: a warm start, then the interval model and its proofs."""

from ...exact.size import can_ask, check_size
from ...model.problem import Problem
from ...model.search import Search

SMALL_OPERATIONS = 64
_SMALL_KINDS = 20
_WARM_SHARE = 0.15
_MOST_WARM_SECONDS = 3.0


def is_small(problem: Problem) -> bool:
    """Whether CP-SAT needs no help, so that nothing has to be compiled."""
    few = problem.operations <= SMALL_OPERATIONS and problem.kinds <= _SMALL_KINDS
    return few and can_ask(problem)


def run(search: Search) -> None:
    check_size(search.problem)
    if not is_small(search.problem) and not search.over:
        with search.loading():
            from ...heuristics.hybrid.driver import Hybrid

        share = min(_WARM_SHARE, _MOST_WARM_SECONDS / (search.time_limit or 1))
        Hybrid(search, share=share).run()
    if not search.over:
        with search.loading():
            from ...exact import interval

        interval.run(search)
