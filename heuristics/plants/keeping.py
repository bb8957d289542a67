"""Load a plan into a graph, and keep the best that the graph passes."""

import numpy as np

from djsp.model.plant import INFEASIBLE
from djsp.model.problem import Ints

from ..jit import entry, kernel
from ..records import NEVER
from .graph import Graph, commit, link, terminal
from .hours import moment_at
from .shop import Shop
from .state import State
from .timing import end, settle

CHOICE, UNIT, START, END, ORDER = range(5)
# Copying a large plan at each of its many small gains would leave no time to find them.
_SAVING_SHARE, _FREE_SAVING = 0.05, 100_000


@entry
def load(shop: Shop, graph: Graph, state: State, plan: Ints) -> None:
    """`plan` has the rows of `Arrays`, whose times are not read."""
    nodes, null = graph.nodes, len(graph.nodes) - 1
    for unit in range(len(shop.units)):
        ring = terminal(graph, unit)
        nodes[ring].unit_before = nodes[ring].unit_after = ring
        graph.kept_nodes[ring] = nodes[ring]
    for index in range(plan.shape[1]):
        op = plan[ORDER, index]
        nodes[op].unit_before = nodes[op].unit_after = null
        last = nodes[terminal(graph, plan[UNIT, op])].unit_before
        link(shop, graph, op, plan[CHOICE, op], plan[UNIT, op], last)
        graph.order[index + 1], graph.position[op] = op, index + 1
    settle(shop, graph, state.costs)
    graph.tally[0].low, graph.tally[0].high = 1, plan.shape[1]
    commit(graph)
    dials = state.dials[0]
    dials.path_draws, dials.priced_at, state.best_rank[0] = 0, -NEVER, INFEASIBLE + 1
    keep_if_best(shop, graph, state, False)


@entry
def export(shop: Shop, graph: Graph, plan: Ints) -> None:
    _export(shop, graph, plan)


@kernel
def keep_if_best(shop: Shop, graph: Graph, state: State, thrifty: bool) -> None:
    dials, tally, best = state.dials[0], graph.tally[0], state.best_rank
    value, overrun, late_jobs, tardiness, finish = dials.floor, 0, 0, 0, 0
    for job in range(len(shop.routes)):
        route = shop.routes[job]
        completion = graph.nodes[np.uint64(route.last_op)].done
        late = completion - route.due
        finish, overrun = max(finish, completion), overrun + (completion > dials.horizon)
        late_jobs, tardiness = late_jobs + (late > 0), tardiness + max(late, 0) * route.weight
        if not dials.summed:
            value = max(value, late if dials.dated else completion)
        elif late > 0:
            value += route.weight * (late if dials.in_time else 1)
    tally.work += len(shop.routes) >> 1
    rank = INFEASIBLE if overrun else value, overrun, late_jobs, tardiness, finish
    if rank < (best[0], best[1], best[2], best[3], best[4]) and not (
        thrifty and dials.saving_work > _FREE_SAVING + _SAVING_SHARE * tally.work
    ):
        best[0], best[1], best[2], best[3], best[4] = rank
        _export(shop, graph, state.best)
        dials.saving_work += 2 * len(graph.spare)


@kernel
def _export(shop: Shop, graph: Graph, plan: Ints) -> None:
    for op in range(plan.shape[1]):
        node = graph.nodes[op]
        start = node.free - node.duration
        if node.calendar:
            start = moment_at(shop.hours, node.calendar, start, node.period)[0]
        plan[CHOICE, op], plan[UNIT, op] = node.choice, node.unit
        plan[START, op], plan[END, op], plan[ORDER, op] = start, end(node), graph.order[op + 1]
