"""The disjunctive graph has a node for each operation, and an edge for each precedence.

Edges run along each route, from a part to the job that needs it, and along each machine's order. A
schedule can be carried out only if the graph has no cycle. It is held in networkx, which is slow
to import, and so is loaded only when a graph is made.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise, permutations
from typing import TYPE_CHECKING, Any, TypeAlias

from djsp.model import InputError, Instance, Job, Label, Operation, Time

from .columns import ABSENT
from .inspection import Inspection
from .machines import FactoryMachine

MAX_DISJUNCTIVE_EDGES = 2_000_000

if TYPE_CHECKING:
    from networkx import DiGraph

Graph: TypeAlias = "DiGraph[Any]"


class ShopGraph:
    """A node is an operation's number, counted job by job, and its data lie in lists.

    That is several times quicker than named nodes with attributes, which `labelled` gives.
    """

    def __init__(
        self,
        instance: Instance,
        factories: Sequence[Label | None],
        machines: Sequence[FactoryMachine | None],
        queues: Iterable[Sequence[int]],
        durations: list[Any] | None = None,
    ) -> None:
        """A factory or machine is None where it is unknown. `queues` are the machines' orders."""
        import networkx as nx

        self.steps = [step for job in instance.jobs for step in job.operations]
        self.jobs = [job for job in instance.jobs for _ in job.operations]
        self._instance = instance
        self.factories, self.machines = factories, machines
        self.durations = durations or list(map(duration_in, self.steps, factories, machines))
        self.lags = [step.wait for step in self.steps]
        """Each operation's job goes on no sooner than so long after its end."""
        self.releases: dict[int, Time] = {}
        """The first operation of each job maps to the job's release."""
        self.deliveries: dict[int, Time] = {}
        """The last operation of each job maps to the job's delivery time."""
        self.assemblies: dict[int, list[int]] = {}
        """The last operation of a part maps to the first of each job that comes after it."""
        self.changeovers: dict[int, tuple[int | None, Time]] = {}
        """An operation that needs a changeover maps to the one before it, and the time."""
        self._read_jobs(instance)
        nodes = range(len(self.steps))
        self.digraph: Graph = nx.DiGraph()
        self.digraph.add_nodes_from(nodes)
        self.digraph.add_edges_from((n, n + 1) for n in nodes if n not in self.deliveries)
        self.digraph.add_edges_from((n, m) for n, after in self.assemblies.items() for m in after)
        for queue in queues:
            self.digraph.add_edges_from(pairwise(queue))
            self._read_changeovers(queue)

    @cached_property
    def names(self) -> list[tuple[Label, int]]:
        jobs = self._instance.jobs
        return [(job.name, place) for job in jobs for place in range(len(job.operations))]

    def machine_name(self, node: int) -> Label:
        """Return an operation's machine as a schedule names it."""
        machine = self.machines[node]
        return self.steps[node].machine if machine is None else machine.name

    def family(self, node: int) -> str:
        return self.jobs[node].family_of(self.steps[node])

    def kind(self, node: int, successor: int) -> str:
        """An edge that is a machine's as well is called by its other kind."""
        if node not in self.deliveries:
            return "job" if successor == node + 1 else "machine"
        is_part = successor in self.releases and self.jobs[node].name in self.jobs[successor].after
        return "part" if is_part else "machine"

    @property
    def acyclic(self) -> bool:
        return len(self.order) == len(self.steps)

    @cached_property
    def order(self) -> list[int]:
        """This topological order lacks the operations that lie on a cycle or behind one."""
        import networkx as nx

        order: list[int] = []
        with suppress(nx.NetworkXUnfeasible):
            for generation in nx.topological_generations(self.digraph):
                order += generation
        return order

    def cycles(self) -> Iterator[list[int]]:
        """Yield one short cycle from each group of operations that all wait for each other."""
        import networkx as nx

        if not self.acyclic:
            groups = nx.strongly_connected_components(self.digraph)
            yield from map(self._cycle, sorted((g for g in groups if len(g) > 1), key=min))

    def _read_jobs(self, instance: Instance) -> None:
        first, lasts = 0, {}
        for job in instance.jobs:
            if job.operations:
                last = lasts[job.name] = first + len(job.operations) - 1
                self.releases[first] = job.release
                self.deliveries[last] = _delivery(instance, job, self.factories[last])
                first = last + 1
        for first in self.releases:
            for part in self.jobs[first].after:
                self.assemblies.setdefault(lasts[part], []).append(first)

    def _read_changeovers(self, queue: Sequence[int]) -> None:
        machine = self.machines[queue[0]] if queue else None
        if machine is not None and (needs := machine.changeovers):
            before = family = None
            jobs, steps = self.jobs, self.steps
            for node in queue:
                following = jobs[node].family_of(steps[node])
                if time := needs.get((family, following)):
                    self.changeovers[node] = before, time
                before, family = node, following

    def _cycle(self, group: set[int]) -> list[int]:
        """Search breadth first inside the group, so that all cycles together take linear time."""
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


def schedule_graph(inspection: Inspection) -> ShopGraph:
    """Return the graph of a schedule with times, whose starts give each machine's order."""
    rows, placement = inspection.rows, inspection.placement
    stated = inspection.columns.factories
    labels = {name: placement.factories.label(name) for name in set(stated)}
    factories = [None if row == ABSENT else labels[stated[row]] for row in rows]
    machines = [None if row == ABSENT else placement.machine[row] for row in rows]
    node_of = [ABSENT] * len(stated)
    for node, row in enumerate(rows):
        if row != ABSENT:
            node_of[row] = node
    # Only a faulty row can leave its duration unsettled.
    durations = None if inspection.violations else [placement.duration[row] for row in rows]
    queues = ([node_of[row] for _, _, row in machine.queue] for machine in placement.busy)
    graph = ShopGraph(inspection.instance, factories, machines, queues, durations)
    if not inspection.violations and not inspection.tolerance.may_hide_cycle(inspection.makespan):
        # Every edge of a valid schedule leads to a later start, so the starts give an order.
        starts = [inspection.columns.starts[row] for row in rows]
        graph.order = sorted(range(len(rows)), key=starts.__getitem__)
    return graph


def disjunctions(instance: Instance) -> Iterator[tuple[int, int]]:
    """Yield both directions between any two jobs' operations that may use the same machine."""
    visits: dict[Label, list[tuple[int, Label]]] = {machine: [] for machine in instance.machines}
    steps = ((job.name, step) for job in instance.jobs for step in job.operations)
    for node, (job, step) in enumerate(steps):
        for machine, duration in step.choices:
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


def duration_in(
    step: Operation, factory: Label | None, machine: FactoryMachine | None = None
) -> Time:
    """Return the duration in a factory and on a machine, or the shortest where one is unknown."""
    if not step.alternatives and isinstance(duration := step.duration, (int, float)):
        return duration
    choices = step.choices
    for choice in choices:
        if machine is not None and choice.machine == machine.centre:
            if isinstance(choice.duration, (int, float)):
                return choice.duration
            choices = (choice,)
    there = [c.duration_in(factory) for c in choices if factory is not None and c.runs_in(factory)]
    given = (choice.duration for choice in choices)
    return min(
        there or [t for d in given for t in ([d] if isinstance(d, (int, float)) else d.values())],
        default=0,
    )


def _delivery(instance: Instance, job: Job, factory: Label | None) -> Time:
    if isinstance(job.delivery, (int, float)):
        return job.delivery
    if factory is not None:
        return job.delivery_from(factory)
    return min(job.delivery_from(f) for f in instance.factories if instance.allows(job, f))
