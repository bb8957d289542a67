"""The parameters were tuned on generated shops."""

import numpy as np

from djsp.core.problem import Problem
from djsp.model.features import Feature

from ..general import parameters
from ..general.parameters import GeneralParameters
from .lists import is_linked
from .relaxation import stays_near_relaxation

_REBUILD_SHARE_BY_OPERATIONS = (250, 1_000, 5_000), (0, 0.4, 0.85)
"""The larger a shop, the less a move gains, and the more a new guide does."""
_HEAT_BY_LINKED_SHARE = (0, 1), (1, 6)
"""A move of a long chain changes the costs by far more than one of an operation."""


def parameters_for(problem: Problem) -> GeneralParameters:
    chosen = parameters.parameters_for(problem)._replace(rebuild_share=0)
    if problem.measure.summed or problem.features & {Feature.LONGEST_WAITS, Feature.DEADLINES}:
        rebuild_share = np.interp(problem.operations, *_REBUILD_SHARE_BY_OPERATIONS)
        chosen = chosen._replace(rebuild_share=float(rebuild_share))
    if Feature.LONGEST_WAITS in problem.features:
        heat = float(np.interp(is_linked(problem).mean(), *_HEAT_BY_LINKED_SHARE))
        names = ("first_temperature", "reheat_temperature", "last_temperature")
        return chosen._replace(**{name: heat * getattr(chosen, name) for name in names})
    if problem.measure.summed:
        return chosen._replace(window_share=0.5, window_heat=0.015, window_softness=0.6, window=3.2)
    if problem.features & {Feature.CLOSED_TIME, Feature.DEADLINES}:
        return chosen._replace(window_share=0.6)
    # Here a tick's delay costs a tick at most, so the value may rise on the way.
    chosen = chosen._replace(window_rigidity=0)
    if stays_near_relaxation(problem):
        # Heat would spoil its choices, and a price on work would fill its busiest machines.
        chosen = chosen._replace(window_load=0.02, first_temperature=0.04, last_temperature=0.008)
        if problem.has_factory_choice:
            return chosen._replace(window_share=0.8, window_heat=0.5)
        hot = 0.03
    elif problem.has_factory_choice:
        return chosen._replace(window_share=0.6)
    else:
        # Without choices, the search starts from a good job shop schedule, which heat would spoil.
        hot = 0.08 if Feature.CHOICES in problem.features else 0.04
    return chosen._replace(
        window_share=1, window_heat=1, first_temperature=hot, last_temperature=0.004
    )
