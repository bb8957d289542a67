"""A smooth one-machine bound for a set of jobs, which a swap changes by multiplying.

Before some time, a machine can do only the work whose jobs can reach it by then. So it needs that
time plus all its other work, and the same holds backwards from the end. The sum of
exp(bound / softness) over the machines and a few such times is a product over the jobs.
"""

import numpy as np

from djsp.bounds.windows import Windows
from djsp.model.problem import Problem

from ..jit import kernel
from ..records import Floats

# The times are these quantiles of the operations' heads, and then of their tails.
_QUANTILES = (0, 0.08, 0.18, 0.35)
_TIMES = len(_QUANTILES)
TERMS = 2 * _TIMES
"""For each machine."""


def bound_terms(problem: Problem, level: float) -> tuple[Floats, Floats]:
    """The exponents, as times: by kind for no job at all, and by kind and job what it adds.

    Each machine has its head terms and then its tail terms. Two of them add up to a bound, less
    `level`. The last job, for NO_JOB, adds nothing.
    """
    head, duration, tail, _ = Windows.of(problem)
    empty = np.zeros((problem.kinds, problem.machines, TERMS))
    added = np.zeros((problem.kinds, problem.jobs + 1, problem.machines, TERMS))
    for kind in np.flatnonzero(problem.allowed.any(axis=1)):
        ops = np.flatnonzero(problem.allowed[kind, problem.job])
        heads, work, tails = (table[kind, ops, None] for table in (head, duration, tail))
        early, late = np.quantile(heads, _QUANTILES), np.quantile(tails, _QUANTILES)
        terms = np.hstack([work - np.clip(early - heads, 0, work), -np.clip(late - tails, 0, work)])
        np.add.at(added[kind], (problem.job[ops], problem.machine[ops]), terms)
        empty[kind] = [*(early - level + late[0]), *(late - late[0])]
    return empty.reshape(problem.kinds, -1), added.reshape(problem.kinds, problem.jobs + 1, -1)


@kernel
def bound_weight(products: Floats, without: Floats, extra: Floats) -> float:
    """The sum over all bounds, with one job's factors taken out and another's put in."""
    total = 0.0
    for machine in range(np.uint64(len(products) // TERMS)):
        first = np.uint64(machine * np.uint64(TERMS))
        heads = tails = 0.0
        for time in range(_TIMES):
            early, late = first + np.uint64(time), first + np.uint64(_TIMES + time)
            heads += products[early] * without[early] * extra[early]
            tails += products[late] * without[late] * extra[late]
        total += heads * tails
    return total
