"""The search's settings, tuned on generated shops. Times are in mean durations."""

from dataclasses import dataclass
from typing import TypeAlias

Course: TypeAlias = tuple[float, float]
"""A setting's value as the run begins, and as it ends."""


def between(course: Course, share: float) -> float:
    first, last = course
    return float(first * (last / first) ** share)


@dataclass(frozen=True)
class Tuning:
    tenure: int = 5
    """Of the tabu search."""

    temperature: Course = (2.5, 0.6)
    """Divided by the jobs in a factory: with few, each exchange changes much."""
    softness: float = 0.13
    """Factories within about this of the makespan count in what is annealed."""

    critical_share: float = 0.8
    """Of the exchanges, those that take a job off a critical path, half of them on both sides."""
    draws: float = 20
    """The most exchanges that compete by forecast for one trial."""
    lone_share: float = 0.1
    """Of the exchanges, those that move one job rather than swap two."""
    patience: int = 2
    """Tries after which a poor set of jobs is skipped."""

    stages: int = 6
    """Tabu searches in an exchange's race, from `first_moves` up."""
    first_moves: int = 15
    race_depth: Course = (0.007, 0.02)
    """The last one's moves, for each pair of a light factory's operations. Fuller ones get more."""
    fit_share: float = 0.1
    """Of the exchanges, those that pass from fitting the jobs in to the first tabu search."""
    pass_share: float = 0.4
    """The same, from each tabu search to the next."""
    trust: float = 0.4
    """The forecast's weight in the first stage. It has none in the last."""

    polish_share: Course = (0.07, 0.2)
    """The share of the work that goes to long tabu searches of single factories, if light."""

    splits: int = 64
    """Chains that start from a split by the forecast. With 0, no forecast is used at all."""
    single_from: float = 0.7
    """The share of the budget after which one chain is left."""
    split_heat: Course = (0.1, 0.8)
    """Each split draws its heat from this range."""

    child_moves: float = 20
    """In path relinking: tabu moves on each child, for each operation."""
    generations: float = 60
    spacing: float = 1.0
    """The distance kept between members at first, as a share of that between the founders."""
