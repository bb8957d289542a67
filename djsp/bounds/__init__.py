"""Lower bounds from formulas, which need no search.

Every bound starts from each job's earliest completion in an empty shop (`heads_and_tails`). Where
each operation has one machine that is always open, the one-machine bound and the machines' loads
follow. Any other shop is bounded by pools of machines and their capacity.
"""

import warnings
from collections.abc import Sequence

from ..core.encoding import Encoding
from ..core.problem import INFEASIBLE, Problem
from ..model import DjspWarning, Instance, Objective, Time
from ..model.features import Feature
from ..model.support import ANY_SHOP, DISJUNCTIVE, first_that_supports
from .heads_and_tails import NEVER, Heads
from .loads import load_bound
from .one_machine import one_machine_bound
from .pool_bounds import pool_bound

__all__ = ["lower_bound"]

_BOUNDS = (
    (DISJUNCTIVE, (one_machine_bound, load_bound)),
    (ANY_SHOP, (pool_bound,)),
)
_NO_SCHEDULE = "no schedule fits into the machines' working time. Add shifts."
_NO_SCHEDULE_IN_TIME = "no schedule meets the deadlines in the machines' working time."


def lower_bound(instance: Instance, objective: Objective | None = None) -> Time:
    """Return a value that no schedule of the instance is below."""
    return _in_users_terms(Encoding(instance, instance.choose_objective(objective)))


def lower_bounds(instance: Instance, objectives: Sequence[Objective]) -> dict[Objective, Time]:
    """Return the `lower_bound` for each of some objectives, in less time than one by one."""
    first = Encoding(instance, objectives[0])
    encodings = [first, *map(first.under, objectives[1:])]
    return {encoding.objective: _in_users_terms(encoding) for encoding in encodings}


def _in_users_terms(encoding: Encoding) -> Time:
    bound = formula_bound(encoding.problem)
    if bound == INFEASIBLE:
        has_deadlines = Feature.DEADLINES in encoding.problem.features
        warnings.warn(
            _NO_SCHEDULE_IN_TIME if has_deadlines else _NO_SCHEDULE, DjspWarning, stacklevel=3
        )
        return encoding.value(encoding.problem.objective_offset)
    return encoding.value(bound)


def formula_bound(problem: Problem) -> int:
    """The best bound of those that apply, or INFEASIBLE if they show that there is no schedule."""
    if not problem.jobs:
        return problem.objective_offset
    if (
        Feature.DEADLINES in problem.features
        and formula_bound(problem.with_deadlines_as_due_dates()) > 0
    ):
        return INFEASIBLE
    heads = Heads.of(problem)
    if heads.alone.max() == NEVER:
        return INFEASIBLE
    bound = int(problem.value(heads.alone))
    for improve in first_that_supports(_BOUNDS, problem):
        bound = improve(problem, heads, bound)
    return bound
