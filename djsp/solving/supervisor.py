"""Run a method on another thread, so that the caller's is free for progress and Ctrl-C."""

import threading
from collections.abc import Callable

from ..core.search import Search

_REPORT_SECONDS = 0.1
# A method that is compiling cannot stop at once, and Ctrl-C must not wait for it.
_PATIENCE_SECONDS = 0.3


def supervise(search: Search, task: Callable[[], None], report: Callable[[], None]) -> None:
    failures: list[BaseException] = []
    finished = threading.Event()

    def work() -> None:
        try:
            task()
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    try:
        threading.Thread(target=work, name="djsp-search", daemon=True).start()
        while not finished.wait(_REPORT_SECONDS):
            report()
    finally:
        search.stop()
        finished.wait(_PATIENCE_SECONDS)
    if failures:
        raise failures[0]
    report()
