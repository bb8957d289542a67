"""The parallel schedule generation scheme makes a list in which little stands idle.

In the serial scheme, a machine whose next operation lacks its operator waits, unless other work
fits wholly into the gap. Here the next chain is that with the least sum of its priority and a
weight times its start. The higher the weight, the nearer is the schedule to a non-delay one, as in
Storer, Wu and Vaccari (1992).
"""

from typing import Any

from ..arrays import Records
from ..general.precedence import arcs_into, arcs_out_of
from ..general.shop import Shop
from ..jit import inlined, kernel
from .generation import Timetable, book_chain, fit_chain
from .profiles import TRIAL

_MOST_REFITS, _HEAD_START = 40, 200
"""Chains go back into the heap at most so often for each that is placed, and for a few more. With a
long queue at one machine, that would otherwise happen to all of it each time.
"""


@kernel
def choose_order(shop: Shop, timetable: Timetable) -> None:
    """Fill the list, and the slots' modes and machines.

    Bookings only delay the chains that are left. So a chain's key is worked out anew only when it
    is the least in the heap.
    """
    tally, heap, size = timetable.tally[0], timetable.heap, 0
    timetable.profiles.version[TRIAL] += 1
    for job in range(len(shop.jobs)):
        chain = timetable.rules[shop.jobs[job].first_op].chain
        parts = arcs_into(shop.precedence, job)
        timetable.position[chain] = parts.stop - parts.start  # Until it has one: its missing parts.
        if not timetable.position[chain]:
            size = _push(heap, size, timetable.priority[chain], chain)
    at, refits = 0, _MOST_REFITS * _HEAD_START
    while size:
        chain, size = heap[0].chain, _pop(heap, size)
        fit_chain(shop, timetable, chain)
        first, last = timetable.first[chain], timetable.first[chain + 1] - 1
        slot = timetable.slots[first]
        duration = shop.modes[shop.machines[slot.machine].kind, slot.mode].duration
        lost = slot.start + tally.load_weight * (slot.load - duration)
        key = timetable.priority[chain] + tally.start_weight * lost
        if size and key > heap[0].key and refits:
            size, refits = _push(heap, size, key, chain), refits - 1
            continue
        refits += _MOST_REFITS
        book_chain(shop, timetable, TRIAL, chain)
        timetable.order[at], timetable.position[chain], at = chain, at, at + 1
        job, ready = shop.operations[last].job, tally.start_weight * timetable.slots[last].done
        if last < shop.jobs[job].last_op:
            size = _push(heap, size, timetable.priority[chain + 1] + ready, chain + 1)
            continue
        for arc in arcs_out_of(shop.precedence, job):
            after = timetable.rules[shop.precedence.ends[arc]].chain
            timetable.position[after] -= 1
            if not timetable.position[after]:
                size = _push(heap, size, timetable.priority[after] + ready, after)


@kernel
def _push(heap: Records, size: int, key: float, chain: Any) -> int:
    at = size
    while at and heap[(at - 1) >> 1].key > key:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at].key, heap[at].chain = key, chain
    return size + 1


@inlined
def _pop(heap: Records, size: int) -> int:
    size, at, child = size - 1, 0, 1
    while child < size:
        child += int(child + 1 < size and heap[child + 1].key < heap[child].key)
        if heap[child].key >= heap[size].key:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[size]
    return size
