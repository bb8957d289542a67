"""What the driver asks of a strategy."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from djsp.model.problem import Solution

from .worker import Worker


class Budget(NamedTuple):
    """In visits to an operation."""

    each: float
    workers: int

    @property
    def total(self) -> float:
        return self.each * self.workers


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

    def give(self, leg: Leg, reached: Solution) -> Solution:
        """Take a leg's end back. Returns it, or something better that was made of it."""

    def adopt(self, solution: Solution) -> None:
        """Take in a solution that was found elsewhere."""
