"""Bounds from the machines' loads, where jobs can choose among unlike factories or machines.

Give each machine's time a price. The jobs then cost at least what each costs where it is cheapest,
and the shop must supply that much. Any prices give a valid bound. The best ones solve the dual of
the assignment's linear relaxation, and are approached here by multiplicative updates.
"""

import math
from collections.abc import Sequence
from functools import reduce
from operator import add

import numpy as np

from ..core.problem import ABSENT, NO_DUE, Floats, Ints, Problem
from .heads_and_tails import NEVER, Heads, cost_beyond_completion, tails

_CELLS, _MOST_ROUNDS = 3_000_000, 60
# Work is split among machines and factories that cost nearly the same, to keep the steps steady.
_SHARPNESS = 30
_TINY = 1e-12
# Rounding in the sums is far smaller than this share.
_SAFETY = 1e-9


def load_bound(problem: Problem, heads: Heads, known: int) -> int:
    """The larger of `known`, which must be a bound itself, and a weighted mean of the loads.

    A machine's load is its work plus its least head and tail. None is above the optimum, so no
    weighted mean of them is. Each operation must have one mode.
    """
    beyond = cost_beyond_completion(problem)
    counted = beyond > -NO_DUE
    if problem.kinds == 1 or not counted.any():
        return known
    duration = np.where(counted[problem.job], problem.duration, problem.duration.clip(max=0))
    idle = np.zeros(problem.count.shape)
    for margin in heads.start, tails(problem) + beyond[problem.job]:
        least = np.full(idle.size, NEVER)
        np.minimum.at(least, _cells(problem).ravel(), np.where(duration > 0, margin, NEVER).ravel())
        idle += least.reshape(idle.shape)
    # A machine may get no work at all, and then only `known` is sure to pass.
    idle = np.minimum(idle, known)
    base = int(idle.min())  # Lateness may be negative, and prices need loads that are not.
    copies = np.broadcast_to(np.bincount(problem.kind)[:, None], idle.shape).astype(float)
    loads = MachinePrices(problem, duration.astype(float), copies, copies * (idle - base))
    mean = max(loads.best_single_centre(), loads.best()[0])
    return max(known, base + math.ceil(mean - _SAFETY * (mean + abs(base))))


class MachinePrices:
    """Seeks the prices at which the least cost of the work is the largest multiple of the supply.

    `duration` is by kind and mode. The prices, the `supply` of working time and the `fixed` load,
    which no assignment avoids, are by kind and work centre, for all factories of the kind. A mode
    pays for what it holds in these `places` of `Problem.occupies`, where 0 is its machine.
    """

    def __init__(
        self,
        problem: Problem,
        duration: Floats,
        supply: Floats,
        fixed: Floats,
        places: Sequence[int] = (0,),
    ) -> None:
        self._problem, self._supply, self._fixed = problem, supply, fixed
        self._absent, self._duration = duration == ABSENT, duration.clip(min=0)
        self._job = problem.job[problem.operation]
        self._held = [(_cells(problem, place), problem.demand[:, place]) for place in places]

    def best(self) -> tuple[float, Floats, Floats]:
        """That multiple, the prices, and each job's least cost at them."""
        problem, supply = self._problem, self._supply
        price, best = self._speeds(), -math.inf
        # An operation changes its mode sooner than a job its factory, which calls for short steps.
        rate = 1.5 if problem.modes > problem.operations else 4
        for done in range(int(np.clip(_CELLS // self._duration.size, 1, _MOST_ROUNDS))):
            by_mode = self._costs(price)
            by_op = np.minimum.reduceat(by_mode, problem.first_mode[:-1], axis=1)
            by_job = np.add.reduceat(by_op, problem.first_op[:-1], axis=1)
            cheapest = by_job.min(axis=0)
            ratio = (cheapest.sum() + (price * self._fixed).sum()) / (price * supply).sum()
            if ratio > best:
                best, found = ratio, (price, cheapest)
            factories = _appeal(by_job, cheapest)
            work = self._duration * (factories / factories.sum(axis=0))[:, self._job]
            if problem.modes > problem.operations:
                modes = _appeal(by_mode, np.nan_to_num(by_op, posinf=0)[:, problem.operation])
                total = np.add.reduceat(modes, problem.first_mode[:-1], axis=1) + _TINY
                work *= modes / total[:, problem.operation]
            load = (self._by_centre(work) + self._fixed) / (supply + _TINY)
            step = load / (load.max() + _TINY) - 1
            by_kind = (step * price * supply).sum(axis=1) / ((price * supply).sum(axis=1) + _TINY)
            # Jobs change factory at a slight change of price, so whole factories move gently.
            price = price * np.exp(
                (step - 0.97 * by_kind[:, None]) * rate / math.sqrt(1 + done / 4)
            )
            price = np.maximum(price / price[supply > 0].max(), _TINY**0.5)
        return best, *found

    def best_single_centre(self) -> float:
        """The largest multiple where only one work centre has a price. There must be no choices."""
        price, problem = self._speeds(), self._problem
        work = np.bincount(problem.centre, self._costs(price).min(axis=0), problem.centres)
        fixed, supply = ((price * each).sum(axis=0) for each in (self._fixed, self._supply))
        return float(((work + fixed) / supply).max())

    def _speeds(self) -> Floats:
        """The best prices where one machine is faster than another by one factor for all work."""
        problem, by_mode = self._problem, np.where(self._absent, np.inf, self._duration).min(axis=0)
        fastest = np.minimum.reduceat(by_mode, problem.first_mode[:-1])[problem.operation]
        least = self._by_centre(np.where(self._absent, 0, fastest))
        return (least + _TINY) / (self._by_centre(self._duration) + _TINY)

    def _costs(self, price: Floats) -> Floats:
        cost = reduce(add, (price.take(cells) * demand for cells, demand in self._held))
        return np.where(self._absent, np.inf, cost * self._duration)

    def _by_centre(self, by_mode: Floats) -> Floats:
        sums = np.zeros(self._supply.size)
        for cells, demand in self._held:
            sums += np.bincount(cells.ravel(), (by_mode * demand).ravel(), len(sums))
        return sums.reshape(self._supply.shape)


def _cells(problem: Problem, place: int = 0) -> Ints:
    """By kind and mode: where its work centre, or one of its needs, lies in `count` laid flat."""
    column = problem.occupies[:, place].clip(min=0)
    return np.asarray(np.arange(problem.kinds)[:, None] * problem.centres + column)


def _appeal(cost: Floats, least: Floats) -> Floats:
    return np.asarray(np.exp(_SHARPNESS * (least - cost) / (least + _TINY)))
