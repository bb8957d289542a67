"""What `auto` and `exact` share: the search and the prover on the same workers, trading results.

A worker puts a question whenever the prover has one for it, and otherwise searches.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from ...exact.prover import Effort, Prover
from ...exact.size import can_ask
from ...model import DjspError
from ...model.problem import Problem
from ...model.search import AnySearch, Search
from .on_cluster import prove_on_cluster

if TYPE_CHECKING:
    from ...heuristics.job_shop.driver import JobShopHybrid
    from ..cluster import Cluster

SMALL_OPERATIONS = 64
_SMALL_KINDS = 20
_SMALL_SECONDS = (0.5, 2.0)
# However busy the prover is: a better schedule makes the whole proof cheaper.
_EARLY_SEARCH_SHARE, _EARLY_SEARCH_SECONDS, _LATE_SEARCH_SHARE = 0.15, 3.0, 0.03
NOT_SENT = "this shop is too large for a proof in parts, so the cluster was not used."


def new_hybrid(search: Search, share: float = 1.0) -> "JobShopHybrid":
    with search.loading():
        from ...heuristics.job_shop.driver import JobShopHybrid

    return JobShopHybrid(search, share=share)


def is_small(problem: Problem) -> bool:
    """Whether CP-SAT is likely to need no help, so that nothing has to be compiled."""
    few = problem.operations <= SMALL_OPERATIONS and problem.kinds <= _SMALL_KINDS
    return few and can_ask(problem)


def small_shop_seconds(search: AnySearch) -> float:
    least, most = _SMALL_SECONDS
    return min(max(search.remaining / 2, least), most)


def prove_if_small(search: Search) -> None:
    if search.over or not is_small(search.problem):
        return
    seconds = small_shop_seconds(search)
    with despite_failure(search):
        with search.loading():
            from ...exact import cpsat  # noqa: F401

        prover = Prover(search, Effort(seconds=seconds, counted=search.iterations is not None))
        while prover.step():
            pass


def search_and_prove(
    search: Search, head_start: float, effort: Effort, cluster: "Cluster | None"
) -> None:
    """Questions are put once there is a good schedule, after a share of the budget."""
    if not search.over:
        new_hybrid(search, head_start).run()
    if search.over:
        return
    hybrid = new_hybrid(search, 1 - head_start if effort.counted else 1)
    with despite_failure(search):
        if effort.counted:
            _take_turns(search, hybrid, effort)
        elif cluster is None:
            _share_workers(search, hybrid, Prover(search, effort))
        else:
            prove_on_cluster(search, hybrid, cluster)
    hybrid.run()


@contextmanager
def despite_failure(search: AnySearch) -> Iterator[None]:
    """A schedule is worth having whatever goes wrong in the prover or in OR-Tools."""
    try:
        yield
    except Exception as failure:
        cause = str(failure) if isinstance(failure, DjspError) else repr(failure)
        if (warning := f"Going on without proofs: {cause}") not in search.warnings:
            search.warnings.append(warning)


def _share_workers(search: Search, hybrid: "JobShopHybrid", prover: Prover) -> None:
    def work(leg: Callable[[], None]) -> None:
        searched, began = 0.0, search.elapsed
        while not search.over:
            starved = searched < _least_search(search.elapsed - began)
            if starved or hybrid.has_new_solution or not prover.step():
                before = search.elapsed
                leg()
                searched += search.elapsed - before

    legs = (partial(hybrid.run_task, worker) for worker in hybrid.workers)
    search.in_parallel(*(partial(work, leg) for leg in legs))


def _least_search(seconds: float) -> float:
    return min(_EARLY_SEARCH_SHARE * seconds, _EARLY_SEARCH_SECONDS + _LATE_SEARCH_SHARE * seconds)


def _take_turns(search: Search, hybrid: "JobShopHybrid", effort: Effort) -> None:
    """Without the clock, so that a run can be repeated. Half of the effort is left for the end."""
    prover = Prover(search, effort._replace(seconds=effort.seconds / 2))
    while prover.step():
        pass
    hybrid.run()
    prover.effort = effort
    while prover.step():
        pass
