"""Draw a move of single operations: along a unit's queue, or to another unit.

Each writes its steps into `state.move`, and returns how many there are, or 0 if it found none.
"""

from typing import Any

import numpy as np

from djsp.model.plant import ABSENT

from ..jit import inlined
from ..random import below, uniform
from .graph import Graph, is_operation, terminal
from .paths import costly_job, trace_path, waits_for_unit
from .shop import Shop
from .state import State
from .timing import arrival, end

_SAME_TIME_SHARE = 0.3


@inlined
def draw_move(shop: Shop, graph: Graph, state: State) -> int:
    dials, random = state.dials[0], state.random
    critical = uniform(random) < dials.critical_share
    if critical:
        if dials.path_draws <= 0:
            trace_path(shop, graph, state, costly_job(shop, graph, state))
        dials.path_draws -= 1
        op = np.int64(state.path[below(random, dials.path_size)])
    else:
        op = np.int64(below(random, len(graph.spare)))
    node = graph.nodes[op]
    if node.flexible and uniform(random) < dials.transfer_share:
        return _transfer(shop, graph, state, op)
    if not is_operation(graph, node.unit_before):
        return 0
    if critical and waits_for_unit(shop, graph, node) < 0:
        return 0
    if below(random, 2):
        return _advance(shop, graph, state, op)
    return _defer(shop, graph, state, np.int64(node.unit_before))


@inlined
def _advance(shop: Shop, graph: Graph, state: State, op: Any) -> int:
    nodes, node = graph.nodes, graph.nodes[op]
    ready, seeks_family = arrival(shop, nodes, node), _seeks_family(shop, state, node)
    before = nodes[node.unit_before].unit_before
    while is_operation(graph, before) and end(nodes[before]) > ready:
        if nodes[before].family == node.family if seeks_family else _stops(state):
            break
        before = nodes[before].unit_before
    _step(state, 0, op, node.choice, node.unit, before)
    return 1


@inlined
def _defer(shop: Shop, graph: Graph, state: State, op: Any) -> int:
    nodes, node = graph.nodes, graph.nodes[op]
    seeks_family, before = _seeks_family(shop, state, node), node.unit_after
    following = nodes[node.job_after]
    while is_operation(graph, nodes[before].unit_after):
        after = nodes[before].unit_after
        if not node.ends_job and end(nodes[after]) >= end(following):
            break
        if nodes[after].family == node.family if seeks_family else _stops(state):
            break
        before = after
    _step(state, 0, op, node.choice, node.unit, before)
    return 1


@inlined
def _transfer(shop: Shop, graph: Graph, state: State, op: Any) -> int:
    nodes, node, random = graph.nodes, graph.nodes[op], state.random
    home = shop.units[node.unit]
    choice = _quick_choice(shop, state, op, home.kind)
    chosen = shop.choices[home.kind, choice]
    group = shop.groups[home.factory, chosen.machine]
    unit = group.first_unit + below(random, group.count)
    if chosen.duration == ABSENT or unit == node.unit:
        return 0
    before = _place_by_time(shop, graph, state, node, unit, chosen.duration)
    _step(state, 0, op, choice, unit, before)
    other = before if below(random, 2) else nodes[before].unit_after
    if (
        node.duration
        and is_operation(graph, other)
        and uniform(random) < state.dials[0].exchange_share
    ):
        back = shop.steps[other]
        for way in range(back.first_choice, back.first_choice + back.choices):
            found = shop.choices[home.kind, way]
            if found.machine == home.machine and found.duration != ABSENT:
                state.move[0].before = nodes[other].unit_before
                _step(state, 1, other, way, node.unit, node.unit_before)
                return 2
    return 1


@inlined
def _quick_choice(shop: Shop, state: State, op: Any, kind: Any) -> int:
    """The shortest of a few draws: the more, the more choices there are."""
    step, choices, random = shop.steps[op], shop.choices[kind], state.random
    choice = step.first_choice + below(random, step.choices)
    for _ in range(np.int64(uniform(random) * np.log2(step.choices))):
        other = step.first_choice + below(random, step.choices)
        if (
            choices[choice].duration == ABSENT
            or 0 <= choices[other].duration < choices[choice].duration
        ):
            choice = other
    return choice  # type: ignore[no-any-return]


@inlined
def _place_by_time(
    shop: Shop, graph: Graph, state: State, node: Any, unit: Any, duration: Any
) -> Any:
    """The node to follow on that unit, to end as now or at any time that the job allows."""
    nodes, wished = graph.nodes, end(node)
    if uniform(state.random) > _SAME_TIME_SHARE:
        following, soonest = nodes[node.job_after], arrival(shop, nodes, node) + duration
        latest = wished if node.ends_job else end(following) - following.duration - node.after
        wished = soonest + np.int64(uniform(state.random) * max(0, latest - soonest))
    before = np.uint32(terminal(graph, unit))
    after = nodes[before].unit_after
    while is_operation(graph, after):
        if 2 * end(nodes[after]) - nodes[after].duration > 2 * wished - duration:
            break
        before, after = after, nodes[after].unit_after
        graph.tally[0].work += 1
    return before


@inlined
def _seeks_family(shop: Shop, state: State, node: Any) -> bool:
    share = state.dials[0].family_share
    return bool(shop.units[node.unit].changes_over and uniform(state.random) < share)


@inlined
def _stops(state: State) -> bool:
    return uniform(state.random) > state.dials[0].reach  # type: ignore[no-any-return]


@inlined
def _step(state: State, index: int, op: Any, choice: Any, unit: Any, before: Any) -> None:
    step = state.move[index]
    step.op, step.choice, step.unit, step.before = op, choice, unit, before
