"""The disjunctive graph, in networkx: building it, its cycles and its longest path."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import networkx as nx

from djsp.model import InputError, Instance, Job, Label, Operation, Time
from djsp.model.values import tidy

SOURCE, SINK = "source", "sink"
MAX_DISJUNCTIVE_EDGES = 2_000_000

Node: TypeAlias = tuple[Label, int]
"""An operation: its job's name and its place in the route."""

# networkx's classes take a type argument only in its stubs.
if TYPE_CHECKING:
    Graph: TypeAlias = nx.DiGraph[Any]
else:
    Graph = nx.DiGraph


class LongestPath(NamedTuple):
    length: Time
    operations: list[Node]
    starts: dict[Any, Time]
    """The earliest start of every node."""


def oriented_graph(
    instance: Instance, factories: Mapping[Node, Label | None], queues: Iterable[Sequence[Node]]
) -> Graph:
    """The routes, and an edge from each operation of a machine's queue to the next."""
    graph = _route_graph(instance, factories)
    for queue in queues:
        _add_machine_edges(graph, pairwise(queue))
    return graph


def unoriented_graph(instance: Instance) -> Graph:
    """The routes, and two opposite edges between any two jobs' operations on one machine."""
    visits: dict[Label, list[Node]] = {machine: [] for machine in instance.machines}
    for job in instance.jobs:
        for place, (machine, duration) in enumerate(job.operations):
            if duration if isinstance(duration, (int, float)) else any(duration.values()):
                visits[machine].append((job.name, place))
    edges = sum(len(nodes) * (len(nodes) - 1) for nodes in visits.values())
    if edges > MAX_DISJUNCTIVE_EDGES:
        raise InputError(
            f"without a schedule the graph has up to {edges:,} machine edges, past the limit of "
            f"{MAX_DISJUNCTIVE_EDGES:,}. Give a schedule, which keeps one for each operation."
        )
    graph = _route_graph(instance, {})
    for nodes in visits.values():
        rivals = [(one, other) for one, other in combinations(nodes, 2) if one[0] != other[0]]
        _add_machine_edges(graph, [*rivals, *((other, one) for one, other in rivals)])
    return graph


def longest_path(graph: Graph) -> LongestPath | None:
    """From source to sink, or None if the graph has a cycle."""
    successors = dict(graph.adjacency())
    starts: dict[Any, Time] = {SOURCE: 0}
    reached_from: dict[Any, Any] = {}
    try:
        for node in nx.topological_sort(graph):
            start = starts.setdefault(node, 0)
            for successor, edge in successors[node].items():
                arrival = tidy(start + edge["weight"])
                if arrival > starts.get(successor, -1):
                    starts[successor], reached_from[successor] = arrival, node
    except nx.NetworkXUnfeasible:
        return None
    path = [reached_from.get(SINK, SOURCE)]
    while path[-1] != SOURCE:
        path.append(reached_from[path[-1]])
    return LongestPath(starts[SINK], path[-2::-1], starts)


def cycles(graph: Graph) -> Iterator[list[Node]]:
    """One short cycle from each group of operations that all wait for each other."""
    position = {node: index for index, node in enumerate(graph)}
    groups = [group for group in nx.strongly_connected_components(graph) if len(group) > 1]
    firsts = [(min(group, key=position.__getitem__), group) for group in groups]
    for first, group in sorted(firsts, key=lambda pair: position[pair[0]]):
        yield _cycle_through(graph, first, group)


def _cycle_through(graph: Graph, first: Node, group: set[Node]) -> list[Node]:
    """Breadth first and inside the group, so that all cycles together take linear time."""
    reached_from, queue = {first: first}, [first]
    for node in queue:
        if graph.has_edge(node, first):
            break
        for successor in graph.successors(node):
            if successor in group and successor not in reached_from:
                reached_from[successor] = node
                queue.append(successor)
    cycle = [node]
    while cycle[-1] != first:
        cycle.append(reached_from[cycle[-1]])
    return cycle[::-1]


def _route_graph(instance: Instance, factories: Mapping[Node, Label | None]) -> Graph:
    graph = Graph()
    graph.add_nodes_from([SOURCE, SINK], duration=0)
    for job in instance.jobs:
        previous: Node | str = SOURCE
        wait, factory = job.release, None
        for place, step in enumerate(job.operations):
            node = job.name, place
            factory = factories.get(node)
            duration = duration_in(step, factory)
            graph.add_node(node, machine=step.machine, factory=factory, duration=duration)
            graph.add_edge(previous, node, kind="job", weight=wait)
            previous, wait = node, duration
        if job.operations:
            weight = tidy(wait + _delivery(instance, job, factory))
            graph.add_edge(previous, SINK, kind="job", weight=weight)
    return graph


def _add_machine_edges(graph: Graph, pairs: Iterable[tuple[Node, Node]]) -> None:
    nodes = graph.nodes
    for first, second in pairs:
        if not graph.has_edge(first, second):  # A job that stays on its machine has one.
            graph.add_edge(first, second, kind="machine", weight=nodes[first]["duration"])


def duration_in(step: Operation, factory: Label | None) -> Time:
    """The duration in a factory, or the shortest where the factory is open or has none."""
    duration = step.duration
    if isinstance(duration, (int, float)):
        return duration
    return duration[factory] if factory in duration else min(duration.values())


def _delivery(instance: Instance, job: Job, factory: Label | None) -> Time:
    if isinstance(job.delivery, (int, float)):
        return job.delivery
    if factory is not None:
        return job.delivery_from(factory)
    return min(map(job.delivery_from, filter(job.may_use, instance.factories)))
