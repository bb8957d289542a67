"""Step 5, section 2.4, first stage of both mechanisms: give each job a factory."""

import math

from ..jit import kernel
from ..random import Random
from ..rows.chromosome import NO_JOB
from ..rows.shop import ANYWHERE, Scratch, Shop, load_of, may_enter
from .roulette import NOTHING, Model, spin


@kernel
def assign(shop: Shop, scratch: Scratch, model: Model, blocks_first: bool, random: Random) -> None:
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
def _assign_anchors(shop: Shop, scratch: Scratch) -> None:
    for row in range(len(scratch.load)):
        scratch.load[row] = shop.factories[row].booked
    for job in range(len(scratch.factory)):
        home = scratch.factory[job] = shop.terms[0, job].home
        if home != ANYWHERE:
            scratch.load[home] += load_of(shop, job, home)


@kernel
def _assign_blocks(shop: Shop, scratch: Scratch, model: Model, random: Random) -> None:
    """Each block draws its factory, with the probabilities of its first job."""
    rows = len(scratch.load)
    for job in range(len(scratch.factory)):
        if model.assignment_blocks[job].head == job:
            for row in range(rows):
                weight = model.by_factory[row, job] + model.floor
                scratch.wheel[row] = weight if may_enter(shop, job, row) else 0.0
            _send_with_block(shop, scratch, model, job, spin(scratch.wheel, rows, random))


@kernel
def _least_loaded(scratch: Scratch) -> int:
    """Among the factories that can still take a job."""
    lightest, least = NOTHING, math.inf
    for row in range(len(scratch.load)):
        if scratch.load[row] < least:
            lightest, least = row, scratch.load[row]
    return lightest


@kernel
def _send_with_block(shop: Shop, scratch: Scratch, model: Model, job: int, row: int) -> None:
    """A member of the block that this factory may not take stays behind."""
    head = model.assignment_blocks[job].head
    member = job if head == NO_JOB else head
    while member != NO_JOB:
        if scratch.factory[member] == ANYWHERE and may_enter(shop, member, row):
            scratch.factory[member] = row
            scratch.load[row] += load_of(shop, member, row)
        member = model.assignment_blocks[member].next
