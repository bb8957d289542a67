"""The local search and the prover at work together, trading schedules and bounds.

They share the workers of this process, or take turns where a run must be repeatable, or the prover
uses a cluster while the local workers search.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..core.search import Search
from ..exact.prover import Prover, ProverBudget
from ..heuristics.parallel import LocalSearch
from ..model import DjspError
from .heuristics import local_search

if TYPE_CHECKING:
    from .cluster import Cluster

NO_WORKER = "the cluster had no worker for some or all of the time."

# However busy the prover is, the search gets this much: a better schedule makes the proof cheaper.
_EARLY_SEARCH_SHARE, _EARLY_SEARCH_SECONDS, _LATE_SEARCH_SHARE = 0.15, 3.0, 0.03
_CLUSTER_SECONDS, _IDLE_SECONDS = 0.2, 0.005


def search_and_prove(
    search: Search, head_start: float, budget: ProverBudget, cluster: "Cluster | None"
) -> None:
    """Search alone for a share of the budget, and then search and prove until the run is over."""
    if not search.over:
        local_search(search, head_start).run()
    if search.over:
        return
    hybrid = local_search(search, 1 - head_start if budget.counted else 1)
    with despite_failure(search):
        if budget.counted:
            _take_turns(search, hybrid, budget)
        elif cluster is None:
            _share_workers(search, hybrid, Prover(search, budget))
        else:
            _prove_on_cluster(search, hybrid, cluster)
    hybrid.run()


@contextmanager
def despite_failure(search: Search) -> Iterator[None]:
    """A schedule is worth having whatever goes wrong in the prover or in OR-Tools."""
    try:
        yield
    except Exception as failure:
        cause = str(failure) if isinstance(failure, DjspError) else repr(failure)
        if (warning := f"Going on without proofs: {cause}") not in search.warnings:
            search.warnings.append(warning)


def load_cp_sat(search: Search) -> None:
    """Import OR-Tools with the clock stopped, where no search can go on meanwhile."""
    with search.loading():
        import_module("djsp.exact.cp_model.shop_model")


def _share_workers(search: Search, hybrid: LocalSearch, prover: Prover) -> None:
    """Each worker solves a decision problem whenever the prover has one, and otherwise searches."""

    def work(worker: Any) -> None:
        searched, began = 0.0, search.elapsed
        while not search.over:
            if search.do_side_work():
                continue
            starved = searched < _least_search(search.elapsed - began)
            if starved or hybrid.has_new_solution or not prover.step():
                before = search.elapsed
                hybrid.run_task(worker)
                searched += search.elapsed - before

    search.in_parallel(*(partial(work, worker) for worker in hybrid.workers))


def _least_search(seconds: float) -> float:
    return min(_EARLY_SEARCH_SHARE * seconds, _EARLY_SEARCH_SECONDS + _LATE_SEARCH_SHARE * seconds)


def _take_turns(search: Search, hybrid: LocalSearch, budget: ProverBudget) -> None:
    """Go without the clock, so that a run repeats. The prover has the first and the last turn."""
    prover = Prover(search, budget._replace(seconds=budget.seconds / 2))
    prover.run()
    hybrid.run()
    prover.budget = budget
    prover.run()


def _prove_on_cluster(search: Search, hybrid: LocalSearch, cluster: "Cluster") -> None:
    """Keep the cluster's threads supplied. Each decision problem is awaited on its own thread."""
    prover, failures = Prover(search, ProverBudget(0), cluster.decide), list[Exception]()
    waiters: list[threading.Thread] = []

    def supply() -> None:
        try:
            while not (search.over or failures):
                if not prover.step():
                    time.sleep(max(_CLUSTER_SECONDS, _IDLE_SECONDS * len(waiters)))
        except Exception as failure:
            failures.append(failure)

    def follow_the_cluster() -> None:
        while not (search.over or failures):
            threads = cluster.keep_up()
            if not threads and NO_WORKER not in search.warnings:
                search.warnings.append(NO_WORKER)
                search.messages.append("The cluster has no worker. Waiting for one.")
            prover.budget = ProverBudget(workers=threads, bound_workers=threads, in_pairs=False)
            while len(waiters) < threads:
                waiters.append(threading.Thread(target=supply, daemon=True))
                waiters[-1].start()
            time.sleep(_CLUSTER_SECONDS)
        if failures:
            raise failures[0]

    search.in_parallel(follow_the_cluster, *(partial(hybrid.work, one) for one in hybrid.workers))
