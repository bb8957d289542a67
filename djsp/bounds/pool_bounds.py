"""Bounds from the capacity of pools of machines, for any shop and any objective."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ..core.problem import INFEASIBLE, NO_DUE, Floats, Ints, Problem
from .capacity import Capacity
from .heads_and_tails import Heads, cost_beyond_completion
from .one_machine import best_set, spread
from .pools import Pool, find_pools

# These keep the time near linear in the operations. Any thresholds give a valid bound.
_CELLS, _MOST_HEADS, _MOST_SUSPECTS = 1_000_000, 16, 64
# For a sum, every pool is judged at a few moments, and the best at many.
_HEADS, _FEW_MOMENTS, _FINALISTS, _MANY_MOMENTS = 4, 12, 3, 1000
_SAFETY = 1e-9


def pool_bound(problem: Problem, heads: Heads, known: int) -> int:
    """The larger of `known` and this bound, which is INFEASIBLE if a pool's work never fits."""
    pools = list(find_pools(problem, heads))
    for pool in pools:
        if pool.capacity.between(pool.head.min(), problem.horizon) < pool.work.sum():
            return INFEASIBLE
    if problem.measure.summed:
        return max(known, _sum_bound(problem, pools, heads.alone))
    return _largest_cost_bound(problem, pools, known)


def _largest_cost_bound(problem: Problem, pools: list[Pool], bound: int) -> int:
    """Improve a bound on the makespan or the largest lateness.

    The pieces whose heads and tails are above two thresholds must fit into the pool between the
    one threshold and the value less the other.
    """
    beyond = cost_beyond_completion(problem)
    thresholds = max(1, _CELLS // max(1, sum(len(pool.job) for pool in pools)))
    for pool in pools:
        counts = np.flatnonzero(beyond[pool.job] > -NO_DUE)
        if not len(counts):
            continue
        head, tail = pool.head[counts], (pool.tail + beyond[pool.job])[counts]
        if pool.duration is not None and len(counts) >= pool.copies:
            duration = pool.duration[counts]
            for one, other in (head, tail), (tail, head):
                bound = max(bound, best_set(one, duration, other, pool.copies, thresholds))
        pieces = pool._replace(head=head, work=pool.work[counts], tail=tail)
        bound = _in_working_time(pieces, min(thresholds, _MOST_HEADS), bound, problem.horizon)
    return bound


def _in_working_time(pool: Pool, thresholds: int, known: int, horizon: int) -> int:
    order, heads = np.argsort(-pool.tail, kind="stable"), np.unique(pool.head)
    head, tail = heads[spread(len(heads), thresholds), None], pool.tail[order]
    work = np.cumsum(pool.work[order] * (pool.head[order] >= head), axis=1)
    excess = (work - pool.capacity.between(head, known - tail)).ravel()
    if not len(suspects := np.flatnonzero(excess > 0)):
        return known
    rows, columns = np.divmod(suspects[np.argsort(-excess[suspects])[:_MOST_SUSPECTS]], len(tail))
    head, work, tail = head[rows, 0], work[rows, columns], tail[columns]

    def fits(value: int) -> bool:
        return bool((work <= pool.capacity.between(head, value - tail)).all())

    return known + bisect_left(range(known, horizon + int(tail.max())), True, key=fits)


class _Queue(NamedTuple):
    """Jobs by falling weight for their work, none of which reaches the pool before `start`."""

    capacity: Capacity
    start: int
    work: Floats
    weight: Ints
    leave_by: Ints
    """Any later, and the job costs more than it does on its own."""


def _sum_bound(problem: Problem, pools: list[Pool], alone: Ints) -> int:
    """A bound on the tardiness or the late jobs' weight, from each job's completion `alone`.

    By any moment a pool can have done only so much. Of the jobs that should have left it by then,
    a continuous knapsack says what weight has not. That weight is late, and its sum over time is
    tardiness.
    """
    in_time = problem.measure.in_time
    # A job that is late anyway counts once, however late it is.
    can_worsen = (problem.due != NO_DUE) & (problem.weight > 0) & (in_time | (alone <= problem.due))
    due = np.where(can_worsen, np.maximum(problem.due, alone), NO_DUE)
    added = _tardiness if in_time else _late_weight
    queues = [queue for pool in pools for queue in _queues(pool, due, problem.weight)]
    moments = int(np.clip(_CELLS // problem.jobs, _FEW_MOMENTS, _MANY_MOMENTS))
    # Among queues that seem to cost nothing, the fullest are the likeliest to.
    queues.sort(key=lambda queue: (-added(queue, _FEW_MOMENTS), -_overload(queue)))
    most = max((added(queue, moments) for queue in queues[:_FINALISTS]), default=0)
    return int(problem.value(alone)) + most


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
