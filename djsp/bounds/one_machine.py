"""The one-machine bound, with a machine's f copies in f factories taken as parallel machines.

Any set of at least f of its operations needs (the f smallest heads + the durations + the f
smallest tails) / f, as in Carlier's bound for identical parallel machines. The sets tried are those
with heads and tails above two thresholds. With one factory and every threshold, that is Jackson's
preemptive bound.
"""

from collections.abc import Iterator

import numpy as np

from ..core.problem import NO_DUE, Bools, Ints, Problem
from .heads_and_tails import NEVER, Heads, cost_beyond_completion, tails

# These keep the time near linear in the operations. Any choice of sets gives a valid bound.
_CELLS = 500_000
_MOST_MACHINES = 100
_MOST_GROUPS = 16


def one_machine_bound(problem: Problem, heads: Heads, known: int) -> int:
    """The larger of `known` and this bound. Each operation must have one mode."""
    beyond = cost_beyond_completion(problem)
    duration = np.where(heads.start == NEVER, NEVER, problem.duration).min(axis=0)
    tail = tails(problem).min(axis=0) + beyond[problem.job]
    times = np.stack([heads.start.min(axis=0), duration, tail])
    for jobs, factories in confined_jobs(problem):
        ops = np.flatnonzero((jobs & (beyond > -NO_DUE))[problem.job] & (duration > 0))
        if len(ops):
            known = _best_machine(problem.centre[ops], times[:, ops], factories, known)
    return known


def confined_jobs(problem: Problem) -> Iterator[tuple[Bools, int]]:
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
    """`times` has a row each of heads, durations and tails."""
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
    in_order = np.sort(tail)
    ranks = np.searchsorted(in_order, in_order[spread(len(tail) - factories + 1, thresholds)])
    least_tails = _window_sums(in_order, factories)[ranks, None]

    # A row to each tail threshold: the operations that clear it come first, by falling head.
    rows = np.argsort(tail < in_order[ranks, None], axis=1, kind="stable")
    load = np.cumsum(duration[rows], axis=1)[:, factories - 1 :]
    total = _window_sums(head[rows], factories) + load + least_tails
    clears = np.arange(factories, len(tail) + 1) <= len(tail) - ranks[:, None]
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
