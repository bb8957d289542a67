"""Step 6, section 2.5: two parents exchange half of their rows.

A job that lies in an exchanged row of one parent only would be twice in one child and missing
from the other. Such jobs make the pool. They leave both children, and are inserted in each again.
"""

from djsp.model.problem import Ints

from ..jit import entry, kernel
from ..random import Random, below
from ..rows.chromosome import (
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
from ..rows.decoder import evaluate
from ..rows.insertion import NOWHERE, best_position, lightest_row, weigh_rows
from ..rows.moves import cross_at_random_cuts, mutate, shuffle
from ..rows.shop import NEVER, Scratch, Shop, load_of
from ..rows.team import Team
from ..rows.tickets import SLICE, draw_ticket


def recombine(team: Team, parents: Population, pairs: int, mutation_rate: float) -> Population:
    """Two children from each of so many random pairs."""
    children = team.blank(2 * pairs)
    return children[: 2 * team.share(_breed, pairs, parents, mutation_rate, children)]


@entry
def _breed(
    shop: Shop,
    scratch: Scratch,
    tickets: Ints,
    randoms: Random,
    parents: Population,
    mutation_rate: float,
    children: Population,
) -> None:
    while draw_ticket(shop, tickets):
        item = shop.meter[0].ticket
        random = randoms[item]
        first = below(random, len(parents))
        second = (first + 1 + below(random, len(parents) - 1)) % len(parents)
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
                _insert_pool(shop, scratch, pooled, child, random)
            mutate(shop, child, mutation_rate, random)
            evaluate(shop, child, NEVER)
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
            scratch.order[pooled] = job
            pooled += scratch.marked[job]
    return pooled


@kernel
def _take_rows(scratch: Scratch, one: Chromosome, other: Chromosome, child: Chromosome) -> None:
    """The exchanged rows from `other` and the rest from `one`, without the pool."""
    end = child[0]
    for row in range(row_count(child)):
        parent = other if scratch.rows[row] else one
        for position in range(row_length(parent, row)):
            job = job_at(parent, row, position)
            if not scratch.marked[job]:
                child[end] = job
                end += 1
        child[row + 1] = end
        whole = row_length(child, row) == row_length(parent, row)
        set_finish(child, row, finish_of(parent, row) if whole else STALE)


@kernel
def _insert_pool(
    shop: Shop, scratch: Scratch, pooled: int, child: Chromosome, random: Random
) -> None:
    """Each job in turn goes to the row with the least total time, at the best position there."""
    weigh_rows(shop, child, scratch.load)
    for index in range(pooled):
        job = scratch.order[index]
        row = lightest_row(shop, scratch.load, job)
        scratch.load[row] += load_of(shop, job, row)
        drawn = below(random, row_length(child, row) + 1)
        best, finish = best_position(shop, child, row, job, drawn, NEVER, SLICE // pooled)
        insert(child, row, drawn if best == NOWHERE else best, job)
        set_finish(child, row, STALE if best == NOWHERE else finish)
