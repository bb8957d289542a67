"""The decoder turns a row of jobs into a schedule by a dispatching rule, which is ours.

An operation has a rank of its own, plus a penalty that grows along the row: see `own_ranks` and
`position_penalty`. Of the jobs' next operations, the one with the least

    start weight × earliest start + rank

goes next, and of several, that of the job earliest in the row. So a machine may wait a little for
an urgent job, and the less, the more jobs there are to a machine.

A short row is scanned for that operation at each step. In a long one the start weight is infinite,
so no machine waits, and it can be simulated event by event.
"""

import numpy as np

from djsp.core.problem import Ints

from ..arrays import NO_JOB
from ..jit import entry, kernel
from .chromosome import STALE, Chromosome, finish_of, job_at, row_count, row_length, set_finish
from .shop import NEVER, RowShop

_POSITION_BITS = 6
LONGEST_SCANNED_ROW = 1 << _POSITION_BITS
_POSITION_MASK = LONGEST_SCANNED_ROW - 1
_MOST_START_WEIGHT = 32
_EVENTS = 0
"""The heap of events is kept at this index of `RowShop.heaps`."""


@entry
def evaluate(shop: RowShop, chromosome: Chromosome, limit: int) -> bool:
    """Decode the stale rows. Give up, with False, once one cannot finish before `limit`."""
    for row in range(row_count(chromosome)):
        if finish_of(chromosome, row) == STALE:
            finish = decode(shop, chromosome, row, NO_JOB, row_length(chromosome, row), limit)
            if finish >= limit:
                return False
            set_finish(chromosome, row, finish)
    return True


@kernel
def decode(
    shop: RowShop, chromosome: Chromosome, row: int, extra_job: int, place: int, limit: int
) -> int:
    """Return when a row finishes with `extra_job` at position `place`, exactly if below `limit`.

    For the row as it is, pass NO_JOB and the row's length.
    """
    kind = shop.factories[row].kind
    length = row_length(chromosome, row) + (extra_job != NO_JOB)
    for position in range(length):
        job = (
            extra_job
            if position == place
            else job_at(chromosome, row, position - (position > place))
        )
        slot, about = shop.slots[position], shop.jobs[kind, job]
        slot.ready, slot.machine, slot.step = about.release, about.machine, about.step
        rank = about.rank + int(shop.position_penalty * position / length)
        slot.rank = rank << _POSITION_BITS | position & _POSITION_MASK
    for machine in range(len(shop.machine_free)):
        shop.machine_free[machine] = shop.machine_ready[kind, machine]
    if length <= LONGEST_SCANNED_ROW:
        finish, dispatched = _scan(shop, length, limit)
    else:
        finish, dispatched = _simulate(shop, length, limit)
    shop.counts[0].dispatched += dispatched
    shop.counts[0].effort += dispatched + len(shop.machine_free)
    return finish


@kernel
def _scan(shop: RowShop, length: int, limit: int) -> tuple[int, int]:
    slots, free = shop.slots, shop.machine_free
    slots[length].ready, slots[length].rank = NEVER, 0
    start_weight = min(3 + 6 * length // (len(free) - 1), _MOST_START_WEIGHT) << _POSITION_BITS
    finish = dispatched = 0
    while finish < limit:
        # A slot's rank ends in its position, so that the choice needs no branch. Taking two slots
        # at a time keeps LLVM from using gather instructions, which are several times slower.
        best = start_weight * NEVER
        position = np.uint64(0)
        while position < np.uint64(length):
            even, odd = slots[position], slots[position + np.uint64(1)]
            first = start_weight * max(even.ready, free[even.machine]) + even.rank
            second = start_weight * max(odd.ready, free[odd.machine]) + odd.rank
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
def _simulate(shop: RowShop, length: int, limit: int) -> tuple[int, int]:
    """Decode a long row, event by event.

    An event's subject is a job that arrives (its position), or a machine that takes a job. Machines
    are numbered after the positions, so they choose among all who arrive at that time.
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
def _dispatch(shop: RowShop, position: int, time: int) -> int:
    """Start a job's next step, and return the earliest that the job can then be complete."""
    slot = shop.slots[position]
    step = shop.steps[slot.step]
    shop.start[step.operation] = time
    shop.machine_free[slot.machine] = time + step.hold
    slot.rank += step.rank_change << _POSITION_BITS
    slot.ready, slot.machine, slot.step = time + step.pause, step.next_machine, slot.step + 1
    return int(time + step.tail)


# Binary heaps that share one array: `heaps[base]` is a heap's size, and its keys follow.


@kernel
def push(heaps: Ints, base: int, key: int) -> None:
    heaps[base] += 1
    hole = heaps[base]
    while hole > 1 and heaps[base + (hole >> 1)] > key:
        heaps[base + hole] = heaps[base + (hole >> 1)]
        hole >>= 1
    heaps[base + hole] = key


@kernel
def pop(heaps: Ints, base: int) -> int:
    least, size = heaps[base + 1], heaps[base] - 1
    key = heaps[base + size + 1]
    heaps[base] = size
    hole = 1
    while 2 * hole <= size:
        # Just past the end lies `key` itself, which is safe to read and never moves up.
        child = 2 * hole + (heaps[base + 2 * hole + 1] < heaps[base + 2 * hole])
        if heaps[base + child] >= key:
            break
        heaps[base + hole] = heaps[base + child]
        hole = child
    heaps[base + hole] = key
    return int(least)
