"""This is the `hybrid` search for the makespan of a no-wait job shop. Begin at `driver`.

Where no job may wait, all of its times follow from its start, and so it is a rigid *block*. So are
several jobs that keep their places relative to each other. The search cuts a solution into blocks
(`blocks`), and a beam search packs them anew (`beam`).

Annealing an activity list, as other shops with longest waits do, ends far later here.
"""

from djsp.core.problem import NO_DUE, Problem
from djsp.model.features import Feature
from djsp.model.support import Support

_SUPPORT = Support(
    frozenset({Feature.LONGEST_WAITS, Feature.WAITS, Feature.STEP_RELEASES}),
    frozenset({"makespan"}),
)
_LIST_SHARE = 0.4


def takes(problem: Problem) -> bool:
    """Tell whether this search serves a shop: each wait must be exactly as long as it may be."""
    return bool(
        _SUPPORT.covers(problem.features, problem.objective)
        and Feature.LONGEST_WAITS in problem.features
        and (problem.arcs.lag == problem.max_wait[problem.arcs.before]).all()
        and (problem.latest_start == NO_DUE).all()
    )


def share_before(problem: Problem) -> float:
    """Return the share of a search for the activity list, which sees to what packing does not.

    That is the choice between unlike factories, and which jobs have far to go.
    """
    unlike = problem.kinds > 1 and problem.has_factory_choice
    return _LIST_SHARE if unlike or problem.delivery.any() else 0.0
