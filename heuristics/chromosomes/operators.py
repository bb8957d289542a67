"""These operators change chromosomes at random. None puts a job where it is not allowed."""

from djsp.core.problem import Ints

from ..jit import kernel
from ..random import Random, below, uniform
from .chromosome import Chromosome, fill, insert, job_at, put, remove, row_count, row_length
from .shop import RowShop, Scratch, may_enter

_MUTATION_SWAP_SHARE = 0.5


@kernel
def shuffle(items: Ints, count: int, random: Random) -> None:
    for index in range(1, count):
        other = below(random, index + 1)
        items[index], items[other] = items[other], items[index]


@kernel
def random_row_for(shop: RowShop, job: int, random: Random) -> int:
    while True:
        row = below(random, len(shop.factories))
        shop.counts[0].effort += 1  # A job that few of many factories may take needs many draws.
        if may_enter(shop, job, row):
            return row


@kernel
def row_of_random_job(chromosome: Chromosome, random: Random) -> int:
    skipped = below(random, len(chromosome) - chromosome[0])
    row = 0
    while skipped >= row_length(chromosome, row):
        skipped -= row_length(chromosome, row)
        row += 1
    return row


@kernel
def random_move(
    shop: RowShop, chromosome: Chromosome, row: int, swap_share: float, random: Random
) -> int:
    """Move a job of `row`, or swap it with another. Return the other row, which may be `row`."""
    position = below(random, row_length(chromosome, row))
    job = job_at(chromosome, row, position)
    other = random_row_for(shop, job, random)
    if row_length(chromosome, other) and uniform(random) < swap_share:
        place = below(random, row_length(chromosome, other))
        partner = job_at(chromosome, other, place)
        if partner != job and may_enter(shop, partner, row):
            put(chromosome, row, position, partner)
            put(chromosome, other, place, job)
            return other
    remove(chromosome, row, position)
    insert(chromosome, other, below(random, row_length(chromosome, other) + 1), job)
    return other


@kernel
def mutate(shop: RowShop, chromosome: Chromosome, rate: float, random: Random) -> None:
    if uniform(random) < rate:
        row = row_of_random_job(chromosome, random)
        random_move(shop, chromosome, row, _MUTATION_SWAP_SHARE, random)


@kernel
def order_crossover(
    scratch: Scratch, keeper: Chromosome, other: Chromosome, begin: int, end: int, child: Chromosome
) -> None:
    """Cross two parents, each read row after row.

    The child has `keeper`'s jobs from `begin` to before `end` in place, and the rest around them in
    the order of `other`. A job has its factory from the parent that gave it.
    """
    index = 0
    for row in range(row_count(keeper)):
        for position in range(row_length(keeper, row)):
            job = job_at(keeper, row, position)
            scratch.order[index], scratch.factory[job] = job, row
            scratch.marked[job] = begin <= index < end
            index += 1
    index = 0
    for row in range(row_count(other)):
        for position in range(row_length(other, row)):
            job = job_at(other, row, position)
            if not scratch.marked[job]:
                index = end if index == begin else index
                scratch.order[index], scratch.factory[job] = job, row
                index += 1
    fill(child, scratch.order, scratch.factory)


@kernel
def cross_at_random_cuts(
    scratch: Scratch, keeper: Chromosome, other: Chromosome, child: Chromosome, random: Random
) -> None:
    cut, second_cut = below(random, len(scratch.order)), below(random, len(scratch.order))
    order_crossover(scratch, keeper, other, min(cut, second_cut), max(cut, second_cut) + 1, child)
