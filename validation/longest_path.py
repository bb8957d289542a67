"""The longest path in the disjunctive graph gives the earliest starts and the critical path."""

from collections import Counter
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from djsp.model import Time
from djsp.model.values import tidy

from .calendars import NEVER
from .graph import Graph, ShopGraph
from .machines import FactoryMachine
from .wording import number

SOURCE, SINK = "source", "sink"
_MOST_DELAYS = 2_000
"""An operation is delayed so often for its longest wait before that counts as endless."""


class LongestPath(NamedTuple):
    length: Time
    nodes: list[int]
    links: list[str]
    """These say what holds up each node of the path, other than the operation before."""
    starts: list[Time]
    ends: list[Time]
    """These are each operation's earliest times, or infinite if its machine closes for good."""
    unmet: tuple[int, ...] = ()
    """These operations delay each other without end, by the longest wait after the first."""


def longest_path(graph: ShopGraph) -> LongestPath:
    """Find the longest path from the releases to the deliveries, in a graph without a cycle."""
    successors = [neighbours for _, neighbours in graph.digraph.adjacency()]
    steps, calendars, durations = graph.steps, graph.calendars, graph.durations
    releases, changeovers, assemblies = graph.releases, graph.changeovers, graph.assemblies
    starts = _ready_times(graph)
    ends = list(starts)
    waits_for: list[int | None] = [None] * len(starts)
    for node in graph.order:
        step, calendar, duration = steps[node], calendars[node], durations[node]
        if calendar and duration:
            start, end = calendar.run(starts[node], duration, step.pause)
            starts[node] = start if type(start) is int else tidy(start)
        else:
            end = starts[node] + duration
        ends[node] = end = end if type(end) is int else tidy(end)
        lags = step.wait or node in assemblies
        for successor in successors[node]:
            if lags:
                ready = _ready_after(graph, node, successor, end)
            elif (changeover := changeovers.get(successor)) and changeover[0] == node:
                ready = _changed_over(graph.machines[node], end, changeover[1])
            else:
                ready = end
            if ready > starts[successor] or (
                ready == starts[successor]
                and waits_for[successor] is None
                and successor not in releases
            ):
                starts[successor], waits_for[successor] = ready, node
    delays = _Delays(graph, starts, ends, waits_for)
    if graph.max_waits and (unmet := delays.keep_longest_waits()):
        return LongestPath(NEVER, [], [], starts, ends, unmet)
    completions = {node: _completion(graph, node, ends[node]) for node in graph.deliveries}
    last = max(completions, key=completions.__getitem__, default=None)
    path = [] if last is None else delays.path_to(last)
    links = [
        _link(graph, before, node, starts[node], ends)
        for before, node in zip([None, *path], path, strict=False)
    ]
    return LongestPath(max(completions.values(), default=0), path, links, starts, ends)


class _Delays:
    """Delay operations until every longest wait is kept, as a label-correcting algorithm does.

    Every start that an operation has had is numbered, and remembers the one that caused it. The
    first ones have the numbers of their nodes.
    """

    def __init__(
        self, graph: ShopGraph, starts: list[Time], ends: list[Time], causes: list[int | None]
    ) -> None:
        self._graph, self._starts, self._ends, self._causes = graph, starts, ends, causes
        self._nodes = list(range(len(starts)))
        self._latest = list(self._nodes)
        self._agenda: list[tuple[Time, int]] = []
        self._rank: dict[int, int] = {}

    def keep_longest_waits(self) -> tuple[int, ...]:
        """Move the starts and ends. Return a cycle that would go on doing so, if there is one."""
        graph, starts, ends, agenda = self._graph, self._starts, self._ends, self._agenda
        # Without calendars one round of a cycle proves it endless. With them, a pause may end it.
        most = _MOST_DELAYS if graph.own_starts or any(graph.calendars) else 1
        self._rank = {node: rank for rank, node in enumerate(graph.order)}
        agenda += [(self._urgency(node + 1), node + 1) for node in graph.max_waits]
        heapify(agenda)
        delayed, first, passed_on = Counter[int](), dict[int, int](), set[int]()
        while agenda:
            _, node = heappop(agenda)
            if self._latest[node] in passed_on:
                continue
            passed_on.add(self._latest[node])
            if (start := self._start_before(node)) is not None:
                before = node - 1
                delayed[before] += 1
                if graph.own_starts:
                    own = graph.own_starts[before]
                    if delayed[before] > most or start > own + graph.tolerance.sliver(own):
                        start = own
                elif delayed[before] > most and (cycle := self._cycle(node, first[before])):
                    return cycle
                first.setdefault(before, len(self._nodes))
                self._delay(before, start, node)
            for successor in graph.digraph.successors(node):
                ready = _ready_after(graph, node, successor, ends[node])
                if ready > starts[successor]:
                    self._delay(successor, ready, node)
        return ()

    def path_to(self, node: int) -> list[int]:
        """Return the operations that decide a node's start, and the node last."""
        path = self._trail(node)[::-1]
        return _without_loops(path) if self._graph.max_waits else path

    def _start_before(self, node: int) -> Time | None:
        """Return the start that the job's operation before must take, if it is done too soon."""
        graph, before, begins = self._graph, node - 1, self._starts[node]
        wait = graph.max_waits.get(before)
        if wait is None or begins == NEVER:
            return None
        if not graph.tolerance.exceeds(begins, self._ends[before] + wait):
            return None
        calendar, duration = graph.calendars[before], graph.durations[before]
        if calendar and duration and graph.steps[before].pause:
            least = graph.tolerance.least_work
            return tidy(
                calendar.start_to_reach(begins - wait, duration, self._starts[before], least)
            )
        return tidy(begins - wait - duration)

    def _delay(self, node: int, ready: Time, cause: int) -> None:
        if ready > self._starts[node]:
            self._starts[node], self._ends[node] = map(tidy, _run(self._graph, node, ready))
            self._causes.append(self._latest[cause])
            self._latest[node] = len(self._nodes)
            self._nodes.append(node)
            heappush(self._agenda, (self._urgency(node), node))

    def _urgency(self, node: int) -> Time:
        """With the least slack first, a valid schedule is done in one pass, as by Dijkstra."""
        own = self._graph.own_starts
        return own[node] - self._starts[node] if own else self._rank[node]

    def _cycle(self, node: int, since: int) -> tuple[int, ...]:
        """Return the chain of causes to a node from its job's operation before, if there is one."""
        before, trail = node - 1, self._trail(node, since)
        return tuple(_without_loops(trail[trail.index(before) :: -1])) if before in trail else ()

    def _trail(self, node: int, since: int = 0) -> list[int]:
        """Return a node, the one that caused its start, and so on back to the start `since`."""
        trail = []
        number: int | None = self._latest[node]
        while number is not None and number >= since:
            trail.append(self._nodes[number])
            number = self._causes[number]
        return trail


def _without_loops(walk: list[int]) -> list[int]:
    """Closed time can make an operation the cause of its own later start. Leave out such rounds."""
    last = {node: place for place, node in enumerate(walk)}
    path, place = [], 0
    while place < len(walk):
        path.append(walk[place])
        place = last[walk[place]] + 1
    return path


def earliest_machines(
    graph: ShopGraph, copies: dict[FactoryMachine, list[FactoryMachine]]
) -> dict[int, FactoryMachine]:
    """Where a work centre has one order, put each operation where it can start first."""
    starts, ends = _ready_times(graph, first_changeovers=False), dict[int, Time]()
    lasts: dict[FactoryMachine, int] = {}
    chosen = {}

    def times_on(machine: FactoryMachine, node: int) -> tuple[Time, Time, Time]:
        last = lasts.get(machine)
        family, free = (None, 0) if last is None else (graph.family(last), ends[last])
        free = _changed_over(
            machine, free, machine.changeovers.get((family, graph.family(node)), 0)
        )
        return *_run(graph, node, max(free, starts[node])), -free

    for node in graph.order:
        machine, ends[node] = graph.machines[node], starts[node]
        if machine is not None and graph.durations[node]:
            times = {copy: times_on(copy, node) for copy in copies.get(machine, [machine])}
            chosen[node] = machine = min(times, key=times.__getitem__)
            lasts[machine], ends[node] = node, times[machine][1]
        for successor in graph.digraph.successors(node):
            if graph.kind(node, successor) in ("job", "part"):
                ready = _job_ready(graph, node, successor, ends[node])
                starts[successor] = max(starts[successor], ready)
    return chosen


def labelled(graph: ShopGraph, timed: bool) -> Graph:
    """Return the graph with named nodes and weighted edges.

    With `timed`, weights hold the closed time that is met when all starts as early as it can.
    """
    import networkx as nx

    named: Graph = nx.DiGraph()
    names, durations = graph.names, graph.durations
    path = longest_path(graph) if timed and graph.acyclic else None
    if path is not None and path.length == NEVER:
        path = None

    def weight(node: int | None, successor: int, ready: Time) -> Time:
        start = ready if path is None else _run(graph, successor, ready)[0]
        return tidy(start - path.starts[node] if path and node is not None else start)

    named.add_nodes_from([SOURCE, SINK], duration=0)
    for node, name in enumerate(names):
        machine, factory = graph.machine_name(node), graph.factories[node]
        named.add_node(name, machine=machine, factory=factory, duration=durations[node])
        if graph.instance.resources:
            named.nodes[name]["resources"] = tuple(graph.held.get(node, ()))
    ends = durations if path is None else path.ends
    for node, ready in enumerate(_ready_times(graph, closed_time=path is not None)):
        if ready or node in graph.releases:
            kind = "job" if node in graph.releases or graph.steps[node].release else "machine"
            named.add_edge(SOURCE, names[node], kind=kind, weight=weight(None, node, ready))
    for node, successor in graph.digraph.edges:
        ready = _ready_after(graph, node, successor, ends[node], closed_time=path is not None)
        kind, length = graph.kind(node, successor), weight(node, successor, ready)
        named.add_edge(names[node], names[successor], kind=kind, weight=length)
    for node, wait in graph.max_waits.items():
        span = ends[node] - path.starts[node] if path else durations[node]
        named.add_edge(names[node + 1], names[node], kind="max-wait", weight=tidy(-span - wait))
    if path is not None and graph.max_waits:
        # Closed time further along its route can delay an operation by more than any edge shows.
        times = {SOURCE: 0} | {names[node]: path.starts[node] for node in path.nodes}
        for tail, head in pairwise(times):
            named.edges[tail, head]["weight"] = tidy(times[head] - times[tail])
    for node in graph.deliveries:
        length = _completion(graph, node, ends[node]) - (path.starts[node] if path else 0)
        named.add_edge(names[node], SINK, kind="job", weight=tidy(length))
        if (deadline := graph.jobs[node].deadline) is not None:
            named.edges[names[node], SINK]["deadline"] = deadline
    return named


def _link(graph: ShopGraph, before: int | None, node: int, start: Time, ends: list[Time]) -> str:
    """Say what lies between the end of the operation before, or time 0, and the start."""
    if before == node + 1 and node in graph.max_waits:
        return f"longest wait {number(graph.max_waits[node])}"
    free, causes = 0 if before is None else ends[before], []
    if before is None:
        if ready := max(graph.steps[node].release, graph.jobs[node].release):
            causes.append(f"release {number(ready)}")
    else:
        ready, kind = _job_ready(graph, before, node, free), graph.kind(before, node)
        if kind == "part":
            causes.append(f"part {graph.jobs[before].name}")
        if kind == "resource":
            causes.append(f"resource {graph.shared[before, node]}")
        elif kind != "machine" and (wait := graph.lags[before]):
            causes.append(f"wait {number(wait)}")
    behind, time = graph.changeovers.get(node, (None, 0))
    if time and behind == before and _changed_over(graph.machines[node], free, time) >= ready:
        causes, ready = [f"changeover {number(time)}"], tidy(free + time)
    return ", ".join([*causes, "closed time"] if start > ready else causes)


def _ready_times(
    graph: ShopGraph, *, first_changeovers: bool = True, closed_time: bool = True
) -> list[Time]:
    """Return the earliest starts that wait for no other operation."""
    ready = [step.release for step in graph.steps]
    for node, release in graph.releases.items():
        ready[node] = max(ready[node], release)
    for node, (before, time) in graph.changeovers.items() if first_changeovers else ():
        if before is None:
            machine = graph.machines[node] if closed_time else None
            ready[node] = max(ready[node], _changed_over(machine, 0, time))
    return ready


def _run(graph: ShopGraph, node: int, ready: Time) -> tuple[Time, Time]:
    calendar, duration = graph.calendars[node], graph.durations[node]
    if calendar and duration:
        return calendar.run(ready, duration, graph.steps[node].pause)
    return ready, tidy(ready + duration)


def _ready_after(
    graph: ShopGraph, node: int, successor: int, end: Time, closed_time: bool = True
) -> Time:
    """Return when an operation that ends then lets its successor start, by either kind of edge."""
    ready = _job_ready(graph, node, successor, end)
    changeover = graph.changeovers.get(successor)
    if changeover is None or changeover[0] != node:
        return ready
    machine = graph.machines[node] if closed_time else None
    return max(ready, _changed_over(machine, end, changeover[1]))


def _job_ready(graph: ShopGraph, node: int, successor: int, end: Time) -> Time:
    if node in graph.deliveries:
        return _completion(graph, node, end) if graph.kind(node, successor) == "part" else end
    return tidy(end + graph.lags[node]) if successor == node + 1 else end


def _changed_over(machine: FactoryMachine | None, free: Time, time: Time) -> Time:
    return tidy(machine.calendar.after(free, time) if machine and machine.calendar else free + time)


def _completion(graph: ShopGraph, node: int, end: Time) -> Time:
    return tidy(end + graph.lags[node] + graph.deliveries[node])
