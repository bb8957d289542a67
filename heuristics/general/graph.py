"""A solution is a disjunctive graph in topological order, whose changes can be taken back.

Each machine is a ring of operations closed by a terminal node, which stands for what the machine
did before. A change is any number of calls to `remove`, `insert` and `propagate`, and ends in
`commit` or `roll_back`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import Problem

from ..arrays import Ops, Records
from ..jit import inlined, kernel
from ..references import by_reference
from .calendars import NO_GUESS, time_work, worked
from .costs import cost_at
from .precedence import arcs_between_jobs, arcs_into, arcs_out_of
from .shop import Shop

NODE = np.dtype(
    [
        ("free", "i8"),  # Its end, in its machine's working time.
        ("done", "i8"),  # When its job can go on: its end + `lag`.
        ("duration", "i8"),
        ("changeover", "i8"),  # The changeover from the operation before it on the machine.
        ("lag", "i8"),  # Its `Precedence.lag` in its factory.
        ("release", "i8"),
        ("job_before", "u4"),
        ("job_after", "u4"),
        ("machine_before", "u4"),
        ("machine_after", "u4"),
        ("calendar", "u4"),
        ("period", "u4"),  # A guess, for the next lookup in the calendar.
        ("job", "u4"),
        ("machine", "u4"),
        ("mode", "u4"),
        ("family", "u4"),
        ("pause", "?"),
        ("has_parts", "?"),
        ("ends_job", "?"),
        ("has_successors", "?"),
        ("flexible", "?"),  # Whether another machine might take it.
        ("moving", "?"),
    ],
    align=True,
)
TALLY = np.dtype(
    [
        ("changed", "i8"),  # The number of entries in `changes`.
        ("timed", "i8"),  # How many of them have been propagated.
        ("low", "i8"),  # The positions from `low` to `high` may differ from the committed order.
        ("high", "i8"),
        ("load", "f8"),  # What the change adds in durations and changeovers.
        ("work", "i8"),  # Visits to an operation, by which effort is counted.
    ],
    align=True,
)
# In one change an operation is logged six times as it is removed and inserted, and timed thrice.
_MOST_LOGGED = 9
_SHORT_SCAN = 128
"""The fixed work of a move covers a loop over so many jobs, modes, machines or arcs."""


@by_reference
class Graph(NamedTuple):
    nodes: Records
    """The operations come first, then a terminal for each machine, and last a null node."""
    order: Ops
    """The operations stand here from position 1 on. All other nodes have position 0."""
    position: Ops
    committed_nodes: Records
    committed_order: Ops
    changes: Ops
    spare: Ops
    stale: NDArray[np.bool_]
    """By position: whether its times must be worked out again."""
    tally: Records


def new_graph(problem: Problem) -> Graph:
    """Make a graph in which no operation is on a machine yet."""
    count, machines = problem.operations, len(problem.ready)
    null = count + machines
    nodes = np.zeros(null + 1, NODE)
    ops, terminals = nodes[:count], nodes[count:null]
    ops["job_before"], ops["job_after"] = np.arange(count) - 1, np.arange(count) + 1
    first, last = problem.first_op[:-1], problem.last_op
    ops["job_before"][first] = ops["job_after"][last] = null
    ops["machine_before"] = ops["machine_after"] = null
    ops["job"], ops["release"], ops["pause"] = problem.job, problem.release, problem.pause
    ops["ends_job"][last] = True
    counts = problem.count.max(axis=0)[problem.centre]
    ops["flexible"] = np.add.reduceat(counts, problem.first_mode[:-1]) > 1
    before, after = arcs_between_jobs(problem)
    ops["has_successors"][before] = ops["has_parts"][after] = True
    terminals["machine_before"] = terminals["machine_after"] = np.arange(count, null)
    terminals["family"], terminals["done"] = problem.last_family, problem.ready
    calendars = zip(problem.machine_calendar.tolist(), problem.ready.tolist(), strict=True)
    terminals["free"] = [problem.calendars[index].worked(ready) for index, ready in calendars]
    return Graph(
        nodes,
        np.zeros(count + 1, np.uint32),
        np.zeros(null + 1, np.uint32),
        nodes.copy(),
        np.zeros(count + 1, np.uint32),
        np.zeros(_MOST_LOGGED * count + 1, np.uint32),
        np.zeros(count, np.uint32),
        np.zeros(count + 1, np.bool_),
        np.zeros(1, TALLY),
    )


@inlined
def terminal(graph: Graph, machine: Any) -> int:
    return len(graph.spare) + np.int64(machine)  # type: ignore[return-value]


@inlined
def is_operation(graph: Graph, index: Any) -> bool:
    return index < len(graph.spare)  # type: ignore[no-any-return]


@inlined
def changeover(shop: Shop, machine: Any, first: Any, second: Any) -> int:
    """Return the machine's changeover from one family to another."""
    about = shop.machines[np.uint64(machine)]
    return shop.changeovers[np.uint64(about.table + first * about.families + second)]  # type: ignore[no-any-return]


@inlined
def count_scan(graph: Graph, length: Any) -> None:
    """Count the work of a loop that does little for each item, but may be long."""
    if length > _SHORT_SCAN:
        graph.tally[0].work += (length - _SHORT_SCAN) >> 1


@inlined
def log_change(graph: Graph, index: Any) -> None:
    """Note that a node is about to change."""
    tally = graph.tally[0]
    graph.changes[np.uint64(tally.changed)] = index
    tally.changed += 1


@inlined
def remove(shop: Shop, graph: Graph, op: Any) -> None:
    """Take an operation off its machine. It stays in its job."""
    node = graph.nodes[op]
    log_change(graph, op)
    if node.duration:
        stretch = shop.machines[node.machine].stretch
        graph.tally[0].load -= (node.duration + node.changeover) * stretch
        log_change(graph, node.machine_before)
        log_change(graph, node.machine_after)
        _join(shop, graph, node.machine, node.machine_before, node.machine_after)
        node.machine_before = node.machine_after = len(graph.nodes) - 1
        node.changeover = 0


@inlined
def link(shop: Shop, graph: Graph, op: Any, mode: Any, machine: Any, before: Any) -> None:
    """Put a removed operation on a machine, behind the node `before`, and leave the order alone."""
    node, about = graph.nodes[op], shop.machines[np.uint64(machine)]
    chosen = shop.modes[about.kind, mode]
    node.mode = mode
    node.machine = machine
    node.duration = chosen.duration
    node.family = chosen.family
    node.lag = shop.precedence.lag[about.kind, op]
    calendar = about.calendar if chosen.duration else 0
    if node.calendar != calendar:
        node.calendar, node.period = calendar, NO_GUESS
    log_change(graph, op)
    if chosen.duration:
        after = graph.nodes[before].machine_after
        graph.tally[0].load += chosen.duration * about.stretch
        log_change(graph, before)
        log_change(graph, after)
        _join(shop, graph, machine, before, op)
        _join(shop, graph, machine, op, after)


@inlined
def insert(shop: Shop, graph: Graph, op: Any, mode: Any, machine: Any, before: Any) -> bool:
    """`link` an operation, and mend the order.

    Return False if that closes a cycle. The change must then be rolled back.
    """
    link(shop, graph, op, mode, machine, before)
    node, position = graph.nodes[op], graph.position
    origin = np.int64(position[op])
    forward = position[node.machine_before] > origin
    goal = np.int64(position[node.machine_before if forward else node.machine_after])
    if not forward and (goal == 0 or goal > origin):
        return True
    return _reorder(shop, graph, origin, goal)


@inlined
def commit(graph: Graph) -> None:
    tally = graph.tally[0]
    for index in range(tally.changed):
        graph.committed_nodes[graph.changes[index]] = graph.nodes[graph.changes[index]]
    for at in range(tally.low, tally.high + 1):
        graph.committed_order[np.uint64(at)] = graph.order[np.uint64(at)]
    _close(graph)


@inlined
def roll_back(graph: Graph) -> None:
    tally = graph.tally[0]
    for index in range(tally.changed):
        graph.nodes[graph.changes[index]] = graph.committed_nodes[graph.changes[index]]
    for at in range(tally.low, tally.high + 1):
        op = graph.committed_order[np.uint64(at)]
        graph.order[np.uint64(at)], graph.position[op] = op, at
    _close(graph)


@inlined
def _close(graph: Graph) -> None:
    tally = graph.tally[0]
    tally.changed = tally.timed = tally.high = 0
    tally.low, tally.load = len(graph.order), 0.0


@inlined
def _join(shop: Shop, graph: Graph, machine: Any, first: Any, second: Any) -> None:
    early, late = graph.nodes[first], graph.nodes[second]
    early.machine_after, late.machine_before = second, first
    if is_operation(graph, second):
        time = changeover(shop, machine, early.family, late.family)
        graph.tally[0].load += (time - late.changeover) * shop.machines[np.uint64(machine)].stretch
        late.changeover = time


@inlined
def _reorder(shop: Shop, graph: Graph, origin: Any, goal: Any) -> bool:
    """Carry the operation at `origin` past `goal`, with all between them that depend on it."""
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
        dragged |= nodes[node.machine_before if forward else node.machine_after].moving
        if node.has_parts if forward else node.has_successors:
            dragged |= _joins_moving_job(shop, graph, node.job, forward)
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


@kernel
def _joins_moving_job(shop: Shop, graph: Graph, job: int, forward: bool) -> bool:
    """Tell whether an arc leads from a moving operation into the job, or else out of it to one."""
    precedence, moving = shop.precedence, False
    arcs = arcs_into(precedence, job) if forward else arcs_out_of(precedence, job)
    count_scan(graph, arcs.stop - arcs.start)
    for arc in arcs:
        moving |= graph.nodes[precedence.ends[arc]].moving
    return moving


# Timing: a change is propagated to the times that it moves, and to no others.


@inlined
def arrival(shop: Shop, graph: Graph, node: Any) -> int:
    """Return when the operation's job is ready for it."""
    return max(node.release, graph.nodes[predecessor(shop, graph, node)].done)  # type: ignore[no-any-return]


@inlined
def predecessor(shop: Shop, graph: Graph, node: Any) -> Any:
    """Return the operation whose arc lets this one start last, or the null node if it has none."""
    return _last_part(shop, graph, node.job) if node.has_parts else node.job_before


@kernel
def _last_part(shop: Shop, graph: Graph, job: int) -> Any:
    nodes, ends, arcs = graph.nodes, shop.precedence.ends, arcs_into(shop.precedence, job)
    count_scan(graph, arcs.stop - arcs.start)
    last = ends[arcs.start]
    for arc in arcs:
        if nodes[ends[arc]].done >= nodes[last].done:
            last = ends[arc]
    return last


@inlined
def end(node: Any) -> int:
    return node.done - node.lag  # type: ignore[no-any-return]


@inlined
def working_arrival(shop: Shop, graph: Graph, node: Any) -> int:
    """Return the `arrival` in the working time of the operation's machine."""
    return worked(shop.calendars, node.calendar, arrival(shop, graph, node), node.period)[0]


@kernel
def propagate(shop: Shop, graph: Graph, costs: Records) -> float:
    """Bring the times up to date, and return how much the jobs' costs rose by that."""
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
            free, done = _times(shop, graph, node)
            by_machine = position[node.machine_after] * (free != node.free)
            by_job = position[node.job_after] * (done != node.done)
            stale[by_machine] = stale[by_job] = True
            last = max(last, np.uint64(by_machine), np.uint64(by_job))
            if node.ends_job and done != node.done:
                rise += cost_at(costs[node.job], done) - cost_at(costs[node.job], node.done)
                arcs = arcs_out_of(shop.precedence, node.job)
                count_scan(graph, arcs.stop - arcs.start)
                for arc in arcs:
                    place = position[shop.precedence.ends[arc]]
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
def _times(shop: Shop, graph: Graph, node: Any) -> tuple[int, int]:
    """Work out the node's `free` and `done`."""
    ready, before = arrival(shop, graph, node), graph.nodes[node.machine_before]
    begin = before.free + node.changeover
    if not node.calendar or ready > end(before):  # Otherwise the lookup can be spared.
        begin = max(begin, worked(shop.calendars, node.calendar, ready, node.period)[0])
    begin, finish, node.period = time_work(
        shop.calendars, node.calendar, begin, node.duration, node.pause, node.period
    )
    return begin + node.duration, finish + node.lag
