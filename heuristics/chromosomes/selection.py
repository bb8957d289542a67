"""Selection decides which chromosomes survive a generation."""

import numpy as np

from djsp.core.problem import Ints

from .chromosome import STALE, Population, finish_times


def survivors(size: int, *groups: Population) -> Population:
    """Merge the groups and keep the best, best first.

    Equal makespans are told apart by the sum of the factories' finish times. Chromosomes equal
    in both count as duplicates, since many orders decode to one schedule: the one given first
    stays, and the others survive only if there are too few without them.
    """
    merged, duplicate = ranked(*groups)
    return merged[duplicate.argsort(kind="stable")[:size]]


def ranked(*groups: Population) -> tuple[Population, Ints]:
    """Sort all chromosomes best first, and flag each that is a duplicate of the one before."""
    merged = np.concatenate(groups)
    duplicate = np.zeros(len(merged), dtype=np.int64)
    if len(merged) == 0:
        return merged, duplicate
    # numpy reduces long rows far quicker than short ones.
    finish = finish_times(merged).T.copy()
    makespan, total = finish.max(axis=0), finish.sum(axis=0)
    ranking = np.lexsort((total, makespan))
    makespan, total = makespan[ranking], total[ranking]
    duplicate[1:] = (makespan[1:] == makespan[:-1]) & (total[1:] == total[:-1])
    return merged[ranking], duplicate


def survival_limit(population: Population) -> int:
    """Return the time before which a child's rows must finish, or it is worse than all."""
    return int(finish_times(population).max()) + 1


def viable(children: Population) -> Population:
    """Drop the children that the decoder gave up on, which are left with a stale row."""
    if len(children) == 0:
        return children
    kept: Population = children[finish_times(children).T.copy().min(axis=0) != STALE]
    return kept
