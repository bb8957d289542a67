"""HSA is heuristic simulated annealing: a greedy start, and local search at each temperature."""

from djsp.core.problem import Ints
from djsp.core.search import Search

from ..chromosomes.batches import SLICE_EFFORT, BatchRunner, claim_item, warm_up
from ..chromosomes.chromosome import copy, job_at, latest_row, makespan_of, remove, row_length
from ..chromosomes.construction import (
    complete_at_random,
    insert_at_best,
    insert_by_neh,
    longest_first,
)
from ..chromosomes.decoder import evaluate
from ..chromosomes.shop import RowShop, Scratch
from ..jit import entry
from ..parameters import HsaParameters
from ..random import Random, below
from .annealing import Chains, accept, anneal


def run(search: Search, parameters: HsaParameters | None = None) -> None:
    with BatchRunner(search) as runner:
        warm_up(search, lambda toy: _cool(toy, HsaParameters()))
        _cool(runner, parameters or HsaParameters())


def _cool(runner: BatchRunner, parameters: HsaParameters) -> None:
    greedy = runner.blank(1)[0]
    insert_by_neh(runner, greedy, longest_first(runner.problem))
    starts = complete_at_random(runner, greedy, runner.search.workers)
    # Each reinsertion decodes its rows at least once, which on a huge shop is a slice of work.
    reinsertions = min(parameters.reinsertions, 1 + SLICE_EFFORT // runner.problem.operations)
    for chains in anneal(runner, starts, parameters):
        local_search(runner, chains, reinsertions)


def local_search(runner: BatchRunner, chains: Chains, jobs: int) -> None:
    """Move random jobs of the latest factory to their best places, unless the makespan rises."""
    runner.run_batch(_reinsert, len(chains.current), chains, jobs)


@entry
def _reinsert(
    shop: RowShop, scratch: Scratch, batch: Ints, randoms: Random, chains: Chains, jobs: int
) -> None:
    while claim_item(shop, batch):
        chain = shop.counts[0].item
        current, trial = chains.current[chain], chains.trial[chain]
        for _ in range(jobs):
            row = latest_row(current)
            if row_length(current, row) == 0:
                break
            position = below(randoms[chain], row_length(current, row))
            copy(current, trial)
            remove(trial, row, position)
            insert_at_best(
                shop, scratch.load, trial, job_at(current, row, position), SLICE_EFFORT // jobs
            )
            limit = makespan_of(current) + 1
            if evaluate(shop, trial, limit) and makespan_of(trial) < limit:
                accept(trial, current, chains.best[chain])
