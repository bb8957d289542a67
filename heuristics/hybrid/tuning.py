"""The search's settings, tuned on generated shops. Times are in mean durations."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    tenure: int = 5
    """Of the tabu search."""

    first_temperature: float = 0.1
    last_temperature: float = 0.035
    softness: float = 0.13
    """Factories within about this of the makespan count in what is annealed."""

    draws: float = 20
    """The most exchanges that compete by forecast for one trial."""
    lone_share: float = 0.1
    """Of the exchanges, those that move one job rather than swap two."""
    patience: int = 2
    """Tries after which a poor set of jobs is skipped."""

    stages: int = 5
    """Tabu searches in an exchange's race, of `first_moves` up to `last_moves`."""
    first_moves: int = 15
    last_moves: int = 800
    fit_share: float = 0.1
    """Of the exchanges, those that pass from fitting the jobs in to the first tabu search."""
    pass_share: float = 0.4
    """The same, from each tabu search to the next."""
    trust: float = 0.4
    """The forecast's weight in the first stage. It has none in the last."""

    polish_share: float = 0.15
    """The least share of the work that goes to long tabu searches of single factories."""

    splits: int = 64
    """Chains that start from a split by clashes. With 0, clashes are not used at all."""
    single_from: float = 0.7
    """The share of the budget after which one chain is left."""
    split_heat: tuple[float, float] = (0.15, 0.8)
    """Each split draws its heat from this range."""

    child_moves: float = 120
    """In path relinking: tabu moves on each child, for each operation."""
    generations: float = 20
    spacing: float = 1.0
    """The distance kept between members at first, as a share of that between the founders."""
