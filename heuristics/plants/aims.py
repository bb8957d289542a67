"""What a search is after, as a cost for each job. An objective is no more than that to a move.

Costs are in ticks of lateness of a job of average weight.
"""

import numpy as np

from djsp.model.objectives import OBJECTIVES
from djsp.model.plant import INFEASIBLE, Plant, Rank

from ..records import Floats, Records
from .costs import COST
from .tuning import Tuning

_HASTE_IN_RENTS = 0.1
"""A beam does not need the guidance, and would trade some of the value for it."""


class Aims:
    def __init__(self, plant: Plant, tuning: Tuning) -> None:
        self._plant, self._tuning, self._measure = plant, tuning, OBJECTIVES[plant.objective]
        self._weight = plant.weight / max(plant.weight.mean(), 1e-9)
        shortest = plant.shortest[plant.shortest > 0]
        self.grain = float(shortest.mean()) if len(shortest) else 1.0
        """A typical duration."""

    def value(self, target: int) -> Records:
        """Where the value is the largest of the jobs' costs, each is to stay within `target`."""
        plant, measure = self._plant, self._measure
        costs = np.zeros(plant.jobs, COST)
        costs["due"], costs["deadline"], costs["steepness"] = plant.due, plant.horizon, 1
        costs["softness"] = self._tuning.softness * self.grain
        costs["haste"] = self._tuning.haste
        if not measure.summed:
            costs["deadline"] = np.minimum(measure.dated * plant.due + target, plant.horizon)
        elif measure.in_time:
            costs["slope"] = self._weight
        else:
            self._charge(costs, self._weight)
        return costs

    def smooth(self, value: int, bound: int) -> Records:
        """For the rents, which a sharp deadline unsettles. In place of the largest cost stand the
        cubes of all that exceed `bound`. `value` is that of a known plan.
        """
        if self._measure.summed or value == INFEASIBLE:
            costs = self.value(self._plant.horizon)
            costs["haste"] *= _HASTE_IN_RENTS
            return costs
        costs = self.value(bound)
        costs["steepness"], costs["curve"] = 0, (value - bound + 1.0) ** -2
        return costs

    def preference(self, best: Rank, firmness: float) -> Records:
        """Fewer late jobs, less tardiness, an earlier finish. The value weighs `firmness`."""
        costs = self.value(best.value)
        for term in ("slope", "fee", "entry", "steepness"):
            costs[term] *= firmness
        if best.late_jobs:
            self._charge(costs, 1.0)
            costs["slope"] += self._tuning.late_slope * self._weight
        else:
            costs["due"], costs["slope"] = np.minimum(costs["due"], costs["deadline"]), firmness
        if self._measure.summed or not best.late_jobs:
            costs["deadline"], costs["steepness"] = best.finish - 1, self._tuning.late_slope
        return costs

    def _charge(self, costs: Records, weight: Floats | float) -> None:
        """For being late at all."""
        fee = weight * self._tuning.fee * self.grain
        costs["fee"] += fee
        costs["entry"] += self._tuning.entry * fee
