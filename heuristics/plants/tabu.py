"""Tabu search on the graph, for the objectives that are the largest of the jobs' costs."""

import math
from typing import Any

import numpy as np

from ..arcs import arc_slot
from ..jit import entry, inlined
from ..random import below
from ..records import NEVER
from .changes import make_move
from .graph import Graph, commit, roll_back, terminal
from .keeping import keep_if_best
from .limits import set_limits
from .neighbourhood import choose_move
from .paths import trace_path
from .shop import Shop
from .state import State


@entry
def search_tabu(shop: Shop, graph: Graph, state: State, work: int) -> int:
    """For so much work, or until the best value meets the goal. Returns the work done."""
    dials, tally, step = state.dials[0], graph.tally[0], state.move[0]
    began, top, least = tally.work, 0, NEVER
    while True:
        job, late = _latest_job(shop, graph, state)
        if late + dials.target < state.best_rank[0]:
            keep_if_best(shop, graph, state, True)
        if min(late, state.best_rank[0] - dials.target) < least:
            least, top = min(late, state.best_rank[0] - dials.target), len(graph.spare)
        set_limits(shop, graph, state.limits, state.costs, least - 1, top)
        if tally.work - began >= work or state.best_rank[0] <= dials.goal:
            break
        trace_path(shop, graph, state, job)
        if not choose_move(shop, graph, state):
            break
        _forbid_return(graph, state, step)
        op, left = step.op, graph.nodes[step.op].unit_before
        if make_move(shop, graph, state, 1) == math.inf:
            roll_back(graph)
            top = 0
        else:
            top = max(tally.high, max(graph.position[op], graph.position[left]))
            commit(graph)
        tally.work += top + len(shop.routes)
    keep_if_best(shop, graph, state, False)
    return tally.work - began  # type: ignore[no-any-return]


@inlined
def _latest_job(shop: Shop, graph: Graph, state: State) -> tuple[int, int]:
    """One of those that miss their deadline by most, and by how much."""
    latest, most, ties = 0, -NEVER, 0
    for job in range(len(shop.routes)):
        late = graph.nodes[np.uint64(shop.routes[job].last_op)].done - state.costs[job].deadline
        if late >= most:
            ties = ties + 1 if late == most else 1
            if ties == 1 or below(state.random, ties) == 0:
                latest, most = job, late
    return latest, most


@inlined
def _forbid_return(graph: Graph, state: State, step: Any) -> None:
    """Make tabu the unit that the step leaves, or else each arc that it reverses."""
    nodes, node, dials = graph.nodes, graph.nodes[step.op], state.dials[0]
    dials.clock += 1
    tenure = int(dials.tenure if step.unit == node.unit else dials.unit_tenure)
    until = dials.clock + tenure + below(state.random, tenure + 1)
    if step.unit != node.unit:
        state.expiry[arc_slot(step.op, terminal(graph, node.unit))] = until
        return
    forward = graph.position[step.before] > graph.position[step.op]
    passed = step.before if forward else nodes[step.before].unit_after
    while passed != step.op:
        state.expiry[arc_slot(step.op if forward else passed, passed if forward else step.op)] = (
            until
        )
        passed = nodes[passed].unit_before if forward else nodes[passed].unit_after
