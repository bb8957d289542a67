"""Step 1 (section 2.1) anchors the longest jobs and builds the first population."""

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints

from ..chromosomes.batches import GENES_PER_EFFORT, SLICE_EFFORT, BatchRunner, claim_item
from ..chromosomes.chromosome import Population, insert, row_length
from ..chromosomes.construction import insert_at_best, longest_first
from ..chromosomes.decoder import evaluate
from ..chromosomes.operators import random_row_for
from ..chromosomes.shop import ANYWHERE, NEVER, RowShop, Scratch
from ..jit import entry
from ..random import Random, below
from .selection import select

_NEH_EVALUATIONS = 50
"""NEH may spend so many on one chromosome. Past that, it tries only evenly spread positions."""
_SHARE_OF_TIME = 0.15
"""The first population may take this share of what is left of a time limit."""
_BATCH = 50


def anchors(problem: JobShop) -> Ints:
    """Return, for each job, the factory that it stays in for the whole run, or ANYWHERE.

    The longest jobs go one to a factory, which gives identical factories an identity. Only a job
    that can go to no other kind of factory is anchored, so that no real choice is taken away.
    """
    home = np.full(problem.jobs, ANYWHERE, dtype=np.int64)
    order = longest_first(problem)
    confined = order[problem.allowed.sum(axis=0)[order] == 1]
    kind_of = problem.allowed.argmax(axis=0)[confined]
    for kind in range(problem.kinds):
        jobs, alike = confined[kind_of == kind], np.flatnonzero(problem.kind == kind)
        if len(alike) == 1:
            home[jobs] = alike[0]
        else:
            home[jobs[: len(alike)]] = alike[: len(jobs)]
    return home


def first_population(runner: BatchRunner, size: int) -> Population:
    """Build the first population, sorted best first.

    As in the paper's example, the shorter half of the jobs is placed at random, and then the longer
    half by NEH. The other way round, all chromosomes would share the longer half. There are fewer
    than `size` if making them all would leave too little time to evolve them.
    """
    problem, order = runner.problem, longest_first(runner.problem)
    first = min(problem.factories, problem.jobs)
    longer = order[: first + (problem.jobs - first) // 2]
    by_neh = longer[runner.home[longer] == ANYWHERE]
    at_random = order[~np.isin(order, by_neh)]
    effort = min(SLICE_EFFORT, _NEH_EVALUATIONS * problem.operations) // max(1, len(by_neh))
    made, count = runner.blank(size), 0
    enough = 1 - (1 - runner.search.spent(0)) * (1 - _SHARE_OF_TIME)
    for begin in range(0, size, _BATCH):
        part = made[begin : begin + _BATCH]
        count += runner.run_batch(_build, len(part), at_random, by_neh, effort, part)
        if runner.search.over or runner.search.spent(0) > enough:
            break
    return select(count, made[:count])


@entry
def _build(
    shop: RowShop,
    scratch: Scratch,
    batch: Ints,
    randoms: Random,
    at_random: Ints,
    by_neh: Ints,
    effort: int,
    made: Population,
) -> None:
    while claim_item(shop, batch):
        item = shop.counts[0].item
        chromosome, random = made[item], randoms[item]
        for index in range(len(at_random)):
            row = random_row_for(shop, at_random[index], random)
            position = below(random, row_length(chromosome, row) + 1)
            insert(chromosome, row, position, at_random[index])
        for index in range(len(by_neh)):
            insert_at_best(shop, scratch.load, chromosome, by_neh[index], effort)
        evaluate(shop, chromosome, NEVER)
        shop.counts[0].effort += len(scratch.order) ** 2 // GENES_PER_EFFORT
