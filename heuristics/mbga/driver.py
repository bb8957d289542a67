"""MBGA's main loop: the seven steps of section 2, with the two counters of Fig. 1."""

import numpy as np

from djsp.model.search import Search

from ..parameters import MbgaParameters
from ..rows.selection import survivors
from ..rows.team import Team, warm_up
from .artificial import artificial_chromosomes
from .blocks import mine
from .crossover import recombine
from .elite import elite
from .matrices import Matrices, check_size
from .start import anchors, first_population


def run(search: Search, parameters: MbgaParameters | None = None) -> None:
    check_size(search.problem)
    with Team(search, anchors(search.problem)) as team:
        warm_up(search, lambda toy: evolve(toy, MbgaParameters(population=4)))
        matrices = evolve(team, parameters or MbgaParameters())
    search.details["factory_probabilities"] = matrices.factory_probabilities()
    search.details["position_probabilities"] = matrices.position_probabilities()


def evolve(team: Team, parameters: MbgaParameters) -> Matrices:
    size, floor = parameters.population, parameters.probability_floor
    injected = round(parameters.artificial_share * size)
    matrices = Matrices(team.problem)

    population = first_population(team, size)  # 1
    team.offer(population)
    for generation in team.iterations():
        parents, progress = population, team.search.spent(generation)
        if generation % parameters.model_interval == 0:
            best = elite(population, parameters.elite_share)  # 2
            matrices.count(best)  # 3
        if injected and generation % parameters.injection_interval == 0:
            libraries = mine(matrices, team.home, parameters, progress)  # 4
            artificial = artificial_chromosomes(team, matrices, libraries, floor, injected)  # 5
            parents = np.concatenate([population, artificial])
        children = recombine(team, parents, size // 2, parameters.mutation_rate)  # 6
        population = survivors(size, children, parents)  # 7
        team.offer(population)

    matrices.count(elite(population, parameters.elite_share))
    return matrices
