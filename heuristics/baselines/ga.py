"""GA is a plain genetic algorithm: a random start, tournaments, order crossover and mutation."""

from djsp.core.problem import Ints
from djsp.core.search import Search

from ..chromosomes.batches import BatchRunner, claim_item, warm_up
from ..chromosomes.chromosome import Population, copy
from ..chromosomes.construction import complete_at_random
from ..chromosomes.decoder import evaluate
from ..chromosomes.operators import cross_at_random_cuts, mutate
from ..chromosomes.selection import survival_limit, survivors, viable
from ..chromosomes.shop import RowShop, Scratch
from ..jit import entry
from ..parameters import GaParameters
from ..random import Random, uniform


def run(search: Search, parameters: GaParameters | None = None) -> None:
    with BatchRunner(search) as runner:
        warm_up(search, lambda toy: evolve(toy, GaParameters(population=4)))
        evolve(runner, parameters or _defaults(runner))


def _defaults(runner: BatchRunner) -> GaParameters:
    """Return the defaults, with a smaller population if the shop is too large for the usual one."""
    return GaParameters(
        population=max(2, min(GaParameters().population, runner.largest_population))
    )


def evolve(runner: BatchRunner, parameters: GaParameters) -> None:
    size, rates = parameters.population, (parameters.crossover_rate, parameters.mutation_rate)
    population = survivors(size, complete_at_random(runner, runner.blank(1)[0], size))
    runner.offer(population)
    for _ in runner.iterations():
        # The population is sorted best first, so the lowest index wins a tournament.
        pairs = runner.random.integers(size, size=(parameters.tournament, size, 2)).min(axis=0)
        children, limit = runner.blank(size), survival_limit(population)
        born = runner.run_batch(_breed, size, population, pairs, rates, limit, children)
        population = survivors(size, viable(children[:born]), population)
        runner.offer(population)


@entry
def _breed(
    shop: RowShop,
    scratch: Scratch,
    batch: Ints,
    randoms: Random,
    parents: Population,
    pairs: Ints,
    rates: tuple[float, float],
    limit: int,
    children: Population,
) -> None:
    crossover_rate, mutation_rate = rates
    while claim_item(shop, batch):
        item = shop.counts[0].item
        child, random = children[item], randoms[item]
        one, other = parents[pairs[item, 0]], parents[pairs[item, 1]]
        if uniform(random) < crossover_rate:
            cross_at_random_cuts(scratch, one, other, child, random)
        else:
            copy(one, child)
        mutate(shop, child, mutation_rate, random)
        evaluate(shop, child, limit)
