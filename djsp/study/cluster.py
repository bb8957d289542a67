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
from ..model import DjspWarning, InputError, SolverError
from .design import Task
from .execution import Outcome, failed
from .pool import Pool, Setup

CONNECT_SECONDS = 10
_POLL_SECONDS = 2
_IDLE_SECONDS = 120

# On a Dask worker: each study's pool, and how many of its runs have begun and ended.
_pools: dict[str, Pool] = {}
_begun: Counter[str] = Counter()
_ended: Counter[str] = Counter()
_pools_lock = threading.RLock()


def connect(address: str) -> Any:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the extra djsp[cluster].") from None
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as failure:
        raise InputError(
            f"no Dask scheduler answers at {address}: {failure}. Give the address that "
            "'dask scheduler' printed."
        ) from None


def run_on_cluster(
    tasks: Sequence[Task], setup: Setup, client: Any
) -> Generator[Outcome, None, None]:
    study, waiting = uuid.uuid4().hex, enumerate(tasks)
    running: dict[Any, Task] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    try:
        while True:
            # Only a few are sent ahead: each holds an instance, and the scheduler holds them all.
            room = 2 * _threads(client) + 1 - len(running)
            for number, task in islice(waiting, max(0, room)):
                key = f"djsp-{study}-{number}"
                future = client.submit(_run, study, __version__, setup, _Parcel(task), key=key)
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


class _Parcel:
    """Keeps Dask from searching a task's tuples for things to compute."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _threads(client: Any) -> int:
    try:
        threads = sum(client.nthreads().values())
    except Exception as failure:
        raise _lost(failure) from None
    if not threads:
        warnings.warn("the cluster has no worker. Waiting for one.", DjspWarning, stacklevel=2)
    return int(threads)


def _outcome(future: Any, task: Task) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except import_module("distributed").KilledWorker:
        return Outcome(failed(task, "every Dask worker that took this run died."))
    except (Exception, CancelledError) as failure:
        raise _lost(failure) from None
    return outcome


def _lost(failure: BaseException) -> SolverError:
    reason = f"{type(failure).__name__}: {failure}".splitlines()[0].rstrip(".")
    return SolverError(
        f"the cluster failed ({reason}). Its scheduler and workers "
        f"must be running, with djsp {__version__}. The same command goes on where it stopped."
    )


def _run(study: str, version: str, setup: Setup, parcel: _Parcel) -> Outcome:
    if version != __version__:
        raise SolverError(f"a worker has djsp {__version__}")
    with _pools_lock:
        if study not in _pools:
            _pools[study] = Pool(setup)
            threading.Thread(target=_close_when_idle, args=[study], daemon=True).start()
        pool = _pools[study]
        _begun[study] += 1
    try:
        return pool.run(parcel.task)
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
