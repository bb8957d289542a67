"""Settings, chosen on generated shops. Times and temperatures are in typical durations."""

import math
from typing import NamedTuple

from djsp.model.objectives import OBJECTIVES
from djsp.model.plant import Plant


class Tuning(NamedTuple):
    """As they stand for the objectives that are sums."""

    # The legs.
    hot: float = 2.0
    """The temperature that a dispatched plan is annealed from."""
    cold: float = 0.25
    tabu_share: float = 0.0
    """Of a leg's work. The rest is annealing."""

    # The population.
    fewest_children: float = math.inf
    """A budget for fewer goes to one descent. For a sum, a population does no better."""
    child_work: float = 100
    """Times the square of the operations."""
    warm: float = 0.2
    """The temperature that a child is annealed from."""
    generations: float = 15
    spacing: float = 0.5
    cut_share: float = 0.5
    """Of the children: they follow one parent up to a moment. The others blend both."""

    # Rebuilding a plan with a beam.
    opening: float = 0.7
    """The share of a descent that rebuilds, and 0 if nothing ever does,"""
    builds: float = 20
    """in so many legs of each worker."""
    whole_builds: float = 0.3
    """Of them: they keep nothing. The others keep ever more of the earliest operations,"""
    most_kept: float = 0.8
    """up to this share."""
    reheat: float = 1
    """The temperature that the rest of the descent starts from."""
    polish_share: float = 0.2
    """Of a rebuilding leg's work: it anneals the new plan,"""
    mild: float = 0.5
    """from this temperature."""
    market_share: float = 0.6
    """Of the rest, at most: it finds the rents."""
    rounds: int = 8
    """Of haggling on the finest grid. The coarser ones have more."""
    first_step: float = 0.4
    """The change in a price for an excess of all copies, where a cell is a typical duration."""
    last_step: float = 0.012
    cells: float = 400
    """Of the finest grid, at most."""
    finest_cell: float = 0.2
    overhang: float = 1.1
    """The grid's length, as a share of the old plan's."""
    queueing: float = 0.5
    """This and the next two are the most of the market's `Doubts`, which each leg draws."""
    price_blur: float = 2.0
    sharing: float = 0.4
    widest_haste: float = 0.3
    """A job competes for a unit only if it is ready up to so long before another could end."""
    most_kin: int = 32
    """A front is held against so many others that have come as far."""
    lead_worth: float = 1.5
    """The most that it could save with a tick's lead on one unit or job."""

    # The costs. A tick of an average job's lateness costs 1.
    load: float = 0.06
    """Of a tick of work or changeover."""
    haste: float = 0.012
    """Of a tick of any job's completion, so that jobs in time or without a date do not linger."""
    widest_margin: float = 40.0
    """Deadlines lie up to this far below the best largest cost, as each leg draws."""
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
    job_share: float = 0.45
    """Of its work."""
    costly_share: float = 0.65
    part_share: float = 0.55
    """Of them: only the route's head or its tail moves."""
    away_share: float = 0.7
    """Of the others: the job's factory is drawn anew."""
    pair_share: float = 0.15
    blur: float = 2.0
    """A delay is priced over this long."""
    urgency: float = 0.15
    """A moved job's own time weighs this share of its price,"""
    urgency_spread: float = 1.7
    """times e to a random power up to this."""
    least_price: float = 0.3
    """Of anyone else's delay, as a share of that."""

    # The tabu search.
    tabu_load: float = 3
    """What a tick of work or changeover adds to the estimate of a move,"""
    fullest: float = 12
    """where the busiest unit does so many jobs' work. Where it does less, in proportion."""
    dear_share: float = 0.7
    """Of the legs: the changeovers of one of the busiest units cost more,"""
    dearest: float = 30
    """up to so many times."""
    tenure: float = 5
    """A reversed arc stays tabu for one to two times this many moves,"""
    unit_tenure: float = 6
    """and a unit that was left."""

    # The preference among plans of equal value.
    preference_hot: float = 0.6
    firmness: float = 60.0
    """How much more the value weighs, within a factor of 4."""
    late_slope: float = 0.1
    """Of a tick of tardiness, and of a later finish."""


_FOR_LATE_JOBS = Tuning(hot=1.2, cold=0.15, load=0.2, haste=0.003, urgency=0.5, urgency_spread=3)
_FOR_MAKESPAN = Tuning(
    opening=0,
    hot=0.25,
    cold=0.06,
    tabu_share=0.9,
    fewest_children=45,
    load=1,
    haste=0,
    job_share=0.15,
    part_share=0.2,
    pair_share=0.4,
    urgency=0.2,
)
_FOR_LATENESS = _FOR_MAKESPAN._replace(
    opening=0.5,
    mild=0.3,
    reheat=0.4,
    queueing=0.7,
    widest_haste=0.5,
    tabu_share=0.65,
    job_share=0.3,
)
_FEW_OPERATIONS = 700


def tuning_for(plant: Plant) -> Tuning:
    measure = OBJECTIVES[plant.objective]
    if not measure.summed:
        tuning = _FOR_LATENESS if measure.dated else _FOR_MAKESPAN
    else:
        tuning = Tuning() if measure.in_time else _FOR_LATE_JOBS
    if plant.factories == 1:
        return tuning
    # Only the annealing moves jobs between factories, which decides much where they are few.
    few = plant.operations <= _FEW_OPERATIONS
    if measure.summed:
        return tuning._replace(opening=0.3 if few else tuning.opening)
    return tuning._replace(tabu_share=0.65, job_share=0.6 if few else tuning.job_share)
