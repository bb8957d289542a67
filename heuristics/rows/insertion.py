"""Where to put a job: the best position in a row, or over all rows, as NEH does.

`effort` caps the operations that one insertion may decode. It is ample for a shop of a hundred
jobs. On larger ones only evenly spread positions are tried, or none.
"""

import math

from ..jit import entry, kernel
from .chromosome import Chromosome, insert, job_at, row_count, row_length, set_finish
from .decoder import decode
from .shop import NEVER, Floats, Shop, load_of, may_enter

NOWHERE = -1


@kernel
def best_position(
    shop: Shop, chromosome: Chromosome, row: int, job: int, first: int, limit: int, effort: int
) -> tuple[int, int]:
    """The position that finishes the row earliest, and when. NOWHERE if none beats `limit`.

    Positions are tried from `first` backwards and round, and the one tried first wins a tie.
    """
    positions = row_length(chromosome, row) + 1
    cost = positions * len(shop.start) // shop.terms.shape[1] + len(shop.machine_free)
    tries = min(positions, effort // cost)
    best = NOWHERE
    for attempt in range(tries):
        position = (first + positions - attempt * positions // tries) % positions
        finish = decode(shop, chromosome, row, job, position, limit)
        if finish < limit:
            best, limit = position, finish
    return best, limit


@entry
def insert_at_best(shop: Shop, load: Floats, chromosome: Chromosome, job: int, effort: int) -> None:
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
def weigh_rows(shop: Shop, chromosome: Chromosome, load: Floats) -> None:
    """Each factory's total time: its jobs', and that for which its machines are held back."""
    for row in range(len(load)):
        load[row] = shop.factories[row].booked
        for position in range(row_length(chromosome, row)):
            load[row] += load_of(shop, job_at(chromosome, row, position), row)


@kernel
def lightest_row(shop: Shop, load: Floats, job: int) -> int:
    """Of the rows that may take the job, the one with the least total time once it has."""
    lightest, least = NOWHERE, math.inf
    for row in range(len(load)):
        total = load[row] + load_of(shop, job, row)
        if total < least and may_enter(shop, job, row):
            lightest, least = row, total
    return lightest
