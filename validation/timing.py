"""Times on the disjunctive graph: earliest starts, the longest path, and the edges' weights."""

from typing import NamedTuple

from djsp.model import Time
from djsp.model.values import tidy

from .graph import Graph, ShopGraph
from .stations import Station
from .wording import number

SOURCE, SINK = "source", "sink"


class LongestPath(NamedTuple):
    length: Time
    nodes: list[int]
    links: list[str]
    """What holds up each of them, other than the operation before."""
    starts: list[Time]
    ends: list[Time]
    """The earliest of every operation. Both are infinite where its machine has closed for good."""


def longest_path(graph: ShopGraph) -> LongestPath:
    """From the releases to the deliveries, in a graph without a cycle."""
    successors = [neighbours for _, neighbours in graph.digraph.adjacency()]
    steps, stations, durations = graph.steps, graph.stations, graph.durations
    releases, changeovers = graph.releases, graph.changeovers
    starts = _ready_times(graph)
    ends = list(starts)
    waits_for: list[int | None] = [None] * len(starts)
    for node in graph.order:
        step, station, duration = steps[node], stations[node], durations[node]
        if station is not None and station.hours and duration:
            start, end = station.hours.run(starts[node], duration, step.pause)
            starts[node] = tidy(start)
        else:
            end = starts[node] + duration
        ends[node] = end = end if type(end) is int else tidy(end)
        lags = step.wait or node in graph.assemblies
        for successor in successors[node]:
            ready = (
                _handover(graph, node, successor, end) if lags or successor in changeovers else end
            )
            if ready > starts[successor] or (
                ready == starts[successor]
                and waits_for[successor] is None
                and successor not in releases
            ):
                starts[successor], waits_for[successor] = ready, node
    completions = {node: _completion(graph, node, ends[node]) for node in graph.deliveries}
    path, last = [], max(completions, key=completions.__getitem__, default=None)
    while last is not None:
        path.append(last)
        last = waits_for[last]
    path.reverse()
    links = [_link(graph, waits_for[node], node, starts[node], ends) for node in path]
    return LongestPath(max(completions.values(), default=0), path, links, starts, ends)


def shared_out(graph: ShopGraph, copies: dict[Station, list[Station]]) -> dict[int, Station]:
    """Where a pool has one order, give each operation the copy on which it can start first."""
    starts, ends = _ready_times(graph, first_changeovers=False), dict[int, Time]()
    lasts: dict[Station, int] = {}
    chosen = {}

    def times_on(station: Station, node: int) -> tuple[Time, Time, Time]:
        last = lasts.get(station)
        family, free = (None, 0) if last is None else (graph.family(last), ends[last])
        free = _changed_over(
            station, free, station.changeovers.get((family, graph.family(node)), 0)
        )
        return *_run(graph, node, max(free, starts[node])), -free

    for node in graph.order:
        station, ends[node] = graph.stations[node], starts[node]
        if station is not None and graph.durations[node]:
            times = {copy: times_on(copy, node) for copy in copies.get(station, [station])}
            chosen[node] = station = min(times, key=times.__getitem__)
            lasts[station], ends[node] = node, times[station][1]
        for successor in graph.digraph.successors(node):
            if graph.kind(node, successor) != "machine":
                ready = _job_handover(graph, node, successor, ends[node])
                starts[successor] = max(starts[successor], ready)
    return chosen


def labelled(graph: ShopGraph, timed: bool) -> Graph:
    """With `timed`, weights hold the closed time that is met when all starts as early as it can."""
    names, durations, named = graph.names, graph.durations, Graph()
    path = longest_path(graph) if timed and graph.acyclic else None
    if path is not None and path.length == float("inf"):
        path = None

    def weight(node: int | None, successor: int, ready: Time) -> Time:
        start = ready if path is None else _run(graph, successor, ready)[0]
        return tidy(start - path.starts[node] if path and node is not None else start)

    named.add_nodes_from([SOURCE, SINK], duration=0)
    for node, name in enumerate(names):
        machine, factory = graph.machine(node), graph.factories[node]
        named.add_node(name, machine=machine, factory=factory, duration=durations[node])
    ends = durations if path is None else path.ends
    for node, ready in enumerate(_ready_times(graph, closed_time=path is not None)):
        if ready or node in graph.releases:
            kind = "job" if node in graph.releases or graph.steps[node].release else "machine"
            named.add_edge(SOURCE, names[node], kind=kind, weight=weight(None, node, ready))
    for node, successor in graph.digraph.edges:
        ready = _handover(graph, node, successor, ends[node], closed_time=path is not None)
        kind, length = graph.kind(node, successor), weight(node, successor, ready)
        named.add_edge(names[node], names[successor], kind=kind, weight=length)
    for node in graph.deliveries:
        length = _completion(graph, node, ends[node]) - (path.starts[node] if path else 0)
        named.add_edge(names[node], SINK, kind="job", weight=tidy(length))
    return named


def _link(graph: ShopGraph, before: int | None, node: int, start: Time, ends: list[Time]) -> str:
    """What lies between the end of the operation before, or time 0, and the start."""
    free, causes = 0 if before is None else ends[before], []
    if before is None:
        if ready := max(graph.steps[node].release, graph.jobs[node].release):
            causes.append(f"release {number(ready)}")
    else:
        ready, kind = _job_handover(graph, before, node, free), graph.kind(before, node)
        if kind == "part":
            causes.append(f"part {graph.jobs[before].name}")
        if kind != "machine" and (wait := graph.steps[before].wait):
            causes.append(f"wait {number(wait)}")
    behind, time = graph.changeovers.get(node, (None, 0))
    if time and behind == before and _changed_over(graph.stations[node], free, time) >= ready:
        causes, ready = [f"changeover {number(time)}"], tidy(free + time)
    return ", ".join([*causes, "closed time"] if start > ready else causes)


def _ready_times(
    graph: ShopGraph, *, first_changeovers: bool = True, closed_time: bool = True
) -> list[Time]:
    """The earliest starts that wait for no other operation."""
    ready = [step.release for step in graph.steps]
    for node, release in graph.releases.items():
        ready[node] = max(ready[node], release)
    for node, (before, time) in graph.changeovers.items() if first_changeovers else ():
        if before is None:
            station = graph.stations[node] if closed_time else None
            ready[node] = max(ready[node], _changed_over(station, 0, time))
    return ready


def _run(graph: ShopGraph, node: int, ready: Time) -> tuple[Time, Time]:
    station, duration = graph.stations[node], graph.durations[node]
    if station is not None and station.hours and duration:
        return station.hours.run(ready, duration, graph.steps[node].pause)
    return ready, tidy(ready + duration)


def _handover(
    graph: ShopGraph, node: int, successor: int, end: Time, closed_time: bool = True
) -> Time:
    """When an operation that ends then lets its successor start. One edge may be of two kinds."""
    ready = _job_handover(graph, node, successor, end)
    changeover = graph.changeovers.get(successor)
    if changeover is None or changeover[0] != node:
        return ready
    station = graph.stations[node] if closed_time else None
    return max(ready, _changed_over(station, end, changeover[1]))


def _job_handover(graph: ShopGraph, node: int, successor: int, end: Time) -> Time:
    if node in graph.deliveries:
        return _completion(graph, node, end) if graph.kind(node, successor) == "part" else end
    return tidy(end + graph.steps[node].wait) if successor == node + 1 else end


def _changed_over(station: Station | None, free: Time, time: Time) -> Time:
    return tidy(station.hours.after(free, time) if station and station.hours else free + time)


def _completion(graph: ShopGraph, node: int, end: Time) -> Time:
    return tidy(end + graph.steps[node].wait + graph.deliveries[node])
