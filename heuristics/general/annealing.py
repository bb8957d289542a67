"""Simulated annealing moves operations and whole jobs on the graph.

As in van Laarhoven, Aarts and Lenstra (1992), most moves of operations are drawn from a critical
path. Such a move goes along a machine's sequence, or to another machine. A move of jobs removes
them and inserts them again, perhaps in another factory. Every move is timed exactly, as far as its
effect reaches.

For tardiness in crowded job shops, these did no better in equal time: reheating one window of time,
a temperature that falls along the schedule, one job overtaking another on all machines at once, and
keeping the holes that removed jobs leave.
"""

import math
from typing import Any

import numpy as np

from djsp.core.problem import ABSENT

from ..jit import entry, inlined, kernel
from ..parallel import MOST_MOVE_WORK
from ..random import below, uniform
from .calendars import NO_GUESS, time_work, worked
from .costs import cost_at
from .graph import (
    Graph,
    arrival,
    changeover,
    commit,
    count_scan,
    end,
    insert,
    is_operation,
    propagate,
    remove,
    roll_back,
    terminal,
)
from .paths import costly_job, set_prices, trace_path, waits_for_machine
from .shop import Shop
from .state import State, keep_if_best, make_move

_DRAW_WORK, _MOVE_WORK = 8, 30
_PATH_WEAR = 2
"""An accepted move uses up so many more of the draws from one critical path."""


@entry
def anneal(shop: Shop, graph: Graph, state: State, work: int, hot: float, cold: float) -> int:
    """Cool for so much work, or until the best value meets the goal. Return the work done."""
    status, tally = state.status[0], graph.tally[0]
    parameters = state.parameters[0]
    began, job_work = tally.work, 0
    while tally.work - began < work and state.best_rank[0] > status.goal:
        temperature = hot + (cold - hot) * (tally.work - began) / work
        if job_work < parameters.job_share * (tally.work - began):
            before = tally.work
            rise = move_jobs(shop, graph, state)
            job_work += tally.work - before + _MOVE_WORK
        else:
            tally.work += _DRAW_WORK
            steps = draw_move(shop, graph, state)
            if not steps:
                continue
            rise = make_move(shop, graph, state, steps)
        tally.work += _MOVE_WORK
        energy = rise + status.load_cost * tally.load
        if energy <= 0 or energy < -temperature * math.log(uniform(state.random)):
            commit(graph)
            status.path_draws -= _PATH_WEAR
            if rise < 0:
                keep_if_best(shop, graph, state, True)
        else:
            roll_back(graph)
    keep_if_best(shop, graph, state, False)
    return tally.work - began  # type: ignore[no-any-return]


# Moves of single operations.


_SAME_TIME_SHARE = 0.3


@inlined
def draw_move(shop: Shop, graph: Graph, state: State) -> int:
    """Write the steps of a random move into `state.move`, and return their number, or 0."""
    status, random = state.status[0], state.random
    parameters = state.parameters[0]
    critical = uniform(random) < parameters.critical_share
    if critical:
        if status.path_draws <= 0:
            trace_path(shop, graph, state, costly_job(shop, graph, state))
        status.path_draws -= 1
        op = np.int64(state.path[below(random, status.path_size)])
    else:
        op = np.int64(below(random, len(graph.spare)))
    node = graph.nodes[op]
    if node.flexible and uniform(random) < parameters.transfer_share:
        return _transfer(shop, graph, state, op)
    if not is_operation(graph, node.machine_before):
        return 0
    if critical and waits_for_machine(shop, graph, node) < 0:
        return 0
    if below(random, 2):
        return _advance(shop, graph, state, op)
    return _defer(shop, graph, state, np.int64(node.machine_before))


@inlined
def _advance(shop: Shop, graph: Graph, state: State, op: Any) -> int:
    """Move an operation to an earlier place on its machine."""
    nodes, node = graph.nodes, graph.nodes[op]
    ready, seeks_family = arrival(shop, graph, node), _seeks_family(shop, state, node)
    before = nodes[node.machine_before].machine_before
    while is_operation(graph, before) and end(nodes[before]) > ready:
        if nodes[before].family == node.family if seeks_family else _stops(state):
            break
        before = nodes[before].machine_before
    _step(state, 0, op, node.mode, node.machine, before)
    return 1


@inlined
def _defer(shop: Shop, graph: Graph, state: State, op: Any) -> int:
    """Move an operation to a later place on its machine."""
    nodes, node = graph.nodes, graph.nodes[op]
    seeks_family, before = _seeks_family(shop, state, node), node.machine_after
    following = nodes[node.job_after]
    while is_operation(graph, nodes[before].machine_after):
        after = nodes[before].machine_after
        if not node.ends_job and end(nodes[after]) >= end(following):
            break
        if nodes[after].family == node.family if seeks_family else _stops(state):
            break
        before = after
    _step(state, 0, op, node.mode, node.machine, before)
    return 1


@inlined
def _transfer(shop: Shop, graph: Graph, state: State, op: Any) -> int:
    """Move an operation to another machine, perhaps in exchange for one of that machine's."""
    nodes, node, random = graph.nodes, graph.nodes[op], state.random
    home = shop.machines[node.machine]
    mode = quick_mode(shop, state, op, home.kind)
    chosen = shop.modes[home.kind, mode]
    centre = shop.centres[home.factory, chosen.centre]
    machine = centre.first_machine + below(random, centre.count)
    if chosen.duration == ABSENT or machine == node.machine:
        return 0
    before = _place_by_time(shop, graph, state, node, machine, chosen.duration)
    _step(state, 0, op, mode, machine, before)
    other = before if below(random, 2) else nodes[before].machine_after
    if (
        node.duration
        and is_operation(graph, other)
        and uniform(random) < state.parameters[0].exchange_share
    ):
        back = shop.operations[other]
        count_scan(graph, back.modes)
        for way in range(back.first_mode, back.first_mode + back.modes):
            found = shop.modes[home.kind, way]
            if found.centre == home.centre and found.duration != ABSENT:
                state.move[0].before = nodes[other].machine_before
                _step(state, 1, other, way, node.machine, node.machine_before)
                return 2
    return 1


@inlined
def quick_mode(shop: Shop, state: State, op: Any, kind: Any) -> int:
    """Return the shortest of a few random modes. The more modes there are, the more are drawn."""
    operation, modes, random = shop.operations[op], shop.modes[kind], state.random
    mode = operation.first_mode + below(random, operation.modes)
    for _ in range(np.int64(uniform(random) * np.log2(operation.modes))):
        other = operation.first_mode + below(random, operation.modes)
        if modes[mode].duration == ABSENT or 0 <= modes[other].duration < modes[mode].duration:
            mode = other
    return mode  # type: ignore[no-any-return]


@inlined
def _place_by_time(
    shop: Shop, graph: Graph, state: State, node: Any, machine: Any, duration: Any
) -> Any:
    """Return the node to follow on a machine, to end as now or at any time that the job allows."""
    nodes, wanted = graph.nodes, end(node)
    if uniform(state.random) > _SAME_TIME_SHARE:
        following, soonest = nodes[node.job_after], arrival(shop, graph, node) + duration
        latest = wanted if node.ends_job else end(following) - following.duration - node.lag
        wanted = soonest + np.int64(uniform(state.random) * max(0, latest - soonest))
    before = np.uint32(terminal(graph, machine))
    after = nodes[before].machine_after
    while is_operation(graph, after):
        if 2 * end(nodes[after]) - nodes[after].duration > 2 * wanted - duration:
            break
        before, after = after, nodes[after].machine_after
        graph.tally[0].work += 1
    return before


@inlined
def _seeks_family(shop: Shop, state: State, node: Any) -> bool:
    share = state.parameters[0].family_share
    return bool(shop.machines[node.machine].changes_over and uniform(state.random) < share)


@inlined
def _stops(state: State) -> bool:
    return uniform(state.random) > state.parameters[0].reach  # type: ignore[no-any-return]


@inlined
def _step(state: State, index: int, op: Any, mode: Any, machine: Any, before: Any) -> None:
    step = state.move[index]
    step.op, step.mode, step.machine, step.before = op, mode, machine, before


# Moves of jobs.


_PRICE_LIFE = 15
"""Prices are set anew after so many visits to each operation."""
_PARTNER_DRAWS, _LEAST_URGENCY = 4, 1e-3
_PART_URGENCY = 2.5
"""Part of a route is more urgent than all of it, since the rest stays where it is."""


@kernel
def move_jobs(shop: Shop, graph: Graph, state: State) -> float:
    """Move a job, a part of its route, or two jobs. Return the rise, as `make_move` does."""
    status, random, jobs = state.status[0], state.random, len(shop.jobs)
    parameters = state.parameters[0]
    if graph.tally[0].work - status.priced_at > _PRICE_LIFE * len(graph.spare):
        set_prices(shop, graph, state)
    costly = uniform(random) < parameters.costly_share
    job = costly_job(shop, graph, state) if costly else below(random, jobs)
    home = factory = _factory(shop, graph, job)
    first, last, partner = shop.jobs[job].first_op, shop.jobs[job].last_op, -1
    if uniform(random) < parameters.part_share:
        pivot = first + below(random, last - first + 1)
        first, last = (pivot, last) if below(random, 2) else (first, pivot)
    else:
        other = below(random, len(shop.kind))
        if uniform(random) < parameters.away_share and shop.allowed[shop.kind[other], job]:
            factory = other
        if uniform(random) < parameters.pair_share:
            partner = _partner(shop, graph, state, job, factory, home)
    _remove_all(shop, graph, first, last)
    if partner >= 0:
        _remove_all(shop, graph, shop.jobs[partner].first_op, shop.jobs[partner].last_op)
    rise = propagate(shop, graph, state.costs) + _fit_in(shop, graph, state, first, last, factory)
    if partner >= 0 and rise < math.inf:
        route = shop.jobs[partner]
        rise += _fit_in(shop, graph, state, route.first_op, route.last_op, home)
    return rise


@kernel
def _factory(shop: Shop, graph: Graph, job: int) -> int:
    return shop.machines[graph.nodes[shop.jobs[job].first_op].machine].factory  # type: ignore[no-any-return]


@kernel
def _partner(shop: Shop, graph: Graph, state: State, job: int, factory: int, home: int) -> int:
    """Draw a job of that factory that may go to `home` and ends at about the same time, or -1."""
    done, partner, nearest = graph.nodes[shop.jobs[job].last_op].done, -1, math.inf
    count_scan(graph, _PARTNER_DRAWS * len(shop.kind))
    for _ in range(_PARTNER_DRAWS * len(shop.kind)):
        other = below(state.random, len(shop.jobs))
        distance = abs(graph.nodes[shop.jobs[other].last_op].done - done)
        allowed = other != job and shop.allowed[shop.kind[home], other]
        if allowed and _factory(shop, graph, other) == factory and distance < nearest:
            partner, nearest = other, distance
    return partner


@kernel
def _remove_all(shop: Shop, graph: Graph, first: int, last: int) -> None:
    for op in range(first, last + 1):
        remove(shop, graph, op)


@kernel
def _fit_in(shop: Shop, graph: Graph, state: State, first: int, last: int, factory: int) -> float:
    """Insert these operations of one job one after another, and return the rise in cost.

    Each may have to pass a machine's whole sequence, so a very long route may be given up.
    """
    place, job, began = state.move[0], graph.nodes[first].job, graph.tally[0].work
    urgency = _urgency(shop, graph, state, job)
    ready = arrival(shop, graph, graph.nodes[first])
    if last - first < shop.jobs[job].last_op - shop.jobs[job].first_op:
        urgency *= _PART_URGENCY
    for op in range(first, last + 1):
        ready = max(ready, graph.nodes[op].release)
        finish = best_place(shop, graph, state, op, factory, ready, urgency)
        cycle = not insert(shop, graph, op, place.mode, place.machine, place.before)
        if cycle or graph.tally[0].work - began > MOST_MOVE_WORK:
            return math.inf
        ready = finish + graph.nodes[op].lag
    return propagate(shop, graph, state.costs)


@kernel
def _urgency(shop: Shop, graph: Graph, state: State, job: Any) -> float:
    """Estimate what a tick costs the job once it is late, or costs the jobs that need it."""
    route, status, cost = shop.jobs[job], state.status[0], state.costs[job]
    parameters = state.parameters[0]
    late = max(min(cost.due, cost.deadline), graph.committed_nodes[route.last_op].done)
    reach = np.int64(status.typical_duration) + 1
    price = (cost_at(cost, late + reach) - cost_at(cost, late)) / reach
    if graph.nodes[route.last_op].has_successors:
        price = max(price, state.prices[route.last_op])
    chance = math.exp(parameters.urgency_spread * (2 * uniform(state.random) - 1))
    return max(price, _LEAST_URGENCY) * parameters.urgency * chance  # type: ignore[no-any-return]


# Where a removed operation goes best.


@kernel
def best_place(
    shop: Shop, graph: Graph, state: State, op: int, factory: int, ready: Any, urgency: float
) -> int:
    """Find where an operation's own end and the priced delay of others cost least.

    Write the place into the first step of `state.move`, and return the end there.
    """
    operation, place, load_cost = shop.operations[op], state.move[0], state.status[0].load_cost
    least, best_end, scanned = math.inf, ready, 0
    for mode in range(operation.first_mode, operation.first_mode + operation.modes):
        chosen = shop.modes[shop.kind[factory], mode]
        centre = shop.centres[factory, chosen.centre]
        if chosen.duration == 0:
            count_scan(graph, scanned)
            place.mode, place.machine = mode, centre.first_machine
            return ready  # type: ignore[no-any-return]
        scanned += 1 + centre.count
        for machine in range(centre.first_machine, centre.first_machine + centre.count):
            if chosen.duration != ABSENT and (urgency + load_cost) * chosen.duration < least:
                cost, before, finish = _on_machine(
                    shop, graph, state, op, chosen, machine, ready, urgency, least
                )
                if cost < least:
                    least, best_end = cost, finish
                    place.mode, place.machine, place.before = mode, machine, before
    graph.tally[0].work += 20
    count_scan(graph, scanned)
    return best_end  # type: ignore[no-any-return]


@inlined
def _on_machine(
    shop: Shop,
    graph: Graph,
    state: State,
    op: int,
    chosen: Any,
    machine: int,
    ready: Any,
    urgency: float,
    least: float,
) -> tuple[float, Any, int]:
    """Return the least cost below `least` on one machine, the node to follow, and the end there."""
    nodes, status, about = graph.nodes, state.status[0], shop.machines[machine]
    parameters, job, pause = state.parameters[0], nodes[op].job, nodes[op].pause
    earliest, period = worked(shop.calendars, about.calendar, ready, NO_GUESS)
    before = nodes[terminal(graph, machine)].machine_before
    visits = 0
    while is_operation(graph, before) and nodes[before].job != job and end(nodes[before]) > ready:
        before = nodes[before].machine_before
        visits += 1
    best, best_end = before, ready
    while True:
        early, after = nodes[before], nodes[before].machine_after
        into = changeover(shop, machine, early.family, chosen.family)
        # The job's own operations have been inserted, but not yet timed.
        untimed = is_operation(graph, before) and early.job == job
        begin = max(earliest, (0 if untimed else early.free) + into)
        begin, finish, period = time_work(
            shop.calendars, about.calendar, begin, chosen.duration, pause, period
        )
        free = begin + chosen.duration
        cost, load = urgency * (finish - ready), chosen.duration + into
        visits += 4
        if cost >= least:
            break
        if is_operation(graph, after):
            late = nodes[after]
            out = changeover(shop, machine, chosen.family, late.family)
            load += out - late.changeover
            delay = max(free + out - (late.free - late.duration), min(0, load))
            cost += (state.prices[after] + parameters.least_price * urgency) * about.stretch * delay
        cost += status.load_cost * about.stretch * load
        if cost < least:
            least, best, best_end = cost, before, finish
        if not is_operation(graph, after):
            break
        before = after
    graph.tally[0].work += visits
    return least, best, best_end
