"""The `auto` method: hybrid search, with one worker lent to the prover while that pays."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from ...exact.prover import Prover, worth_trying
from ...model import DjspError
from ...model.search import Search
from . import exact

if TYPE_CHECKING:
    from ...heuristics.hybrid.driver import Hybrid

# Shares of the budget. Questions are put once there is a good schedule to ask about.
_HEAD_START, _LONE_HEAD_START = 0.05, 0.25
_LEAST_HEAD_START_SECONDS = 0.4
_LONE_PROVER_SHARE = 0.45
_EFFORT_AN_ITERATION = 0.0005


def run(search: Search) -> None:
    small = exact.is_small(search.problem)
    if small:
        with _despite_failure(search):
            exact.run(search)
            if search.iterations is not None and not search.doubts_solvers:
                return
    if not search.over:
        with search.loading():
            from ...heuristics.hybrid.driver import Hybrid

        hybrid = Hybrid(search)
        if small or not worth_trying(search.problem):
            hybrid.run()
        elif search.iterations is not None:
            _take_turns(search, hybrid, search.iterations)
        else:
            searchers = (partial(hybrid.work, worker) for worker in hybrid.workers[1:])
            search.in_parallel(partial(_search_and_prove, search, hybrid), *searchers)


@contextmanager
def _despite_failure(search: Search) -> Iterator[None]:
    """A schedule is worth having whatever goes wrong in the prover or in OR-Tools."""
    try:
        yield
    except Exception as failure:
        cause = str(failure) if isinstance(failure, DjspError) else repr(failure)
        search.warnings.append(f"Going on without proofs: {cause}")


def _search_and_prove(search: Search, hybrid: "Hybrid") -> None:
    limit, alone = search.time_limit or 0, search.workers == 1
    share = _LONE_HEAD_START if alone else _HEAD_START
    head_start = max(share * limit, min(_LEAST_HEAD_START_SECONDS, limit / 2))
    while not search.over and search.elapsed < head_start:
        hybrid.leg(hybrid.workers[0])
    allowance = _LONE_PROVER_SHARE * limit if alone else limit
    with _despite_failure(search):
        prover = Prover(search)
        while not search.over and allowance > 0:
            began = search.elapsed
            prover.run(min(allowance, search.remaining))
            allowance -= search.elapsed - began
            if not search.over:
                hybrid.leg(hybrid.workers[0])
    hybrid.work(hybrid.workers[0])


def _take_turns(search: Search, hybrid: "Hybrid", iterations: int) -> None:
    """The same without the clock, so that a run can be repeated."""
    with _despite_failure(search):
        prover = Prover(search)
        for milestone in (_LONE_HEAD_START, 1):
            while not hybrid.over and hybrid.spent < milestone:
                hybrid.round()
            prover.run_deterministic(_EFFORT_AN_ITERATION * iterations / 2)
    hybrid.run()
