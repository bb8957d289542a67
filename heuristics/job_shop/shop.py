"""The problem is packed here for the kernels.

Jobs and machines are both *resources*: an operation holds one of each while it runs. Jobs come
first in their numbering. A wait, or an operation of duration 0, names its job twice, and so holds
no machine.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.core.job_shop import JobShop

from ..arrays import NEVER, NO_JOB, Records
from .surrogate import Surrogate

STEP = np.dtype([("duration", "i8"), ("job", "u4"), ("machine", "u4")], align=True)
RESOURCE = np.dtype(
    [
        ("ready", "i8"),  # A job's release, or when a machine is first free.
        ("delivery", "i8"),
        ("first_op", "u4"),
        ("last_op", "u4"),
        ("allowed", "?"),
    ],
    align=True,
)


class LeanShop(NamedTuple):
    """This is the paper's shop as the kernels read it. A *step* is an operation in one kind of
    factory.
    """

    kind: NDArray[np.int64]
    """By factory. The other arrays have a row for each kind."""
    steps: Records
    resources: Records
    keys: NDArray[np.int64]
    """By job: random bits, whose XOR identifies a set of jobs. The last, for NO_JOB, is 0."""
    surrogate: Surrogate


def new_shop(problem: JobShop, surrogate: Surrogate) -> LeanShop:
    jobs = problem.jobs
    steps = np.zeros((problem.kinds, problem.operations), STEP)
    steps["duration"] = problem.duration
    steps["job"] = problem.job
    steps["machine"] = np.where(problem.machine_time > 0, jobs + problem.machine, problem.job)
    resources = np.zeros((problem.kinds, jobs + problem.machines), RESOURCE)
    resources["ready"][:, :jobs] = problem.release
    resources["ready"][:, jobs:] = problem.machine_ready
    resources["delivery"][:, :jobs] = problem.delivery
    resources["first_op"][:, :jobs] = problem.first_op[:-1]
    resources["last_op"][:, :jobs] = problem.first_op[1:] - 1
    resources["allowed"][:, :jobs] = problem.allowed
    keys = np.random.default_rng(0).integers(1, NEVER, (problem.kinds, jobs + 1))
    keys[:, NO_JOB] = 0
    return LeanShop(problem.kind, steps, resources, keys, surrogate)
