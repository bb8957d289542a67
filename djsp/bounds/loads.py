"""Bounds for unlike factories, from a weighted mean of the machines' loads.

No machine of any factory is busy past the optimum, so neither is a weighted mean of them. That
mean is least when each job goes where its weighted work is least. Any weights give a valid
bound; the best ones solve the dual of the assignment's linear relaxation.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..model.problem import Problem
from .windows import NEVER, Windows

Floats: TypeAlias = NDArray[np.float64]

_CELLS = 3_000_000
_MOST_ROUNDS = 40
# Rounding in the sums is far smaller than this share.
_SAFETY = 1e-9


def load_bound(problem: Problem, windows: Windows, known: int) -> int:
    """The larger of `known`, which must be a bound itself, and this bound."""
    loads = _Loads(problem, windows, known)
    speed = loads.speeds()
    rounds = min(_MOST_ROUNDS, _CELLS // problem.duration.size)
    best = max(loads.best_single_machine(speed), loads.climb(speed, rounds))
    return max(known, math.ceil(best * (1 - _SAFETY)))


class _Loads:
    """Weights and loads are by kind and machine. A weight counts for each factory of its kind."""

    def __init__(self, problem: Problem, windows: Windows, known: int) -> None:
        self.problem = problem
        self.copies = np.bincount(problem.kind, minlength=problem.kinds)[:, None]
        self.barred = windows.duration == NEVER
        self.duration = np.where(self.barred, 0.0, windows.duration)
        self.cell = np.arange(problem.kinds)[:, None] * problem.machines + problem.machine
        unused = self.duration == 0
        idle = np.zeros(problem.machine_ready.size)
        for margin in windows.head, windows.tail:
            least = np.full(idle.size, NEVER)
            np.minimum.at(least, self.cell.ravel(), np.where(unused, NEVER, margin).ravel())
            idle += least
        # A machine may get no work at all, and then only `known` is sure to pass.
        self.idle = np.minimum(idle, known).reshape(problem.machine_ready.shape)

    def speeds(self) -> Floats:
        """The best weights where a machine is faster by the same factor for every job."""
        fastest = np.where(self.barred, np.inf, self.duration).min(axis=0)
        return self._by_machine(fastest * ~self.barred) / (self._by_machine(self.duration) + 1e-9)

    def best_single_machine(self, weight: Floats) -> float:
        weight = weight + 1e-9
        cost = np.where(self.barred, np.inf, weight.take(self.cell) * self.duration).min(axis=0)
        work = np.bincount(self.problem.machine, cost, self.problem.machines)
        shares = weight * self.copies
        return float(((work + (shares * self.idle).sum(axis=0)) / shares.sum(axis=0)).max())

    def climb(self, weight: Floats, rounds: int) -> float:
        """Shift weight, round by round, to the machines that the jobs' choices overload."""
        problem, best = self.problem, 0.0
        weight = weight + 1e-9
        for done in range(rounds):
            weight /= (weight * self.copies).sum()
            cost = np.add.reduceat(weight.take(self.cell) * self.duration, problem.first_op[:-1], 1)
            cost[~problem.allowed] = np.inf
            cheapest = cost.min(axis=0)
            best = max(best, cheapest.sum() + (weight * self.copies * self.idle).sum())
            # Splitting a job among factories that cost nearly the same keeps the steps steady.
            split = np.exp(30 * (cheapest - cost) / (cheapest + 1e-12))
            split /= split.sum(axis=0)
            load = self._by_machine(self.duration * split[:, problem.job]) / self.copies + self.idle
            step = load / (load.max() + 1e-9) - 1
            by_kind = (step * weight).sum(axis=1) / (weight.sum(axis=1) + 1e-300)
            # Jobs change factory at a slight change of price, so whole factories move gently.
            weight *= np.exp((step - 0.97 * by_kind[:, None]) * 4 / math.sqrt(1 + done / 4))
        return best

    def _by_machine(self, values: Floats) -> Floats:
        sums = np.bincount(self.cell.ravel(), values.ravel(), self.problem.machine_ready.size)
        return sums.reshape(self.problem.machine_ready.shape).astype(float)
