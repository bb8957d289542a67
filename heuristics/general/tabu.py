"""Tabu search serves the objectives that are the largest of the jobs' costs.

In each move, an operation of one critical path goes along its block, as in N7 (Zhang et al., 2007),
or into any machine that could take it (Mastrolilli and Gambardella, 2000).

Tails have no meaning with calendars, so latest starts take their place: how late each operation may
be if every job is to meet its deadline. A move is ranked by an estimate of its *excess*, the time
by which the operations that change places would miss their latest starts. An operation that may not
pause is taken to pause, so its latest start is only an estimate.
"""

import math
from typing import Any

import numpy as np

from djsp.core.problem import ABSENT

from ..arrays import NEVER, Records
from ..jit import entry, inlined, kernel
from ..parallel import MOST_MOVE_WORK
from ..random import below
from ..tabu_list import arc_slot
from .calendars import NO_GUESS, start_at, worked
from .graph import (
    Graph,
    arrival,
    changeover,
    commit,
    count_scan,
    end,
    is_operation,
    roll_back,
    terminal,
    working_arrival,
)
from .paths import trace_path
from .precedence import arcs_out_of
from .shop import Shop
from .state import State, keep_if_best, make_move


@entry
def tabu_search(shop: Shop, graph: Graph, state: State, work: int) -> int:
    """Search for so much work, or until the best value meets the goal. Return the work done."""
    status, tally, step = state.status[0], graph.tally[0], state.move[0]
    began, top, least = tally.work, 0, NEVER
    while True:
        job, late = _latest_job(shop, graph, state)
        if late + status.target < state.best_rank[0]:
            keep_if_best(shop, graph, state, True)
        if min(late, state.best_rank[0] - status.target) < least:
            least, top = min(late, state.best_rank[0] - status.target), len(graph.spare)
        set_latest_starts(shop, graph, state.latest, state.costs, least - 1, top)
        if tally.work - began >= work or state.best_rank[0] <= status.goal:
            break
        trace_path(shop, graph, state, job)
        if not choose_move(shop, graph, state):
            break
        _forbid_return(graph, state, step)
        op, left = step.op, graph.nodes[step.op].machine_before
        if make_move(shop, graph, state, 1) == math.inf:
            roll_back(graph)
            top = 0
        else:
            top = max(tally.high, max(graph.position[op], graph.position[left]))
            commit(graph)
        tally.work += top + len(shop.jobs)
    keep_if_best(shop, graph, state, False)
    return tally.work - began  # type: ignore[no-any-return]


@inlined
def _latest_job(shop: Shop, graph: Graph, state: State) -> tuple[int, int]:
    """Return one of the jobs that miss their deadline by most, and by how much."""
    latest, most, ties = 0, -NEVER, 0
    for job in range(len(shop.jobs)):
        late = graph.nodes[np.uint64(shop.jobs[job].last_op)].done - state.costs[job].deadline
        if late >= most:
            ties = ties + 1 if late == most else 1
            if ties == 1 or below(state.random, ties) == 0:
                latest, most = job, late
    return latest, most


@inlined
def _forbid_return(graph: Graph, state: State, step: Any) -> None:
    """Make tabu the machine that the step leaves, or else each arc that it reverses."""
    nodes, node, status = graph.nodes, graph.nodes[step.op], state.status[0]
    parameters = state.parameters[0]
    status.clock += 1
    tenure = int(parameters.tenure if step.machine == node.machine else parameters.machine_tenure)
    until = status.clock + tenure + below(state.random, tenure + 1)
    if step.machine != node.machine:
        state.expiry[arc_slot(step.op, terminal(graph, node.machine))] = until
        return
    forward = graph.position[step.before] > graph.position[step.op]
    passed = step.before if forward else nodes[step.before].machine_after
    while passed != step.op:
        state.expiry[arc_slot(step.op if forward else passed, passed if forward else step.op)] = (
            until
        )
        passed = nodes[passed].machine_before if forward else nodes[passed].machine_after


# Latest starts.


@kernel
def set_latest_starts(
    shop: Shop, graph: Graph, latest: Records, costs: Records, grace: int, top: int
) -> None:
    """Work out the latest times for deadlines put off by `grace`, from the position `top` down."""
    nodes = graph.nodes
    for at in range(top, 0, -1):
        op = graph.order[np.uint64(at)]
        node, own = nodes[op], latest[op]
        end_moment = latest[node.job_after].start_moment
        if node.ends_job:
            end_moment = costs[node.job].deadline + grace
            arcs = arcs_out_of(shop.precedence, node.job)
            count_scan(graph, arcs.stop - arcs.start)
            for arc in arcs:
                end_moment = min(end_moment, latest[shop.precedence.ends[arc]].start_moment)
        own.end_moment = end_moment = end_moment - node.lag
        own.end = latest_end = worked(shop.calendars, node.calendar, end_moment, node.period)[0]
        by_machine = latest[node.machine_after].start - nodes[node.machine_after].changeover
        own.start = own.start_moment = latest_start = min(latest_end, by_machine) - node.duration
        if node.calendar:
            own.start_moment = start_at(shop.calendars, node.calendar, latest_start, node.period)[0]


# The neighbourhood.


_TABU = 2.0**61
"""Tabu moves all rank last, so that a random one is made when there is no other."""


@inlined
def choose_move(shop: Shop, graph: Graph, state: State) -> bool:
    """Put the best move on `state.path` into `state.move[0]`, and tell whether there is any.

    A block's moves grow with the square of its length, so those of a huge path are not all tried.
    """
    nodes, path, status = graph.nodes, state.path, state.status[0]
    status.score, status.ties = _TABU, 0
    for machine in range(len(shop.machines)):
        state.cursors[machine] = nodes[terminal(graph, machine)].machine_before
    count_scan(graph, len(shop.machines))
    begin, until = 0, graph.tally[0].work + MOST_MOVE_WORK
    for at in range(status.path_size):
        if at + 1 == status.path_size or nodes[path[at]].machine_before != path[at + 1]:
            if nodes[path[at]].duration:
                _try_block(shop, graph, state, begin, at + 1, until)
            begin = at + 1
    graph.tally[0].work += 10 * status.path_size
    return status.ties > 0  # type: ignore[no-any-return]


@inlined
def _try_block(shop: Shop, graph: Graph, state: State, begin: int, stop: int, until: int) -> None:
    """Consider a block's moves. Without changeovers, only a change at one of its ends can gain."""
    nodes, latest, path = graph.nodes, state.latest, state.path
    first, last, machine = path[stop - 1], path[begin], nodes[path[begin]].machine
    changes_over = shop.machines[machine].changes_over
    # No other operation could open the block sooner, or close it later.
    opens = nodes[first].free - nodes[first].duration == nodes[terminal(graph, machine)].free
    closes = True
    for at in range(begin, stop):
        closes &= latest[path[at]].end <= latest[last].end
    for at in range(begin, stop):
        if graph.tally[0].work > until:
            break
        op = path[at]
        node = nodes[op]
        excess = node.free - node.duration - latest[op].start
        to_back = not (closes or _may_reach(graph, state, node.job_after, last))
        if op != last and (changes_over or to_back or (op == first and not opens)):
            _defer(shop, graph, state, op, first, last, excess)
        to_front = not (opens or _may_reach(graph, state, first, node.job_before))
        if op != first and (changes_over or to_front or (op == last and not closes)):
            _advance(shop, graph, state, op, first, last, excess)
        if node.flexible:
            _transfer(shop, graph, state, op, excess)


@inlined
def _defer(
    shop: Shop, graph: Graph, state: State, op: Any, first: Any, last: Any, excess: Any
) -> None:
    """Consider each later place in the block. The operations passed are timed one at each step."""
    nodes, latest, node = graph.nodes, state.latest, graph.nodes[op]
    machine, passed, worst, tabu = node.machine, op, -NEVER, False
    free, family = nodes[node.machine_before].free, nodes[node.machine_before].family
    ready, saved = working_arrival(shop, graph, node), _saved(shop, graph, node)
    while passed != last:
        passed = nodes[passed].machine_after
        other = nodes[passed]
        if _may_reach(graph, state, node.job_after, passed):
            break
        free += changeover(shop, machine, family, other.family)
        free, family = max(free, working_arrival(shop, graph, other)) + other.duration, other.family
        worst = max(worst, free - latest[passed].end)
        tabu |= _is_tabu(state, passed, op)
        into = changeover(shop, machine, family, node.family)
        finish = max(free + into, ready) + node.duration
        graph.tally[0].work += 2
        if finish - latest[op].end - excess > state.status[0].score:
            break
        after = other.machine_after
        out = _changeover_to(shop, graph, machine, node.family, after)
        added = into + out - nodes[after].changeover - saved
        if op == first or passed == last or added < 0:
            missed = max(worst, finish - min(latest[op].end, latest[after].start - out))
            priced = added * state.changeover_weight[machine]
            _consider(state, missed, excess, priced, tabu, op, node.mode, machine, passed)


@inlined
def _advance(
    shop: Shop, graph: Graph, state: State, op: Any, first: Any, last: Any, excess: Any
) -> None:
    """Consider each earlier place in the block. A swap of neighbours is left to `_defer`."""
    nodes, latest, node = graph.nodes, state.latest, graph.nodes[op]
    machine, passed, worst, tabu = node.machine, op, -NEVER, False
    latest_start, following = latest[node.machine_after].start, node.machine_after
    ready, saved = working_arrival(shop, graph, node), _saved(shop, graph, node)
    while passed != first:
        passed = nodes[passed].machine_before
        other = nodes[passed]
        if _may_reach(graph, state, passed, node.job_before):
            break
        latest_start -= _changeover_to(shop, graph, machine, other.family, following)
        latest_start, following = min(latest_start, latest[passed].end) - other.duration, passed
        worst = max(worst, working_arrival(shop, graph, other) - latest_start)
        tabu |= _is_tabu(state, op, passed)
        out = changeover(shop, machine, node.family, other.family)
        start = min(latest_start - out, latest[op].end) - node.duration
        graph.tally[0].work += 2
        if ready - start - excess > state.status[0].score:
            break
        before = other.machine_before
        into = changeover(shop, machine, nodes[before].family, node.family)
        added = into + out - other.changeover - saved
        if passed != node.machine_before and (op == last or passed == first or added < 0):
            missed = max(worst, max(ready, nodes[before].free + into) - start)
            priced = added * state.changeover_weight[machine]
            _consider(state, missed, excess, priced, tabu, op, node.mode, machine, before)


@inlined
def _transfer(shop: Shop, graph: Graph, state: State, op: Any, excess: Any) -> None:
    """Consider the places on other machines that lie within the time that the job allows."""
    nodes, latest, node, status = graph.nodes, state.latest, graph.nodes[op], state.status[0]
    parameters = state.parameters[0]
    home = shop.machines[node.machine]
    operation = shop.operations[op]
    arrives = arrival(shop, graph, node)
    saved, end_moment, visits = node.duration + _saved(shop, graph, node), latest[op].end_moment, 0
    modes, centres = shop.modes[home.kind], shop.centres[home.factory]
    for mode in range(operation.first_mode, operation.first_mode + operation.modes):
        chosen = modes[np.uint64(mode)]
        duration, centre = chosen.duration, centres[chosen.centre]
        least = parameters.tabu_load * (duration - saved) - excess
        for machine in range(
            centre.first_machine, centre.first_machine + centre.count * (duration != ABSENT)
        ):
            about = shop.machines[np.uint64(machine)]
            ready, period = worked(shop.calendars, about.calendar, arrives, NO_GUESS)
            latest_end = worked(shop.calendars, about.calendar, end_moment, period)[0]
            visits += 2
            if machine == node.machine or ready + duration - latest_end + least > status.score:
                continue
            # The path runs back in time, so a machine's cursor only ever moves back.
            before = state.cursors[np.uint64(machine)]
            while is_operation(graph, before) and nodes[before].free > ready:
                before = nodes[before].machine_before
            state.cursors[np.uint64(machine)] = before
            while True:
                early, into, out = nodes[before], 0, 0
                after = early.machine_after
                if about.changes_over:
                    into = changeover(shop, machine, early.family, chosen.family)
                    out = _changeover_to(shop, graph, machine, chosen.family, after)
                finish = max(ready, early.free + into) + duration
                latest_start = latest[after].start - out
                missed = finish - min(latest_end, latest_start)
                detour = into + out - nodes[after].changeover
                visits += 3
                if missed + least + parameters.tabu_load * detour <= status.score:
                    if _may_reach(graph, state, node.job_after, before):
                        break
                    tabu = _is_tabu(state, op, terminal(graph, machine))
                    _consider(
                        state,
                        missed,
                        excess,
                        duration + detour - saved,
                        tabu,
                        op,
                        mode,
                        machine,
                        before,
                    )
                if latest_start >= latest_end or finish - latest_end + least > status.score:
                    break
                before = after
    graph.tally[0].work += visits
    count_scan(graph, operation.modes)


@inlined
def _changeover_to(shop: Shop, graph: Graph, machine: Any, family: Any, following: Any) -> int:
    time = changeover(shop, machine, family, graph.nodes[following].family)
    return time * is_operation(graph, following)


@inlined
def _saved(shop: Shop, graph: Graph, node: Any) -> int:
    """Return the changeover time that is saved if the operation leaves its place."""
    family = graph.nodes[node.machine_before].family
    across = _changeover_to(shop, graph, node.machine, family, node.machine_after)
    return node.changeover + graph.nodes[node.machine_after].changeover - across  # type: ignore[no-any-return]


@inlined
def _may_reach(graph: Graph, state: State, source: Any, target: Any) -> bool:
    """Return False only if there is no such path, which the move would close into a cycle."""
    one, other, position = graph.nodes[source], graph.nodes[target], graph.position
    return bool(
        (source == target)
        | (position[source] > 0)
        & (position[source] < position[target])
        & (end(one) + other.duration <= end(other))
        & (state.latest[source].start_moment + one.duration <= state.latest[target].start_moment)
    )


@inlined
def _is_tabu(state: State, before: Any, after: Any) -> bool:
    return state.expiry[arc_slot(before, after)] > state.status[0].clock  # type: ignore[no-any-return]


@inlined
def _consider(
    state: State,
    missed: Any,
    excess: Any,
    added: Any,
    tabu: Any,
    op: Any,
    mode: Any,
    machine: Any,
    before: Any,
) -> None:
    status = state.status[0]
    parameters = state.parameters[0]
    score = _TABU if tabu and missed > 0 else missed - excess + parameters.tabu_load * added
    if score <= status.score:
        status.ties = status.ties + 1 if score == status.score else 1
        if status.ties == 1 or below(state.random, status.ties) == 0:
            step, status.score = state.move[0], score
            step.op, step.mode, step.machine, step.before = op, mode, machine, np.uint32(before)


# The busiest machines, from which the worker sets the prices of load and changeovers.


_BLUR = 0.03


def crowding(operations: Records, jobs: int) -> float:
    """Return how many average jobs' work the busiest machine does."""
    work = np.bincount(operations["machine"], operations["duration"])
    return float(jobs * work.max() / max(work.sum(), 1))


def draw_bottleneck(operations: Records, machines: Records, generator: np.random.Generator) -> int:
    """Draw one of the busiest machines, whose changeovers are to cost more.

    Its sequences with few changeovers lie far apart. At the usual price the search leaves one
    before the other machines have fitted in, and tends to end at the sequence that is easiest to
    fit.
    """
    busy = operations["duration"] + operations["changeover"]
    load = np.bincount(operations["machine"], busy, len(machines)) * machines["stretch"]
    return int(np.argmax(load * generator.normal(1, _BLUR, len(machines))))
