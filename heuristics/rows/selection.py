"""Who survives a generation."""

import numpy as np

from .chromosome import Population, finish_times


def survivors(size: int, *groups: Population) -> Population:
    """Merge the groups and keep the best, best first.

    Equal makespans are told apart by the sum of the factories' finish times. Chromosomes equal
    in both count as duplicates, since many orders decode to one schedule: the one given first
    stays, and the others survive only if there are too few without them.
    """
    merged = np.concatenate(groups)
    if len(merged) == 0:
        return merged
    # numpy reduces long rows far quicker than short ones.
    finish = finish_times(merged).T.copy()
    makespan, total = finish.max(axis=0), finish.sum(axis=0)
    ranking = np.lexsort((total, makespan))
    makespan, total = makespan[ranking], total[ranking]
    duplicate = np.zeros(len(merged), dtype=np.bool_)
    duplicate[1:] = (makespan[1:] == makespan[:-1]) & (total[1:] == total[:-1])
    return merged[ranking[duplicate.argsort(kind="stable")[:size]]]
