"""In step 6 (section 2.5), two parents exchange half of their rows.

A job that lies in an exchanged row of one parent only would be twice in one child and missing from
the other. Such jobs make the pool. They leave both children, and are inserted in each again.
"""

from djsp.core.problem import Ints

from ..chromosomes.batches import GENES_PER_EFFORT, BatchRunner, claim_item
from ..chromosomes.chromosome import (
    STALE,
    Chromosome,
    Population,
    finish_of,
    insert,
    job_at,
    row_count,
    row_length,
    set_finish,
)
from ..chromosomes.construction import lightest_row, weigh_rows
from ..chromosomes.decoder import evaluate
from ..chromosomes.operators import cross_at_random_cuts, mutate, shuffle
from ..chromosomes.selection import viable
from ..chromosomes.shop import ANYWHERE, RowShop, Scratch, load_of
from ..jit import entry, kernel
from ..random import Random, below

_CANDIDATE_MATES = 4


def recombine(
    runner: BatchRunner, parents: Population, pairs: int, mutation_rate: float, limit: int
) -> Population:
    """Breed two children from each pair, and drop those that cannot finish before `limit`."""
    children = runner.blank(2 * pairs)
    bred = runner.run_batch(_breed, pairs, parents, mutation_rate, limit, children)
    return viable(children[: 2 * bred])


@entry
def _breed(
    shop: RowShop,
    scratch: Scratch,
    batch: Ints,
    randoms: Random,
    parents: Population,
    mutation_rate: float,
    limit: int,
    children: Population,
) -> None:
    while claim_item(shop, batch):
        item = shop.counts[0].item
        random = randoms[item]
        first, second = draw_parents(scratch, parents, random)
        one, other = parents[first], parents[second]
        _draw_exchanged_rows(scratch.rows, random)
        pooled = _gather_pool(scratch, one, other)
        shuffle(scratch.order, pooled, random)
        for index in range(2 * item, 2 * item + 2):
            child = children[index]
            if row_count(child) == 1:
                cross_at_random_cuts(scratch, one, other, child, random)
            else:
                _take_rows(scratch, one, other, child)
                _share_out_pool(shop, scratch, pooled, child)
                _take_rows(scratch, one, other, child)
                _insert_newcomers(scratch, pooled, child, random)
            mutate(shop, child, mutation_rate, random)
            evaluate(shop, child, limit)
            shop.counts[0].effort += pooled * (len(child) + row_count(child)) // GENES_PER_EFFORT
            one, other = other, one


@kernel
def _draw_exchanged_rows(exchanged: Ints, random: Random) -> None:
    for row in range(len(exchanged)):
        exchanged[row] = row < len(exchanged) // 2
    shuffle(exchanged, len(exchanged), random)


@kernel
def _gather_pool(scratch: Scratch, one: Chromosome, other: Chromosome) -> int:
    """Flag the pool in `scratch.marked`, list it in `scratch.order`, and return its size."""
    for row in range(row_count(one)):
        for position in range(row_length(one, row)):
            scratch.marked[job_at(one, row, position)] = scratch.rows[row]
    pooled = 0
    for row in range(row_count(other)):
        for position in range(row_length(other, row)):
            job = job_at(other, row, position)
            scratch.marked[job] ^= scratch.rows[row]
            scratch.order[pooled], scratch.factory[job] = job, ANYWHERE
            pooled += scratch.marked[job]
    return pooled


@kernel
def _take_rows(scratch: Scratch, one: Chromosome, other: Chromosome, child: Chromosome) -> None:
    """Give the child the exchanged rows of `other`, and the rest of `one`.

    A pooled job is left out, unless it is bound for the very row that it was in: then it has its
    old place back.
    """
    end = child[0]
    for row in range(row_count(child)):
        parent = other if scratch.rows[row] else one
        for position in range(row_length(parent, row)):
            job = job_at(parent, row, position)
            if not scratch.marked[job] or scratch.factory[job] == row:
                child[end], scratch.factory[job] = job, ANYWHERE
                end += 1
        child[row + 1] = end
        whole = row_length(child, row) == row_length(parent, row)
        set_finish(child, row, finish_of(parent, row) if whole else STALE)


@kernel
def _share_out_pool(shop: RowShop, scratch: Scratch, pooled: int, child: Chromosome) -> None:
    """Send each pooled job to the row with the least total time, noted in `scratch.factory`."""
    weigh_rows(shop, child, scratch.load)
    for index in range(pooled):
        job = scratch.order[index]
        row = scratch.factory[job] = lightest_row(shop, scratch.load, job)
        scratch.load[row] += load_of(shop, job, row)


@kernel
def _insert_newcomers(scratch: Scratch, pooled: int, child: Chromosome, random: Random) -> None:
    """Give a random position to each job that is still bound for a row, and so is new to it."""
    for index in range(pooled):
        job = scratch.order[index]
        row, scratch.factory[job] = scratch.factory[job], ANYWHERE
        if row != ANYWHERE:
            insert(child, row, below(random, row_length(child, row) + 1), job)


@kernel
def draw_parents(scratch: Scratch, parents: Population, random: Random) -> tuple[int, int]:
    """Choose who mates with whom, which the paper leaves open.

    The first parent is the better of two. Its mate is the one of a few others that is most like it
    in its jobs' factories, but not the same. Parents that differ much have a large pool, and leave
    their children little of their rows.
    """
    count, jobs = len(parents), len(scratch.factory)
    first = min(below(random, count), below(random, count))
    for row in range(row_count(parents[first])):
        for position in range(row_length(parents[first], row)):
            scratch.factory[job_at(parents[first], row, position)] = row
    second, fewest = first, jobs + 2
    for _ in range(_CANDIDATE_MATES):
        index = (first + 1 + below(random, count - 1)) % count
        candidate, elsewhere = parents[index], 0
        for row in range(row_count(candidate)):
            for position in range(row_length(candidate, row)):
                elsewhere += scratch.factory[job_at(candidate, row, position)] != row
        distance = elsewhere if elsewhere else jobs + 1
        if distance < fewest:
            second, fewest = index, distance
    return first, second
