"""Predict a factory's makespan from its set of jobs, without scheduling them.

It is the soft maximum of two things: the congestion, which grows with the jobs' clashes for each
unit of work, and the bounds from single machines. Both forms were fitted to tabu searches on
generated shops. A *weight* is exp((time − level) / softness).
"""

import math
from typing import NamedTuple

import numpy as np

from djsp.model.problem import Ints, Problem, Solution

from ..jit import kernel
from ..records import NO_JOB, Floats, Records
from .bottlenecks import TERMS, bound_terms, bound_weight
from .clashes import clash_table, strain_change

ELASTICITY = 0.35
"""The makespan grows about as this power of the strain for each unit of work."""
_SOFTNESS = 0.4
"""In mean durations."""
# Weights stay far inside the range of floats if no time is more than so many softnesses.
_MOST_EXPONENT = 100
_MOST_CELLS = 6_000_000
_PAIRS_A_MACHINE = 500  # What its turn of the loop in `clash_table` costs.

SCALE = np.dtype(
    [
        ("softness", "f8"),
        ("level", "f8"),  # The value that the tables' weights are relative to.
        ("expected", "f8"),  # Above the level: the congestion of a factory that is typical,
        ("typical", "f8"),  # by this strain for each unit of work.
        ("length", "f8"),
    ],
    align=True,
)
SUMS = np.dtype([("strain", "f8"), ("work", "f8"), ("weight", "f8")], align=True)


class Forecast(NamedTuple):
    """Tables by kind and job. They are empty where the shop is too large for them."""

    clashes: Floats
    work: Floats
    factors: Floats
    inverses: Floats
    empty: Floats
    """By kind alone: the products of a factory without jobs."""
    scale: Records


class Outlook(NamedTuple):
    """By factory: what the forecast has summed up over its jobs."""

    pressure: Floats
    """By job: its clashes with the jobs that are there."""
    products: Floats
    sums: Records
    scale: Records


def no_forecast() -> Forecast:
    cube, table = np.zeros((0, 0, 0)), np.zeros((0, 0))
    return Forecast(cube, table, cube, cube, table, np.zeros(1, SCALE))


def new_forecast(problem: Problem, start: Solution, level: float) -> Forecast:
    """`level` is the value that a good schedule is expected to have."""
    pairs = int((np.bincount(problem.machine) ** 2 + _PAIRS_A_MACHINE).sum())
    by_job = max(problem.jobs, TERMS * problem.machines)
    cells = max(problem.kinds * max(pairs, problem.jobs * by_job), problem.factories * by_job)
    if cells > _MOST_CELLS:
        return no_forecast()
    empty, added = bound_terms(problem, level)
    reach = (np.abs(empty) + np.abs(added).sum(axis=1) / problem.factories).max()
    scale = np.zeros(1, SCALE)
    scale["softness"] = softness = max(_SOFTNESS * problem.typical_duration, reach / _MOST_EXPONENT)
    scale["level"] = level
    return Forecast(
        clash_table(problem, level, 1 / ELASTICITY - 1),
        np.pad(problem.work, [(0, 0), (0, 1)]).astype(float),
        np.exp(added / softness),
        np.exp(-added / softness),
        np.exp(empty / softness),
        scale,
    )


def new_outlook(
    problem: Problem, forecast: Forecast, solution: Solution, gain: float = 0.0
) -> Outlook:
    """Scaled so that this solution's factories are expected to end at its value, less the share
    `gain` of its length.
    """
    count, jobs = problem.factories, forecast.clashes.shape[1]
    scale, sums = forecast.scale.copy(), np.zeros(count, SUMS)
    if not jobs:
        return Outlook(np.zeros((count, 0)), np.zeros((count, 0)), sums, scale)
    pressure, products = np.zeros((count, jobs)), forecast.empty[problem.kind]
    for index in np.unique(solution.factory):
        kind, members = problem.kind[index], np.flatnonzero(solution.factory == index)
        pressure[index] = forecast.clashes[kind, members].sum(axis=0)
        products[index] *= forecast.factors[kind, members].prod(axis=0)
        sums[index] = pressure[index, members].sum(), forecast.work[kind, members].sum(), 0
    scale["length"] = length = problem.length(solution)
    scale["expected"] = solution.value - gain * length - scale["level"]
    scale["typical"] = sums["strain"].sum() / (sums["work"].sum() + 1) + 1e-300
    return Outlook(pressure, products, sums, scale)


@kernel
def congestion_weight(
    forecast: Forecast, outlook: Outlook, factory: int, kind: int, leaving: int, arriving: int
) -> float:
    """After one job has left the factory and another has arrived."""
    sums, scale = outlook.sums[factory], outlook.scale[0]
    strain = sums.strain + strain_change(
        forecast.clashes[kind], outlook.pressure[factory], leaving, arriving
    )
    work = sums.work + forecast.work[kind, arriving] - forecast.work[kind, leaving]
    relative = (max(strain, 0.0) / (work + 1) / scale.typical) ** ELASTICITY
    exponent = (scale.expected + scale.length * (relative - 1)) / scale.softness
    return math.exp(max(-600.0, min(exponent, 600.0)))


@kernel
def machine_weight(
    forecast: Forecast, outlook: Outlook, factory: int, kind: int, leaving: int, arriving: int
) -> float:
    return bound_weight(
        outlook.products[factory],
        forecast.inverses[kind, leaving],
        forecast.factors[kind, arriving],
    )


@kernel
def total_weight(
    forecast: Forecast, outlook: Outlook, factory: int, kind: int, leaving: int, arriving: int
) -> float:
    congestion = congestion_weight(forecast, outlook, factory, kind, leaving, arriving)
    return congestion + machine_weight(forecast, outlook, factory, kind, leaving, arriving)


@kernel
def replace_job(
    forecast: Forecast, outlook: Outlook, factory: int, kind: int, leaving: int, arriving: int
) -> None:
    """With NO_JOB for both, this only brings the factory's weight up to date."""
    sums, clashes = outlook.sums[factory], forecast.clashes[kind]
    pressure, products = outlook.pressure[factory], outlook.products[factory]
    sums.weight = total_weight(forecast, outlook, factory, kind, leaving, arriving)
    sums.strain += strain_change(clashes, pressure, leaving, arriving)
    sums.work += forecast.work[kind, arriving] - forecast.work[kind, leaving]
    for job in range(len(pressure)):
        pressure[job] += clashes[arriving, job] - clashes[leaving, job]
    for term in range(len(products)):
        products[term] *= (
            forecast.inverses[kind, leaving, term] * forecast.factors[kind, arriving, term]
        )


@kernel
def weigh_all(forecast: Forecast, outlook: Outlook, kind: Ints) -> None:
    for factory in range(len(kind) if forecast.work.size else 0):
        replace_job(forecast, outlook, factory, kind[factory], NO_JOB, NO_JOB)
