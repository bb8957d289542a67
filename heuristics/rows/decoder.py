"""From a row of jobs to a schedule, by dispatching.

An operation has a rank of its own, plus a handicap that grows along the row: see ranks.py. Of the
jobs' next operations, the one with the least

    haste × earliest start + rank

goes next, and of several, that of the job earliest in the row. So a machine may wait a little for
an urgent job, and the less, the more jobs there are to a machine.

A short row is scanned for that operation at each step. In a long one the haste is infinite, so no
machine waits, and it can be simulated event by event.
"""

import numpy as np

from ..jit import entry, kernel
from .chromosome import (
    NO_JOB,
    STALE,
    Chromosome,
    finish_of,
    job_at,
    row_count,
    row_length,
    set_finish,
)
from .heap import pop, push
from .shop import NEVER, Shop

_POSITION_BITS = 6
LONGEST_SCANNED_ROW = 1 << _POSITION_BITS
_POSITION_MASK = LONGEST_SCANNED_ROW - 1
_MOST_HASTE = 32
_EVENTS = 0
"""Where the heap of events is kept in `Shop.heaps`."""


@entry
def evaluate(shop: Shop, chromosome: Chromosome, limit: int) -> bool:
    """Decode the stale rows. Give up, with False, once one cannot finish before `limit`."""
    for row in range(row_count(chromosome)):
        if finish_of(chromosome, row) == STALE:
            finish = decode(shop, chromosome, row, NO_JOB, row_length(chromosome, row), limit)
            if finish >= limit:
                return False
            set_finish(chromosome, row, finish)
    return True


@kernel
def decode(shop: Shop, chromosome: Chromosome, row: int, guest: int, place: int, limit: int) -> int:
    """When a row finishes with the job `guest` at position `place`; exact only below `limit`.

    For the row as it is, pass NO_JOB and the row's length.
    """
    kind = shop.factories[row].kind
    length = row_length(chromosome, row) + (guest != NO_JOB)
    for position in range(length):
        job = guest if position == place else job_at(chromosome, row, position - (position > place))
        slot, terms = shop.slots[position], shop.terms[kind, job]
        slot.ready, slot.machine, slot.step = terms.release, terms.machine, terms.step
        rank = terms.rank + int(shop.handicap * position / length)
        slot.rank = rank << _POSITION_BITS | position & _POSITION_MASK
    for machine in range(len(shop.machine_free)):
        shop.machine_free[machine] = shop.machine_ready[kind, machine]
    if length <= LONGEST_SCANNED_ROW:
        finish, dispatched = _scan(shop, length, limit)
    else:
        finish, dispatched = _simulate(shop, length, limit)
    shop.meter[0].dispatched += dispatched
    shop.meter[0].effort += dispatched + len(shop.machine_free)
    return finish


@kernel
def _scan(shop: Shop, length: int, limit: int) -> tuple[int, int]:
    slots, free = shop.slots, shop.machine_free
    slots[length].ready, slots[length].rank = NEVER, 0
    haste = min(3 + 6 * length // (len(free) - 1), _MOST_HASTE) << _POSITION_BITS
    finish = dispatched = 0
    while finish < limit:
        # A slot's rank ends in its position, so that the choice needs no branch. Taking two slots
        # at a time keeps LLVM from using gather instructions, which are several times slower.
        best = haste * NEVER
        position = np.uint64(0)
        while position < np.uint64(length):
            even, odd = slots[position], slots[position + np.uint64(1)]
            first = haste * max(even.ready, free[even.machine]) + even.rank
            second = haste * max(odd.ready, free[odd.machine]) + odd.rank
            best = min(best, min(first, second))
            position += np.uint64(2)
        chosen = np.uint64(best & _POSITION_MASK)
        time = max(slots[chosen].ready, free[slots[chosen].machine])
        if time >= NEVER:
            break
        finish = max(finish, _dispatch(shop, best & _POSITION_MASK, time))
        dispatched += 1
    return finish, dispatched


@kernel
def _simulate(shop: Shop, length: int, limit: int) -> tuple[int, int]:
    """An event's subject is a job that arrives (its position), or a machine that takes a job.

    Machines are numbered after the positions, so they choose among all who arrive at that time.
    """
    heaps, bits, always_free = shop.heaps, shop.event_bits, len(shop.machine_free) - 1
    mask, widest_rank = (1 << bits) - 1, 1 << (62 - bits)
    heaps[_EVENTS] = 0
    for machine in range(always_free):
        heaps[shop.queue[machine]] = 0
    for position in range(length):
        push(heaps, _EVENTS, shop.slots[position].ready << bits | position)
    finish = dispatched = 0
    while heaps[_EVENTS] and finish < limit:
        event = pop(heaps, _EVENTS)
        time, subject = event >> bits, event & mask
        position = subject
        if subject >= length:
            queue = shop.queue[subject - length]
            position = pop(heaps, queue) & mask
            if heaps[queue]:
                end = time + shop.steps[shop.slots[position].step].hold
                push(heaps, _EVENTS, end << bits | subject)
        elif shop.slots[position].machine != always_free:
            machine = shop.slots[position].machine
            if heaps[shop.queue[machine]] == 0:
                turn = max(time, shop.machine_free[machine])
                push(heaps, _EVENTS, turn << bits | (length + machine))
            rank = min(max(shop.slots[position].rank >> _POSITION_BITS, -widest_rank), widest_rank)
            push(heaps, shop.queue[machine], rank << bits | position)
            continue
        finish = max(finish, _dispatch(shop, position, time))
        dispatched += 1
        if shop.slots[position].ready < NEVER:
            push(heaps, _EVENTS, shop.slots[position].ready << bits | position)
    return finish, dispatched


@kernel
def _dispatch(shop: Shop, position: int, time: int) -> int:
    """Start a job's next step, and return the earliest that the job can then be complete."""
    slot = shop.slots[position]
    step = shop.steps[slot.step]
    shop.start[step.operation] = time
    shop.machine_free[slot.machine] = time + step.hold
    slot.rank += step.rerank << _POSITION_BITS
    slot.ready, slot.machine, slot.step = time + step.pause, step.next_machine, slot.step + 1
    return int(time + step.tail)
