"""The parameters were tuned on generated shops. Times and temperatures are in typical durations."""

from typing import NamedTuple

import numpy as np

from djsp.core.problem import Problem
from djsp.model.features import Feature

from .shop import is_accelerated


class FlowShopParameters(NamedTuple):
    """The defaults are those for the makespan of a plain flow shop."""

    first_temperature: float = 0.12
    last_temperature: float = 0.025
    softness: float = 0.3
    """Under a maximum, factories within this of the best value count in what is annealed."""
    most_removed: int = 4
    """A move removes up to so many jobs."""
    critical_share: float = 0.5
    """This share of the moves takes the costliest factory, and the others a random one."""
    single_share: float = 0.2
    """This share of the moves stays within that factory. The others take a second one."""
    swap_share: float = 0.7
    """With the acceleration, this share of the latter swaps two jobs that suit each other."""
    swap_draws: int = 4
    """So many jobs of the first factory are each tried against all of the second."""


FOR_SUMS = FlowShopParameters(first_temperature=2, last_temperature=0.1)


def parameters_for(problem: Problem) -> FlowShopParameters:
    if problem.measure.summed:
        return FOR_SUMS
    if not is_accelerated(problem):
        return FlowShopParameters(first_temperature=0.25, last_temperature=0.03)
    return FlowShopParameters()


def share_before_overtaking(problem: Problem) -> float:
    """Return the share of the budget for this search, where another then lets jobs overtake.

    Few jobs are soon in their best order. Overtaking gains most where jobs arrive out of turn.
    """
    out_of_turn = problem.features & {Feature.WAITS, Feature.STEP_RELEASES}
    return float(np.interp(problem.jobs, [20, 60], [0.05, 0.3 if out_of_turn else 0.7]))
