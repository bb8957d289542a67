"""This is the compiled twin of `Problem.rank`, whose first term is the objective's value.

The search uses it to tell which solution is the best. Its moves go by `costs` instead.
"""

import numpy as np

from djsp.core.problem import INFEASIBLE, NO_DUE, Ints, Problem

from ..arrays import Records
from ..jit import inlined

OBJECTIVE = np.dtype(
    [
        ("offset", "i8"),
        ("horizon", "i8"),
        ("most_late", "i8"),  # The cap that keeps the sums within 64 bits.
        ("dated", "?"),  # These three are the `Measure`'s.
        ("summed", "?"),
        ("in_time", "?"),
    ],
    align=True,
)


def new_objective(problem: Problem) -> Records:
    measure = problem.measure
    times = problem.objective_offset, problem.horizon, problem.most_late
    return np.array([(*times, measure.dated, measure.summed, measure.in_time)], OBJECTIVE)


@inlined
def rank_of(objective: Records, jobs: Records, nodes: Records) -> tuple[int, int, int, int, int]:
    """Return the fields of the `Rank` of a graph's solution."""
    terms = objective[0]
    value, overrun, late_jobs, tardiness, finish = terms.offset, 0, 0, 0, 0
    for index in range(len(jobs)):
        job = jobs[index]
        last = nodes[np.uint64(job.last_op)]
        late = last.done - job.due
        finish = max(finish, last.done)
        if last.done - last.lag > terms.horizon:
            overrun += terms.most_late
        elif last.done > job.deadline:
            overrun += min(last.done - job.deadline, terms.most_late)
        if late > 0:
            late_jobs += 1
            tardiness += min(late, terms.most_late) * job.weight
        if terms.summed:
            value += job.weight * (late if terms.in_time else 1) * (late > 0)
        elif not terms.dated:
            value = max(value, last.done)
        elif job.due != NO_DUE:
            value = max(value, late)
    return INFEASIBLE if overrun else value, overrun, late_jobs, tardiness, finish


@inlined
def copy_if_better(best: Ints, rank: tuple[int, int, int, int, int]) -> bool:
    """Copy a rank into `best` if it is better, and tell whether it is."""
    is_better = rank < (best[0], best[1], best[2], best[3], best[4])
    if is_better:
        best[0], best[1], best[2], best[3], best[4] = rank
    return is_better
