"""Heuristic simulated annealing: a greedy start, and a local search after each temperature."""

from djsp.model.problem import Ints
from djsp.model.search import Search

from ..jit import entry
from ..parameters import HsaParameters
from ..random import Random, below
from ..rows.chromosome import copy, job_at, latest_row, makespan_of, remove, row_length
from ..rows.decoder import evaluate
from ..rows.insertion import insert_at_best
from ..rows.shop import Scratch, Shop
from ..rows.starts import complete_at_random, insert_by_neh, longest_first
from ..rows.team import Team, warm_up
from ..rows.tickets import SLICE, draw_ticket
from .annealing import Chains, accept, anneal


def run(search: Search, parameters: HsaParameters | None = None) -> None:
    with Team(search) as team:
        warm_up(search, lambda toy: _cool(toy, HsaParameters()))
        _cool(team, parameters or HsaParameters())


def _cool(team: Team, parameters: HsaParameters) -> None:
    greedy = team.blank(1)[0]
    insert_by_neh(team, greedy, longest_first(team.problem))
    starts = complete_at_random(team, greedy, team.search.workers)
    # Each reinsertion decodes its rows at least once, which on a huge shop is a slice of work.
    reinsertions = min(parameters.reinsertions, 1 + SLICE // team.problem.operations)
    for chains in anneal(team, starts, parameters):
        local_search(team, chains, reinsertions)


def local_search(team: Team, chains: Chains, jobs: int) -> None:
    """Move random jobs of the latest factory to their best places, unless the makespan rises."""
    team.share(_reinsert, len(chains.current), chains, jobs)


@entry
def _reinsert(
    shop: Shop, scratch: Scratch, tickets: Ints, randoms: Random, chains: Chains, jobs: int
) -> None:
    while draw_ticket(shop, tickets):
        chain = shop.meter[0].ticket
        current, trial = chains.current[chain], chains.trial[chain]
        for _ in range(jobs):
            row = latest_row(current)
            if row_length(current, row) == 0:
                break
            position = below(randoms[chain], row_length(current, row))
            copy(current, trial)
            remove(trial, row, position)
            insert_at_best(shop, scratch.load, trial, job_at(current, row, position), SLICE // jobs)
            limit = makespan_of(current) + 1
            if evaluate(shop, trial, limit) and makespan_of(trial) < limit:
                accept(trial, current, chains.best[chain])
