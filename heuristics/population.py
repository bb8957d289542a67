"""A population holds good solutions, and keeps them a distance apart.

The distance shrinks to nothing as the budget is spent, so the search begins wide and ends narrow.
"""

import numpy as np

from djsp.core.problem import Solution


class Population:
    def __init__(self, capacity: int, spacing: float, seed: int) -> None:
        """The distance begins at `spacing` times the first members' mean distance to the next."""
        self.capacity = capacity
        self.members: list[Solution] = []
        """The members are sorted best first."""
        self.initial_members = 0
        self._spacing, self._radius = spacing, -1.0
        self._generator = np.random.default_rng([seed, 0, 2])

    def parents(self) -> tuple[Solution, ...]:
        """Draw two members, or return none while the population still needs initial members."""
        if self.initial_members < self.capacity or len(self.members) < 2:
            self.initial_members += 1
            return ()
        one, other = self._generator.choice(len(self.members), 2, replace=False)
        return self.members[one], self.members[other]

    def admit(self, newcomer: Solution, spent: float) -> None:
        """Add a solution. For room, drop one that is too near a better one, or else the worst."""
        pool = self.members.copy()
        pool.insert(0, newcomer)
        pool.sort(key=lambda member: member.value)
        while len(pool) > self.capacity:
            nearest = _distances_to_better(pool)
            if self._radius < 0:
                self._radius = self._spacing * float(np.mean(nearest))
            crowded = min(nearest) <= self._radius * (1 - spent)
            del pool[1 + int(np.argmin(nearest)) if crowded else -1]
        self.members = pool


def _distances_to_better(pool: list[Solution]) -> list[float]:
    """Return the distance from each member but the first to the nearest better one.

    Other workers wait meanwhile, and on a small shop a call for each pair outlasts a whole task.
    """
    starts = np.stack([member.start for member in pool])
    sums = (
        np.abs(starts[:rank] - starts[rank]).sum(axis=1, dtype=float)
        for rank in range(1, len(pool))
    )
    return [float(row.min()) / starts.shape[1] for row in sums]
