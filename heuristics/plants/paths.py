"""Which operations matter: a costly job's critical path, and the price of every delay."""

from typing import Any

import numpy as np

from ..jit import inlined, kernel
from ..random import below, uniform
from .costs import cost_at
from .graph import Graph, is_operation
from .shop import Shop
from .state import State
from .timing import arrival, on_unit_time


@inlined
def waits_for_unit(shop: Shop, graph: Graph, node: Any) -> int:
    """By how much its unit is ready later than its job."""
    ready = on_unit_time(shop, node, arrival(shop, graph.nodes, node))
    return graph.nodes[node.unit_before].free + node.changeover - ready  # type: ignore[no-any-return]


@kernel
def costly_job(shop: Shop, graph: Graph, state: State) -> int:
    """Drawn by what it would gain from ending a little sooner. Any job, if none would."""
    jobs, grain = len(shop.routes), np.int64(state.dials[0].grain) + 1
    first, tried = below(state.random, jobs), min(jobs, 32)
    chosen, total = first, 0.0
    for step in range(jobs):
        job = first + step - jobs * (first + step >= jobs)
        done, cost = graph.nodes[shop.routes[job].last_op].done, state.costs[job]
        if done > min(cost.due, cost.deadline):
            gain = cost_at(cost, done) - cost_at(cost, done - grain)
            total += gain
            if uniform(state.random) * total < gain:
                chosen = job
            tried -= 8
            if tried <= 0:
                break
    return chosen


@kernel
def trace_path(shop: Shop, graph: Graph, state: State, job: int) -> None:
    """Write into `state.path` what holds the job up, from its last operation back."""
    nodes, dials = graph.nodes, state.dials[0]
    op, size = shop.routes[job].last_op, 0
    while is_operation(graph, op):
        node = nodes[op]
        state.path[size] = op
        size += 1
        wait = waits_for_unit(shop, graph, node)
        if node.duration and (wait > 0 or (wait == 0 and below(state.random, 2))):
            op = np.int64(node.unit_before)
        else:
            op = _latest_in_job(shop, graph, node)
    graph.tally[0].work += 3 * size + 20
    dials.path_size, dials.path_draws = size, 1 + size // 2


@kernel
def set_prices(shop: Shop, graph: Graph, state: State) -> None:
    """Each job's marginal cost flows back through the graph.

    Where an operation's job and unit are ready at nearly the same time, both take a share, since
    a delay of either would soon hold it up.
    """
    nodes, prices, dials = graph.nodes, state.prices, state.dials[0]
    blur = dials.blur * dials.grain
    reach = np.int64(blur) + 1
    for index in range(len(prices)):
        prices[index] = 0.0
    for at in range(len(graph.order) - 1, 0, -1):
        op = graph.order[at]
        node = nodes[op]
        if node.ends_job:
            cost = state.costs[node.job]
            rise = cost_at(cost, node.done + reach) - cost_at(cost, node.done - reach)
            prices[op] += rise / (2 * reach)
        wait = waits_for_unit(shop, graph, node) if node.duration else -reach
        share = min(1.0, max(0.0, 0.5 + wait / (2 * blur)))
        prices[node.unit_before] += share * prices[op]
        prices[_latest_in_job(shop, graph, node)] += (1 - share) * prices[op]
    graph.tally[0].work += 3 * len(graph.order)
    dials.priced_at = graph.tally[0].work


@inlined
def _latest_in_job(shop: Shop, graph: Graph, node: Any) -> int:
    """The operation that its job waits for, or the null node if it waits for its release."""
    nodes, latest = graph.nodes, np.int64(node.job_before)
    if node.has_parts:
        route = shop.routes[node.job]
        for index in range(route.links, route.followers):
            if nodes[shop.links[index]].done >= nodes[latest].done:
                latest = np.int64(shop.links[index])
    return latest if nodes[latest].done >= node.release else len(nodes) - 1  # type: ignore[return-value]
