"""What the driver asks of a strategy."""

from dataclasses import dataclass
from typing import Protocol

from djsp.model.problem import Solution

from .worker import Worker


@dataclass
class Leg:
    """A piece of work that one worker does alone."""

    parents: tuple[Solution, ...]
    spent: float
    """The share of the budget that was gone when it began."""
    work: int
    """In visits to an operation."""
    lineage: int = 0


class Strategy(Protocol):
    """Only `run` is called by several threads at once."""

    def take(self, spent: float) -> Leg: ...

    def run(self, leg: Leg, worker: Worker) -> tuple[Solution, Solution]:
        """Where the leg ends, and the best solution on the way."""

    def give(self, leg: Leg, reached: Solution) -> None: ...

    def adopt(self, solution: Solution) -> None:
        """Take in a solution that was found elsewhere."""
