"""MBGA's main loop takes the seven steps of section 2, with the two counters of Fig. 1."""

import numpy as np

from djsp.core.search import Search

from ..chromosomes.batches import BatchRunner, warm_up
from ..chromosomes.selection import survival_limit
from ..parameters import MbgaParameters
from .artificial import artificial_chromosomes
from .blocks import mine
from .crossover import recombine
from .matrices import Matrices, check_size, elite
from .restarts import Convergence, with_restarts
from .selection import select
from .start import anchors, first_population


def run(search: Search, parameters: MbgaParameters | None = None) -> None:
    check_size(search.job_shop)
    with BatchRunner(search, anchors(search.job_shop)) as runner:
        warm_up(search, lambda toy: evolve(toy, MbgaParameters(artificial_share=1), 4))
        matrices = with_restarts(evolve, runner, parameters or MbgaParameters())
    search.details["factory_probabilities"] = matrices.factory_probabilities()
    search.details["position_probabilities"] = matrices.position_probabilities()


def evolve(runner: BatchRunner, parameters: MbgaParameters, size: int) -> Matrices:
    """Evolve one population, until it has converged or the search is over."""
    population = first_population(runner, size)  # 1
    runner.offer(population)
    size, floor = len(population), parameters.probability_floor
    injected = round(parameters.artificial_share * size)
    matrices, convergence = Matrices(runner.problem), Convergence()

    for age, generation in enumerate(runner.iterations()):
        parents, progress = population, runner.search.spent(generation)
        if age % parameters.model_interval == 0:
            best = elite(population, parameters.elite_share)  # 2
            matrices.count(best)  # 3
        if injected and age % parameters.injection_interval == 0:
            libraries = mine(matrices, runner.home, parameters, progress)  # 4
            artificial = artificial_chromosomes(runner, matrices, libraries, floor, injected)  # 5
            parents = np.concatenate([population, artificial])
        limit = survival_limit(population)
        children = recombine(runner, parents, size // 2, parameters.mutation_rate, limit)  # 6
        population = select(size, children, parents)  # 7
        runner.offer(population)
        if convergence.reached(population, age):
            break

    matrices.count(elite(population, parameters.elite_share))
    return matrices
