"""Choose which of several identical operators or tools each operation holds."""

from heapq import heappop, heappush
from itertools import islice
from typing import TypeAlias

import numpy as np

from .problem import Problem, Solution

Units: TypeAlias = list[list[int]]
"""By operation: the units of resources that it holds, which are numbered as machines are."""


def allocate(problem: Problem, solution: Solution) -> Units:
    """Give out the units in the order of time, which works wherever a resource's count suffices.

    An operator who is free stays at the same machine. Otherwise the one who has been idle longest
    comes, which evens out their loads.
    """
    units: Units = [[] for _ in range(problem.operations)]
    pools: dict[tuple[int, int], _Pool] = {}
    order = np.argsort(solution.start, kind="stable")
    columns = solution.factory[problem.job], *solution[1:5]
    for op, factory, mode, machine, start, end in np.c_[order, np.array(columns).T[order]].tolist():
        for resource, need in problem.needs[mode] if end > start else ():
            if (pool := pools.get((factory, resource))) is None:
                pool = pools[factory, resource] = _Pool(problem, factory, resource)
            units[op] += pool.take(need, machine, start, end)
    return units


class _Pool:
    """These are the units of one resource in one factory."""

    def __init__(self, problem: Problem, factory: int, resource: int) -> None:
        units = problem.machines_of(factory, resource)
        self._busy = sorted((problem.ready.item(unit), unit) for unit in units)
        self._idle: dict[int, None] = {}
        """The units stand in the order in which they came free."""
        self._last_at: dict[int, list[int]] = {}
        """By machine: the units that its last work held."""

    def take(self, need: int, machine: int, start: int, end: int) -> list[int]:
        busy, idle = self._busy, self._idle
        # If too few are free, some are booked twice, which is for the validator to find.
        while busy and (busy[0][0] <= start or len(idle) < need):
            idle[heappop(busy)[1]] = None
        staying = [unit for unit in self._last_at.get(machine, ()) if unit in idle]
        taken = sorted(islice(dict.fromkeys([*staying, *islice(idle, need)]), need))
        for unit in taken:
            del idle[unit]
            heappush(busy, (end, unit))
        self._last_at[machine] = taken
        return taken
