"""The parameters were tuned on generated shops. Times and temperatures are in typical durations."""

from typing import NamedTuple

from djsp.core.problem import Problem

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
