"""Chains and activity lists are made here, for the first solution and the search alike."""

import numpy as np

from djsp.core.problem import NO_DUE, Bools, Floats, Ints, Problem

LOOK_BACK, FORGOTTEN_STEPS = 64, 16
"""A profile has up to so many steps, and two more for each unit. Then it forgets its earliest, and
the gaps in them, so that an operation takes no longer to place in a large shop than in a small one.
"""
STEPS_BACK = 64
"""A chain may step back so often for each of its operations, before it is tried in an empty shop.
After as many more, it is left to wait too long.
"""
MOST_MACHINES = 8
"""An operation tries so many of a work centre's machines."""


def chain_starts(problem: Problem) -> Ints:
    """Return the first operation of each chain, and then the number of operations."""
    ends_chain = problem.max_wait == NO_DUE
    ends_chain[problem.last_op] = True
    return np.append(0, np.flatnonzero(ends_chain) + 1)


def is_linked(problem: Problem) -> Bools:
    """Tell, by operation, whether a longest wait comes before or after it."""
    limited = problem.max_wait != NO_DUE
    return np.asarray(limited | np.roll(limited, 1))


def activity_list(problem: Problem, first: Ints, priority: Ints | Floats) -> Ints:
    """Sort the chains that begin at `first` by a priority that does not fall along any arc."""
    heads = first[:-1]
    return np.lexsort((problem.position[heads], priority[heads]))


def urgent_first(problem: Problem, priority: Ints | Floats, lead: float = 0) -> Ints | Floats:
    """Put all that leads to a latest start ahead of the other priorities, by `lead` or more."""
    if not len(limited := np.flatnonzero(problem.latest_start != NO_DUE)):
        return priority
    latest = problem.latest_start.copy()
    for op in limited.tolist():
        before = latest[problem.first_op[problem.job[op]] : op]
        np.minimum(before, latest[op], out=before)
    for job, parts in reversed(problem.parts.items()):
        for part in parts:
            route = latest[slice(*problem.first_op[part : part + 2])]
            np.minimum(route, latest[problem.first_op[job]], out=route)
    ahead = priority.min() - lead - 1 - problem.latest_start[limited].max()
    return np.where(latest == NO_DUE, priority, latest + ahead)
