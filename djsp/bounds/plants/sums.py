"""A bound on the tardiness or the late jobs' weight, from the pools.

By any moment a pool can have done only so much. Of the jobs that should have left it by then, a
knapsack says what weight has not. That weight is late, and its sum over time is tardiness.
"""

from typing import NamedTuple

import numpy as np

from ...model.objectives import OBJECTIVES
from ...model.plant import NO_DUE, Plant
from ...model.problem import Ints
from ..loads import Floats
from ..machines import spread
from .capacity import Capacity
from .pools import Pool

# Every pool is judged at a few moments, and the best at many. Any moments give a valid bound.
_HEADS, _FEW_MOMENTS, _FINALISTS, _MANY_MOMENTS, _CELLS = 4, 12, 3, 1000, 1_000_000
_SAFETY = 1e-9


class _Queue(NamedTuple):
    """Jobs by falling weight for their work, none of which reaches the pool before `start`."""

    capacity: Capacity
    start: int
    work: Floats
    weight: Ints
    leave_by: Ints
    """Any later, and the job costs more than it does on its own."""


def sum_bound(plant: Plant, pools: list[Pool], alone: Ints) -> int:
    """`alone` is each job's earliest completion."""
    in_time = OBJECTIVES[plant.objective].in_time
    # A job that is late anyway counts once, however late it is.
    can_worsen = (plant.due != NO_DUE) & (plant.weight > 0) & (in_time | (alone <= plant.due))
    due = np.where(can_worsen, np.maximum(plant.due, alone), NO_DUE)
    added = _tardiness if in_time else _late_weight
    queues = [queue for pool in pools for queue in _queues(pool, due, plant.weight)]
    moments = int(np.clip(_CELLS // plant.jobs, _FEW_MOMENTS, _MANY_MOMENTS))
    # Among queues that seem to cost nothing, the fullest are the likeliest to.
    queues.sort(key=lambda queue: (-added(queue, _FEW_MOMENTS), -_overload(queue)))
    return plant.value(alone) + max((added(q, moments) for q in queues[:_FINALISTS]), default=0)


def _queues(pool: Pool, due: Ints, weight: Ints) -> list[_Queue]:
    jobs, first = np.unique(pool.job, return_index=True)
    work = np.add.reduceat(pool.work, first)
    head, tail = np.minimum.reduceat(pool.head, first), np.minimum.reduceat(pool.tail, first)
    order = np.argsort(-weight[jobs] / work, kind="stable")
    order = order[due[jobs[order]] != NO_DUE]
    heads, arrays = np.unique(head[order]), (work, weight[jobs], due[jobs] - tail)
    return [
        _Queue(pool.capacity, start, *(one[order[head[order] >= start]] for one in arrays))
        for start in heads[spread(len(heads), _HEADS)].tolist()
    ]


def _overload(queue: _Queue) -> float:
    return float(queue.work.sum() / (1 + queue.capacity.between(queue.start, queue.leave_by.max())))


def _tardiness(queue: _Queue, moments: int) -> int:
    first = int(queue.leave_by.min())
    span = queue.capacity.end_of(queue.start, float(queue.work.sum())) - first
    if span <= 0:
        return 0
    marks = first + np.unique(np.linspace(0, span, moments + 1).astype(np.int64))
    return int(_weight_left(queue, marks[:-1], marks[1:] - 1) @ np.diff(marks))


def _late_weight(queue: _Queue, moments: int) -> int:
    marks = np.unique(queue.leave_by)
    marks = marks[:: -1 - len(marks) // moments]
    return int(_weight_left(queue, marks, marks).max())


def _weight_left(queue: _Queue, due_by: Ints, moment: Ints) -> Ints:
    """For each pair: of the jobs due to leave by the one, the weight still there at the other."""
    due = queue.leave_by <= due_by[:, None]
    room = queue.capacity.between(queue.start, moment)[:, None]
    undone = np.clip((np.cumsum(queue.work * due, axis=1) - room) / queue.work, 0, 1) * due
    left = (undone * queue.weight).sum(axis=1) - _SAFETY * queue.weight.sum()
    return np.asarray(np.maximum(np.ceil(left), 0), dtype=np.int64)
