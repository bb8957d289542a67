"""The line that shows a search as it runs."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..model import Objective, Progress
from ..model.objectives import OBJECTIVES
from ..model.result import gap_percent, is_weak
from ..model.values import tidy
from .terminal import note

_FIRST_LOG_SECONDS, _LONGEST_LOG_SECONDS = 2.0, 60.0
_UNITS = (("years", 365 * 86400), ("days", 86400), ("h", 3600), ("min", 60))


@contextmanager
def live_line(
    objective: Objective, time_limit: float | None, logged: bool = False
) -> Iterator[Callable[[Progress], None]]:
    """A progress callback. A pipe gets the messages, and if `logged` a line now and then."""
    if sys.stderr is None or not sys.stderr.isatty():
        due = _FIRST_LOG_SECONDS if logged else math.inf

        def log(progress: Progress) -> None:
            nonlocal due
            _tell(progress)
            if progress.parts is not None and progress.seconds >= due:
                due = progress.seconds + min(progress.seconds, _LONGEST_LOG_SECONDS)
                note(progress_line(progress, objective, time_limit))

        yield log
        return

    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(file=sys.stderr)
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:

        def show(progress: Progress) -> None:
            _tell(progress)
            line = progress_line(progress, objective, time_limit)
            line += "" if progress.best is None else "  (Ctrl-C keeps the best)"
            live.update(Text(line, no_wrap=True, overflow="crop"), refresh=True)

        yield show


def progress_line(progress: Progress, objective: Objective, time_limit: float | None) -> str:
    best, bound = progress.best, progress.lower_bound
    name = OBJECTIVES[objective].name if OBJECTIVES[objective].summed else "best"
    time = f"{progress.seconds:.1f}" + ("" if time_limit is None else f" of {time_limit:g}")
    if best is None:
        return f"{time} s  {name} -  bound {bound}"
    weak = is_weak(bound, best, objective)
    percent = gap_percent(best, bound) if OBJECTIVES[objective].relative and not weak else None
    gap = tidy(best - bound) if percent is None else f"{percent:.2f}%"
    line = f"{time} s  {name} {best}  bound {bound}{' (weak)' * weak}  gap {gap}"
    if progress.parts is None or progress.parts.total == 1:
        return line
    done, total, seconds = progress.parts
    return f"{line}  {done:,} of {total:,} parts done, {_roughly(seconds)} left"


def _roughly(seconds: float) -> str:
    unit, length = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), ("s", 1))
    count = float(f"{max(seconds / length, 1):.1g}")
    return f"about {count:.0f} {unit}" if count < 1000 else f"over 1,000 {unit}"


def _tell(progress: Progress) -> None:
    if progress.message:
        note(progress.message)
