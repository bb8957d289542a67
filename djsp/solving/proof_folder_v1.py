"""Find the proof that release 0.1.0 kept for a shop, so that it can be carried over.

That release named and sealed a proof by a digest of its solvers' arrays. They are laid out here
as it had them: one layout for the paper's job shop, and another for every other shop.
"""

import hashlib
import json
import warnings
from typing import NamedTuple

import numpy as np

from ..core.encoding import Encoding, time_table
from ..core.problem import NO_DUE, Ints
from ..model.scale import to_ticks
from ..model.support import JOB_SHOP


class Version1(NamedTuple):
    digest: str
    shift: int
    """Its bounds are so many ticks above the objective's value."""
    scale: int
    """So many ticks make 1 of the objective's value."""


def version_1(encoding: Encoding) -> Version1:
    instance, objective = encoding.instance, encoding.objective
    if JOB_SHOP.covers(instance.features, objective):
        shift, arrays = _job_shop(encoding)
    else:
        offset = encoding.problem.objective_offset
        if objective == "makespan" and (encoding.problem.due != NO_DUE).any():
            with warnings.catch_warnings(action="ignore"):
                encoding = Encoding(instance, "lateness")  # Due dates were always made whole.
        shift, arrays = 0, [objective, *_real_shop(encoding), offset, encoding.problem.horizon]
    labels = [job.name for job in instance.jobs], instance.factories, instance.machines
    described = "djsp-proof 1", objective, encoding.scale, shift, labels, arrays
    text = json.dumps(described, default=lambda array: array.tolist())
    return Version1(hashlib.sha256(text.encode()).hexdigest(), shift, encoding.value_scale)


def _job_shop(encoding: Encoding) -> tuple[int, list[object]]:
    problem, scale, jobs = encoding.problem, encoding.scale, encoding.jobs
    factories = _one_factory_of_each_kind(encoding)
    duration = time_table((step.duration for job in jobs for step in job.operations), factories)
    delivery = time_table((job.delivery for job in jobs), factories)
    tail, shift, dated = to_ticks(delivery, scale), 0, problem.due != NO_DUE
    if problem.measure.dated:
        waits = max(job.release for job in jobs) + delivery.max()
        horizon = int((duration.max(axis=0).sum() + waits) * scale) + problem.operations
        shift = int(problem.due[dated].max()) + (0 if dated.all() else horizon)
        tail = np.where(dated, tail + shift - problem.due, 0)
    release = problem.release[problem.first_op[:-1]]
    by_kind = to_ticks(duration, scale), tail, problem.allowed, problem.centre_ready
    return shift, [problem.first_op, problem.centre, release, problem.kind, *by_kind, 0]


def _real_shop(encoding: Encoding) -> list[object]:
    problem, jobs = encoding.problem, encoding.jobs
    index = {job.name: number for number, job in enumerate(jobs)}
    wait: Ints = to_ticks(
        np.array([s.wait for job in jobs for s in job.operations]), encoding.scale
    )
    return [
        *(problem.kind, problem.first_op, problem.due, problem.weight),
        [[index[part] for part in job.after] for job in jobs],
        *(problem.job_order, problem.allowed, problem.delivery - wait[problem.last_op]),
        *(problem.release, wait, problem.pause, problem.first_mode),
        *(problem.centre, problem.family, problem.duration),
        *(problem.changeovers, problem.count, problem.calendar),
        [[one.periods, one.repeated, one.week] for one in problem.calendars],
        *(problem.ready, problem.last_family),
    ]


def _one_factory_of_each_kind(encoding: Encoding) -> list[int | str]:
    first = np.unique(encoding.problem.kind, return_index=True)[1]
    return [encoding.instance.factories[factory] for factory in first.tolist()]
