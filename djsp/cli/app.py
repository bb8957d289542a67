"""The table of commands, and the one place where an exception becomes an exit status."""

import os
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click
from click.exceptions import Exit

from .. import __version__
from ..model import DjspError, SolverError
from .declaring import Command
from .terminal import Status, error, note, tolerant_streams
from .warning_log import WARNINGS

# A command joins by one line: `name` is a function in djsp/cli/`name`.py. It fails by raising a
# DjspError, or Exit(Status.CHECK_FAILED), and imports anything heavy inside the function.
COMMANDS = [
    "solve",
    "validate",
    "certify",
    "gap",
    "replan",
    "gantt",
    "info",
    "convert",
    "generate",
    "example",
    "bench",
    "record",
]


def run_command(arguments: list[str]) -> int:
    """Run one command and return its exit status."""
    with tolerant_streams():
        return int(_guarded(arguments))


def exit_with(status: int) -> NoReturn:
    if _slow_to_exit():
        os._exit(status)
    sys.exit(status)


def _slow_to_exit() -> bool:
    """Whether to skip Python's teardown: it is slow, and a solver may still be compiling."""
    searching = any(thread.name == "djsp-search" for thread in threading.enumerate())
    loaded = any(library in sys.modules for library in ("numba", "ortools", "networkx"))
    # Pools and clusters rely on their exit handlers, and so do profilers and coverage.
    has_pool = "multiprocessing.resource_tracker" in sys.modules or "distributed" in sys.modules
    watched = sys.gettrace() or sys.getprofile()
    return (searching or loaded) and not has_pool and not watched


def _guarded(arguments: list[str]) -> int:
    try:
        with WARNINGS.recording(show=note):
            return _run(arguments or ["--help"])
    except click.ClickException as mistake:
        command = [name for name in arguments[:1] if name in COMMANDS]
        found, called = mistake.format_message(), " ".join(["djsp", *command])
        error(f"{found}{'' if found.endswith(('.', '?', '?)')) else '.'} See '{called} --help'.")
        return Status.BAD_INPUT
    except DjspError as failure:
        error(str(failure))
        return Status.NO_SCHEDULE if isinstance(failure, SolverError) else Status.BAD_INPUT
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except MemoryError:
        error("out of memory. Use a smaller instance, fewer --workers or another --method.")
        return Status.NO_SCHEDULE
    except Exception as failure:
        # A library that is interrupted while it loads may raise an error of its own.
        if isinstance(failure.__cause__ or failure.__context__, KeyboardInterrupt):
            return Status.INTERRUPTED
        if os.environ.get("DJSP_TRACEBACK"):
            raise
        error(
            f"internal error: {type(failure).__name__}: {failure}. Please report it, with the "
            "traceback that DJSP_TRACEBACK=1 gives."
        )
        return Status.NO_SCHEDULE


def _run(arguments: list[str]) -> int:
    # Only the command that was asked for is imported, which keeps start-up short.
    first = arguments[0]
    app = build_app([first] if first in COMMANDS else [] if first == "--version" else COMMANDS)
    status: int = Status.SUCCESS
    try:
        with app.make_context("djsp", list(arguments)) as context:
            app.invoke(context)
    except Exit as end:
        status = end.exit_code
    if status in (Status.SUCCESS, Status.CHECK_FAILED):
        WARNINGS.enforce()
    return status


class _Program(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)  # In our order, where click would sort them.


def build_app(names: Sequence[str]) -> click.Group:
    app = _Program(
        "djsp",
        [Command(getattr(import_module(f"djsp.cli.{name}"), name)) for name in names],
        help="Solve, bound and validate distributed job-shop schedules.\n\n"
        "Try: djsp solve ta11 -f 2",
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    return click.version_option(__version__, message="djsp %(version)s")(app)
