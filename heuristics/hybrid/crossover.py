"""MBGA's crossover of factory rows, applied only where it needs no repair."""

from collections.abc import Callable

import numpy as np

from djsp.model.problem import Ints, Problem, Solution

from .plan import spans


def merge_rows(
    problem: Problem, one: Solution, other: Solution, cost: Callable[[Ints], float]
) -> Solution:
    """Where a group of factories holds the same jobs in both parents, take the cheaper rows."""
    group = np.arange(problem.factories)
    for home, abroad in set(zip(one.factory.tolist(), other.factory.tolist(), strict=True)):
        group[group == group[abroad]] = group[home]
    ours, theirs = spans(problem, one), spans(problem, other)
    taken = np.zeros(problem.factories, np.bool_)
    for label in np.unique(group[ours != theirs]):
        members = group == label
        taken[members] = cost(theirs[members]) < cost(ours[members])
    by_job = taken[one.factory]
    return problem.solution(
        np.where(by_job, other.factory, one.factory),
        np.where(by_job[problem.job], other.start, one.start),
    )
