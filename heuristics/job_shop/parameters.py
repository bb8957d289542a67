"""The parameters were tuned on generated shops. Times are in mean durations."""

from dataclasses import dataclass
from typing import TypeAlias

Range: TypeAlias = tuple[float, float]
"""These are a parameter's values as the run begins and as it ends."""


def geometric(limits: Range, share: float) -> float:
    """Interpolate geometrically, from the first limit at a `share` of 0 to the last at 1."""
    first, last = limits
    return float(first * (last / first) ** share)


@dataclass(frozen=True)
class JobShopParameters:
    tenure: int = 5
    """A reversed arc stays tabu for one to two times this many moves."""

    temperature: Range = (2.5, 0.6)
    """It is divided by the jobs in a factory: with few, each exchange changes much."""
    softness: float = 0.13
    """Factories within about this of the makespan count in what is annealed."""

    critical_share: float = 0.8
    """This share of the exchanges takes a job off a critical path, half of them on both sides."""
    draws: float = 20
    """Up to so many exchanges are drawn, and the best by the surrogate is tried."""
    move_share: float = 0.1
    """This share of the exchanges moves one job, and the rest swap two."""
    patience: int = 2
    """After so many tries, a poor set of jobs is skipped."""

    stages: int = 6
    """Successive halving gives an exchange so many tabu searches, from `first_moves` moves up."""
    first_moves: int = 15
    final_depth: Range = (0.007, 0.02)
    """The last one makes so many moves for each pair of a lightly loaded factory's operations.
    Fuller factories get more.
    """
    fit_share: float = 0.1
    """This share of the exchanges passes from the insertion to the first tabu search."""
    pass_share: float = 0.4
    """This share passes from each tabu search to the next."""
    surrogate_weight: float = 0.4
    """The surrogate has this weight in the first stage, and none in the last."""

    polish_share: Range = (0.07, 0.2)
    """This share of the work goes to long tabu searches of single factories, if lightly loaded."""

    assignments: int = 64
    """So many chains start from an assignment by the surrogate. With 0, no surrogate is used."""
    single_from: float = 0.7
    """After this share of the budget, one chain is left."""
    assignment_temperature: Range = (0.1, 0.8)
    """Each assignment draws its relative temperature from this range."""

    child_moves: float = 20
    """In path relinking, a child gets so many tabu moves for each operation."""
    generations: float = 60
    spacing: float = 1.0
    """At first, members are kept apart by this share of the distance between the initial ones."""
