"""The search minimises a cost for each job's completion, and knows an objective only as that.

Costs are in ticks of lateness of a job of average weight.

Under the makespan and lateness, a weight on every completion did not pay, nor did drawing the price
of load or learning it during the run. The annealing gained nothing from the cubes that the
subgradient method uses, or from the multipliers as its price on load.
"""

from typing import Any

import numpy as np

from djsp.core.problem import INFEASIBLE, NO_DUE, Ints, Problem, Rank

from ..arrays import Floats, Records
from ..jit import inlined
from .parameters import GeneralParameters

COST = np.dtype(
    [
        ("completion_weight", "f8"),  # The cost of each tick until the completion.
        ("due", "i8"),
        ("slope", "f8"),  # The cost of each tick after the due date.
        ("penalty", "f8"),  # The cost of being late at all.
        ("jump", "f8"),  # The part of the penalty that comes at once. The rest comes gradually.
        ("softness", "f8"),  # The lateness at which half of that rest has come.
        ("deadline", "i8"),
        ("deadline_slope", "f8"),  # The cost of each tick after the deadline.
        ("cubic", "f8"),  # The cost of the cube of their number.
    ],
    align=True,
)


@inlined
def cost_at(cost: Any, completion: Any) -> float:
    late, over = max(0, completion - cost.due), max(0, completion - cost.deadline)
    total = (
        cost.completion_weight * completion
        + cost.slope * late
        + (cost.deadline_slope + cost.cubic * over * over) * over
    )
    if cost.penalty and late:
        total += cost.jump + (cost.penalty - cost.jump) * late / (late + cost.softness)
    return total  # type: ignore[no-any-return]


_COMPLETION_SHARE = 0.1
"""The relaxation keeps this share of the weight on completion. A beam does not need that guidance,
and would trade some of the value for it.
"""
_HARD_SLOPES = 1.0, 8.0, 10_000.0
"""These are the least, the first and the most that a tick past a job's own deadline costs."""
_HARD_RISE, _HARD_FALL = 2.0, 0.9


class CostFunction:
    """This makes the jobs' costs for an objective and a phase of the search."""

    def __init__(self, problem: Problem, parameters: GeneralParameters) -> None:
        self._problem = problem
        self._parameters = parameters
        self._measure = problem.measure
        self._weight = problem.weight / max(problem.weight.mean(), 1e-9)
        shortest = problem.shortest[problem.shortest > 0]
        self.typical_duration = float(shortest.mean()) if len(shortest) else 1.0
        self._hard = np.flatnonzero(problem.deadline != NO_DUE)
        """These jobs have deadlines of their own."""
        self._hard_slope = np.full(len(self._hard), _HARD_SLOPES[1])

    def adapt(self, done: Ints) -> None:
        """Raise the price of each deadline that is missed, and lower those of the others.

        The search may so pass through solutions that miss one, but does not stay there. `done` is
        by operation, and has the jobs' completions at their last ones.
        """
        problem, (least, _, most) = self._problem, _HARD_SLOPES
        missed = done[problem.last_op[self._hard]] > problem.deadline[self._hard]
        factor = np.where(missed, _HARD_RISE, _HARD_FALL)
        self._hard_slope = (self._hard_slope * factor).clip(least, most)

    def value(self, target: int, margin: int = 0) -> Records:
        """Return the costs for the value. Where that is a maximum, `target` sets the deadlines.

        If the target lies a `margin` below what would be a gain, the jobs' own deadlines are
        brought forward by as much. The tabu search, which evens out all excess, then meets them
        just as it gains.
        """
        return self._with_hard_deadlines(self._value(target), 0 if self._measure.summed else margin)

    def _value(self, target: int) -> Records:
        problem, measure = self._problem, self._measure
        costs = np.zeros(problem.jobs, COST)
        costs["due"], costs["deadline"], costs["deadline_slope"] = problem.due, problem.horizon, 1
        costs["softness"] = self._parameters.softness * self.typical_duration
        costs["completion_weight"] = self._parameters.completion_weight
        if not measure.summed:
            costs["deadline"] = np.minimum(measure.dated * problem.due + target, problem.horizon)
        elif measure.in_time:
            costs["slope"] = self._weight
        else:
            self._charge(costs, self._weight)
        return costs

    def smooth(self, value: int, bound: int) -> Records:
        """Return the costs for the subgradient method, which a sharp deadline unsettles.

        In place of the largest cost stand the cubes of all that exceed `bound`. `value` is that of
        a known solution.
        """
        if self._measure.summed or value == INFEASIBLE:
            costs = self.value(self._problem.horizon)
            costs["completion_weight"] *= _COMPLETION_SHARE
            return costs
        costs = self._value(bound)
        # A solution without the shop's resources or longest waits may be below the shop's bound.
        costs["deadline_slope"], costs["cubic"] = 0, (max(0, value - bound) + 1.0) ** -2
        return self._with_hard_deadlines(costs)

    def preference(self, best: Rank, value_weight: float) -> Records:
        """Return the costs that favour fewer late jobs, less tardiness and an earlier finish."""
        costs = self._value(best.value)
        for term in ("slope", "penalty", "jump", "deadline_slope"):
            costs[term] *= value_weight
        if best.late_jobs:
            self._charge(costs, 1.0)
            costs["slope"] += self._parameters.late_slope * self._weight
        else:
            costs["due"], costs["slope"] = np.minimum(costs["due"], costs["deadline"]), value_weight
        if self._measure.summed or not best.late_jobs:
            costs["deadline"] = best.finish - 1
            costs["deadline_slope"] = self._parameters.late_slope
        return self._with_hard_deadlines(costs, weight=value_weight)

    def _with_hard_deadlines(self, costs: Records, margin: int = 0, weight: float = 1) -> Records:
        """Put each job's own deadline in place of the one that the costs have, if it is sooner."""
        deadline = self._problem.deadline[self._hard] - margin
        sooner = deadline <= costs["deadline"][self._hard]
        jobs = self._hard[sooner]
        costs["deadline"][jobs] = deadline[sooner]
        costs["deadline_slope"][jobs] = weight * self._hard_slope[sooner]
        return costs

    def _charge(self, costs: Records, weight: Floats | float) -> None:
        """Add the penalty for a tardy job."""
        penalty = weight * self._parameters.penalty * self.typical_duration
        costs["penalty"] += penalty
        costs["jump"] += self._parameters.jump * penalty
