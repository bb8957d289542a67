"""Checks of a schedule that share no code with the solvers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .comparison import Comparison
from .report import InvalidScheduleError, Report
from .rules import find_violations
from .violation import Violation

if TYPE_CHECKING:
    from .full_check import check, disjunctive_graph, timed

__all__ = [
    "Comparison",
    "InvalidScheduleError",
    "Report",
    "Violation",
    "check",
    "disjunctive_graph",
    "find_violations",
    "timed",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # These need networkx, which a solver that only calls find_violations should not wait for.
        if name not in ("check", "disjunctive_graph", "timed"):
            raise AttributeError(f"module 'djsp.validation' has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.full_check"), name)

    def __dir__() -> list[str]:
        return list(__all__)
