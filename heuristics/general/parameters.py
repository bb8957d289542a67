"""The parameters were tuned on generated shops. Times and temperatures are in typical durations."""

import math
from typing import NamedTuple

from djsp.core.problem import Problem
from djsp.model.features import Feature


class GeneralParameters(NamedTuple):
    """The defaults are those for tardiness. `parameters_for` has the other objectives'."""

    # The tasks.
    first_temperature: float = 2.0
    """A dispatched solution is annealed from this temperature."""
    last_temperature: float = 0.25
    tabu_share: float = 0.0
    """This share of a task's work is tabu search, and the rest is annealing."""

    # The population.
    fewest_children: float = math.inf
    """A budget for fewer children goes to one descent. For a sum, a population does no better."""
    child_work: float = 100
    """A child gets this work, times the square of the number of operations."""
    child_temperature: float = 0.2
    """A child is annealed from this temperature."""
    generations: float = 15
    spacing: float = 0.5
    cut_share: float = 0.5
    """This share of the children follows one parent up to a moment. The others blend both."""

    # Rebuilding a solution with a beam.
    rebuild_share: float = 0.7
    """A descent begins by rebuilding for this share of its budget. With 0, nothing is rebuilt."""
    least_budget_to_rebuild: float = 0
    """Nor is it where a worker has less work than this, times the square of the operations."""
    rebuilds: float = 20
    """Each worker does so in this many tasks."""
    whole_rebuilds: float = 0.3
    """This share of them keeps nothing. The others keep ever more of the earliest operations."""
    most_kept: float = 0.8
    """The last keeps this share of the operations."""
    reheat_temperature: float = 1
    """The rest of the descent starts from this temperature."""
    polish_share: float = 0.2
    """This share of a rebuilding task anneals the new solution, from `polish_temperature`."""
    polish_temperature: float = 0.5
    subgradient_share: float = 0.6
    """Up to this share of the rest goes to the subgradient method."""
    rounds: int = 8
    """It takes so many steps on the finest grid, and more on the coarser ones."""
    first_step: float = 0.4
    """A multiplier changes by this if demand is twice the supply, in cells of a typical duration.
    """
    last_step: float = 0.012
    cells: float = 400
    """The finest grid has at most so many cells."""
    finest_cell: float = 0.2
    overhang: float = 1.1
    """The grid is so many times as long as the old solution."""
    queueing: float = 0.5
    """This and the next two are the upper limits of the `Smoothing` that each task draws."""
    multiplier_blur: float = 2.0
    sharing: float = 0.4
    conflict_margin: float = 0.3
    """A job competes for a machine only if it is ready up to so long before another could end."""
    most_comparisons: int = 32
    """A node of the beam is tested for dominance against so many others in the same state."""
    lead_value: float = 1.5
    """A node can save at most this with a tick's lead on one machine or job."""

    # Assigning jobs to factories by prices, before a rebuild.
    assignment_share: float = 0.25
    """This takes up to so much of the work that rebuilding has had. With 0, jobs stay."""
    assignment_rounds: int = 50
    fixing_share: float = 0.6
    """This share of the rounds, the last, each fix some of the jobs."""
    assignment_cell: float = 2.5
    """The grid's cells are at least this long."""
    least_price_level: float = 0.4
    """A tick of a work centre that is just full costs at least this."""
    usual_utilisation: float = 0.85
    price_level_step: float = 0.2
    """In a round, that level grows by about this share for each unit of use above the usual."""

    # The costs. A tick of an average job's lateness costs 1.
    load: float = 0.06
    """A tick of work or changeover costs this."""
    completion_weight: float = 0.012
    """A tick of any job's completion costs this, so that jobs that are not late do not linger."""
    widest_margin: float = 40.0
    """Each task draws deadlines that lie up to this far below the best value."""
    penalty: float = 20.0
    """A tardy job costs this."""
    jump: float = 0.1
    """This share of the penalty falls due as soon as the job is late."""
    softness: float = 4.0
    """At this lateness, half of the rest has fallen due."""

    # The annealing's moves of operations.
    critical_share: float = 0.9
    transfer_share: float = 0.5
    exchange_share: float = 0.4
    """In this share of the transfers, the other machine gives an operation back."""
    family_share: float = 0.4
    """This share of the moves along a machine's sequence ends beside the same family."""
    reach: float = 0.3
    """Any other goes one place further with this chance."""

    # Its moves of jobs.
    job_share: float = 0.45
    """They take this share of the annealing's work."""
    costly_share: float = 0.65
    part_share: float = 0.55
    """In this share of them, only the route's head or its tail moves."""
    away_share: float = 0.7
    """In this share of the others, the job's factory is drawn anew."""
    pair_share: float = 0.15
    blur: float = 2.0
    """A delay is priced over this long."""
    urgency: float = 0.15
    """A moved job's own time weighs this share of its price."""
    urgency_spread: float = 1.7
    """That weight is multiplied by e to a random power, of up to this size."""
    least_price: float = 0.3
    """Any other job's delay costs at least this share of it."""

    # The tabu search.
    tabu_load: float = 3
    """A tick of work or changeover adds this to the estimate of a move."""
    full_crowding: float = 12
    """That holds where the busiest machine does so many jobs' work, and in proportion below."""
    bottleneck_share: float = 0.7
    """In this share of the tasks, the changeovers of one of the busiest machines cost more."""
    bottleneck_weight: float = 30
    """They cost up to so many times as much."""
    tenure: float = 5
    """A reversed arc stays tabu for one to two times this many moves."""
    machine_tenure: float = 6
    """The same holds for the return to a machine that an operation has left."""

    # The moves of an activity list, which serves shops with resources or longest waits.
    factory_share: float = 0.5
    """This share of the moves at a job's first operation sends it to another factory."""
    partner_share: float = 0.5
    """In this share of those, that factory gives a job back."""
    mode_share: float = 0.3
    whole_job_share: float = 0.3
    """In this share of the moves along the list, all the rest of a job goes equally far."""
    rival_reach: float = 0.4
    """A move goes past one more operation that wants the same machine or resource with this chance.
    """
    overtaking_share: float = 0.4
    """In this share of the moves that rival comes forward."""
    yielding_share: float = 0.4
    """In this share the operation goes behind it. In the rest, the two change places."""
    delay_share: float = 0.05
    """If the rival is a chain of several, this share of the moves only leaves room for it."""
    adapting_share: float = 0.9
    """In this share of the trials, each operation that is delayed chooses its mode anew."""
    load_weight: float = 1.0
    """In that choice, a tick of work or changeover counts as so many ticks of delay."""
    trial_stretch: float = 40
    """A trial's prospects are judged after every so many operations."""
    lasting_delay: float = 0.4
    """This share of their mean delay is expected to reach the jobs that are not complete."""

    # The forward-backward annealing, for shops with resources.
    window_share: float = 0.0
    """It takes this share of a task's work, after the activity list's annealing."""
    window_heat: float = 0.2
    """Its temperatures are so many times that one's."""
    window: float = 2.2
    """The window holds so many times the operations that run at once in a factory."""
    window_stride: float = 0.2
    """It moves on by this share of them."""
    window_moves: float = 7.5
    """So many moves are drawn for each operation that it passes."""
    window_mode_share: float = 0.6
    """This share of them draws a mode too."""
    window_machine_share: float = 0.25
    """In this share, an operation changes places with its neighbour on the machine."""
    window_softness: float = 0.09
    """A path still counts in the soft maximum if it is about so much shorter than the longest."""
    window_rigidity: float = 20.0
    """Each tick by which any path would make the value worse costs so much more."""
    window_load: float = 0.08
    """A tick of work costs this."""
    idle_price: float = 0.7
    """It costs this if all the units of a resource that is in full use are idle for a tick."""

    # The preference among solutions of equal value.
    preference_temperature: float = 0.6
    value_weight: float = 60.0
    """The value weighs so much more than the preference, within a factor of 4."""
    late_slope: float = 0.1
    """A tick of tardiness, or of a later finish, costs this."""


_FOR_LATE_JOBS = GeneralParameters(
    first_temperature=1.2,
    last_temperature=0.15,
    load=0.2,
    completion_weight=0.003,
    urgency=0.5,
    urgency_spread=3,
)
_FOR_MAKESPAN = GeneralParameters(
    rebuild_share=0,
    first_temperature=0.25,
    last_temperature=0.06,
    least_budget_to_rebuild=80,  # With less, the tabu search makes better use of the time.
    polish_temperature=0.2,
    reheat_temperature=0.25,
    tabu_share=0.9,
    fewest_children=45,
    load=1,
    completion_weight=0,
    job_share=0.15,
    part_share=0.2,
    pair_share=0.4,
    urgency=0.2,
)
_FOR_LATENESS = _FOR_MAKESPAN._replace(
    rebuild_share=0.5,
    least_budget_to_rebuild=0,
    polish_temperature=0.3,
    reheat_temperature=0.4,
    queueing=0.7,
    conflict_margin=0.5,
    tabu_share=0.65,
    job_share=0.3,
)
_FEW_OPERATIONS = 700


def parameters_for(problem: Problem) -> GeneralParameters:
    measure = problem.measure
    if not measure.summed:
        dated = measure.dated or Feature.DEADLINES in problem.features
        parameters = _FOR_LATENESS if dated else _FOR_MAKESPAN
    else:
        parameters = GeneralParameters() if measure.in_time else _FOR_LATE_JOBS
    if not problem.has_factory_choice:
        return parameters
    # With few jobs in a factory, the annealing chooses the factories better than prices do.
    few = problem.operations <= _FEW_OPERATIONS
    if measure.summed:
        return parameters._replace(rebuild_share=0.3 if few else parameters.rebuild_share)
    return parameters._replace(
        rebuild_share=_FOR_LATENESS.rebuild_share,
        tabu_share=0.65,
        job_share=0.6 if few else parameters.job_share,
    )
