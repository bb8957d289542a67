"""Solve, bound and validate distributed job-shop schedules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .model import (
    Calendar,
    Clock,
    DjspError,
    DjspWarning,
    InputError,
    Instance,
    Interrupted,
    Job,
    Machine,
    Operation,
    Progress,
    Result,
    Schedule,
    ScheduledOperation,
    Shift,
    SolverError,
)

if TYPE_CHECKING:
    from .audit.gap import GapInterrupted, gap
    from .audit.schedule import validate
    from .files.read import read, read_schedule
    from .files.write import write
    from .replanning import Move, Replan, replan
    from .solving.run import solve
    from .study import bench

__version__ = "0.2.0"

# Loaded on first use, so that `import djsp` stays quick.
_LAZY = {
    "GapInterrupted": "audit.gap",
    "Move": "replanning",
    "Replan": "replanning",
    "bench": "study",
    "gap": "audit.gap",
    "read": "files.read",
    "read_schedule": "files.read",
    "replan": "replanning",
    "solve": "solving.run",
    "validate": "audit.schedule",
    "write": "files.write",
}

__all__ = [
    "Calendar",
    "Clock",
    "DjspError",
    "DjspWarning",
    "GapInterrupted",
    "InputError",
    "Instance",
    "Interrupted",
    "Job",
    "Machine",
    "Move",
    "Operation",
    "Progress",
    "Replan",
    "Result",
    "Schedule",
    "ScheduledOperation",
    "Shift",
    "SolverError",
    "bench",
    "gap",
    "read",
    "read_schedule",
    "replan",
    "solve",
    "validate",
    "write",
]


def _draw_in_notebook(result: Result) -> str:
    from .report.notebook import result_html

    return result_html(result)


Result.notebook_view = _draw_in_notebook

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'djsp' has no attribute {name!r}")
        return getattr(import_module(f"djsp.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
