"""A move changes the list, or a mode or a factory, at the first place after the booked prefix.

It writes the change into the timetable, and returns the last position that it touched, or NO_MOVE.
"""

from typing import Any

import numpy as np

from djsp.core.problem import ABSENT

from ..arrays import NEVER, NO_JOB
from ..general.annealing import quick_mode
from ..general.precedence import arcs_into, arcs_out_of
from ..general.shop import Shop
from ..general.state import State
from ..jit import inlined, kernel
from ..random import below, uniform
from .generation import Timetable, needs_of
from .trials import factory_of

NO_MOVE = -1
_MOST_MOVED = 64
"""A move takes along at most so many of a job's chains."""
_RUSH_SHARE = 0.3
"""While a job is urgent, this share of the moves puts all that is left of it next."""
_MOST_SCANNED = 400
"""The search for a rival or a partner looks so far along the list."""


@kernel
def draw_move(shop: Shop, timetable: Timetable, state: State) -> int:
    parameters, random, at = state.parameters[0], state.random, timetable.tally[0].booked
    chain = timetable.order[at]
    first = timetable.first[chain]
    op = first + below(random, timetable.first[chain + 1] - first)
    route = shop.jobs[_job(shop, timetable, chain)]
    if (
        first == route.first_op
        and len(shop.kind) > 1
        and uniform(random) < parameters.factory_share
    ):
        return _change_factory(shop, timetable, state)
    if timetable.tally[0].urgent_job != NO_JOB and uniform(random) < _RUSH_SHARE:
        return _rush(shop, timetable, state, timetable.tally[0].urgent_job)
    changed = NO_MOVE
    if timetable.rules[op].flexible and uniform(random) < parameters.mode_share:
        changed = _change_mode(shop, timetable, state, op)
        if changed == NO_MOVE or below(random, 2):
            return changed
    whole = uniform(random) < parameters.whole_job_share
    other = _rival(shop, timetable, state, op, whole)
    if other == NO_MOVE:
        return changed
    rival, distance, turn = timetable.order[other], other - at, uniform(random)
    is_long = timetable.first[rival + 1] - timetable.first[rival] > 1
    if is_long and uniform(random) < parameters.delay_share:
        # A chain takes the first gaps that it fits into, which may spoil those for the next one.
        slot = timetable.slots[op]
        slot.least_end = slot.end + _room_for(timetable, state, rival)
        return at  # type: ignore[no-any-return]
    if turn > parameters.overtaking_share:
        changed = _defer(shop, timetable, chain, distance, len(timetable.order) if whole else other)
    if turn < 1 - parameters.yielding_share:
        distance = timetable.position[rival] - at
        changed = max(changed, _advance(shop, timetable, rival, distance, whole))
        if uniform(random) < parameters.mode_share:
            _free_modes(timetable, timetable.first[rival], timetable.first[rival + 1])
    return changed


@kernel
def sort_by_start(timetable: Timetable) -> int:
    """Bring the whole list into the order of time, from which moves and gaps have taken it."""
    order, slots, changed = timetable.order, timetable.slots, NO_MOVE
    for at in range(1, len(order)):
        chain, to = order[at], at
        start = slots[timetable.first[chain]].start
        while to and slots[timetable.first[order[to - 1]]].start > start:
            to, changed = to - 1, at
        _shift(timetable, at, to)
    return changed


@inlined
def _rival(shop: Shop, timetable: Timetable, state: State, op: Any, far: bool) -> int:
    """Draw the position of a later chain of another job that competes with an operation."""
    tally, random, chains = timetable.tally[0], state.random, len(timetable.order)
    slot, job, at = timetable.slots[op], shop.operations[op].job, tally.booked + 1
    if far:
        at += np.int64((chains - at + 1) ** uniform(random)) - 1
    for other in range(at, min(chains, at + _MOST_SCANNED)):
        chain = timetable.order[other]
        tally.work += 1
        for each in range(timetable.first[chain], timetable.first[chain + 1]):
            if shop.operations[each].job != job and _compete(
                shop, timetable, slot, timetable.slots[each]
            ):
                if far or uniform(random) > state.parameters[0].rival_reach:
                    return other
                break
    return NO_MOVE


@inlined
def _room_for(timetable: Timetable, state: State, chain: Any) -> int:
    """Draw the time that one of a chain's operations takes, or all up to that one."""
    first, stop = timetable.first[chain], timetable.first[chain + 1]
    last = timetable.slots[first + below(state.random, stop - first)]
    since = timetable.slots[first].start if below(state.random, 2) else last.start
    return last.end - since  # type: ignore[no-any-return]


@inlined
def _compete(shop: Shop, timetable: Timetable, slot: Any, other: Any) -> bool:
    if slot.machine == other.machine:
        return True
    if shop.machines[slot.machine].factory == shop.machines[other.machine].factory:
        for one in needs_of(timetable, slot.mode):
            for another in needs_of(timetable, other.mode):
                if timetable.needs[one].resource == timetable.needs[another].resource:
                    return True
    return False


@kernel
def _advance(shop: Shop, timetable: Timetable, chain: int, distance: int, whole: bool) -> int:
    """Bring a chain forward with those before it in its job, or with the `whole` job."""
    job, position = _job(shop, timetable, chain), timetable.position
    first, last = _chains(shop, timetable, job)
    earliest = timetable.tally[0].booked
    while position[first] < earliest:
        first += 1
    for arc in arcs_into(shop.precedence, job):
        earliest = max(earliest, position[timetable.rules[shop.precedence.ends[arc]].chain] + 1)
    last = min(last if whole else chain, first + _MOST_MOVED)
    changed = position[last]
    for each in range(first, last + 1):
        earliest = max(earliest, position[each] - distance)
        _shift(timetable, position[each], earliest)
        earliest += 1
    return max(changed, position[chain])  # type: ignore[no-any-return]


@inlined
def _rush(shop: Shop, timetable: Timetable, state: State, job: Any) -> int:
    first, last = _chains(shop, timetable, job)
    while first <= last and timetable.position[first] < timetable.tally[0].booked:
        first += 1
    if first > last:
        return NO_MOVE
    start, stop = timetable.first[first], timetable.first[last + 1]
    if below(state.random, 2):
        _free_modes(timetable, start, stop)
    _change_mode(shop, timetable, state, start + below(state.random, stop - start))
    return _advance(shop, timetable, last, len(timetable.order), True)


@kernel
def _defer(shop: Shop, timetable: Timetable, chain: int, distance: int, limit: int) -> int:
    """Put a chain back, with those that follow it in its job up to the position `limit`."""
    job, position = _job(shop, timetable, chain), timetable.position
    last, final, latest = chain, _chains(shop, timetable, job)[1], len(position) - 1
    while last < min(final, chain + _MOST_MOVED) and position[last + 1] <= limit:
        last += 1
    if last < final:
        latest = position[last + 1] - 1
    for arc in arcs_out_of(shop.precedence, job):
        latest = min(latest, position[timetable.rules[shop.precedence.ends[arc]].chain] - 1)
    changed = latest = min(latest, limit, position[last] + distance)
    for each in range(last, chain - 1, -1):
        latest = min(latest, position[each] + distance)
        _shift(timetable, position[each], latest)
        latest -= 1
    return changed


@kernel
def _shift(timetable: Timetable, at: int, to: int) -> None:
    order, position = timetable.order, timetable.position
    chain, step = order[at], 1 if to > at else -1
    for place in range(at, to, step):
        order[place] = order[place + step]
        position[order[place]] = place
    order[to], position[chain] = chain, to
    timetable.tally[0].work += abs(to - at) >> 2


@kernel
def _change_mode(shop: Shop, timetable: Timetable, state: State, op: Any) -> int:
    slot = timetable.slots[op]
    home = shop.machines[slot.machine]
    mode = quick_mode(shop, state, op, home.kind)
    chosen = shop.modes[home.kind, mode]
    centre = shop.centres[home.factory, chosen.centre]
    machine = centre.first_machine + below(state.random, centre.count)
    if chosen.duration == ABSENT or (mode == slot.mode and machine == slot.machine):
        return NO_MOVE
    slot.mode, slot.machine, slot.keeps_until = mode, machine, NEVER
    return timetable.tally[0].booked  # type: ignore[no-any-return]


@inlined
def _change_factory(shop: Shop, timetable: Timetable, state: State) -> int:
    """Send the next job to another factory, perhaps for one that soon begins there."""
    tally, random = timetable.tally[0], state.random
    job = _job(shop, timetable, timetable.order[tally.booked])
    home = factory_of(shop, timetable, shop.jobs[job].first_op)
    away = (home + 1 + below(random, len(shop.kind) - 1)) % len(shop.kind)
    if not shop.allowed[shop.kind[away], job]:
        return NO_MOVE
    changed, tally.other_factory = NO_MOVE, away
    if uniform(random) < state.parameters[0].partner_share:
        stop = min(len(timetable.order), tally.booked + _MOST_SCANNED * len(shop.kind))
        for at in range(tally.booked + 1, stop):
            op = timetable.first[timetable.order[at]]
            partner = shop.operations[op].job
            tally.work += 1
            if (
                op == shop.jobs[partner].first_op
                and factory_of(shop, timetable, op) == away
                and shop.allowed[shop.kind[home], partner]
                and uniform(random) > state.parameters[0].rival_reach
            ):
                changed = _send(shop, timetable, partner, home)
                break
    return max(changed, _send(shop, timetable, job, away))


@kernel
def _send(shop: Shop, timetable: Timetable, job: int, factory: int) -> int:
    route, modes = shop.jobs[job], shop.modes[shop.kind[factory]]
    for op in range(route.first_op, route.last_op + 1):
        slot, mode = timetable.slots[op], shop.operations[op].first_mode
        while modes[mode].duration == ABSENT:
            mode += 1
        slot.mode, slot.machine = mode, shop.centres[factory, modes[mode].centre].first_machine
    _free_modes(timetable, route.first_op, route.last_op + 1)
    return timetable.position[timetable.rules[route.last_op].chain]  # type: ignore[no-any-return]


@inlined
def _free_modes(timetable: Timetable, first: Any, stop: Any) -> None:
    for op in range(first, stop):
        timetable.slots[op].keeps_until = -NEVER


@inlined
def _job(shop: Shop, timetable: Timetable, chain: Any) -> int:
    return shop.operations[timetable.first[chain]].job  # type: ignore[no-any-return]


@inlined
def _chains(shop: Shop, timetable: Timetable, job: Any) -> tuple[int, int]:
    """Return a job's first and last chain."""
    route, rules = shop.jobs[job], timetable.rules
    return np.int64(rules[route.first_op].chain), np.int64(rules[route.last_op].chain)  # type: ignore[return-value]
