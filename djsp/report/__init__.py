"""Pictures of schedules and searches: a page to explore, and matplotlib charts for print."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .printing.convergence import plot_convergence
    from .printing.gantt import plot_gantt
    from .printing.graph import plot_disjunctive_graph
    from .printing.matrices import plot_factory_probabilities, plot_position_probabilities
    from .saving import save

PICTURES = (".html", ".png", ".svg", ".pdf")

# Loaded on first use: a page needs no matplotlib, which is slow to import.
_LAZY = {
    "plot_convergence": "printing.convergence",
    "plot_disjunctive_graph": "printing.graph",
    "plot_factory_probabilities": "printing.matrices",
    "plot_gantt": "printing.gantt",
    "plot_position_probabilities": "printing.matrices",
    "save": "saving",
}

__all__ = [
    "plot_convergence",
    "plot_disjunctive_graph",
    "plot_factory_probabilities",
    "plot_gantt",
    "plot_position_probabilities",
    "save",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'djsp.report' has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
