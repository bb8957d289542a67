"""The disjunctive graph, in networkx: building it, its cycles and its longest path."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import permutations
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import networkx as nx

from djsp.model import InputError, Instance, Job, Label, Operation, Time
from djsp.model.values import tidy

SOURCE, SINK = "source", "sink"
MAX_DISJUNCTIVE_EDGES = 2_000_000

# networkx's classes take a type argument only in its stubs.
if TYPE_CHECKING:
    Graph: TypeAlias = nx.DiGraph[Any]
else:
    Graph = nx.DiGraph


class LongestPath(NamedTuple):
    length: Time
    nodes: list[int]
    starts: list[Time]
    """The earliest start of every operation."""


class ShopGraph:
    """A node is an operation's number, counted job by job, and its data lie in lists.

    That is several times quicker than named nodes with attributes, which `labelled` gives.
    """

    def __init__(
        self,
        instance: Instance,
        factories: Sequence[Label | None],
        machine_edges: Iterable[tuple[int, int]],
    ) -> None:
        steps = [step for job in instance.jobs for step in job.operations]
        self.names = [(j.name, place) for j in instance.jobs for place in range(len(j.operations))]
        self.machines = [step.machine for step in steps]
        self.factories = factories
        self.durations = list(map(duration_in, steps, factories))
        self.releases: dict[int, Time] = {}
        """For the first operation of each job."""
        self.deliveries: dict[int, Time] = {}
        """For the last operation of each job."""
        first = 0
        for job in instance.jobs:
            if job.operations:
                last = first + len(job.operations) - 1
                self.releases[first] = job.release
                self.deliveries[last] = _delivery(instance, job, factories[last])
                first = last + 1
        nodes = range(len(steps))
        self.digraph = Graph()
        self.digraph.add_nodes_from(nodes)
        self.digraph.add_edges_from((n, n + 1) for n in nodes if n not in self.deliveries)
        self.digraph.add_edges_from(machine_edges)

    def labelled(self) -> Graph:
        names, durations, graph = self.names, self.durations, Graph()
        graph.add_nodes_from([SOURCE, SINK], duration=0)
        for node, name in enumerate(names):
            machine, factory = self.machines[node], self.factories[node]
            graph.add_node(name, machine=machine, factory=factory, duration=durations[node])
        for node, release in self.releases.items():
            graph.add_edge(SOURCE, names[node], kind="job", weight=release)
        for node, successor in self.digraph.edges:
            in_route = successor == node + 1 and node not in self.deliveries
            kind = "job" if in_route else "machine"
            graph.add_edge(names[node], names[successor], kind=kind, weight=durations[node])
        for node, delivery in self.deliveries.items():
            graph.add_edge(names[node], SINK, kind="job", weight=tidy(durations[node] + delivery))
        return graph

    def longest_path(self) -> LongestPath | None:
        """From the releases to the deliveries, or None if the graph has a cycle."""
        if len(self._order) < len(self.names):
            return None
        successors = [neighbours for _, neighbours in self.digraph.adjacency()]
        starts = [self.releases.get(node, 0) for node in range(len(self.names))]
        waits_for: list[int | None] = [None] * len(starts)
        for node in self._order:
            end = tidy(starts[node] + self.durations[node])
            for successor in successors[node]:
                unexplained = waits_for[successor] is None and successor not in self.releases
                if end > starts[successor] or unexplained:
                    starts[successor], waits_for[successor] = end, node
        completions = {
            node: tidy(starts[node] + self.durations[node] + delivery)
            for node, delivery in self.deliveries.items()
        }
        path, last = [], max(completions, key=completions.__getitem__, default=None)
        while last is not None:
            path.append(last)
            last = waits_for[last]
        return LongestPath(max(completions.values(), default=0), path[::-1], starts)

    def cycles(self) -> Iterator[list[int]]:
        """One short cycle from each group of operations that all wait for each other."""
        if len(self._order) < len(self.names):
            groups = nx.strongly_connected_components(self.digraph)
            yield from map(self._cycle, sorted((g for g in groups if len(g) > 1), key=min))

    @cached_property
    def _order(self) -> list[int]:
        """Topological. It lacks the operations that lie on a cycle or behind one."""
        order: list[int] = []
        with suppress(nx.NetworkXUnfeasible):
            for generation in nx.topological_generations(self.digraph):
                order += generation
        return order

    def _cycle(self, group: set[int]) -> list[int]:
        """Breadth first and inside the group, so that all cycles together take linear time."""
        first = min(group)
        reached_from, queue = {first: first}, [first]
        for node in queue:
            if self.digraph.has_edge(node, first):
                break
            for successor in self.digraph.successors(node):
                if successor in group and successor not in reached_from:
                    reached_from[successor] = node
                    queue.append(successor)
        cycle = [node]
        while cycle[-1] != first:
            cycle.append(reached_from[cycle[-1]])
        return cycle[::-1]


def rivals(instance: Instance) -> Iterator[tuple[int, int]]:
    """Both directions between any two jobs' operations that occupy the same machine."""
    visits: dict[Label, list[tuple[int, Label]]] = {machine: [] for machine in instance.machines}
    steps = ((job.name, step) for job in instance.jobs for step in job.operations)
    for node, (job, (machine, duration)) in enumerate(steps):
        if duration if isinstance(duration, (int, float)) else any(duration.values()):
            visits[machine].append((node, job))
    edges = sum(len(queue) * (len(queue) - 1) for queue in visits.values())
    if edges > MAX_DISJUNCTIVE_EDGES:
        raise InputError(
            f"without a schedule the graph has up to {edges:,} machine edges, past the limit of "
            f"{MAX_DISJUNCTIVE_EDGES:,}. Give a schedule, which keeps one for each operation."
        )
    return (
        (node, other)
        for queue in visits.values()
        for (node, job), (other, other_job) in permutations(queue, 2)
        if job != other_job
    )


def duration_in(step: Operation, factory: Label | None) -> Time:
    """The duration in a factory, or the shortest where the factory is open or has none."""
    duration = step.duration
    if isinstance(duration, (int, float)):
        return duration
    if factory is not None and factory in duration:
        return duration[factory]
    return min(duration.values())


def _delivery(instance: Instance, job: Job, factory: Label | None) -> Time:
    if isinstance(job.delivery, (int, float)):
        return job.delivery
    if factory is not None:
        return job.delivery_from(factory)
    return min(map(job.delivery_from, filter(job.may_use, instance.factories)))
