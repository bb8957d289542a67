"""Keep a cluster's threads supplied with questions, while the local workers search."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ...exact.prover import Effort, Prover
from ...model.search import Search

if TYPE_CHECKING:
    from ...heuristics.job_shop.driver import JobShopHybrid
    from ..cluster import Cluster

_CLUSTER_SECONDS, _IDLE_SECONDS = 0.2, 0.005
NO_WORKER = "the cluster had no worker for some or all of the time."


def prove_on_cluster(search: Search, hybrid: "JobShopHybrid", cluster: "Cluster") -> None:
    """Each question waits for the cluster on a thread of its own."""
    prover, failures = Prover(search, Effort(0), cluster.ask), list[Exception]()
    askers: list[threading.Thread] = []

    def ask() -> None:
        try:
            while not (search.over or failures):
                if not prover.step():
                    time.sleep(max(_CLUSTER_SECONDS, _IDLE_SECONDS * len(askers)))
        except Exception as failure:
            failures.append(failure)

    def follow_the_cluster() -> None:
        while not (search.over or failures):
            threads = cluster.keep_up()
            if not threads and NO_WORKER not in search.warnings:
                search.warnings.append(NO_WORKER)
                search.messages.append("The cluster has no worker. Waiting for one.")
            prover.effort = Effort(workers=threads, bound_workers=threads, in_pairs=False)
            while len(askers) < threads:
                askers.append(threading.Thread(target=ask, daemon=True))
                askers[-1].start()
            time.sleep(_CLUSTER_SECONDS)
        if failures:
            raise failures[0]

    def work(leg: Callable[[], None]) -> None:
        while not search.over:
            leg()

    legs = (partial(hybrid.run_task, worker) for worker in hybrid.workers)
    search.in_parallel(follow_the_cluster, *(partial(work, leg) for leg in legs))
