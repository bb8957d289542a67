"""The parameters were tuned on generated shops."""

from djsp.core.problem import Problem

from ..general import parameters
from ..general.parameters import GeneralParameters


def parameters_for(problem: Problem) -> GeneralParameters:
    return parameters.parameters_for(problem)._replace(rebuild_share=0)
