"""Simulated annealing over rows: one independent chain to a worker, all cooled in step."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from djsp.model.problem import Ints

from ..jit import entry, kernel
from ..parameters import HsaParameters, SaParameters
from ..random import Random, uniform
from ..rows.chromosome import (
    Chromosome,
    Population,
    copy,
    finish_of,
    latest_row,
    makespan_of,
    row_length,
)
from ..rows.decoder import evaluate
from ..rows.moves import random_move, row_of_random_job
from ..rows.ranks import mean_duration
from ..rows.shop import Scratch, Shop
from ..rows.team import Team
from ..rows.tickets import SLICE, draw_ticket

MOVES_A_TEMPERATURE = 500
# Only a move in the factory that finishes last can lower the makespan; the others make room.
_LATEST_ROW_SHARE = 0.5


class Chains(NamedTuple):
    current: Population
    trial: Population
    best: Population


def anneal(
    team: Team, starts: Population, parameters: SaParameters | HsaParameters
) -> Iterator[Chains]:
    """Cool geometrically over the budget, and yield the chains after each temperature."""
    problem, chains = team.problem, Chains(starts, starts.copy(), starts.copy())
    size = problem.operations + problem.machines + problem.factories
    moves = max(1, min(MOVES_A_TEMPERATURE, SLICE // size))
    hottest = parameters.first_temperature * mean_duration(problem)
    cooling = parameters.last_temperature / parameters.first_temperature
    team.offer(chains.best)
    for iteration in team.iterations():
        temperature = hottest * cooling ** team.search.spent(iteration)
        team.share(_walk, len(starts), chains, moves, temperature, parameters.swap_share)
        yield chains
        team.offer(chains.best)


@entry
def _walk(
    shop: Shop,
    scratch: Scratch,
    tickets: Ints,
    randoms: Random,
    chains: Chains,
    moves: int,
    temperature: float,
    swap_share: float,
) -> None:
    """A move is judged by the later finish of the one or two factories that it changes."""
    while draw_ticket(shop, tickets):
        chain = shop.meter[0].ticket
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
