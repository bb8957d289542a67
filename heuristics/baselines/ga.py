"""A plain genetic algorithm: a random start, tournaments, order crossover and mutation."""

from djsp.model.problem import Ints
from djsp.model.search import Search

from ..jit import entry
from ..parameters import GaParameters
from ..random import Random, uniform
from ..rows.chromosome import Population, copy
from ..rows.decoder import evaluate
from ..rows.moves import cross_at_random_cuts, mutate
from ..rows.selection import survival_limit, survivors, viable
from ..rows.shop import Scratch, Shop
from ..rows.starts import complete_at_random
from ..rows.team import Team, warm_up
from ..rows.tickets import draw_ticket


def run(search: Search, parameters: GaParameters | None = None) -> None:
    with Team(search) as team:
        warm_up(search, lambda toy: evolve(toy, GaParameters(population=4)))
        evolve(team, parameters or _defaults(team))


def _defaults(team: Team) -> GaParameters:
    """With a smaller population, if the shop is too large for the usual one."""
    return GaParameters(population=max(2, min(GaParameters().population, team.largest_population)))


def evolve(team: Team, parameters: GaParameters) -> None:
    size, rates = parameters.population, (parameters.crossover_rate, parameters.mutation_rate)
    population = survivors(size, complete_at_random(team, team.blank(1)[0], size))
    team.offer(population)
    for _ in team.iterations():
        # The population is sorted best first, so the lowest index wins a tournament.
        pairs = team.random.integers(size, size=(parameters.tournament, size, 2)).min(axis=0)
        children, limit = team.blank(size), survival_limit(population)
        born = team.share(_breed, size, population, pairs, rates, limit, children)
        population = survivors(size, viable(children[:born]), population)
        team.offer(population)


@entry
def _breed(
    shop: Shop,
    scratch: Scratch,
    tickets: Ints,
    randoms: Random,
    parents: Population,
    pairs: Ints,
    rates: tuple[float, float],
    limit: int,
    children: Population,
) -> None:
    crossover_rate, mutation_rate = rates
    while draw_ticket(shop, tickets):
        item = shop.meter[0].ticket
        child, random = children[item], randoms[item]
        one, other = parents[pairs[item, 0]], parents[pairs[item, 1]]
        if uniform(random) < crossover_rate:
            cross_at_random_cuts(scratch, one, other, child, random)
        else:
            copy(one, child)
        mutate(shop, child, mutation_rate, random)
        evaluate(shop, child, limit)
