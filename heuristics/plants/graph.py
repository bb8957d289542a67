"""A plan as a disjunctive graph in topological order, whose changes can be taken back.

Each unit is a ring of operations closed by a terminal node, which stands for what the unit did
before the plan. A change is any number of `lift`s and `put`s, and ends in `commit` or `roll_back`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.model.plant import Plant

from ..jit import inlined
from ..records import Ops, Records
from ..references import by_reference
from .shop import Shop

NODE = np.dtype(
    [
        ("free", "i8"),  # Its end, on its unit's open time.
        ("done", "i8"),  # When its job can go on: its end + `after`.
        ("duration", "i8"),
        ("changeover", "i8"),  # From the operation before it on the unit.
        ("after", "i8"),  # Its wait, and the delivery if it is the job's last.
        ("release", "i8"),
        ("job_before", "u4"),
        ("job_after", "u4"),
        ("unit_before", "u4"),
        ("unit_after", "u4"),
        ("calendar", "u4"),
        ("period", "u4"),  # A guess, for the next lookup in the calendar.
        ("job", "u4"),
        ("unit", "u4"),
        ("choice", "u4"),
        ("family", "u4"),
        ("pause", "?"),
        ("has_parts", "?"),
        ("ends_job", "?"),
        ("has_followers", "?"),
        ("flexible", "?"),  # Whether another unit might take it.
        ("moving", "?"),
    ],
    align=True,
)
TALLY = np.dtype(
    [
        ("changed", "i8"),  # Entries of `changes`,
        ("timed", "i8"),  # and how many of them the times account for.
        ("low", "i8"),  # The positions that may differ from the kept order.
        ("high", "i8"),
        ("load", "f8"),  # What the change adds in durations and changeovers.
        ("work", "i8"),  # Visits to an operation, by which effort is counted.
    ],
    align=True,
)
# In one change an operation is noted six times as it is lifted and put, and timed three times.
_MOST_NOTES = 9


@by_reference
class Graph(NamedTuple):
    nodes: Records
    """The operations, then a terminal for each unit, then a null."""
    order: Ops
    """The operations from position 1 on. All other nodes have position 0."""
    position: Ops
    kept_nodes: Records
    kept_order: Ops
    changes: Ops
    spare: Ops
    stale: NDArray[np.bool_]
    """By position: whether its times must be worked out again."""
    tally: Records


def new_graph(plant: Plant) -> Graph:
    """With every operation lifted."""
    count, units = plant.operations, len(plant.ready)
    null = count + units
    nodes = np.zeros(null + 1, NODE)
    ops, terminals = nodes[:count], nodes[count:null]
    ops["job_before"], ops["job_after"] = np.arange(count) - 1, np.arange(count) + 1
    first, last = plant.first_op[:-1], plant.first_op[1:] - 1
    ops["job_before"][first] = ops["job_after"][last] = null
    ops["unit_before"] = ops["unit_after"] = null
    ops["job"], ops["release"], ops["pause"] = plant.job, plant.release, plant.pause
    ops["ends_job"][last] = True
    copies = plant.count.max(axis=0)[plant.machine]
    ops["flexible"] = np.add.reduceat(copies, plant.first_choice[:-1]) > 1
    ops["has_parts"][first] = [bool(parts) for parts in plant.parts]
    ops["has_followers"][last[[part for parts in plant.parts for part in parts]]] = True
    terminals["unit_before"] = terminals["unit_after"] = np.arange(count, null)
    terminals["family"], terminals["done"] = plant.last_family, plant.ready
    calendars = zip(plant.unit_calendar.tolist(), plant.ready.tolist(), strict=True)
    terminals["free"] = [plant.calendars[index].worked(ready) for index, ready in calendars]
    return Graph(
        nodes,
        np.zeros(count + 1, np.uint32),
        np.zeros(null + 1, np.uint32),
        nodes.copy(),
        np.zeros(count + 1, np.uint32),
        np.zeros(_MOST_NOTES * count + 1, np.uint32),
        np.zeros(count, np.uint32),
        np.zeros(count + 1, np.bool_),
        np.zeros(1, TALLY),
    )


@inlined
def terminal(graph: Graph, unit: Any) -> int:
    return len(graph.spare) + np.int64(unit)  # type: ignore[return-value]


@inlined
def is_operation(graph: Graph, index: Any) -> bool:
    return index < len(graph.spare)  # type: ignore[no-any-return]


@inlined
def changeover(shop: Shop, unit: Any, first: Any, second: Any) -> int:
    """Between two families."""
    about = shop.units[np.uint64(unit)]
    return shop.changeovers[np.uint64(about.table + first * about.families + second)]  # type: ignore[no-any-return]


@inlined
def note(graph: Graph, index: Any) -> None:
    """The node is about to change."""
    tally = graph.tally[0]
    graph.changes[np.uint64(tally.changed)] = index
    tally.changed += 1


@inlined
def lift(shop: Shop, graph: Graph, op: Any) -> None:
    """Take an operation off its unit. It stays in its job."""
    node = graph.nodes[op]
    note(graph, op)
    if node.duration:
        graph.tally[0].load -= (node.duration + node.changeover) * shop.units[node.unit].stretch
        note(graph, node.unit_before)
        note(graph, node.unit_after)
        _join(shop, graph, node.unit, node.unit_before, node.unit_after)
        node.unit_before = node.unit_after = len(graph.nodes) - 1
        node.changeover = 0


@inlined
def link(shop: Shop, graph: Graph, op: Any, choice: Any, unit: Any, before: Any) -> None:
    """Put a lifted operation on a unit, behind the node `before`, and leave the order alone."""
    node, about = graph.nodes[op], shop.units[np.uint64(unit)]
    chosen = shop.choices[about.kind, choice]
    node.choice, node.unit, node.duration, node.family = (
        choice,
        unit,
        chosen.duration,
        chosen.family,
    )
    node.after = shop.steps[op].wait + node.ends_job * shop.delivery[about.kind, node.job]
    calendar = about.calendar if chosen.duration else 0
    if node.calendar != calendar:
        node.calendar, node.period = calendar, shop.hours.calendars[calendar].first
    note(graph, op)
    if chosen.duration:
        after = graph.nodes[before].unit_after
        graph.tally[0].load += chosen.duration * about.stretch
        note(graph, before)
        note(graph, after)
        _join(shop, graph, unit, before, op)
        _join(shop, graph, unit, op, after)


@inlined
def put(shop: Shop, graph: Graph, op: Any, choice: Any, unit: Any, before: Any) -> bool:
    """`link`, and mend the order. False if that closes a cycle: the change must be rolled back."""
    link(shop, graph, op, choice, unit, before)
    node, position = graph.nodes[op], graph.position
    origin = np.int64(position[op])
    forward = position[node.unit_before] > origin
    goal = np.int64(position[node.unit_before if forward else node.unit_after])
    if not forward and (goal == 0 or goal > origin):
        return True
    return _carry(shop, graph, origin, goal)


@inlined
def commit(graph: Graph) -> None:
    tally = graph.tally[0]
    for index in range(tally.changed):
        graph.kept_nodes[graph.changes[index]] = graph.nodes[graph.changes[index]]
    for at in range(tally.low, tally.high + 1):
        graph.kept_order[np.uint64(at)] = graph.order[np.uint64(at)]
    _close(graph)


@inlined
def roll_back(graph: Graph) -> None:
    tally = graph.tally[0]
    for index in range(tally.changed):
        graph.nodes[graph.changes[index]] = graph.kept_nodes[graph.changes[index]]
    for at in range(tally.low, tally.high + 1):
        op = graph.kept_order[np.uint64(at)]
        graph.order[np.uint64(at)], graph.position[op] = op, at
    _close(graph)


@inlined
def _close(graph: Graph) -> None:
    tally = graph.tally[0]
    tally.changed = tally.timed = tally.high = 0
    tally.low, tally.load = len(graph.order), 0.0


@inlined
def _join(shop: Shop, graph: Graph, unit: Any, first: Any, second: Any) -> None:
    early, late = graph.nodes[first], graph.nodes[second]
    early.unit_after, late.unit_before = second, first
    if is_operation(graph, second):
        time = changeover(shop, unit, early.family, late.family)
        graph.tally[0].load += (time - late.changeover) * shop.units[np.uint64(unit)].stretch
        late.changeover = time


@inlined
def _carry(shop: Shop, graph: Graph, origin: Any, goal: Any) -> bool:
    """Carry the operation at `origin` past `goal`, with all between that it would drag along."""
    nodes, order, spare, tally = graph.nodes, graph.order, graph.spare, graph.tally[0]
    forward = goal > origin
    step = 1 if forward else -1
    tally.low, tally.high = min(tally.low, origin, goal), max(tally.high, origin, goal)
    tally.work += abs(goal - origin) >> 1
    passed = nodes[order[goal]]
    spare[0] = order[origin]
    nodes[spare[0]].moving = True
    carried, target = 1, origin
    for distance in range(1, abs(goal - origin) + 1):
        op = order[np.uint64(origin + step * distance)]
        node = nodes[op]
        dragged = nodes[node.job_before if forward else node.job_after].moving
        dragged |= nodes[node.unit_before if forward else node.unit_after].moving
        if node.has_parts if forward else node.has_followers:
            route = shop.routes[node.job]
            first = route.links if forward else route.followers
            for index in range(first, route.followers if forward else route.stop):
                dragged |= nodes[shop.links[index]].moving
        if dragged:
            node.moving, spare[carried] = True, op
            carried += 1
        else:
            order[np.uint64(target)], graph.position[op] = op, target
            target += step
    cycle = passed.moving
    for index in range(carried):
        op = spare[index]
        order[np.uint64(target)], graph.position[op], nodes[op].moving = op, target, False
        target += step
    return not cycle
