"""Ours: once a population has converged, all seven steps begin again with a larger one."""

import math
from collections.abc import Callable

from ..parameters import MbgaParameters
from ..rows.chromosome import Population, finish_times
from ..rows.shop import NEVER
from ..rows.team import Team
from .matrices import Matrices

_LEAST_PATIENCE = 50
_MOST_GROWTH = 8


class Convergence:
    """Reached when the best has stood for as many generations as it took to find."""

    def __init__(self) -> None:
        self._best, self._found_at = NEVER, 0

    def reached(self, population: Population, age: int) -> bool:
        best = int(finish_times(population)[0].max())
        if best < self._best:
            self._best, self._found_at = best, age
        return age - self._found_at >= max(self._found_at, _LEAST_PATIENCE)


def with_restarts(
    evolve: Callable[[Team, MbgaParameters, int], Matrices], team: Team, parameters: MbgaParameters
) -> Matrices:
    """Return the matrices of the population that found the best schedule."""
    size = parameters.population
    room = team.largest_population // max(1, math.ceil(parameters.artificial_share))
    largest = max(size, min(_MOST_GROWTH * size, room))
    matrices = evolve(team, parameters, size)
    while not team.finished:
        size, best = min(2 * size, largest), team.search.best
        later = evolve(team, parameters, size)
        if team.search.best is not best:
            matrices = later
    return matrices
