"""A bound on the makespan or the largest lateness, from the pools.

The pieces whose heads and tails are above two thresholds must fit into the pool between the one
threshold and the value less the other.
"""

from bisect import bisect_left

import numpy as np

from ...model.objectives import OBJECTIVES
from ...model.plant import NO_DUE, Plant
from ...model.problem import Ints
from ..machines import best_set, spread
from .pools import Pool, least_tails

# These keep the time near linear in the operations. Any thresholds give a valid bound.
_CELLS, _MOST_HEADS, _MOST_SUSPECTS = 1_000_000, 16, 64


def largest_cost_bound(plant: Plant, pools: list[Pool], alone: Ints) -> int:
    """`alone` is each job's earliest completion."""
    bound, beyond = plant.value(alone), _beyond_completion(plant)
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
        bound = _in_open_time(pieces, min(thresholds, _MOST_HEADS), bound, plant.horizon)
    return bound


def _beyond_completion(plant: Plant) -> Ints:
    """By job: what the value is at least, less its completion. -NO_DUE if it does not count."""
    beyond = -plant.due if OBJECTIVES[plant.objective].dated else np.zeros_like(plant.due)
    if any(plant.parts):
        first = plant.first_op[:-1]
        shortest = np.where(plant.allowed, plant.shortest[:, first], NO_DUE).min(axis=0)
        length = shortest + least_tails(plant)[first]
        for job in plant.assembly_order[::-1].tolist():
            for part in plant.parts[job] if beyond[job] > -NO_DUE else ():
                beyond[part] = max(beyond[part], beyond[job] + length[job])
    return beyond


def _in_open_time(pool: Pool, thresholds: int, known: int, horizon: int) -> int:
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
