"""Step 5, section 2.4, second stage of both mechanisms: order each factory's jobs.

While a row is ordered, `scratch.order` lists its jobs, `scratch.marked` flags those that have a
position, and a position that has no job holds NO_JOB.
"""

from ..jit import kernel
from ..random import Random
from ..rows.chromosome import NO_JOB, Chromosome, job_at, put, row_length
from ..rows.shop import Scratch
from .roulette import NOTHING, Model, spin


@kernel
def order_row(
    scratch: Scratch, model: Model, child: Chromosome, row: int, blocks_first: bool, random: Random
) -> None:
    """Each empty position, from the first on, draws its job. In mechanism 1 a job that heads a
    block brings it along. In mechanism 2 the blocks have drawn their positions beforehand.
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
    """Each block draws among the positions where it fits, with its first job's probabilities."""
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
    """0, unless the job heads a block whose jobs are all in this row and without a position."""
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
