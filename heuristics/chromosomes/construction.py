"""Chromosomes are built by NEH insertion (Nawaz, Enscore and Ham, 1983), at random, or both ways.

`effort` caps the operations that one insertion may decode. It is ample for a shop of a hundred
jobs. On larger ones only evenly spread positions are tried, or none.
"""

import math

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints

from ..arrays import Floats
from ..jit import entry, kernel
from ..random import Random
from .batches import SLICE_EFFORT, BatchRunner, claim_item
from .chromosome import (
    Chromosome,
    Population,
    fill,
    insert,
    job_at,
    put,
    row_count,
    row_length,
    set_finish,
)
from .decoder import decode, evaluate
from .operators import random_row_for, shuffle
from .shop import NEVER, RowShop, Scratch, load_of, may_enter

NOWHERE = -1

_NEH_EFFORT = 20 * SLICE_EFFORT


def longest_first(problem: JobShop) -> Ints:
    """Sort the jobs by total time, each timed in the factory where it is quickest."""
    work = np.where(problem.allowed, problem.work, NEVER).min(axis=0)
    return np.argsort(-work, kind="stable")


def insert_by_neh(runner: BatchRunner, chromosome: Chromosome, jobs: Ints) -> None:
    """Insert the jobs in turn, each where its row finishes earliest, until the search is over."""
    effort = min(SLICE_EFFORT, _NEH_EFFORT // max(1, len(jobs)))
    for job in jobs.tolist():
        if runner.search.over:
            return
        insert_at_best(runner.shop, runner.scratch.load, chromosome, job, effort)


def complete_at_random(runner: BatchRunner, partial: Chromosome, size: int) -> Population:
    """Make chromosomes that keep the rows and order of `partial`, with the other jobs anywhere."""
    population = runner.blank(size)
    return population[: runner.run_batch(_scatter, size, partial, population)]


@entry
def _scatter(
    shop: RowShop,
    scratch: Scratch,
    batch: Ints,
    randoms: Random,
    partial: Chromosome,
    population: Population,
) -> None:
    while claim_item(shop, batch):
        item = shop.counts[0].item
        _complete(shop, scratch, partial, population[item], randoms[item])
        evaluate(shop, population[item], NEVER)


@kernel
def _complete(
    shop: RowShop, scratch: Scratch, partial: Chromosome, whole: Chromosome, random: Random
) -> None:
    for job in range(len(scratch.order)):
        scratch.order[job], scratch.marked[job] = job, False
        scratch.factory[job] = random_row_for(shop, job, random)
    for row in range(row_count(partial)):
        for position in range(row_length(partial, row)):
            job = job_at(partial, row, position)
            scratch.factory[job], scratch.marked[job] = row, True
    shuffle(scratch.order, len(scratch.order), random)
    fill(whole, scratch.order, scratch.factory)
    # The jobs of `partial` keep the places that they drew, but take them in their old order.
    for row in range(row_count(whole)):
        restored = 0
        for position in range(row_length(whole, row)):
            if scratch.marked[job_at(whole, row, position)]:
                put(whole, row, position, job_at(partial, row, restored))
                restored += 1


# Where one job goes best.


@kernel
def best_position(
    shop: RowShop, chromosome: Chromosome, row: int, job: int, first: int, limit: int, effort: int
) -> tuple[int, int]:
    """Return the position that finishes the row earliest, and when; NOWHERE if none beats `limit`.

    Positions are tried from `first` backwards and round, and the one tried first wins a tie.
    """
    positions = row_length(chromosome, row) + 1
    cost = positions * len(shop.start) // shop.jobs.shape[1] + len(shop.machine_free)
    tries = min(positions, effort // cost)
    best = NOWHERE
    for attempt in range(tries):
        position = (first + positions - attempt * positions // tries) % positions
        finish = decode(shop, chromosome, row, job, position, limit)
        if finish < limit:
            best, limit = position, finish
    return best, limit


@entry
def insert_at_best(
    shop: RowShop, load: Floats, chromosome: Chromosome, job: int, effort: int
) -> None:
    """Insert a job where its row finishes earliest, or else at the end of the lightest row."""
    rows = row_count(chromosome)
    best_row, best, earliest = NOWHERE, NOWHERE, NEVER
    for row in range(rows):
        if may_enter(shop, job, row):
            last = row_length(chromosome, row)
            place, earliest = best_position(
                shop, chromosome, row, job, last, earliest, effort // rows
            )
            if place != NOWHERE:
                best_row, best = row, place
    if best == NOWHERE:
        weigh_rows(shop, chromosome, load)
        row = lightest_row(shop, load, job)
        insert(chromosome, row, row_length(chromosome, row), job)
    else:
        insert(chromosome, best_row, best, job)
        set_finish(chromosome, best_row, earliest)


@kernel
def weigh_rows(shop: RowShop, chromosome: Chromosome, load: Floats) -> None:
    """Sum up each factory's total time: its jobs', and that before its machines are available."""
    for row in range(len(load)):
        load[row] = shop.factories[row].unavailable
        for position in range(row_length(chromosome, row)):
            load[row] += load_of(shop, job_at(chromosome, row, position), row)


@kernel
def lightest_row(shop: RowShop, load: Floats, job: int) -> int:
    """Of the rows that may take the job, return the one with the least total time once it has."""
    lightest, least = NOWHERE, math.inf
    for row in range(len(load)):
        total = load[row] + load_of(shop, job, row)
        if total < least and may_enter(shop, job, row):
            lightest, least = row, total
    return lightest
