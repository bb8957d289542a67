"""Critical paths and the prices of delay tell the moves which operations matter."""

from typing import Any

import numpy as np

from ..jit import inlined, kernel
from ..random import below, uniform
from .costs import cost_at
from .graph import Graph, count_scan, is_operation, predecessor, working_arrival
from .shop import Shop
from .state import State


@inlined
def waits_for_machine(shop: Shop, graph: Graph, node: Any) -> int:
    """Return how much later the operation's machine is ready for it than its job is."""
    ready = working_arrival(shop, graph, node)
    return graph.nodes[node.machine_before].free + node.changeover - ready  # type: ignore[no-any-return]


@kernel
def costly_job(shop: Shop, graph: Graph, state: State) -> int:
    """Draw a job by what it would gain from ending a little sooner, or any job if none would."""
    jobs, typical_duration = len(shop.jobs), np.int64(state.status[0].typical_duration) + 1
    first, tried = below(state.random, jobs), min(jobs, 32)
    chosen, total = first, 0.0
    for step in range(jobs):
        job = first + step - jobs * (first + step >= jobs)
        done, cost = graph.nodes[shop.jobs[job].last_op].done, state.costs[job]
        if done > min(cost.due, cost.deadline):
            gain = cost_at(cost, done) - cost_at(cost, done - typical_duration)
            total += gain
            if uniform(state.random) * total < gain:
                chosen = job
            tried -= 8
            if tried <= 0:
                break
    count_scan(graph, step)
    return chosen


@kernel
def trace_path(shop: Shop, graph: Graph, state: State, job: int) -> None:
    """Write the job's critical path into `state.path`, from its last operation back."""
    nodes, status = graph.nodes, state.status[0]
    op, size = shop.jobs[job].last_op, 0
    while is_operation(graph, op):
        node = nodes[op]
        state.path[size] = op
        size += 1
        wait = waits_for_machine(shop, graph, node)
        if node.duration and (wait > 0 or (wait == 0 and below(state.random, 2))):
            op = np.int64(node.machine_before)
        else:
            op = _latest_in_job(shop, graph, node)
    graph.tally[0].work += 3 * size + 20
    status.path_size, status.path_draws = size, 1 + size // 2


@kernel
def set_prices(shop: Shop, graph: Graph, state: State) -> None:
    """Price a delay of each operation, by letting the jobs' marginal costs flow back.

    Where an operation's job and machine are ready at nearly the same time, both take a share, since
    a delay of either would soon hold it up.
    """
    nodes, prices, status = graph.nodes, state.prices, state.status[0]
    parameters = state.parameters[0]
    blur = parameters.blur * status.typical_duration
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
        wait = waits_for_machine(shop, graph, node) if node.duration else -reach
        share = min(1.0, max(0.0, 0.5 + wait / (2 * blur)))
        prices[node.machine_before] += share * prices[op]
        prices[_latest_in_job(shop, graph, node)] += (1 - share) * prices[op]
    graph.tally[0].work += 3 * len(graph.order)
    status.priced_at = graph.tally[0].work


@inlined
def _latest_in_job(shop: Shop, graph: Graph, node: Any) -> int:
    """Return the predecessor that ends last, or the null node if the release is later still."""
    nodes, latest = graph.nodes, np.int64(predecessor(shop, graph, node))
    return latest if nodes[latest].done >= node.release else len(nodes) - 1  # type: ignore[return-value]
