"""The parameters were tuned on generated shops."""

from djsp.core.problem import Problem
from djsp.model.features import Feature

from ..general import parameters
from ..general.parameters import GeneralParameters


def parameters_for(problem: Problem) -> GeneralParameters:
    chosen = parameters.parameters_for(problem)._replace(rebuild_share=0)
    if problem.measure.summed or problem.features & {Feature.LONGEST_WAITS, Feature.DEADLINES}:
        return chosen
    if problem.has_factory_choice:
        return chosen._replace(window_share=0.6, window_heat=0.2)
    return chosen._replace(window_share=1, first_temperature=0.08, last_temperature=0.005)
