"""A window passes over the schedule, forward and backward in turn, and its order is annealed."""

import math
from typing import Any

import numpy as np

from ..general.objective import copy_if_better, rank_of
from ..general.shop import Shop
from ..general.state import State
from ..jit import entry, inlined, kernel
from ..random import below, uniform
from .frontiers import Direction, SplitSchedule, append, occupy, set_mode, set_up, use_trail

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
_DRAW_WORK = 6
APPEND_WORK = 4
"""Timing one operation takes this work."""


@entry
def anneal(
    shop: Shop,
    split: SplitSchedule,
    forward: Direction,
    backward: Direction,
    state: State,
    windows: Any,
    work: int,
    hot: float,
    cold: float,
) -> int:
    """Make pairs of passes for so much work, or until the best value meets the goal.

    The schedule is whole and valid before and after. Return the work done.
    """
    window = windows[0]
    window.work = 0
    for step in split.steps:
        set_mode(shop, split, step, step.mode, step.machine)
    while True:
        _set_deadlines(shop, split, window, _keep_if_best(shop, split, state))
        if window.work >= work or state.best_rank[0] <= state.status[0].goal:
            return window.work  # type: ignore[no-any-return]
        window.temperature = hot + (cold - hot) * window.work / work
        for turn in range(2):
            direction, other = (forward, backward) if turn else (backward, forward)
            _turn_round(split, window.length)
            for group in range(len(split.groups) - 1):
                _pass(shop, split, direction, other, state, window, group)


@inlined
def _keep_if_best(shop: Shop, split: SplitSchedule, state: State) -> int:
    """Copy the schedule into the state's `Rows` if it is the best so far, and return its value."""
    steps, rows = split.steps, state.best
    for step in steps:
        step.done = step.end + step.lag
    rank = rank_of(shop.objective, shop.jobs, steps)
    if copy_if_better(state.best_rank, rank):
        for op, step in enumerate(steps):
            rows[0, op], rows[1, op], rows[2, op] = step.mode, step.machine, step.start
            rows[3, op], rows[4, op] = step.end, split.order[op]
    return rank[0]


@inlined
def _set_deadlines(shop: Shop, split: SplitSchedule, window: Any, value: int) -> None:
    """Let each job end as late as leaves the value no worse, and at least as late as it does."""
    terms = shop.objective[0]
    for job in shop.jobs:
        last = split.steps[job.last_op]
        due = job.due if terms.summed else terms.dated * job.due + value
        last.deadline = min(max(min(due, job.deadline), last.done) - last.lag, window.length)


@inlined
def _turn_round(split: SplitSchedule, length: int) -> None:
    for step in split.steps:
        step.start, step.end = length - step.end, length - step.start
        step.release, step.deadline = length - step.deadline, length - step.release
        step.beyond, step.period = True, 0


@kernel
def _pass(
    shop: Shop,
    split: SplitSchedule,
    direction: Direction,
    other: Direction,
    state: State,
    window: Any,
    group: int,
) -> None:
    """Take a factory's operations through the window, from the far end of time to the near one."""
    steps, order, length = split.steps, split.order, window.length
    begin, window.first_unit = split.groups[group, 0], split.groups[group, 1]
    stop, window.stop_unit = split.groups[group + 1, 0], split.groups[group + 1, 1]
    for at in range((stop - begin) >> 1):
        order[begin + at], order[stop - 1 - at] = order[stop - 1 - at], order[begin + at]
    _sort_by_start(split, begin, stop)
    _copy(shop, window, direction.opening, split.near)
    _copy(shop, window, other.opening, split.far)
    top = 0
    for at in range(stop - 1, begin - 1, -1):
        step = steps[order[at]]
        if step.duration:
            step.trail = top
            top = use_trail(shop, split, step, True)
            occupy(shop, split, split.far, step, length - step.end, length - step.start)
    window.first = window.stop = begin
    while window.first < stop:
        while window.stop < min(window.first + window.size, stop):
            step = steps[order[window.stop]]
            if step.duration:
                use_trail(shop, split, step, False)
            step.beyond, window.stop = False, window.stop + 1
        _set_latest_times(shop, split, other, window)
        _anneal_window(shop, split, direction, other, state, window)
        passed = min(window.first + window.stride, stop)
        for at in range(window.first, passed):
            append(shop, split, direction, split.near, order[at])
        window.first = passed
    window.work += 4 * APPEND_WORK * (stop - begin)


@kernel
def _sort_by_start(split: SplitSchedule, begin: int, stop: int) -> None:
    """In that order, no operation is appended later than it was. It is nearly in that order."""
    steps, order = split.steps, split.order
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
def _set_latest_times(shop: Shop, split: SplitSchedule, other: Direction, window: Any) -> None:
    """Note when the window's operations, machines and units are needed by what lies beyond it."""
    steps = split.steps
    for unit in range(window.first_unit, window.stop_unit):
        split.latest[unit] = window.length - split.far[split.opposite[unit]]
    for at in range(window.first, window.stop):
        op = split.order[at]
        latest = steps[op].deadline
        for index in range(other.first_arc[op], other.first_arc[op + 1]):
            arc = other.arcs[index]
            if steps[arc.op].beyond:
                latest = min(latest, steps[arc.op].start - arc.lag)
        steps[op].latest_end = latest


@inlined
def _anneal_window(
    shop: Shop,
    split: SplitSchedule,
    direction: Direction,
    other: Direction,
    state: State,
    window: Any,
) -> None:
    order, trial_order, random = split.order, split.trial_order, state.random
    parameters = state.parameters[0]
    _cost(shop, split, direction, state, window, order)
    _sort_by_start(split, window.first, window.stop)
    window.now = split.steps[order[window.first]].start
    cost = _cost(shop, split, direction, state, window, order)
    _keep(split, window, order)
    for _ in range(window.moves):
        window.work += _DRAW_WORK
        origin, goal = _draw_pair(split, state, window)
        step = split.steps[order[origin]]
        mode, machine, duration = step.mode, step.machine, step.duration
        if uniform(random) < parameters.window_mode_share:
            _draw_mode(shop, split, random, order[origin])
        if (step.mode, step.machine) == (mode, machine) and not _compete(split, origin, goal):
            continue
        _move(split, direction if goal > origin else other, window, origin, goal)
        trial = _cost(shop, split, direction, state, window, trial_order)
        rise = trial - cost + parameters.window_load * (step.duration - duration)
        if rise <= 0 or rise < -window.temperature * math.log(uniform(random)):
            cost = trial
            _keep(split, window, trial_order)
        else:
            set_mode(shop, split, step, mode, machine)


@inlined
def _keep(split: SplitSchedule, window: Any, order: Any) -> None:
    for at in range(window.first, window.stop):
        split.order[np.uint64(at)] = op = order[np.uint64(at)]
        step = split.steps[np.uint64(op)]
        step.kept_arrival, step.kept_end = step.arrival, step.end


@inlined
def _draw_pair(split: SplitSchedule, state: State, window: Any) -> tuple[int, int]:
    """Draw two places, one of which is about to leave the window. The first goes to the second."""
    steps, order, random = split.steps, split.order, state.random
    early = window.first + below(random, min(window.stride, window.stop - window.first))
    late = early + np.int64((window.stop - early) * uniform(random) ** 2)
    if uniform(random) < state.parameters[0].window_machine_share:
        machine = steps[order[early]].machine
        for at in range(window.stop - 1, early, -1):
            if steps[order[np.uint64(at)]].machine == machine:
                late = at
    return (early, late) if below(random, 2) else (late, early)


@inlined
def _draw_mode(shop: Shop, split: SplitSchedule, random: Any, op: int) -> None:
    """Give an operation a random mode and machine. A short mode is the likelier."""
    step, operation = split.steps[op], shop.operations[op]
    kind = shop.kind[step.factory]
    if operation.machines > 1:
        place = np.int64(split.usable[kind, op] * uniform(random) ** 3)
        mode = split.by_speed[kind, operation.first_mode + place]
        centre = shop.centres[step.factory, shop.modes[kind, mode].centre]
        set_mode(shop, split, step, mode, centre.first_machine + below(random, centre.count))


@inlined
def _compete(split: SplitSchedule, one: int, other: int) -> bool:
    """Tell whether the later of two operations waits for something that the earlier holds."""
    early = split.steps[split.order[min(one, other)]]
    late = split.steps[split.order[max(one, other)]]
    if one == other or late.kept_arrival >= early.kept_end:
        return False
    shared = early.machine == late.machine
    for first in range(early.first_need, early.stop_need):
        for second in range(late.first_need, late.stop_need):
            shared |= split.needs[first].resource == split.needs[second].resource
    return shared  # type: ignore[no-any-return]


@inlined
def _move(split: SplitSchedule, along: Direction, window: Any, origin: int, goal: int) -> None:
    """Make the trial's order: an operation passes `goal`, with all between that depend on it."""
    steps, order, trial_order = split.steps, split.order, split.trial_order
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
    shop: Shop, split: SplitSchedule, direction: Direction, state: State, window: Any, order: Any
) -> float:
    """Time the window in this order, and return a soft maximum of what it would delay beyond it.

    A soft maximum also rewards a gain on a path that is not yet the only critical one.
    """
    trial, excess = split.trial, split.excess
    count, priced, most = np.uint64(0), 0.0, -math.inf
    _copy(shop, window, split.near, trial)
    for at in range(window.first, window.stop):
        op = order[np.uint64(at)]
        append(shop, split, direction, trial, op)
        step = split.steps[np.uint64(op)]
        excess[count], count = step.end - step.latest_end, count + np.uint64(1)
    for unit in range(window.first_unit, window.stop_unit):
        family = split.far[np.uint64(len(shop.machines) + unit)]
        late = set_up(shop, direction, trial, unit, family) - split.latest[np.uint64(unit)]
        excess[count], count = late, count + np.uint64(1)
        priced += split.prices[np.uint64(unit)] * max(0, trial[np.uint64(unit)] - window.now)
    for index in range(count):
        most = max(most, excess[index])
    if most > 0:
        for index in range(count):
            priced += state.parameters[0].window_rigidity * max(0.0, excess[index])
    softness = state.parameters[0].window_softness * state.status[0].typical_duration
    total, scale = 0.0, 0.25 / softness
    for index in range(count):
        total += max(0.0, 1 + (excess[index] - most) * scale) ** 4
    window.work += APPEND_WORK * (window.stop - window.first) + (np.int64(count) >> 1)
    return most + softness * math.log(total) + priced  # type: ignore[no-any-return]
