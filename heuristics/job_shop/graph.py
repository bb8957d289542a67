"""One factory's schedule is a disjunctive graph (Roy and Sussmann, 1964), in topological order.

Each job and machine is a ring of operations closed by a terminal node. A terminal's `end` is the
release time and its `rest` the delivery time, so the passes below need no special cases.
"""

from typing import Any, NamedTuple

import numpy as np

from djsp.core.job_shop import JobShop

from ..arrays import Ops, Records
from ..jit import kernel

NODE = np.dtype(
    [
        ("end", "i8"),  # Head + duration.
        ("rest", "i8"),  # Duration + tail.
        ("duration", "i8"),
        ("job_before", "u4"),
        ("job_after", "u4"),
        ("machine_before", "u4"),
        ("machine_after", "u4"),
        ("position", "u4"),
        ("moving", "?"),
    ],
    align=True,
)
TALLY = np.dtype([("size", "i8"), ("jobs", "i8"), ("operations", "i8")], align=True)


class Graph(NamedTuple):
    nodes: Records
    """The operations come first, then a terminal for each resource, and last a null node."""
    order: Ops
    spare: Ops
    terminals: Ops
    """These are the terminals of the jobs that are in the graph."""
    tally: Records


def new_graph(problem: JobShop) -> Graph:
    count = problem.operations
    nodes = np.zeros(count + problem.jobs + problem.machines + 1, NODE)
    nodes["job_before"][:count] = np.arange(count) - 1
    nodes["job_after"][:count] = np.arange(count) + 1
    first, last = problem.first_op[:-1], problem.first_op[1:] - 1
    terminals = count + np.arange(problem.jobs)
    nodes["job_before"][first] = nodes["job_after"][last] = terminals
    nodes["job_before"][terminals] = last
    return Graph(
        nodes,
        np.zeros(count, np.uint32),
        np.zeros(count, np.uint32),
        np.zeros(problem.jobs, np.uint32),
        np.array([(0, 0, count)], TALLY),
    )


@kernel
def load(graph: Graph, steps: Records, resources: Records, row: Ops, size: int) -> None:
    """Build the graph in which machines take the operations in the order of `row`."""
    nodes, tally = graph.nodes, graph.tally[0]
    base, null = tally.operations, len(nodes) - 1
    for resource in range(len(graph.terminals), len(resources)):
        terminal = nodes[base + resource]
        terminal.end = resources[resource].ready
        terminal.machine_before = base + resource
    tally.size, tally.jobs = size, 0
    for position in range(size):
        op = row[position]
        node, step = nodes[op], steps[op]
        graph.order[position] = op
        node.position, node.duration = position, step.duration
        if node.job_before >= base:
            terminal = nodes[node.job_before]
            terminal.end, terminal.rest = resources[step.job].ready, resources[step.job].delivery
            graph.terminals[tally.jobs] = node.job_before
            tally.jobs += 1
        node.machine_before = node.machine_after = null
        if step.machine != step.job:
            terminal = nodes[base + step.machine]
            node.machine_before, node.machine_after = terminal.machine_before, base + step.machine
            nodes[terminal.machine_before].machine_after = op
            terminal.machine_before = op
    _update_times(nodes, graph.order, 0, size - 1, size)


@kernel
def _update_times(nodes: Records, order: Ops, first: Any, last: Any, size: int) -> None:
    """Update the heads from position `first` on and the tails from `last` back.

    A move between those two positions leaves all others as they are.
    """
    for position in range(np.uint64(first), np.uint64(size)):
        node = nodes[order[position]]
        node.end = max(nodes[node.job_before].end, nodes[node.machine_before].end) + node.duration
    for back in range(last + 1):
        node = nodes[order[np.uint64(last - back)]]
        node.rest = max(nodes[node.job_after].rest, nodes[node.machine_after].rest) + node.duration


@kernel
def move(graph: Graph, early: int, late: int, forward: bool) -> None:
    """Put `early` just after `late` on their machine if `forward`, else `late` before `early`."""
    nodes, order = graph.nodes, graph.order
    op = early if forward else late
    node = nodes[op]
    nodes[node.machine_before].machine_after = node.machine_after
    nodes[node.machine_after].machine_before = node.machine_before
    node.machine_before = late if forward else nodes[early].machine_before
    node.machine_after = nodes[late].machine_after if forward else early
    nodes[node.machine_before].machine_after = nodes[node.machine_after].machine_before = op

    first, last = np.int64(nodes[early].position), np.int64(nodes[late].position)
    _reorder(nodes, order, graph.spare, first if forward else last, last - first, forward)
    _update_times(nodes, order, first, last, graph.tally[0].size)


@kernel
def _reorder(
    nodes: Records, order: Ops, spare: Ops, origin: Any, reach: Any, forward: bool
) -> None:
    """Carry the operation at `origin` across the window, with all in it that depend on it."""
    step = 1 if forward else -1
    spare[0] = order[origin]
    nodes[spare[0]].moving = True
    carried, target = 1, origin
    for distance in range(1, reach + 1):
        op = order[np.uint64(origin + step * distance)]
        node = nodes[op]
        by_job = node.job_before if forward else node.job_after
        by_machine = node.machine_before if forward else node.machine_after
        if nodes[by_job].moving | nodes[by_machine].moving:
            node.moving = True
            spare[carried] = op
            carried += 1
        else:
            order[np.uint64(target)], node.position = op, target
            target += step
    for index in range(carried):
        node = nodes[spare[index]]
        order[target], node.position, node.moving = spare[index], target, False
        target += step
