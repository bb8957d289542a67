"""The first solution needs no compiling: the loads are balanced, and a rule orders the jobs."""

import numpy as np

from djsp.core.problem import Floats, Ints, Problem, Solution
from djsp.core.timing import left_shifted

from ..general.dispatch import balanced_factories, priorities


def first_solution(problem: Problem) -> Solution:
    """Take the jobs by their urgency, or for the makespan by release and then by slope."""
    factory, first_op = balanced_factories(problem), problem.first_op[:-1]
    if problem.measure.dated:
        jobs = np.argsort(priorities(problem, factory)[0][first_op], kind="stable")
    else:
        jobs = np.lexsort((-_slope(problem, factory), problem.release[first_op]))
    machine = problem.first_machine[factory[problem.job], problem.centre]
    order = np.argsort(np.argsort(jobs)[problem.job], kind="stable")
    return left_shifted(problem, factory, np.arange(problem.operations), machine, order)


def _slope(problem: Problem, factory: Ints) -> Floats:
    """Return the index of Palmer (1965), which is high for a job whose work comes late."""
    duration = problem.shortest[problem.kind[factory][problem.job], np.arange(problem.operations)]
    lengths = np.diff(problem.first_op)[problem.job]
    place = np.arange(problem.operations) - problem.first_op[problem.job]
    return np.bincount(problem.job, duration * (place - (lengths - 1) / 2)).astype(np.float64)
