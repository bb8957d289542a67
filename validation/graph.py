"""The disjunctive graph has a node for each operation, and an edge for each precedence.

Edges run along each route, from a part to the job that needs it, and along the order of each
machine and of each unit of a resource. A schedule can be carried out only if they form no cycle.
A longest wait is an arc back along the route, and is kept apart from them. The graph is held in
networkx, which is slow to import, and so is loaded only when a graph is made.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise, permutations
from typing import TYPE_CHECKING, Any, TypeAlias

from djsp.model import InputError, Instance, Job, Label, Operation, Time
from djsp.model.features import Feature

from .columns import ABSENT
from .inspection import Inspection
from .machines import FactoryMachine
from .tolerance import Tolerance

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
        tolerance: Tolerance,
        factories: Sequence[Label | None],
        machines: Sequence[FactoryMachine | None],
        queues: Iterable[Sequence[int]],
        durations: list[Any] | None = None,
    ) -> None:
        """A factory or machine is None where it is unknown. `queues` are the machines' orders."""
        import networkx as nx

        self.steps = _steps(instance)
        self.jobs = [job for job in instance.jobs for _ in job.operations]
        self.instance, self.tolerance = instance, tolerance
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
        self.max_waits: dict[int, Time] = {}
        """An operation maps to the longest wait between it and the next of its job."""
        self.calendars = [machine.calendar if machine else None for machine in machines]
        """Each operation's work advances only in this time."""
        self.held: dict[int, Sequence[Label]] = {}
        """An operation maps to the units that it holds."""
        self.shared: dict[tuple[int, int], Label] = {}
        """An edge that is there only for a resource maps to that resource or unit."""
        self.own_starts: list[Time] = []
        """A valid schedule with longest waits begins the work then, so nothing need start later."""
        self._read_jobs(instance)
        nodes = range(len(self.steps))
        self.digraph: Graph = nx.DiGraph()
        self.digraph.add_nodes_from(nodes)
        self.digraph.add_edges_from((n, n + 1) for n in nodes if n not in self.deliveries)
        self.digraph.add_edges_from((n, m) for n, after in self.assemblies.items() for m in after)
        for queue in queues:
            self.digraph.add_edges_from(pairwise(queue))
            self._read_changeovers(queue)

    def add_units(self, queues: Iterable[tuple[Label, Sequence[int]]]) -> None:
        """Add the orders in which operations hold these units of resources."""
        for unit, queue in queues:
            for edge in pairwise(queue):
                if not self.digraph.has_edge(*edge):
                    self.digraph.add_edge(*edge)
                    self.shared[edge] = unit

    @cached_property
    def names(self) -> list[tuple[Label, int]]:
        jobs = self.instance.jobs
        return [(job.name, place) for job in jobs for place in range(len(job.operations))]

    def machine_name(self, node: int) -> Label:
        """Return an operation's machine as a schedule names it."""
        machine = self.machines[node]
        return self.steps[node].machine if machine is None else machine.name

    def family(self, node: int) -> str:
        return self.jobs[node].family_of(self.steps[node])

    def kind(self, node: int, successor: int) -> str:
        """An edge of several kinds is called by the first of job, part, machine and resource."""
        if (node, successor) in self.shared:
            return "resource"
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
        if Feature.LONGEST_WAITS in instance.features:
            for node, step in enumerate(self.steps):
                if step.max_wait is not None and node not in self.deliveries:
                    self.max_waits[node] = step.max_wait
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
    """Return the graph of a schedule with times, whose starts give every order."""
    rows, placement = inspection.rows, inspection.placement
    stated = inspection.columns.factories
    labels = {name: placement.factories.label(name) for name in set(stated)}
    factories = [None if row == ABSENT else labels[stated[row]] for row in rows]
    machines = [None if row == ABSENT else placement.machine[row] for row in rows]
    node_of = [ABSENT] * len(stated)
    for node, row in enumerate(rows):
        if row != ABSENT:
            node_of[row] = node
    durations = [None if row == ABSENT else placement.duration[row] for row in rows]
    instance, tolerance = inspection.instance, inspection.tolerance
    if inspection.violations:  # Only a faulty row can leave its duration unsettled.
        shortest = map(duration_in, _steps(instance), factories, machines)
        durations = [b if a is None else a for a, b in zip(durations, shortest, strict=True)]
    queues = ([node_of[row] for _, _, row in machine.queue] for machine in placement.busy)
    graph = ShopGraph(instance, tolerance, factories, machines, queues, durations)
    if instance.resources:
        graph.calendars = [None if row == ABSENT else placement.calendar[row] for row in rows]
        graph.held = {node_of[row]: units for row, units in inspection.units_held().items()}
        graph.add_units(
            (unit.name, [node_of[row] for _, _, row in unit.queue]) for unit in placement.busy_units
        )
    if graph.max_waits and not inspection.violations:
        graph.own_starts = [placement.working_span(row)[0] for row in rows]
    if not inspection.violations and not inspection.tolerance.may_hide_cycle(inspection.makespan):
        # Every edge of a valid schedule leads to a later start, so the starts give an order.
        starts = [inspection.columns.starts[row] for row in rows]
        graph.order = sorted(range(len(rows)), key=starts.__getitem__)
    return graph


def unordered_graph(instance: Instance) -> ShopGraph:
    """Join any two jobs' operations that may use the same machine or resource, both ways."""
    machines: defaultdict[Label, dict[int, Label]] = defaultdict(dict)
    resources: defaultdict[Label, dict[int, Label]] = defaultdict(dict)
    steps = ((job.name, step) for job in instance.jobs for step in job.operations)
    for node, (job, step) in enumerate(steps):
        for choice in step.choices:
            duration = choice.duration
            if duration if isinstance(duration, (int, float)) else any(duration.values()):
                machines[choice.machine][node] = job
                for name in choice.needs:
                    resources[name][node] = job
    edges = sum(
        len(users) * (len(users) - 1) for users in (*machines.values(), *resources.values())
    )
    if edges > MAX_DISJUNCTIVE_EDGES:
        raise InputError(
            f"without a schedule the graph has up to {edges:,} machine edges, past the limit of "
            f"{MAX_DISJUNCTIVE_EDGES:,}. Give a schedule, which keeps one for each operation."
        )

    def pairs(users: dict[int, Label]) -> Iterator[tuple[int, int]]:
        return ((one, other) for one, other in permutations(users, 2) if users[one] != users[other])

    unknown = [None] * instance.operation_count
    on_machines = (pair for users in machines.values() for pair in pairs(users))
    graph = ShopGraph(instance, Tolerance(instance), unknown, unknown, on_machines)
    graph.add_units((name, pair) for name, users in resources.items() for pair in pairs(users))
    return graph


def _steps(instance: Instance) -> list[Operation]:
    return [step for job in instance.jobs for step in job.operations]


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
