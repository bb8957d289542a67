"""Show how far a study has come: as a bar on a terminal, and as a line a minute in a pipe."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

from .terminal import note
from .warning_log import WARNINGS

if TYPE_CHECKING:
    from ..study import StudyProgress

_SECONDS_BETWEEN_LINES = 60


@contextmanager
def study_progress() -> Iterator[Callable[["StudyProgress"], None]]:
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    with _bar() if on_terminal else _lines() as show:

        def update(progress: "StudyProgress") -> None:
            if progress.run is None and progress.stage == "runs":  # No run has begun.
                WARNINGS.enforce()
                if progress.done:
                    note(f"{progress.done:,} of {progress.total:,} runs were done before.")
            show(progress)

        yield update


def _words(progress: "StudyProgress") -> str:
    left = progress.seconds_left
    outlook = "starting" if left is None else f"about {timedelta(seconds=round(left))} left"
    return f"{progress.done:,} of {progress.total:,} {progress.stage}, {outlook}"


@contextmanager
def _bar() -> Iterator[Callable[["StudyProgress"], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    with Progress(
        TimeElapsedColumn(),
        BarColumn(),
        "{task.description}",
        console=Console(file=sys.stderr),
        refresh_per_second=1,
        redirect_stdout=False,
        transient=True,
    ) as bar:
        task = bar.add_task("reading the instances", total=None)
        yield lambda now: bar.update(
            task, completed=now.done, total=now.total, description=_words(now)
        )


@contextmanager
def _lines() -> Iterator[Callable[["StudyProgress"], None]]:
    last = time.monotonic()

    def show(progress: "StudyProgress") -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            note(_words(progress))

    yield show
