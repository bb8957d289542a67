"""The kernels read the problem's arcs and lags from here.

An arc within a route leads to the next operation, so only the arcs between jobs need a list. They
lead from a part's last operation to an assembly's first. All arcs that leave an operation have one
lag, and that of a job's last operation also leads to its completion.
"""

from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import Ints, Problem

from ..arrays import Ops
from ..jit import inlined
from ..references import by_reference

_INTO, _OUT_OF = 0, 1


@by_reference
class Precedence(NamedTuple):
    lag: Ints
    """By kind and operation: the time from its end until what follows it may start."""
    first: Ints
    """By job and direction, and for one more job: where its arcs begin in `ends`."""
    ends: Ops
    """These are the far ends of all arcs into jobs, and then those of all arcs out of jobs."""


def new_precedence(problem: Problem) -> Precedence:
    before, after = arcs_between_jobs(problem)
    into, out_of = np.lexsort((before, after)), np.lexsort((after, before))
    first = np.zeros((problem.jobs + 1, 2), np.int64)
    first[:, _INTO] = np.searchsorted(after[into], problem.first_op)
    first[:, _OUT_OF] = len(into) + np.searchsorted(before[out_of], problem.first_op)
    ends = np.concatenate([before[into], after[out_of]]).astype(np.uint32)
    return Precedence(problem.lag_after, first, ends)


def arcs_between_jobs(problem: Problem) -> tuple[Ints, Ints]:
    """Return the operations before and after each such arc."""
    return problem.arcs.before[~problem.in_route], problem.arcs.after[~problem.in_route]


@inlined
def arcs_into(precedence: Precedence, job: Any) -> range:
    """Return the indexes in `ends` of the last operations of the job's parts."""
    return range(precedence.first[job, _INTO], precedence.first[job + 1, _INTO])


@inlined
def arcs_out_of(precedence: Precedence, job: Any) -> range:
    """Return the indexes in `ends` of the first operations of the jobs that need this one."""
    return range(precedence.first[job, _OUT_OF], precedence.first[job + 1, _OUT_OF])
