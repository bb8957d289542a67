"""Choose the tabu search's next move: an operation of one critical path goes elsewhere.

It goes along its block, as in N7 (Zhang et al., 2007), or into any unit that could take it
(Mastrolilli and Gambardella, 2000). A move is ranked by an estimate of its *excess*: by how much
the operations that change places would miss their limits.
"""

from typing import Any

import numpy as np

from djsp.model.plant import ABSENT

from ..arcs import arc_slot
from ..jit import inlined
from ..random import below
from ..records import NEVER
from .graph import Graph, changeover, is_operation, terminal
from .limits import open_time
from .shop import Shop
from .state import State
from .timing import arrival, end

_TABU = 2.0**61
"""Tabu moves all rank last, so that a random one is made when there is no other."""


@inlined
def choose_move(shop: Shop, graph: Graph, state: State) -> bool:
    """Among the moves on `state.path`. The best, if there is any, is `state.move[0]`."""
    nodes, path, dials = graph.nodes, state.path, state.dials[0]
    dials.score, dials.ties = _TABU, 0
    for unit in range(len(shop.units)):
        state.cursors[unit] = nodes[terminal(graph, unit)].unit_before
    begin = 0
    for at in range(dials.path_size):
        if at + 1 == dials.path_size or nodes[path[at]].unit_before != path[at + 1]:
            if nodes[path[at]].duration:
                _try_block(shop, graph, state, begin, at + 1)
            begin = at + 1
    graph.tally[0].work += 10 * dials.path_size
    return dials.ties > 0  # type: ignore[no-any-return]


@inlined
def _try_block(shop: Shop, graph: Graph, state: State, begin: int, stop: int) -> None:
    """Without changeovers, only a move that changes one of the block's ends can gain."""
    nodes, limits, path = graph.nodes, state.limits, state.path
    first, last, unit = path[stop - 1], path[begin], nodes[path[begin]].unit
    changes_over = shop.units[unit].changes_over
    # No other operation could open the block sooner, or close it later.
    opens = nodes[first].free - nodes[first].duration == nodes[terminal(graph, unit)].free
    closes = True
    for at in range(begin, stop):
        closes &= limits[path[at]].due <= limits[last].due
    for at in range(begin, stop):
        op = path[at]
        node = nodes[op]
        excess = node.free - node.duration - limits[op].latest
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
    """The operations that it passes are timed forwards, one more at each step."""
    nodes, limits, node = graph.nodes, state.limits, graph.nodes[op]
    unit, passed, worst, tabu = node.unit, op, -NEVER, False
    free, family = nodes[node.unit_before].free, nodes[node.unit_before].family
    ready, saved = _ready(shop, graph, node), _saved(shop, graph, node)
    while passed != last:
        passed = nodes[passed].unit_after
        other = nodes[passed]
        if _may_reach(graph, state, node.job_after, passed):
            break
        free += changeover(shop, unit, family, other.family)
        free, family = max(free, _ready(shop, graph, other)) + other.duration, other.family
        worst = max(worst, free - limits[passed].due)
        tabu |= _is_tabu(state, passed, op)
        into = changeover(shop, unit, family, node.family)
        finish = max(free + into, ready) + node.duration
        graph.tally[0].work += 2
        if finish - limits[op].due - excess > state.dials[0].score:
            break
        after = other.unit_after
        out = _changeover_to(shop, graph, unit, node.family, after)
        added = into + out - nodes[after].changeover - saved
        if op == first or passed == last or added < 0:
            missed = max(worst, finish - min(limits[op].due, limits[after].latest - out))
            priced = added * state.dearness[unit]
            _consider(state, missed, excess, priced, tabu, op, node.choice, unit, passed)


@inlined
def _advance(
    shop: Shop, graph: Graph, state: State, op: Any, first: Any, last: Any, excess: Any
) -> None:
    """The mirror image. A swap of neighbours is left to `_defer`."""
    nodes, limits, node = graph.nodes, state.limits, graph.nodes[op]
    unit, passed, worst, tabu = node.unit, op, -NEVER, False
    latest, following = limits[node.unit_after].latest, node.unit_after
    ready, saved = _ready(shop, graph, node), _saved(shop, graph, node)
    while passed != first:
        passed = nodes[passed].unit_before
        other = nodes[passed]
        if _may_reach(graph, state, passed, node.job_before):
            break
        latest -= _changeover_to(shop, graph, unit, other.family, following)
        latest, following = min(latest, limits[passed].due) - other.duration, passed
        worst = max(worst, _ready(shop, graph, other) - latest)
        tabu |= _is_tabu(state, op, passed)
        out = changeover(shop, unit, node.family, other.family)
        start = min(latest - out, limits[op].due) - node.duration
        graph.tally[0].work += 2
        if ready - start - excess > state.dials[0].score:
            break
        before = other.unit_before
        into = changeover(shop, unit, nodes[before].family, node.family)
        added = into + out - other.changeover - saved
        if passed != node.unit_before and (op == last or passed == first or added < 0):
            missed = max(worst, max(ready, nodes[before].free + into) - start)
            priced = added * state.dearness[unit]
            _consider(state, missed, excess, priced, tabu, op, node.choice, unit, before)


@inlined
def _transfer(shop: Shop, graph: Graph, state: State, op: Any, excess: Any) -> None:
    nodes, limits, node, dials = graph.nodes, state.limits, graph.nodes[op], state.dials[0]
    home, step, arrives = shop.units[node.unit], shop.steps[op], arrival(shop, nodes, node)
    saved, leave, visits = node.duration + _saved(shop, graph, node), limits[op].leave, 0
    choices, groups = shop.choices[home.kind], shop.groups[home.factory]
    for choice in range(step.first_choice, step.first_choice + step.choices):
        chosen = choices[np.uint64(choice)]
        duration, group = chosen.duration, groups[chosen.machine]
        least = dials.tabu_load * (duration - saved) - excess
        for unit in range(group.first_unit, group.first_unit + group.count * (duration != ABSENT)):
            about, ready, due = shop.units[np.uint64(unit)], arrives, leave
            if about.calendar:
                guess = shop.hours.calendars[about.calendar].first
                ready = open_time(shop.hours, about.calendar, arrives, guess)
                due = open_time(shop.hours, about.calendar, leave, guess)
            visits += 2
            if unit == node.unit or ready + duration - due + least > dials.score:
                continue
            # The path runs back in time, so a unit's cursor only ever moves back.
            before = state.cursors[np.uint64(unit)]
            while is_operation(graph, before) and nodes[before].free > ready:
                before = nodes[before].unit_before
            state.cursors[np.uint64(unit)] = before
            while True:
                early, into, out = nodes[before], 0, 0
                after = early.unit_after
                if about.changes_over:
                    into = changeover(shop, unit, early.family, chosen.family)
                    out = _changeover_to(shop, graph, unit, chosen.family, after)
                finish, latest = (
                    max(ready, early.free + into) + duration,
                    limits[after].latest - out,
                )
                missed, detour = finish - min(due, latest), into + out - nodes[after].changeover
                visits += 3
                if missed + least + dials.tabu_load * detour <= dials.score:
                    if _may_reach(graph, state, node.job_after, before):
                        break
                    tabu = _is_tabu(state, op, terminal(graph, unit))
                    _consider(
                        state,
                        missed,
                        excess,
                        duration + detour - saved,
                        tabu,
                        op,
                        choice,
                        unit,
                        before,
                    )
                if latest >= due or finish - due + least > dials.score:
                    break
                before = after
    graph.tally[0].work += visits


@inlined
def _ready(shop: Shop, graph: Graph, node: Any) -> int:
    return open_time(shop.hours, node.calendar, arrival(shop, graph.nodes, node), node.period)


@inlined
def _changeover_to(shop: Shop, graph: Graph, unit: Any, family: Any, following: Any) -> int:
    time = changeover(shop, unit, family, graph.nodes[following].family)
    return time * is_operation(graph, following)


@inlined
def _saved(shop: Shop, graph: Graph, node: Any) -> int:
    """In changeovers, if it leaves its place."""
    family = graph.nodes[node.unit_before].family
    across = _changeover_to(shop, graph, node.unit, family, node.unit_after)
    return node.changeover + graph.nodes[node.unit_after].changeover - across  # type: ignore[no-any-return]


@inlined
def _may_reach(graph: Graph, state: State, source: Any, target: Any) -> bool:
    """False only if there is no path, which the move would close into a cycle."""
    one, other, position = graph.nodes[source], graph.nodes[target], graph.position
    return bool(
        (source == target)
        | (position[source] > 0)
        & (position[source] < position[target])
        & (end(one) + other.duration <= end(other))
        & (state.limits[source].moment + one.duration <= state.limits[target].moment)
    )


@inlined
def _is_tabu(state: State, before: Any, after: Any) -> bool:
    return state.expiry[arc_slot(before, after)] > state.dials[0].clock  # type: ignore[no-any-return]


@inlined
def _consider(
    state: State,
    missed: Any,
    excess: Any,
    added: Any,
    tabu: Any,
    op: Any,
    choice: Any,
    unit: Any,
    before: Any,
) -> None:
    dials = state.dials[0]
    score = _TABU if tabu and missed > 0 else missed - excess + dials.tabu_load * added
    if score <= dials.score:
        dials.ties = dials.ties + 1 if score == dials.score else 1
        if dials.ties == 1 or below(state.random, dials.ties) == 0:
            step, dials.score = state.move[0], score
            step.op, step.choice, step.unit, step.before = op, choice, unit, np.uint32(before)
