"""Send a study's runs to Dask.

Each Dask thread hands its runs to a worker process of ours, as the local threads do. So runs are
warmed, timed and validated in the same way, and a crash costs one run and not a Dask worker.
"""

import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib import import_module
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from .. import __version__
from ..model import DjspWarning
from ..solving.cluster import Parcel, check_version, lost
from .design import Task
from .execution import Outcome, failed
from .pool import Pool, Setup

_POLL_SECONDS = 2
_IDLE_SECONDS = 120

# On a Dask worker: each study's pool, and how many of its runs have begun and ended.
_pools: dict[str, Pool] = {}
_begun: Counter[str] = Counter()
_ended: Counter[str] = Counter()
_pools_lock = threading.RLock()


def run_on_cluster(
    tasks: Sequence[Task], setup: Setup, client: Any
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. Closing the iterator cancels the runs under way."""
    study, waiting = uuid.uuid4().hex, enumerate(tasks)
    running: dict[Any, Task] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    try:
        while True:
            # Only a few are sent ahead: each holds an instance, and the scheduler holds them all.
            room = 2 * _threads(client) + 1 - len(running)
            for number, task in islice(waiting, max(0, room)):
                key = f"djsp-{study}-{number}"
                future = client.submit(_run, study, __version__, setup, Parcel(task), key=key)
                running[future] = task
                future.add_done_callback(finished.put)
            if not running:
                return
            with suppress(Empty):
                future = finished.get(timeout=_POLL_SECONDS)
                yield _outcome(future, running.pop(future))
    finally:
        if client.status == "running":
            with suppress(Exception):
                client.cancel(list(running))
                client.run(_close_pool, study, on_error="ignore", callback_timeout=_POLL_SECONDS)


def _threads(client: Any) -> int:
    try:
        threads = sum(client.nthreads().values())
    except Exception as failure:
        raise lost(failure) from None
    if not threads:
        warnings.warn("the cluster has no worker. Waiting for one.", DjspWarning, stacklevel=2)
    return int(threads)


def _outcome(future: Any, task: Task) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except import_module("distributed").KilledWorker:
        return Outcome(failed(task, "every Dask worker that took this run died."))
    except (Exception, CancelledError) as failure:
        raise lost(failure) from None
    return outcome


def _run(study: str, version: str, setup: Setup, parcel: Parcel) -> Outcome:
    check_version(version)
    with _pools_lock:
        if study not in _pools:
            _pools[study] = Pool(setup)
            threading.Thread(target=_close_when_idle, args=[study], daemon=True).start()
        pool = _pools[study]
        _begun[study] += 1
    try:
        return pool.run(parcel.content)
    finally:
        with _pools_lock:
            _ended[study] += 1


def _close_when_idle(study: str) -> None:
    """A command that was killed cannot close its pools itself."""
    while True:
        ended = _ended[study]
        time.sleep(_IDLE_SECONDS)
        with _pools_lock:
            if _begun[study] == ended:
                _close_pool(study)
                return


def _close_pool(study: str) -> None:
    with _pools_lock:
        if study in _pools:
            _pools.pop(study).close()
