"""A window passes over the schedule, forward and backward in turn, and its order is annealed."""

import math
from typing import Any

import numpy as np

from ..general.objective import rank_of
from ..general.shop import Shop
from ..general.state import State
from ..jit import entry, inlined, kernel
from ..random import below, uniform
from .frontiers import Direction, Listing, append, occupy, set_mode, set_up, use_trail

WINDOW = np.dtype(
    [
        ("length", "i8"),  # The mirrored shop's time 0 is this moment.
        ("size", "i8"),  # The window holds so many operations.
        ("stride", "i8"),  # It moves on by so many.
        ("moves", "i8"),  # So many are drawn before it does.
        ("temperature", "f8"),
        ("work", "i8"),
        ("first", "i8"),  # The window has the places of the order from `first` to before `stop`.
        ("stop", "i8"),
        ("now", "i8"),  # Its first operation starts then, so earlier idle time is lost anyway.
        ("first_unit", "i8"),  # Its factory has the machines and units between these two.
        ("stop_unit", "i8"),
    ],
    align=True,
)
_DRAW_WORK, _APPEND_WORK = 6, 4


@entry
def anneal(
    shop: Shop,
    listing: Listing,
    forward: Direction,
    backward: Direction,
    state: State,
    windows: Any,
    work: int,
    hot: float,
    cold: float,
) -> int:
    """Make pairs of passes for so much work, or until the best value meets the goal.

    The listing has a valid schedule before and after. Return the work done.
    """
    window = windows[0]
    window.work = 0
    for step in listing.steps:
        set_mode(shop, listing, step, step.mode, step.machine)
    while True:
        _set_deadlines(shop, listing, window, _keep_if_best(shop, listing, state))
        if window.work >= work or state.best_rank[0] <= state.status[0].goal:
            return window.work  # type: ignore[no-any-return]
        window.temperature = hot + (cold - hot) * window.work / work
        for turn in range(2):
            direction, other = (forward, backward) if turn else (backward, forward)
            _turn_round(listing, window.length)
            for group in range(len(listing.groups) - 1):
                _pass(shop, listing, direction, other, state, window, group)


@inlined
def _keep_if_best(shop: Shop, listing: Listing, state: State) -> int:
    """Copy the schedule into the state's `Rows` if it is the best so far, and return its value."""
    steps, best, rows = listing.steps, state.best_rank, state.best
    for step in steps:
        step.done = step.end + step.lag
    rank = rank_of(shop.objective, shop.jobs, steps)
    if rank < (best[0], best[1], best[2], best[3], best[4]):
        best[0], best[1], best[2], best[3], best[4] = rank
        for op in range(len(steps)):
            rows[0, op], rows[1, op] = steps[op].mode, steps[op].machine
            rows[2, op], rows[3, op], rows[4, op] = (
                steps[op].start,
                steps[op].end,
                listing.order[op],
            )
    return rank[0]


@inlined
def _set_deadlines(shop: Shop, listing: Listing, window: Any, value: int) -> None:
    """Let each job end as late as leaves the value no worse, and at least as late as it does."""
    terms = shop.objective[0]
    for job in shop.jobs:
        last = listing.steps[job.last_op]
        due = job.due if terms.summed else terms.dated * job.due + value
        last.deadline = min(max(min(due, job.deadline), last.done) - last.lag, window.length)


@inlined
def _turn_round(listing: Listing, length: int) -> None:
    for step in listing.steps:
        step.start, step.end = length - step.end, length - step.start
        step.release, step.deadline = length - step.deadline, length - step.release
        step.beyond, step.period = True, 0


@kernel
def _pass(
    shop: Shop,
    listing: Listing,
    direction: Direction,
    other: Direction,
    state: State,
    window: Any,
    group: int,
) -> None:
    """Take a factory's operations through the window, from the far end of time to the near one."""
    steps, order, length = listing.steps, listing.order, window.length
    begin, window.first_unit = listing.groups[group, 0], listing.groups[group, 1]
    stop, window.stop_unit = listing.groups[group + 1, 0], listing.groups[group + 1, 1]
    for at in range((stop - begin) >> 1):
        order[begin + at], order[stop - 1 - at] = order[stop - 1 - at], order[begin + at]
    _sort_by_start(listing, begin, stop)
    _copy(shop, window, direction.opening, listing.near)
    _copy(shop, window, other.opening, listing.far)
    top = 0
    for at in range(stop - 1, begin - 1, -1):
        step = steps[order[at]]
        if step.duration:
            step.trail = top
            top = use_trail(shop, listing, step, True)
            occupy(shop, listing, listing.far, step, length - step.end, length - step.start)
    window.first = window.stop = begin
    while window.first < stop:
        while window.stop < min(window.first + window.size, stop):
            step = steps[order[window.stop]]
            if step.duration:
                use_trail(shop, listing, step, False)
            step.beyond, window.stop = False, window.stop + 1
        _set_latest_times(shop, listing, other, window)
        _anneal_window(shop, listing, direction, other, state, window)
        passed = min(window.first + window.stride, stop)
        for at in range(window.first, passed):
            append(shop, listing, direction, listing.near, order[at])
        window.first = passed
    window.work += 4 * _APPEND_WORK * (stop - begin)


@kernel
def _sort_by_start(listing: Listing, begin: int, stop: int) -> None:
    """In that order, no operation is appended later than it was. It is nearly in that order."""
    steps, order = listing.steps, listing.order
    for at in range(begin + 1, stop):
        op, place = order[at], at
        while place > begin and steps[order[place - 1]].start > steps[op].start:
            order[place] = order[place - 1]
            place -= 1
        order[place] = op


@inlined
def _copy(shop: Shop, window: Any, source: Any, frontier: Any) -> None:
    for unit in range(window.first_unit, window.stop_unit):
        frontier[np.uint64(unit)] = source[np.uint64(unit)]
    for unit in range(window.first_unit, window.stop_unit):
        family = np.uint64(len(shop.machines) + unit)
        frontier[family] = source[family]


@inlined
def _set_latest_times(shop: Shop, listing: Listing, other: Direction, window: Any) -> None:
    """Note when the window's operations, machines and units are needed by what lies beyond it."""
    steps = listing.steps
    for unit in range(window.first_unit, window.stop_unit):
        listing.latest[unit] = window.length - listing.far[listing.opposite[unit]]
    for at in range(window.first, window.stop):
        op = listing.order[at]
        latest = steps[op].deadline
        for index in range(other.first_arc[op], other.first_arc[op + 1]):
            arc = other.arcs[index]
            if steps[arc.op].beyond:
                latest = min(latest, steps[arc.op].start - arc.lag)
        steps[op].latest_end = latest


@inlined
def _anneal_window(
    shop: Shop, listing: Listing, direction: Direction, other: Direction, state: State, window: Any
) -> None:
    order, trial_order, random = listing.order, listing.trial_order, state.random
    parameters = state.parameters[0]
    _cost(shop, listing, direction, state, window, order)
    _sort_by_start(listing, window.first, window.stop)
    window.now = listing.steps[order[window.first]].start
    cost = _cost(shop, listing, direction, state, window, order)
    _keep(listing, window, order)
    for _ in range(window.moves):
        window.work += _DRAW_WORK
        origin, goal = _draw_pair(listing, state, window)
        step = listing.steps[order[origin]]
        mode, machine, duration = step.mode, step.machine, step.duration
        if uniform(random) < parameters.window_mode_share:
            _draw_mode(shop, listing, random, order[origin])
        if (step.mode, step.machine) == (mode, machine) and not _compete(listing, origin, goal):
            continue
        _move(listing, direction if goal > origin else other, window, origin, goal)
        trial = _cost(shop, listing, direction, state, window, trial_order)
        rise = trial - cost + parameters.window_load * (step.duration - duration)
        if rise <= 0 or rise < -window.temperature * math.log(uniform(random)):
            cost = trial
            _keep(listing, window, trial_order)
        else:
            set_mode(shop, listing, step, mode, machine)


@inlined
def _keep(listing: Listing, window: Any, order: Any) -> None:
    for at in range(window.first, window.stop):
        listing.order[np.uint64(at)] = op = order[np.uint64(at)]
        step = listing.steps[np.uint64(op)]
        step.kept_arrival, step.kept_end = step.arrival, step.end


@inlined
def _draw_pair(listing: Listing, state: State, window: Any) -> tuple[int, int]:
    """Draw two places, one of which is about to leave the window. The first goes to the second."""
    steps, order, random = listing.steps, listing.order, state.random
    early = window.first + below(random, min(window.stride, window.stop - window.first))
    late = early + np.int64((window.stop - early) * uniform(random) ** 2)
    if uniform(random) < state.parameters[0].window_machine_share:
        machine = steps[order[early]].machine
        for at in range(window.stop - 1, early, -1):
            if steps[order[np.uint64(at)]].machine == machine:
                late = at
    return (early, late) if below(random, 2) else (late, early)


@inlined
def _draw_mode(shop: Shop, listing: Listing, random: Any, op: int) -> None:
    """Give an operation a random mode and machine. A short mode is the likelier."""
    step, operation = listing.steps[op], shop.operations[op]
    kind = shop.kind[step.factory]
    if operation.machines > 1:
        place = np.int64(listing.usable[kind, op] * uniform(random) ** 3)
        mode = listing.by_speed[kind, operation.first_mode + place]
        centre = shop.centres[step.factory, shop.modes[kind, mode].centre]
        set_mode(shop, listing, step, mode, centre.first_machine + below(random, centre.count))


@inlined
def _compete(listing: Listing, one: int, other: int) -> bool:
    """Tell whether the later of two operations waits for something that the earlier holds."""
    early, late = (
        listing.steps[listing.order[min(one, other)]],
        listing.steps[listing.order[max(one, other)]],
    )
    if one == other or late.kept_arrival >= early.kept_end:
        return False
    shared = early.machine == late.machine
    for first in range(early.first_need, early.stop_need):
        for second in range(late.first_need, late.stop_need):
            shared |= listing.needs[first].resource == listing.needs[second].resource
    return shared  # type: ignore[no-any-return]


@inlined
def _move(listing: Listing, along: Direction, window: Any, origin: int, goal: int) -> None:
    """Make the trial's order: an operation passes `goal`, with all between that depend on it."""
    steps, order, trial_order = listing.steps, listing.order, listing.trial_order
    for at in range(window.first, window.stop):
        trial_order[np.uint64(at)] = order[np.uint64(at)]
    sign, target = 1 if goal > origin else -1, origin
    steps[order[origin]].moving = True
    for distance in range(1, abs(goal - origin) + 1):
        op = np.uint64(order[np.uint64(origin + sign * distance)])
        for index in range(along.first_arc[op], along.first_arc[op + np.uint64(1)]):
            steps[op].moving |= steps[along.arcs[np.uint64(index)].op].moving
        if not steps[op].moving:
            trial_order[np.uint64(target)], target = op, target + sign
    for distance in range(abs(goal - origin) + 1):
        op = np.uint64(order[np.uint64(origin + sign * distance)])
        if steps[op].moving:
            trial_order[np.uint64(target)], target, steps[op].moving = op, target + sign, False


@kernel
def _cost(
    shop: Shop, listing: Listing, direction: Direction, state: State, window: Any, order: Any
) -> float:
    """Time the window in this order, and return a soft maximum of what it would delay beyond it.

    A soft maximum also rewards a gain on a path that is not yet the only critical one.
    """
    trial, excess, count, priced, most = listing.trial, listing.excess, np.uint64(0), 0.0, -math.inf
    _copy(shop, window, listing.near, trial)
    for at in range(window.first, window.stop):
        op = order[np.uint64(at)]
        append(shop, listing, direction, trial, op)
        step = listing.steps[np.uint64(op)]
        excess[count], count = step.end - step.latest_end, count + np.uint64(1)
    for unit in range(window.first_unit, window.stop_unit):
        family = listing.far[np.uint64(len(shop.machines) + unit)]
        late = set_up(shop, direction, trial, unit, family) - listing.latest[np.uint64(unit)]
        excess[count], count = late, count + np.uint64(1)
        priced += listing.prices[np.uint64(unit)] * max(0, trial[np.uint64(unit)] - window.now)
    for index in range(count):
        most = max(most, excess[index])
    if most > 0:
        for index in range(count):
            priced += state.parameters[0].window_rigidity * max(0.0, excess[index])
    softness = state.parameters[0].window_softness * state.status[0].typical_duration
    total, scale = 0.0, 0.25 / softness
    for index in range(count):
        total += max(0.0, 1 + (excess[index] - most) * scale) ** 4
    window.work += _APPEND_WORK * (window.stop - window.first) + (np.int64(count) >> 1)
    return most + softness * math.log(total) + priced  # type: ignore[no-any-return]
