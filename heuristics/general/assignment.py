"""Prices on the machines' time assign the jobs to factories.

In each round, every job plans alone in each factory that it may go to, as in the Lagrangian
relaxation, and takes the cheapest. Demand is averaged over the rounds, as in the method of Frank
and Wolfe (1956), and a work centre's price rises steeply with its utilisation. Unlike a Lagrange
multiplier, it is above 0 before the work centre is full, so that jobs avoid queues too.

Jobs that find two factories about as good go back and forth between them. So the later rounds fix
the jobs a few at a time, those first whose factory is least in doubt, and the others make room.

Letting one job after another respond to the others' plans was as good, but no better. A term that
keeps families together did not pay.
"""

import math
from collections.abc import Iterator

import numpy as np

from djsp.core.problem import Bools, Ints, Problem

from ..arrays import Floats, Records
from ..jit import entry
from .lagrangian import (
    Dual,
    Relaxation,
    Tables,
    add_demand,
    arrival_position,
    interpolate,
    solve_job,
)
from .parameters import GeneralParameters
from .shop import Shop

MOST_CANDIDATES = 4
"""A job weighs so many factories at a time, its own among them."""
_LEAST_ROUND_WEIGHT = 0.08
"""The latest round has at least this weight in the averages, as fixed jobs change the picture."""
_SETTLING_ROUNDS = 5
"""The utilisation of so many first rounds says too little to change the price levels by."""
_MOST_UTILISATION = 10


def candidate_factories(
    problem: Problem, factory: Ints, begun: Bools, generator: np.random.Generator
) -> Ints:
    """Return a few rows with a factory for each job. The first is `factory`, the jobs' own.

    A job keeps its own in the other rows too, where it has `begun` or may not go to that row's.
    """
    shifts = np.append(0, 1 + generator.permutation(problem.factories - 1))[:MOST_CANDIDATES]
    others = (factory + shifts[:, None]) % problem.factories
    free = problem.allowed[problem.kind[others], np.arange(problem.jobs)] & ~begun
    return np.where(free, others, factory)


class Assignment:
    """This chooses among the `candidates` for each job's factory, whose modes are in `tables`."""

    factory: Ints
    """By job, once `run` has ended."""
    mode: Ints
    """By operation that is left: a mode that its factory has."""

    def __init__(
        self, shop: Shop, tables: Tables, candidates: Ints, parameters: GeneralParameters
    ) -> None:
        self._shop, self._tables = shop, tables
        self._candidates, self._parameters = candidates, parameters

    def run(self, costs: Records, period: range, queueing: float, rounds: int) -> Iterator[None]:
        """Choose on the grid of `period`, and yield between slices of work."""
        tables, parameters, candidates = self._tables, self._parameters, self._candidates
        points = np.arange(period.start, period.stop + 2 * period.step, period.step)
        worked = yield from tables.worked(points)
        relaxation = tables.relaxation(points, worked, queueing, most_rise=0)
        dual = tables.dual(relaxation, np.zeros_like(relaxation.cumulative))
        ticks = np.diff(worked)[tables.centres["calendar"], :-1]
        supply = np.maximum(dual.supply[:, :-2], 1e-9)
        utilisation = np.zeros(ticks.shape)
        level = np.full(ticks.shape, parameters.least_price_level)
        jobs, chosen = np.arange(tables.problem.jobs), np.zeros(tables.problem.jobs, np.int64)
        is_open, votes = candidates != candidates[0], np.zeros(candidates.shape)
        is_open[0] = True
        for done in range(rounds):
            # The last cell is free, as in the subgradient method.
            paid = np.cumsum(level * _congestion(utilisation) * ticks, axis=1)
            relaxation.cumulative[:, 1:] = np.column_stack([paid, paid[:, -1]])
            dual.demand[:] = 0
            plan_jobs(self._shop, relaxation, costs, tables.root_jobs, dual, is_open, chosen)
            yield
            weight = max(2 / (done + 2), _LEAST_ROUND_WEIGHT)
            utilisation += weight * (np.cumsum(dual.demand[:, :-2], axis=1) / supply - utilisation)
            votes *= 1 - weight
            votes[chosen, jobs] += weight
            if done >= _SETTLING_ROUNDS:
                excess = np.minimum(utilisation - parameters.usual_utilisation, 1)
                level *= np.exp(parameters.price_level_step * excess)
                level = np.maximum(level, parameters.least_price_level)
            if (left := rounds - 1 - done) and done >= (1 - parameters.fixing_share) * rounds:
                _fix_surest(is_open, votes, 1 / left)
        self.factory = candidates[chosen, jobs]
        self.mode = dual.chosen_modes % tables.problem.modes


def _congestion(utilisation: Floats) -> Floats:
    """Return the fourth power of the utilisation, which goes on in a straight line beyond 1."""
    use = np.minimum(utilisation, _MOST_UTILISATION)
    return np.asarray(np.where(use < 1, np.square(use * use), 4 * use - 3))


def _fix_surest(is_open: Bools, votes: Floats, share: float) -> None:
    """Leave only its most chosen candidate open, for this share of the jobs that have several."""
    loose = np.flatnonzero(is_open.sum(axis=0) > 1)
    by_certainty = np.argsort(-votes[:, loose].max(axis=0), kind="stable")
    surest = loose[by_certainty[: math.ceil(share * len(loose))]]
    is_open[:, surest] = False
    is_open[votes[:, surest].argmax(axis=0), surest] = True


@entry
def plan_jobs(
    shop: Shop,
    relaxation: Relaxation,
    costs: Records,
    root: Records,
    dual: Dual,
    is_open: Bools,
    chosen: Ints,
) -> None:
    """Let each job choose the cheapest of its open candidates, and add its plan to the demand."""
    modes = shop.modes.shape[1]
    for job in dual.jobs:
        position, least = arrival_position(shop, relaxation, dual, job, root[job]), math.inf
        for candidate in range(len(is_open)):
            if is_open[candidate, job]:
                solve_job(shop, relaxation, dual, costs[job], job, root[job].op, candidate * modes)
                cost = interpolate(relaxation.job_to_go, job, position)
                if cost < least:
                    least, chosen[job] = cost, candidate
        add_demand(shop, relaxation, dual, job, root[job], chosen[job] * modes)
