"""Split the jobs among the factories by their predicted clashes alone."""

import math

import numpy as np
from numpy.typing import NDArray

from djsp.model.problem import Ints, Problem

from ..jit import entry
from ..random import Random, below, uniform
from .clashes import Floats, pressures, replace_job, strain_change
from .shop import NO_JOB

_STEPS_A_JOB = 1000
_MOST_STEPS = 300_000
_COOLING = 15
_LONE_SHARE = 0.1


def low_strain_split(
    problem: Problem, table: Floats, start: Ints, heat: float, random: Random
) -> Ints:
    """Anneal the sum of squared strains. More `heat` gives looser and more varied splits."""
    factory = start.copy()
    pressure, strain = pressures(table, problem.kind, factory)
    typical = 2 * strain.mean() * table[:, :-1, :-1][:, ~np.eye(problem.jobs, dtype=bool)].std()
    steps = min(_STEPS_A_JOB * problem.jobs, _MOST_STEPS)
    _anneal(
        table,
        problem.kind,
        problem.allowed,
        factory,
        pressure,
        strain,
        steps,
        _COOLING * heat * typical,
        random,
    )
    return factory


def compile_splitting(problem: Problem, random: Random) -> None:
    """Call the kernel with nothing to do."""
    kind, empty = problem.kind, np.zeros((0, 0, 0))
    _anneal(empty, kind, problem.allowed, kind, empty.sum(0), empty.ravel(), 0, 0.0, random)


@entry
def _anneal(
    table: Floats,
    kind: Ints,
    allowed: NDArray[np.bool_],
    factory: Ints,
    pressure: Floats,
    strain: Floats,
    steps: int,
    temperature: float,
    random: Random,
) -> None:
    cooling = (1 / _COOLING) ** (1 / (steps + 1))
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
        here = strain_change(table[kind[home]], pressure[home], ours, theirs)
        there = strain_change(table[kind[abroad]], pressure[abroad], theirs, ours)
        rise = here * (2 * strain[home] + here) + there * (2 * strain[abroad] + there)
        if rise < -temperature * math.log(uniform(random)):
            strain[home] += replace_job(table[kind[home]], pressure[home], ours, theirs)
            strain[abroad] += replace_job(table[kind[abroad]], pressure[abroad], theirs, ours)
            factory[ours] = abroad
            if theirs != NO_JOB:
                factory[theirs] = home
