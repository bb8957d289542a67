"""A trial changes the list from the end of the booked prefix on, and places those chains again.

It stops where the rest of the schedule can stay as it is, or is given up where it looks hopeless.
It ends in `commit` or `roll_back`.
"""

import math
from typing import Any

import numpy as np

from djsp.core.problem import INFEASIBLE, Ints

from ..general.costs import cost_at
from ..general.objective import copy_if_better, rank_of
from ..general.shop import Shop
from ..general.state import State
from ..jit import inlined, kernel
from .generation import Timetable, after_any_changeover, book_chain, fit_chain
from .profiles import PREFIX, TRIAL

_EXCESS_COST = 10_000.0
"""A tick beyond a longest wait costs this."""
_MODE, _MACHINE, _START, _END, _ORDER = range(5)
ANY_FACTORY = -1


@kernel
def try_list(
    shop: Shop,
    timetable: Timetable,
    state: State,
    changed: int,
    allowance: float,
) -> tuple[float, int, bool]:
    """Return the rise in cost, the position at which the trial stopped, and whether any slot moved.

    The list and the slots differ from the committed ones up to the position `changed`. The rise is
    infinite if it is expected to exceed the `allowance`.
    """
    tally, parameters, chains = timetable.tally[0], state.parameters[0], len(timetable.order)
    timetable.profiles.version[TRIAL] += 1
    one, other = tally.factory, tally.other_factory
    if len(shop.precedence.ends) or len(shop.kind) == 1:
        one = ANY_FACTORY
    rise, reach, delay, placed = 0.0, -1, 0.0, 0
    for at in range(tally.booked, chains):
        if at > changed:
            if timetable.soonest[at] > reach:
                return rise, at, reach >= 0
            if placed >= parameters.trial_stretch:
                expected = rise + parameters.lasting_delay * state.prices[at] * delay / placed
                if delay >= 0 and expected > allowance:
                    return math.inf, at, True
                delay, placed = 0.0, 0
        chain = timetable.order[at]
        first, stop = timetable.first[chain], timetable.first[chain + 1]
        if one != ANY_FACTORY and one != factory_of(shop, timetable, first) != other:
            tally.work += 1
            continue
        fit_chain(shop, timetable, chain)
        book_chain(shop, timetable, TRIAL, chain)
        for op in range(first, stop):
            new, old = timetable.slots[np.uint64(op)], timetable.committed_slots[np.uint64(op)]
            rise += state.status[0].load_cost * (new.load - old.load)
            rise += _EXCESS_COST * (new.excess - old.excess)
            if new.start != old.start or new.mode != old.mode or new.machine != old.machine:
                reach = max(reach, after_any_changeover(shop, timetable, new))
                reach = max(reach, after_any_changeover(shop, timetable, old))
                delay += (new.end - old.end) * (at > changed)
        placed += (stop - first) * (at > changed)
        job = shop.operations[first].job
        if stop > shop.jobs[job].last_op:
            rise += cost_at(state.costs[job], timetable.slots[stop - 1].done)
            rise -= cost_at(state.costs[job], timetable.committed_slots[stop - 1].done)
    return rise, chains, reach >= 0


@inlined
def factory_of(shop: Shop, timetable: Timetable, op: Any) -> int:
    return shop.machines[timetable.slots[np.uint64(op)].machine].factory  # type: ignore[no-any-return]


@kernel
def commit(timetable: Timetable, stop: int) -> None:
    tally, soonest = timetable.tally[0], timetable.soonest
    for at in range(stop - 1, tally.booked - 1, -1):
        timetable.committed_order[at] = chain = timetable.order[at]
        for op in range(timetable.first[chain], timetable.first[chain + 1]):
            tally.excess += timetable.slots[op].excess - timetable.committed_slots[op].excess
            timetable.committed_slots[op] = timetable.slots[op]
        soonest[at] = min(soonest[at + 1], timetable.slots[timetable.first[chain]].start)
    tally.work += stop - tally.booked


@kernel
def roll_back(timetable: Timetable, stop: int) -> None:
    tally = timetable.tally[0]
    for at in range(tally.booked, stop):
        timetable.order[at] = chain = timetable.committed_order[at]
        timetable.position[chain] = at
        for op in range(timetable.first[chain], timetable.first[chain + 1]):
            timetable.slots[op] = timetable.committed_slots[op]
    tally.work += stop - tally.booked


@kernel
def book_prefix(shop: Shop, timetable: Timetable, stop: int) -> None:
    """Let the prefix be the list before the position `stop`."""
    tally = timetable.tally[0]
    if stop < tally.booked:
        timetable.profiles.version[PREFIX] += 1
        tally.booked = 0
    for at in range(tally.booked, stop):
        book_chain(shop, timetable, PREFIX, timetable.order[at])
    tally.booked = stop


@inlined
def keep_if_best(shop: Shop, timetable: Timetable, state: State) -> None:
    tally = timetable.tally[0]
    rank = rank_of(shop.objective, shop.jobs, timetable.slots)
    if tally.excess:
        rank = INFEASIBLE, rank[1] + tally.excess, rank[2], rank[3], rank[4]
    tally.work += len(shop.jobs) >> 1
    if copy_if_better(state.best_rank, rank):
        _export(timetable, state.best)
        tally.work += len(timetable.slots)


@kernel
def _export(timetable: Timetable, rows: Ints) -> None:
    for op in range(rows.shape[1]):
        slot = timetable.slots[op]
        rows[_MODE, op], rows[_MACHINE, op] = slot.mode, slot.machine
        rows[_START, op], rows[_END, op] = slot.start, slot.end
    for at in range(len(timetable.order)):
        rows[_ORDER, at] = timetable.order[at]
