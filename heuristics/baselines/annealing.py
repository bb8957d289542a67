"""SA and HSA anneal chromosomes: each worker has an independent chain, and all cool in step."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from djsp.core.problem import Ints

from ..chromosomes.batches import SLICE_EFFORT, BatchRunner, claim_item
from ..chromosomes.chromosome import (
    Chromosome,
    Population,
    copy,
    finish_of,
    latest_row,
    makespan_of,
    row_length,
)
from ..chromosomes.decoder import evaluate
from ..chromosomes.operators import random_move, row_of_random_job
from ..chromosomes.shop import RowShop, Scratch, mean_duration
from ..jit import entry, kernel
from ..parameters import HsaParameters, SaParameters
from ..random import Random, uniform

MOVES_A_TEMPERATURE = 500
# Only a move in the factory that finishes last can lower the makespan; the others make room.
_LATEST_ROW_SHARE = 0.5


class Chains(NamedTuple):
    current: Population
    trial: Population
    best: Population


def anneal(
    runner: BatchRunner, starts: Population, parameters: SaParameters | HsaParameters
) -> Iterator[Chains]:
    """Cool geometrically over the budget, and yield the chains after each temperature."""
    problem, chains = runner.problem, Chains(starts, starts.copy(), starts.copy())
    size = problem.operations + problem.machines + problem.factories
    moves = max(1, min(MOVES_A_TEMPERATURE, SLICE_EFFORT // size))
    hottest = parameters.first_temperature * mean_duration(problem)
    cooling = parameters.last_temperature / parameters.first_temperature
    runner.offer(chains.best)
    for iteration in runner.iterations():
        temperature = hottest * cooling ** runner.search.spent(iteration)
        runner.run_batch(_walk, len(starts), chains, moves, temperature, parameters.swap_share)
        yield chains
        runner.offer(chains.best)


@entry
def _walk(
    shop: RowShop,
    scratch: Scratch,
    batch: Ints,
    randoms: Random,
    chains: Chains,
    moves: int,
    temperature: float,
    swap_share: float,
) -> None:
    """Make the moves of one temperature.

    A move is judged by the later finish of the one or two factories that it changes.
    """
    while claim_item(shop, batch):
        chain = shop.counts[0].item
        current, trial, random = chains.current[chain], chains.trial[chain], randoms[chain]
        for _ in range(moves):
            copy(current, trial)
            row = latest_row(current)
            if row_length(current, row) == 0 or uniform(random) > _LATEST_ROW_SHARE:
                row = row_of_random_job(current, random)
            other = random_move(shop, trial, row, swap_share, random)
            before = max(finish_of(current, row), finish_of(current, other))
            # Drawing the tolerated rise first lets the decoder give up on a worse move early.
            tolerated = int(min(-temperature * math.log(uniform(random)), 2.0**50))
            if evaluate(shop, trial, before + tolerated + 1):
                accept(trial, current, chains.best[chain])


@kernel
def accept(trial: Chromosome, current: Chromosome, best: Chromosome) -> None:
    copy(trial, current)
    if makespan_of(current) < makespan_of(best):
        copy(current, best)
