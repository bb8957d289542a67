"""Work out the times that a change moves, and no others."""

from typing import Any

import numpy as np

from ..jit import inlined, kernel
from ..records import Records
from .costs import cost_at
from .graph import Graph
from .hours import fitting, moment_at, worked_by
from .shop import Shop


@inlined
def arrival(shop: Shop, nodes: Records, node: Any) -> int:
    """When its job is ready for it."""
    time = max(node.release, nodes[node.job_before].done)
    if node.has_parts:
        route = shop.routes[node.job]
        for index in range(route.links, route.followers):
            time = max(time, nodes[shop.links[index]].done)
    return time  # type: ignore[no-any-return]


@inlined
def end(node: Any) -> int:
    return node.done - node.after  # type: ignore[no-any-return]


@inlined
def on_unit_time(shop: Shop, node: Any, moment: Any) -> int:
    """A moment, on the open time of the operation's unit."""
    return worked_by(shop.hours, node.calendar, moment, node.period)[0] if node.calendar else moment


@kernel
def settle(shop: Shop, graph: Graph, costs: Records) -> float:
    """Bring the times up to date. Returns how much the jobs' costs rose by that."""
    nodes, position, stale, tally = graph.nodes, graph.position, graph.stale, graph.tally[0]
    at, last, changed, rise = np.uint64(len(stale)), np.uint64(0), np.uint64(tally.changed), 0.0
    for index in range(tally.timed, tally.changed):
        place = position[graph.changes[index]]
        if place:
            stale[place], at, last = True, min(at, np.uint64(place)), max(last, np.uint64(place))
    first = at
    while at <= last:
        if stale[at]:
            stale[at] = False
            op = graph.order[at]
            node = nodes[op]
            free, done = _times(shop, nodes, node)
            by_unit = position[node.unit_after] * (free != node.free)
            by_job = position[node.job_after] * (done != node.done)
            stale[by_unit] = stale[by_job] = True
            last = max(last, np.uint64(by_unit), np.uint64(by_job))
            if node.ends_job and done != node.done:
                rise += cost_at(costs[node.job], done) - cost_at(costs[node.job], node.done)
                route = shop.routes[node.job]
                for index in range(route.followers, route.stop):
                    place = position[shop.links[index]]
                    stale[place], last = True, max(last, np.uint64(place))
            graph.changes[changed] = op
            changed += np.uint64((free != node.free) | (done != node.done))
            node.free, node.done = free, done
        at += np.uint64(1)
    visits = np.int64(changed) - tally.changed
    tally.work += 2 * visits + (np.int64(at - first) >> 2)
    tally.changed = tally.timed = np.int64(changed)
    return rise


@inlined
def _times(shop: Shop, nodes: Records, node: Any) -> tuple[int, int]:
    """Its `free` and `done`."""
    ready, before = arrival(shop, nodes, node), nodes[node.unit_before]
    begin = before.free + node.changeover
    if not node.calendar:
        free = max(begin, ready) + node.duration
        return free, free + node.after
    if ready > end(before):
        begin = max(begin, worked_by(shop.hours, node.calendar, ready, node.period)[0])
    if not node.pause:
        beyond = shop.units[node.unit].beyond
        begin = fitting(shop.hours, node.calendar, begin, node.duration, node.period, beyond)
    free = begin + node.duration
    moment, node.period = moment_at(shop.hours, node.calendar, free - 1, node.period)
    return free, moment + 1 + node.after
