"""Simulated annealing sweeps along the activity list, and tries a move every few places.

The list before the move is then booked already, so that only what follows has to be placed again.
"""

import math

import numpy as np

from djsp.core.problem import INFEASIBLE

from ..arrays import NEVER
from ..general.costs import cost_at
from ..general.shop import Shop
from ..general.state import State
from ..jit import entry, inlined
from ..random import below, uniform
from .generation import Timetable
from .moves import NO_MOVE, draw_move, sort_by_start
from .parallel_scheme import choose_order
from .trials import ANY_FACTORY, book_prefix, commit, factory_of, keep_if_best, roll_back, try_list

_MOVE_WORK = 15
_MOVES_A_SWEEP, _LONGEST_STRIDE = 100, 40


@entry
def anneal(
    shop: Shop, timetable: Timetable, state: State, work: int, hot: float, cold: float
) -> int:
    """Cool for so much work, or until the best value meets the goal. Return the work done.

    A list that has just been loaded is placed first.
    """
    tally, random, chains = timetable.tally[0], state.random, len(timetable.order)
    if tally.is_new:
        book_prefix(shop, timetable, 0)
        if tally.start_weight:
            choose_order(shop, timetable)
            tally.tolerance = NEVER
        tally.factory, tally.is_new, state.best_rank[0] = ANY_FACTORY, False, INFEASIBLE + 1
        commit(timetable, try_list(shop, timetable, state, chains, math.inf)[1])
        keep_if_best(shop, timetable, state)
    began, start, stop = tally.work, tally.sweep_start, tally.sweep_stop
    stride = min(3 + (stop - start) // _MOVES_A_SWEEP, _LONGEST_STRIDE)
    _set_prices(shop, timetable, state)
    while tally.work - began < work and state.best_rank[0] > state.status[0].goal:
        temperature = hot + (cold - hot) * (tally.work - began) / work
        tally.work += _MOVE_WORK
        tally.tolerance = NEVER * (uniform(random) > state.parameters[0].adapting_share)
        at = tally.booked + below(random, stride)
        if at < start or (at >= stop and stop - start < chains):
            at = start
        book_prefix(shop, timetable, at * (at < chains))
        if at < chains:
            first = timetable.first[timetable.order[at]]
            tally.factory = tally.other_factory = factory_of(shop, timetable, first)
            changed = draw_move(shop, timetable, state)
        else:
            _set_prices(shop, timetable, state)
            tally.factory, changed = ANY_FACTORY, sort_by_start(timetable)
        if changed == NO_MOVE:
            continue
        allowance = -temperature * math.log(uniform(random))
        rise, stop, moved = try_list(shop, timetable, state, changed, allowance)
        if rise < allowance and (moved or at >= chains):
            commit(timetable, stop)
            if rise < 0:
                keep_if_best(shop, timetable, state)
        else:
            roll_back(timetable, stop)
    keep_if_best(shop, timetable, state)
    return tally.work - began  # type: ignore[no-any-return]


@inlined
def _set_prices(shop: Shop, timetable: Timetable, state: State) -> None:
    """Note, by position, what it costs if one factory's jobs from there on are a tick later."""
    price, reach = 0.0, np.int64(state.status[0].typical_duration) + 1
    for at in range(len(timetable.order) - 1, -1, -1):
        op = timetable.first[timetable.order[at] + 1] - 1
        job, done = shop.operations[op].job, timetable.slots[op].done
        if op == shop.jobs[job].last_op:
            price += cost_at(state.costs[job], done + reach) - cost_at(state.costs[job], done)
        state.prices[at] = price / reach / len(shop.kind)
    timetable.tally[0].work += len(timetable.order) >> 1
