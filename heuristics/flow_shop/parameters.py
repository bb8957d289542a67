"""The parameters were tuned on generated shops. Times and temperatures are in typical durations."""

from typing import NamedTuple

import numpy as np

from djsp.core.problem import Problem
from djsp.model.features import Feature

from ..general import parameters as general
from .shop import is_accelerated


class FlowShopParameters(NamedTuple):
    """The defaults are those for the makespan of a plain flow shop."""

    first_temperature: float = 0.11
    last_temperature: float = 0.035
    softness: float = 0.6
    """Under a maximum, factories within this of the best value count in what is annealed."""
    most_removed: int = 4
    """A move removes up to so many jobs."""
    critical_share: float = 0.3
    """This share of the moves takes the costliest factory, and the others a random one."""
    single_share: float = 0.25
    """This share of the moves stays within that factory. The others take a second one."""
    swap_share: float = 0.7
    """With the acceleration, this share of the latter swaps two jobs that suit each other."""
    swap_draws: int = 2
    """For that, so many jobs of the first factory are tried against up to `partners` others."""
    partners: int = 512
    most_swap_rise: float = 0.7
    """A swap that would cost more than this, before the jobs find better positions, is dropped."""


_UNACCELERATED = FlowShopParameters(first_temperature=0.3, last_temperature=0.06)
_FOR_TARDINESS = FlowShopParameters(first_temperature=3.5, last_temperature=0.3, single_share=0.4)
FOR_LATE_JOBS = FlowShopParameters(first_temperature=2, last_temperature=0.35, single_share=0.5)
_MANY_JOBS, _WARMING = 100, 0.35
"""With fewer jobs, each move changes more, and the temperatures rise by this power of the ratio."""


def parameters_for(problem: Problem) -> FlowShopParameters:
    if problem.measure.summed:
        return _FOR_TARDINESS if problem.measure.in_time else FOR_LATE_JOBS
    usual = FlowShopParameters() if is_accelerated(problem) else _UNACCELERATED
    factor = max(1, _MANY_JOBS / problem.jobs) ** _WARMING
    return usual._replace(
        first_temperature=factor * usual.first_temperature,
        last_temperature=factor * usual.last_temperature,
    )


def cost_parameters(problem: Problem) -> general.GeneralParameters:
    """Return the parameters that shape the jobs' costs, which are the general search's.

    A late job's penalty that comes gradually guides well among many jobs. Among few it misleads.
    """
    usual = general.parameters_for(problem)
    return usual._replace(jump=float(np.interp(problem.jobs, [30, 80], [0.6, usual.jump])))


def share_before_overtaking(problem: Problem) -> float:
    """Return the share of the budget for this search, where another then lets jobs overtake.

    Few jobs are soon in their best order. Overtaking gains most where jobs arrive out of turn.
    """
    out_of_turn = problem.features & {Feature.WAITS, Feature.STEP_RELEASES}
    return float(np.interp(problem.jobs, [20, 60], [0.05, 0.3 if out_of_turn else 0.7]))
