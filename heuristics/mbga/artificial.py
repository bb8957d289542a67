"""Step 5 (section 2.4) makes artificial chromosomes, by the two combination mechanisms in turn.

Mechanism 1 draws jobs, which bring their blocks. Mechanism 2 places the blocks first. Both give
each job a factory, and then order each factory's jobs.
"""

import math
from typing import NamedTuple

from djsp.core.problem import Ints

from ..arrays import NO_JOB, Floats, Records
from ..chromosomes.batches import GENES_PER_EFFORT, BatchRunner, claim_item
from ..chromosomes.chromosome import Chromosome, Population, fill, job_at, put, row_length
from ..chromosomes.decoder import evaluate
from ..chromosomes.shop import ANYWHERE, NEVER, RowShop, Scratch, load_of, may_enter
from ..jit import entry, kernel
from ..random import Random, uniform
from .blocks import Libraries
from .matrices import Matrices

NOTHING = -1


class Model(NamedTuple):
    """The roulettes draw from the matrices and libraries. A cell weighs its count plus `floor`."""

    by_factory: Ints
    by_position: Ints
    floor: float
    assignment_blocks: Records
    order_blocks: Records


def artificial_chromosomes(
    runner: BatchRunner, matrices: Matrices, libraries: Libraries, floor: float, count: int
) -> Population:
    """Make `count` of them. `floor` is added to every probability, so any job can get any place."""
    counts = matrices.by_factory.counts, matrices.by_position.counts
    model = Model(*counts, floor * matrices.chromosomes, *libraries)
    made = runner.blank(count)
    return made[: runner.run_batch(_combine, count, model, made)]


@entry
def _combine(
    shop: RowShop, scratch: Scratch, batch: Ints, randoms: Random, model: Model, made: Population
) -> None:
    jobs = len(scratch.order)
    while claim_item(shop, batch):
        item = shop.counts[0].item
        child, random, blocks_first = made[item], randoms[item], item % 2 == 1
        assign(shop, scratch, model, blocks_first, random)
        for job in range(jobs):
            scratch.order[job] = job
        fill(child, scratch.order, scratch.factory)
        for row in range(len(scratch.load)):
            order_row(scratch, model, child, row, blocks_first, random)
        evaluate(shop, child, NEVER)
        shop.counts[0].effort += jobs * (jobs + len(scratch.load)) // GENES_PER_EFFORT


# The first stage gives each job a factory.


@kernel
def assign(
    shop: RowShop, scratch: Scratch, model: Model, blocks_first: bool, random: Random
) -> None:
    """Fill `scratch.factory`. The least loaded factory draws the next job, with its block."""
    _assign_anchors(shop, scratch)
    if blocks_first:
        _assign_blocks(shop, scratch, model, random)
    jobs = len(scratch.factory)
    while True:
        row = _least_loaded(scratch)
        if row == NOTHING:
            return
        for job in range(jobs):
            available = scratch.factory[job] == ANYWHERE and may_enter(shop, job, row)
            scratch.wheel[job] = model.by_factory[row, job] + model.floor if available else 0.0
        job = spin(scratch.wheel, jobs, random)
        if job == NOTHING:
            scratch.load[row] = math.inf
        else:
            _send_with_block(shop, scratch, model, job, row)


@kernel
def _assign_anchors(shop: RowShop, scratch: Scratch) -> None:
    for row in range(len(scratch.load)):
        scratch.load[row] = shop.factories[row].unavailable
    for job in range(len(scratch.factory)):
        home = scratch.factory[job] = shop.jobs[0, job].home
        if home != ANYWHERE:
            scratch.load[home] += load_of(shop, job, home)


@kernel
def _assign_blocks(shop: RowShop, scratch: Scratch, model: Model, random: Random) -> None:
    """Let each block draw its factory, with the probabilities of its first job."""
    rows = len(scratch.load)
    for job in range(len(scratch.factory)):
        if model.assignment_blocks[job].head == job:
            for row in range(rows):
                weight = model.by_factory[row, job] + model.floor
                scratch.wheel[row] = weight if may_enter(shop, job, row) else 0.0
            _send_with_block(shop, scratch, model, job, spin(scratch.wheel, rows, random))


@kernel
def _least_loaded(scratch: Scratch) -> int:
    """Return the least loaded of the factories that can still take a job."""
    lightest, least = NOTHING, math.inf
    for row in range(len(scratch.load)):
        if scratch.load[row] < least:
            lightest, least = row, scratch.load[row]
    return lightest


@kernel
def _send_with_block(shop: RowShop, scratch: Scratch, model: Model, job: int, row: int) -> None:
    """Send a job and its block to a factory. A member that may not go there stays behind."""
    head = model.assignment_blocks[job].head
    member = job if head == NO_JOB else head
    while member != NO_JOB:
        if scratch.factory[member] == ANYWHERE and may_enter(shop, member, row):
            scratch.factory[member] = row
            scratch.load[row] += load_of(shop, member, row)
        member = model.assignment_blocks[member].next


# The second stage orders each factory's jobs.


@kernel
def order_row(
    scratch: Scratch, model: Model, child: Chromosome, row: int, blocks_first: bool, random: Random
) -> None:
    """Let each empty position, from the first on, draw its job.

    In mechanism 1 a job that heads a block brings it along. In mechanism 2 the blocks have drawn
    their positions beforehand. Meanwhile `scratch.order` lists the row's jobs, `scratch.marked`
    flags those that have a position, and a position that has no job holds NO_JOB.
    """
    length = row_length(child, row)
    for position in range(length):
        job = scratch.order[position] = job_at(child, row, position)
        scratch.marked[job] = False
        put(child, row, position, NO_JOB)
    if blocks_first:
        _place_blocks(scratch, model, child, row, random)
    for position in range(length):
        if job_at(child, row, position) == NO_JOB:
            for index in range(length):
                job = scratch.order[index]
                weight = model.by_position[position, job] + model.floor
                scratch.wheel[index] = 0.0 if scratch.marked[job] else weight
            job = scratch.order[spin(scratch.wheel, length, random)]
            span = 1 if blocks_first else max(1, _block_length(scratch, model, job, row))
            _place(scratch, model, child, row, position, job, span)


@kernel
def _place_blocks(
    scratch: Scratch, model: Model, child: Chromosome, row: int, random: Random
) -> None:
    """Let each block draw among the positions where it fits, by its first job's probabilities."""
    length = row_length(child, row)
    for index in range(length):
        job = scratch.order[index]
        span = _block_length(scratch, model, job, row)
        if span:
            room = 0
            for position in range(length - 1, -1, -1):
                room = room + 1 if job_at(child, row, position) == NO_JOB else 0
                weight = model.by_position[position, job] + model.floor
                scratch.wheel[position] = weight if room >= span else 0.0
            position = spin(scratch.wheel, length, random)
            if position != NOTHING:
                _place(scratch, model, child, row, position, job, span)


@kernel
def _block_length(scratch: Scratch, model: Model, job: int, row: int) -> int:
    """Return the length of the block that the job heads.

    It is 0 unless all of the block's jobs are in this row and still without a position.
    """
    if model.order_blocks[job].head != job:
        return 0
    length = 0
    while job != NO_JOB:
        if scratch.factory[job] != row or scratch.marked[job]:
            return 0
        job, length = model.order_blocks[job].next, length + 1
    return length


@kernel
def _place(
    scratch: Scratch, model: Model, child: Chromosome, row: int, first: int, job: int, span: int
) -> None:
    for position in range(first, first + span):
        put(child, row, position, job)
        scratch.marked[job] = True
        job = model.order_blocks[job].next


@kernel
def spin(wheel: Floats, sectors: int, random: Random) -> int:
    """Draw a sector with a chance in proportion to its weight. Return NOTHING if all weigh 0."""
    total = 0.0
    for sector in range(sectors):
        total += wheel[sector]
    mark, passed = uniform(random) * total, 0.0
    for sector in range(sectors):
        passed += wheel[sector]
        if passed > mark:
            return sector
    return NOTHING
