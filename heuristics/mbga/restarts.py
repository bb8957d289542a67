"""Once a population has converged, all seven steps begin again with a larger one. This is ours."""

import math
from collections.abc import Callable

from ..chromosomes.batches import BatchRunner
from ..chromosomes.chromosome import Population, finish_times
from ..chromosomes.shop import NEVER
from ..parameters import MbgaParameters
from .matrices import Matrices

_LEAST_PATIENCE = 50
_MOST_GROWTH = 8


class Convergence:
    """A population has converged when its best has stood for as long as it took to find."""

    def __init__(self) -> None:
        self._best, self._found_at = NEVER, 0

    def reached(self, population: Population, age: int) -> bool:
        best = int(finish_times(population)[0].max())
        if best < self._best:
            self._best, self._found_at = best, age
        return age - self._found_at >= max(self._found_at, _LEAST_PATIENCE)


def with_restarts(
    evolve: Callable[[BatchRunner, MbgaParameters, int], Matrices],
    runner: BatchRunner,
    parameters: MbgaParameters,
) -> Matrices:
    """Return the matrices of the population that found the best schedule."""
    size = parameters.population
    room = runner.largest_population // max(1, math.ceil(parameters.artificial_share))
    largest = max(size, min(_MOST_GROWTH * size, room))
    matrices = evolve(runner, parameters, size)
    while not runner.finished:
        size, best = min(2 * size, largest), runner.search.best
        later = evolve(runner, parameters, size)
        if runner.search.best is not best:
            matrices = later
    return matrices
