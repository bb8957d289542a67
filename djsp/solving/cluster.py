"""Have Dask's workers solve the prover's decision problems.

A running Dask task cannot be stopped from outside. So the command publishes which tasks it still
waits for, with a count that keeps rising, and a task ends itself when it is not among them or the
count stands still.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import count
from typing import Any

from .. import __version__
from ..core.problem import Solution
from ..exact.decision import Answer, DecisionProblem, decide
from ..model import InputError, SolverError

CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_NEWS_SECONDS = 1.0
_SILENCE_SECONDS = 10.0


def connect(address: str) -> Any:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the extra djsp[cluster].") from None
    try:
        # A client that fails on the address's form takes 20 s to close, and prints a traceback.
        if not address.startswith("inproc://"):
            distributed.comm.get_address_host_port(address)
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as failure:
        raise InputError(
            f"no Dask scheduler answers at {address}: {failure}. Give the address that "
            "'dask scheduler' printed."
        ) from None


def lost(failure: BaseException) -> SolverError:
    """For work that is saved as it goes."""
    return SolverError(f"{_failure_text(failure)} The same command goes on where it stopped.")


def _failure_text(failure: BaseException) -> str:
    reason = f"{type(failure).__name__}: {failure}".splitlines()[0].rstrip(".")
    return (
        f"the cluster failed ({reason}). Its scheduler and workers "
        f"must be running, with djsp {__version__}."
    )


def check_version(version: str) -> None:
    if version != __version__:
        raise SolverError(f"a worker has djsp {__version__}")


class Parcel:
    """Keeps Dask from searching a task's tuples for things to compute."""

    def __init__(self, content: Any) -> None:
        self.content = content


@contextmanager
def cluster_at(address: str) -> Iterator["Cluster"]:
    cluster = Cluster(connect(address))
    try:
        yield cluster
    finally:
        cluster.close()


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self._name = client, f"djsp-{uuid.uuid4().hex}"
        self._numbers, self._beats = count(), count()
        self._wanted: set[int] = set()
        self._lock = threading.Lock()
        self._silent = False

    def keep_up(self) -> int:
        """Must be called often while tasks are out. Returns the number of Dask's threads."""
        with _reporting_loss():
            self._publish()
            return int(sum(self._call(self._client.scheduler.ncores).values()))

    def close(self) -> None:
        self._wanted = set()
        with suppress(Exception):  # The scheduler may be gone.
            self._publish()
        with suppress(Exception), _without_tracebacks():
            self._client.close(timeout=_NEWS_SECONDS)

    def decide(
        self,
        decision: DecisionProblem,
        pointless: Callable[[], bool],
        found: Callable[[Solution], object],
    ) -> Answer:
        """Dask itself gives the task to another worker if one dies."""
        number, finished = next(self._numbers), threading.Event()
        self._wanted.add(number)
        with _reporting_loss():
            self._publish()
            arguments = __version__, self._name, number, Parcel(decision)
            future = self._client.submit(_answer, *arguments, key=f"{self._name}-{number}")
            future.add_done_callback(lambda _: finished.set())
            while not (finished.wait(_POLL_SECONDS) or pointless()):
                pass
            self._wanted.discard(number)
            # One that is called off may have found a schedule, which it then brings back.
            if not finished.wait(3 * _NEWS_SECONDS):
                future.cancel()
                return Answer()
            answer: Answer = Answer()
            with suppress(import_module("distributed").KilledWorker):
                answer, solutions = future.result().content
                for solution in solutions:
                    found(solution)
            return answer

    def _publish(self) -> None:
        with self._lock:
            if self._client.status != "running":
                raise ConnectionError("the scheduler is gone")
            news = [next(self._beats), sorted(self._wanted)]
            self._call(self._client.scheduler.set_metadata, keys=[self._name], value=news)

    def _call(self, request: Callable[..., object], **arguments: object) -> Any:
        """The client's own methods wait for ever on a scheduler that is frozen or cut off."""
        if not self._silent:
            with suppress(TimeoutError):
                return self._client.sync(request, callback_timeout=_SILENCE_SECONDS, **arguments)
        self._silent = True
        raise TimeoutError(f"no answer for {_SILENCE_SECONDS:g} s")


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """A client logs one if it is closed while it tries to reconnect."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


@contextmanager
def _reporting_loss() -> Iterator[None]:
    try:
        yield
    except (Exception, CancelledError) as failure:
        raise SolverError(_failure_text(failure)) from None


def _answer(version: str, name: str, number: int, parcel: Parcel) -> Parcel:
    """On a Dask worker."""
    check_version(version)
    solutions: list[Solution] = []
    answer = decide(parcel.content, _Listener(name, number).is_called_off, solutions.append)
    return Parcel((answer, solutions[-1:]))


class _Listener:
    def __init__(self, name: str, number: int) -> None:
        self._client = import_module("distributed").get_client()
        self._name, self._number = name, number
        self._asked_at = self._heard_at = time.monotonic()
        self._beat, self._called_off = None, False

    def is_called_off(self) -> bool:
        now = time.monotonic()
        if now - self._asked_at > _NEWS_SECONDS:
            self._asked_at = now
            beat, wanted = self._client.get_metadata(self._name)
            if beat != self._beat:
                self._beat, self._heard_at = beat, now
            self._called_off = self._number not in wanted or now - self._heard_at > _SILENCE_SECONDS
        return self._called_off
