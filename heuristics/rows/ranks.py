"""How the decoder ranks the jobs' next operations. The lower rank is the more urgent.

The weights were measured on generated shops.
"""

import numpy as np

from djsp.model.problem import Ints, Problem


def rest_after(problem: Problem) -> Ints:
    """By kind and operation: the job's work after it, and its delivery."""
    done = np.cumsum(problem.duration, axis=1)
    complete = done[:, problem.first_op[1:] - 1] + problem.delivery
    rest: Ints = complete[:, problem.job] - done
    return rest


def own_ranks(problem: Problem, rest: Ints) -> Ints:
    """Short operations, and those of jobs with much to do after them, come first."""
    return 2 * problem.duration - rest


def row_handicap(problem: Problem) -> float:
    """What the way from the front of a row to its end adds to a rank.

    Own ranks keep the jobs abreast. Where routes run alike that leaves the later machines idle,
    so there the row's order counts for more.
    """
    row_length = problem.jobs / problem.factories
    return (3 + 0.4 * _flow(problem) * row_length) * mean_duration(problem)


def mean_duration(problem: Problem) -> float:
    """A unit of time that, unlike the makespan, releases and due dates do not shift."""
    operations = (problem.allowed * np.diff(problem.first_op)).sum()
    return float(problem.work[problem.allowed].sum(dtype=float) / operations)


def _flow(problem: Problem) -> float:
    """How far a machine tells where on its route a job is: about 0 at random, 1 in a flow shop."""
    step = np.arange(problem.operations) - problem.first_op[problem.job]
    along = (step + 0.5) / np.diff(problem.first_op)[problem.job]
    visits = np.bincount(problem.machine)[problem.machine]
    usual = np.bincount(problem.machine, along)[problem.machine] / visits
    return float(12 * usual.var())  # An even spread from 0 to 1 has a variance of 1/12.
