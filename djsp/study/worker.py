"""A worker is a long-lived process that calls functions for its parent, and never outlives it.

It is a fresh interpreter and not a `multiprocessing` child, so a user's script is not run again
in it and needs no `__main__` guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, NoReturn, TypeVar

Answer = TypeVar("Answer")

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from djsp.study.worker import serve; serve(int(sys.argv[1]))"
)
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class WorkerDied(Exception):
    """The process ended during a call: it crashed, timed out or was killed."""

    def __init__(self, status: int, timed_out: bool) -> None:
        cause = f"exit status {status}"
        if status < 0:
            cause = f"signal {-status} ({signal.strsignal(-status)})"
        super().__init__(f"the worker process ended with {cause}.")
        self.timed_out = timed_out
        self.from_outside = -status in (signal.SIGTERM, 9) and not timed_out


class Worker:
    """This is the parent's side of one worker process."""

    def __init__(self, threads: int) -> None:
        lifeline, other_end = os.pipe()
        self._lifeline = open(other_end, "wb")  # noqa: SIM115
        self._timed_out = self._killed = False
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(lifeline), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**dict.fromkeys(_THREAD_LIMITS, str(threads)), **os.environ},
                pass_fds=[lifeline] if sys.platform == "linux" else [],
                # Ctrl-C is for the parent, and what a solver starts must end with the worker.
                start_new_session=True,
            )
        finally:
            os.close(lifeline)

    def call(
        self, function: Callable[..., Answer], *arguments: object, timeout: float | None = None
    ) -> Answer:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None and answers is not None
        timer = threading.Timer(timeout or 0, self._time_out)
        if timeout is not None:
            timer.start()
        try:
            requests.write(pickle.dumps((function, arguments)))
            requests.flush()
            answer: Answer = pickle.load(answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            # Its pipe closes a moment before its exit status is there.
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.close()
            raise WorkerDied(self._process.returncode, self._timed_out) from None
        finally:
            timer.cancel()
        return answer

    @property
    def alive(self) -> bool:
        return not self._timed_out and self._process.poll() is None

    def kill(self) -> None:
        """Unlike `close`, this is safe while another thread is in `call`."""
        if not self._killed:  # Later on, its number may be another process's.
            self._killed = True
            _kill_with_children(self._process.pid)
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for pipe in filter(None, (self._process.stdin, self._process.stdout, self._lifeline)):
            with suppress(OSError):
                pipe.close()

    def _time_out(self) -> None:
        self._timed_out = True
        self.kill()


def serve(lifeline: int) -> NoReturn:
    """Answer the parent's calls. This is the worker's side."""
    requests, answers = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)  # What a solver prints must not reach the pipe.
    sys.stdout = sys.stderr
    if sys.platform != "win32":
        # A solver's forked child must not hold the pipe open, which would hide a crash here.
        os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, answers.fileno()))
    _end_with(lifeline)
    calls: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_receive, args=[requests, calls], daemon=True).start()
    while True:
        function, arguments = calls.get()
        answers.write(pickle.dumps(function(*arguments)))
        answers.flush()


def _receive(requests: IO[bytes], calls: SimpleQueue[Any]) -> None:
    try:
        while True:
            calls.put(pickle.load(requests))
    finally:
        _kill_with_children(os.getpid())


def _end_with(lifeline: int) -> None:
    """`_receive` sees the parent go only once it gets the GIL. Linux can send a signal instead."""
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _kill_with_children(process: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(process, signal.SIGTERM)
        else:
            os.killpg(process, signal.SIGKILL)
