"""The line that shows a search as it runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..model import Objective, Progress
from ..model.result import gap_percent
from ..model.values import tidy
from .terminal import note


@contextmanager
def live_line(
    objective: Objective, time_limit: float | None
) -> Iterator[Callable[[Progress], None]]:
    """A progress callback. In a pipe it passes on messages and nothing else."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield _tell
        return

    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(file=sys.stderr)
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:

        def show(progress: Progress) -> None:
            _tell(progress)
            line = progress_line(progress, objective, time_limit)
            live.update(Text(line, no_wrap=True, overflow="crop"), refresh=True)

        yield show


def progress_line(progress: Progress, objective: Objective, time_limit: float | None) -> str:
    best, bound = progress.best, progress.lower_bound
    time = f"{progress.seconds:.1f}" + ("" if time_limit is None else f" of {time_limit:g}")
    if best is None:
        return f"{time} s  best -  bound {bound}"
    percent = gap_percent(best, bound) if objective == "makespan" else None
    gap = tidy(best - bound) if percent is None else f"{percent:.2f}%"
    return f"{time} s  best {best}  bound {bound}  gap {gap}  (Ctrl-C keeps the best)"


def _tell(progress: Progress) -> None:
    if progress.message:
        note(progress.message)
