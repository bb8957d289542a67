"""Settings, chosen on generated shops. Times and temperatures are in typical durations."""

from typing import NamedTuple

from djsp.model.plant import Plant


class Tuning(NamedTuple):
    """As they stand for the objectives that are sums."""

    # The legs.
    hot: float = 2.0
    """The temperature that a dispatched plan is annealed from,"""
    warm: float = 1.0
    """and a child."""
    cold: float = 0.3
    tabu_share: float = 0.0
    """Of a leg's work. The rest is annealing."""
    child_work: float = 100
    """Times the square of the operations."""
    generations: float = 15
    spacing: float = 0.5

    # The costs. A tick of an average job's lateness costs 1.
    load: float = 0.03
    """Of a tick of work or changeover."""
    haste: float = 0.01
    """Of a tick of any job's completion: jobs that are in time then leave room for others."""
    margin: float = 0.3
    """Deadlines lie this far below the best largest cost."""
    fee: float = 20.0
    """Of a late job."""
    entry: float = 0.1
    """The share of the fee that falls due at once."""
    softness: float = 4.0
    """The lateness at which half of the rest has."""

    # The annealing's moves of operations.
    critical_share: float = 0.9
    transfer_share: float = 0.5
    exchange_share: float = 0.4
    """Of the transfers: the other unit gives an operation back."""
    family_share: float = 0.4
    """Of the moves along a queue: they end beside the same family."""
    reach: float = 0.3
    """The chance that any other goes one place further."""

    # Its moves of jobs.
    job_share: float = 0.3
    """Of its work."""
    costly_share: float = 0.65
    away_share: float = 0.7
    """Of them: the job's factory is drawn anew."""
    pair_share: float = 0.3
    blur: float = 2.0
    """A delay is priced over this long."""
    urgency: float = 0.35
    """A moved job's own time weighs this share of its price,"""
    urgency_spread: float = 1.7
    """times e to a random power up to this."""
    least_price: float = 0.3
    """Of anyone else's delay, as a share of that."""

    # The tabu search.
    tabu_load: float = 1.0
    """What a tick of work or changeover adds to a move's estimate."""
    tenure: float = 5
    """A reversed arc stays tabu for one to two times this many moves,"""
    unit_tenure: float = 10
    """and a unit that was left."""

    # The preference among plans of equal value.
    preference_hot: float = 1.0
    firmness: float = 30.0
    """How much more the value weighs, within a factor of 4."""
    late_slope: float = 0.1
    """Of a tick of tardiness, and of a later finish."""


def tuning_for(plant: Plant) -> Tuning:
    if plant.objective == "late-jobs":
        return Tuning(hot=1.2, cold=0.15, load=0.2, haste=0.003, urgency=0.6, urgency_spread=3)
    if plant.summed:
        return Tuning()
    # Only the annealing moves jobs between factories.
    tabu_share = 0.9 if plant.factories == 1 else 0.7
    return Tuning(
        hot=0.3, warm=0.2, cold=0.07, load=1, haste=0, tabu_share=tabu_share, child_work=50
    )
