"""Split the jobs among the factories by the forecast alone."""

import math

import numpy as np
from numpy.typing import NDArray

from djsp.model.problem import Ints, Problem, Solution

from ..jit import entry
from ..random import Random, below, uniform
from ..records import NO_JOB
from .forecast import (
    ELASTICITY,
    Forecast,
    Outlook,
    congestion_weight,
    machine_weight,
    new_outlook,
    replace_job,
    weigh_all,
)

_STEPS_A_JOB = 600
_MOST_STEPS = 100_000
_COOLING = 15
_LONE_SHARE = 0.1
_GAIN = 0.02
"""The share of the start's length that a better split is expected to save."""


def promising_split(
    problem: Problem, forecast: Forecast, start: Solution, heat: float, random: Random
) -> Ints:
    """Anneal the soft maximum of the forecasts. More `heat` gives looser and more varied splits."""
    factory = start.factory.copy()
    outlook = new_outlook(problem, forecast, start, _GAIN)
    clashes = forecast.clashes[:, :-1, :-1][:, ~np.eye(problem.jobs, dtype=bool)]
    relative_change = clashes.std() / (outlook.sums["strain"].sum() + 1e-300)
    typical = ELASTICITY * problem.length(start) * relative_change
    steps = min(_STEPS_A_JOB * problem.jobs, _MOST_STEPS)
    temperature = _COOLING * heat * typical
    _anneal(forecast, outlook, problem.kind, problem.allowed, factory, steps, temperature, random)
    return factory


def compile_splitting(
    problem: Problem, forecast: Forecast, start: Solution, random: Random
) -> None:
    """Call the kernel with nothing to do."""
    outlook = new_outlook(problem, forecast, start)
    _anneal(forecast, outlook, problem.kind, problem.allowed, start.factory, 0, 0.0, random)


@entry
def _anneal(
    forecast: Forecast,
    outlook: Outlook,
    kind: Ints,
    allowed: NDArray[np.bool_],
    factory: Ints,
    steps: int,
    temperature: float,
    random: Random,
) -> None:
    cooling = (1 / _COOLING) ** (1 / (steps + 1))
    sums, total = outlook.sums, 0.0
    weigh_all(forecast, outlook, kind)
    for _ in range(steps):
        temperature *= cooling
        ours, theirs = below(random, len(factory)), below(random, len(factory))
        home, abroad = factory[ours], factory[theirs]
        if uniform(random) < _LONE_SHARE:
            theirs, abroad = NO_JOB, below(random, len(kind))
        elif not allowed[kind[home], theirs]:
            continue
        if home == abroad or not allowed[kind[abroad], ours]:
            continue
        if total == 0:
            for index in range(len(sums)):
                total += sums[index].weight
        rise = -temperature * math.log(uniform(random)) / outlook.scale[0].softness
        room = sums[home].weight + sums[abroad].weight + total * rise
        room -= congestion_weight(forecast, outlook, home, kind[home], ours, theirs)
        if room > 0:
            room -= congestion_weight(forecast, outlook, abroad, kind[abroad], theirs, ours)
        if room > 0:
            room -= machine_weight(forecast, outlook, home, kind[home], ours, theirs)
        if room > 0 and room > machine_weight(
            forecast, outlook, abroad, kind[abroad], theirs, ours
        ):
            replace_job(forecast, outlook, home, kind[home], ours, theirs)
            replace_job(forecast, outlook, abroad, kind[abroad], theirs, ours)
            factory[ours], total = abroad, 0.0
            if theirs != NO_JOB:
                factory[theirs] = home
