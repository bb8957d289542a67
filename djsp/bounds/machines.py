"""Bounds from one machine, whose copies in f factories are taken as f parallel machines.

Any set of at least f of its operations needs (the f smallest heads + the durations + the f
smallest tails) / f. The sets tried are those with heads and tails above two thresholds. With one
factory and every threshold, that is Jackson's preemptive bound.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..model.plant import Plant
from ..model.problem import Ints, Problem
from .windows import Windows

# These keep the time near linear in the operations. Any choice of sets gives a valid bound.
_CELLS = 500_000
_MOST_MACHINES = 100
_MOST_GROUPS = 16


def machine_bound(problem: Problem, windows: Windows, known: int) -> int:
    """The larger of `known` and this bound."""
    least = np.stack(
        [table.min(axis=0) for table in (windows.head, windows.duration, windows.tail)]
    )
    for jobs, factories in confined_jobs(problem):
        ops = np.flatnonzero(jobs[problem.job] & (least[1] > 0))
        if len(ops):
            known = _best_machine(problem.machine[ops], least[:, ops], factories, known)
    return known


def confined_jobs(problem: Problem | Plant) -> Iterator[tuple[NDArray[np.bool_], int]]:
    """Sets of jobs, each with the number of factories that they can use between them."""
    yield np.ones(problem.jobs, dtype=np.bool_), problem.factories
    restricted = problem.allowed[:, ~problem.allowed.all(axis=0)]
    sample = restricted[:, :: 1 + restricted.shape[1] // 1000]
    if sample.size:
        patterns, counts = np.unique(sample, axis=1, return_counts=True)
        groups = min(_MOST_GROUPS, 1 + 4 * _CELLS // problem.duration.size)
        for kinds in patterns.T[np.argsort(-counts / patterns.sum(axis=0), kind="stable")[:groups]]:
            yield ~problem.allowed[~kinds].any(axis=0), int(kinds[problem.kind].sum())


def _best_machine(machine: Ints, times: Ints, factories: int, known: int) -> int:
    order = np.argsort(machine.astype(np.min_scalar_type(machine.max())), kind="stable")
    head, duration, tail = times[:, order]
    first = np.flatnonzero(np.diff(machine[order], prepend=-1))
    count = np.diff(first, append=len(machine))
    share = -(-np.add.reduceat(duration, first) // factories)
    at_least = np.minimum.reduceat(head, first) + share + np.minimum.reduceat(tail, first)
    at_most = np.maximum.reduceat(head, first) + share + np.maximum.reduceat(tail, first)
    known = max(known, int(at_least.max()))

    thresholds = max(1, _CELLS // len(machine))
    for index in np.argsort(-at_least, kind="stable")[:_MOST_MACHINES]:
        if at_most[index] > known and count[index] > factories:
            ops = slice(first[index], first[index] + count[index])
            for one, other in (head[ops], tail[ops]), (tail[ops], head[ops]):
                known = max(known, best_set(one, duration[ops], other, factories, thresholds))
    return known


def best_set(head: Ints, duration: Ints, tail: Ints, factories: int, thresholds: int) -> int:
    """Try every threshold on the heads, with at most `thresholds` on the tails."""
    order = np.argsort(-head)
    head, duration, tail = head[order], duration[order], tail[order]
    tails = np.sort(tail)
    ranks = np.searchsorted(tails, tails[spread(len(tails) - factories + 1, thresholds)])
    least_tails = _window_sums(tails, factories)[ranks, None]

    # A row to each tail threshold: the operations that clear it come first, by falling head.
    rows = np.argsort(tail < tails[ranks, None], axis=1, kind="stable")
    load = np.cumsum(duration[rows], axis=1)[:, factories - 1 :]
    total = _window_sums(head[rows], factories) + load + least_tails
    clears = np.arange(factories, len(tails) + 1) <= len(tails) - ranks[:, None]
    return -(-int(total[clears].max()) // factories)


def spread(count: int, most: int) -> Ints:
    """Up to `most` of the numbers below `count`, closer together near 0."""
    if count <= most:
        return np.arange(count)
    return (np.linspace(0, 1, most, endpoint=False) ** 2 * count).astype(np.int64)


def _window_sums(values: Ints, width: int) -> Ints:
    """The sum of each `width` neighbours. It is exact even where the running total wraps."""
    total = np.cumsum(values, axis=-1)
    sums = total[..., width - 1 :].copy()
    sums[..., 1:] -= total[..., :-width]
    return sums
