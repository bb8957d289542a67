"""The `auto` method: hybrid search, with one worker lent to the prover while that pays."""

from functools import partial
from typing import TYPE_CHECKING

from . import proving
from .exact.prover import Prover, worth_trying
from .heuristics.dispatch import ensure_solution
from .model.search import Search

if TYPE_CHECKING:
    from .heuristics.hybrid.driver import Hybrid

# Shares of the budget. Questions are put once there is a good schedule to ask about.
_HEAD_START, _LONE_HEAD_START = 0.05, 0.25
_LEAST_HEAD_START_SECONDS = 0.4
_LONE_PROVER_SHARE = 0.45
_EFFORT_AN_ITERATION = 0.0005


def run(search: Search) -> None:
    ensure_solution(search)
    if search.problem.operations <= proving.SMALL_OPERATIONS:
        proving.run(search)
    elif not search.over:
        with search.loading():
            from .heuristics.hybrid.driver import Hybrid

        hybrid = Hybrid(search)
        if not worth_trying(search.problem):
            hybrid.run()
        elif search.iterations is not None:
            _take_turns(search, hybrid, search.iterations)
        else:
            searchers = (partial(hybrid.work, worker) for worker in hybrid.workers[1:])
            search.in_parallel(partial(_search_and_prove, search, hybrid), *searchers)


def _search_and_prove(search: Search, hybrid: "Hybrid") -> None:
    limit, alone = search.time_limit or 0, search.workers == 1
    share = _LONE_HEAD_START if alone else _HEAD_START
    head_start = max(share * limit, min(_LEAST_HEAD_START_SECONDS, limit / 2))
    while not search.over and search.elapsed < head_start:
        hybrid.leg(hybrid.workers[0])
    if search.over:
        return
    prover, allowance = Prover(search), _LONE_PROVER_SHARE * limit if alone else limit
    while not search.over:
        began = search.elapsed
        if allowance <= 0 or not prover.run(min(allowance, search.remaining)):
            allowance -= search.elapsed - began
            hybrid.leg(hybrid.workers[0])
        else:
            allowance = 0


def _take_turns(search: Search, hybrid: "Hybrid", iterations: int) -> None:
    """The same without the clock, so that a run can be repeated."""
    prover = Prover(search)
    for milestone in (_LONE_HEAD_START, 1):
        while not hybrid.over and hybrid.spent < milestone:
            hybrid.round()
        prover.run_deterministic(_EFFORT_AN_ITERATION * iterations / 2)
