"""Predict, without scheduling them, how badly two jobs would get in each other's way.

An operation is expected at its place in its job, with the job's slack spread along the route.
Two operations clash by the product of their durations and the chance that they want one machine
at one time. A factory's *strain*, the sum over its pairs of jobs, predicts its makespan far
better than the machines' loads do, and a swap changes it by a few table entries.
"""

import numpy as np

from djsp.model.problem import Problem

from ..jit import kernel
from ..records import Floats

_SPREAD = 0.8


def clash_table(problem: Problem, horizon: float, pace_power: float) -> Floats:
    """By kind, job and job, with a last job of zeros for NO_JOB.

    Clashes grow with the square of a kind's durations, and by `pace_power` more.
    """
    visits = np.bincount(problem.machine)
    by_machine = np.split(np.argsort(problem.machine, kind="stable"), np.cumsum(visits)[:-1])
    table = np.zeros((problem.kinds, problem.jobs + 1, problem.jobs + 1))
    for kind, clashes in enumerate(table):
        duration = problem.duration[kind] * problem.allowed[kind][problem.job] / horizon
        expected, variance = _timing(problem, kind, horizon)
        for ops in by_machine:
            width = np.sqrt(variance[ops, None] + variance[ops])
            overlap = np.exp(-np.abs(expected[ops, None] - expected[ops]) / width) / width
            weight = duration[ops] * duration[ops].sum()  # Busy machines count for more.
            jobs = problem.job[ops]
            np.add.at(clashes, (jobs[:, None], jobs), overlap * weight[:, None] * weight)
        clashes /= max(float((np.bincount(problem.machine, duration) ** 2).mean()), 1e-300)
        pace = duration.sum() * horizon / max(1, np.count_nonzero(duration))
        clashes *= (pace / problem.typical_duration) ** pace_power
    return table


def _timing(problem: Problem, kind: int, horizon: float) -> tuple[Floats, Floats]:
    """The mean and variance of each operation's middle, as shares of the horizon."""
    duration, job = problem.duration[kind], problem.job
    before = np.cumsum(duration) - duration
    middle = before - before[problem.first_op[:-1]][job] + duration / 2
    work = problem.work[kind]
    along = middle / np.maximum(work, 1)[job]
    slack = np.maximum(horizon - problem.release - work - problem.delivery[kind], 0)[job]
    expected = problem.release[job] + middle + along * slack
    variance = (_SPREAD * slack) ** 2 * along * (1 - along) + (duration.mean() / 2 + 0.5) ** 2
    return expected / horizon, variance / horizon**2


@kernel
def strain_change(clashes: Floats, pressure: Floats, leaving: int, arriving: int) -> float:
    own = clashes[leaving, leaving] + clashes[arriving, arriving]
    return float(own + 2 * (pressure[arriving] - pressure[leaving] - clashes[leaving, arriving]))
