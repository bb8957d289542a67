"""Solve, bound and validate distributed job-shop schedules."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .model import (
    Clock,
    DjspError,
    DjspWarning,
    InputError,
    Instance,
    Interrupted,
    Job,
    Operation,
    Progress,
    Result,
    Schedule,
    ScheduledOperation,
    SolverError,
)

if TYPE_CHECKING:
    from .comparing import GapInterrupted, gap
    from .reading import read, read_schedule
    from .replanning import Move, Replan, replan
    from .solving import solve
    from .study import bench
    from .validating import validate
    from .writing import write

__version__ = "0.1.0"

# Loaded on first use, so that `import djsp` stays quick.
_LAZY = {
    "GapInterrupted": "comparing",
    "Move": "replanning",
    "Replan": "replanning",
    "bench": "study",
    "gap": "comparing",
    "read": "reading",
    "read_schedule": "reading",
    "replan": "replanning",
    "solve": "solving",
    "validate": "validating",
    "write": "writing",
}

__all__ = [
    "Clock",
    "DjspError",
    "DjspWarning",
    "GapInterrupted",
    "InputError",
    "Instance",
    "Interrupted",
    "Job",
    "Move",
    "Operation",
    "Progress",
    "Replan",
    "Result",
    "Schedule",
    "ScheduledOperation",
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

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'djsp' has no attribute {name!r}")
        return getattr(import_module(f"djsp.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
