"""Tabu search improves the order of one factory's operations.

Its neighbourhood is N7 (Zhang et al., 2007) on the blocks of one critical path. Moves are ranked by
the estimate of Balas and Vazacopoulos (1998), the longest path through the operations that change
places. A `Run` sums up consecutive operations so that each estimate takes constant time.

In equal time, the N5, N6 and N8 neighbourhoods did no better, nor did other tenures or smoothed
critical paths. N8 gains on each move, and loses more by its cost.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints

from ..arrays import NEVER, Ops, Records
from ..jit import entry, kernel
from ..random import Random, below
from ..tabu_list import TABU_SLOTS, arc_slot
from .graph import Graph, load, move, new_graph

MOVE_OVERHEAD = 40
"""A move costs a visit to each operation of the factory, and about so many more."""


class Tabu(NamedTuple):
    """This is one thread's tabu search. `expiry` has, by hashed arc, when it ceases to be tabu."""

    graph: Graph
    expiry: Ints
    selection: Records
    random: Random


def new_tabu(problem: JobShop, random: Random, tenure: int) -> Tabu:
    selection = np.zeros(1, SELECTION)
    selection["operations"] = problem.operations
    selection["tenure"] = tenure
    return Tabu(new_graph(problem), np.zeros(TABU_SLOTS, np.int64), selection, random)


@entry
def improve(
    tabu: Tabu,
    steps: Records,
    resources: Records,
    row: Ops,
    size: int,
    moves: int,
    goal: int,
    resume: bool,
) -> int:
    """Make up to `moves` moves from `row`, or on from the last call. Leave the best in `row`.

    Return its makespan, early if that reaches `goal` or no move is left.
    """
    graph, selection = tabu.graph, tabu.selection[0]
    if not resume:
        load(graph, steps, resources, row, size)
        selection.clock += 2 * selection.tenure  # Lets every tabu arc expire.
        selection.aspiration = NEVER
    for made in range(moves + 1):
        makespan, final = _latest_job(
            graph.nodes, graph.terminals, graph.tally[0].jobs, tabu.random
        )
        if makespan < selection.aspiration:
            selection.aspiration = makespan
            for position in range(np.uint64(size)):
                row[position] = graph.order[position]
        if selection.aspiration <= goal or made == moves:
            break
        choose_move(graph.nodes, final, tabu.expiry, selection, tabu.random)
        if selection.ties == 0:
            break
        selection.clock += 1
        until = selection.clock + selection.tenure + below(tabu.random, selection.tenure + 1)
        _forbid_return(
            graph.nodes, selection.early, selection.late, selection.forward, tabu.expiry, until
        )
        move(graph, selection.early, selection.late, selection.forward)
    return int(selection.aspiration)


@kernel
def _latest_job(nodes: Records, terminals: Ops, jobs: int, random: Random) -> tuple[int, int]:
    """Return the makespan, and the last operation of a job that sets it."""
    makespan, final, ties = 0, terminals[0], 0
    for index in range(jobs):
        terminal = nodes[terminals[index]]
        makespan = max(makespan, nodes[terminal.job_before].end + terminal.rest)
    for index in range(jobs):
        terminal = nodes[terminals[index]]
        if nodes[terminal.job_before].end + terminal.rest == makespan:
            ties += 1
            if ties == 1 or below(random, ties) == 0:
                final = terminal.job_before
    return makespan, final


@kernel
def _forbid_return(
    nodes: Records, early: int, late: int, forward: bool, expiry: Ints, until: int
) -> None:
    """Make tabu each arc that the move reverses."""
    op = early
    while op != late:
        after = nodes[op].machine_after
        expiry[arc_slot(early if forward else op, after if forward else late)] = until
        op = after


# The neighbourhood.


Run: TypeAlias = tuple[int, int, int, int]
"""A run of operations on a machine is known by four longest paths through it: in and out by the
machine; in by a job and out by the machine; the reverse; and in and out by a job.
"""

# Checking a move for tabu arcs takes as long as the move is, and blocks can be huge.
_MOST_REACH = 128
SELECTION = np.dtype(
    [
        ("clock", "i8"),  # Moves made so far: tabu arcs expire by it.
        ("tenure", "i8"),  # An arc stays tabu for one to two times this many moves.
        ("aspiration", "i8"),  # A tabu move is allowed if its estimate is below this.
        ("operations", "i8"),  # Nodes from this number on are terminals.
        ("estimate", "i8"),
        ("ties", "i8"),
        ("early", "u4"),
        ("late", "u4"),
        ("forward", "?"),
    ],
    align=True,
)


@kernel
def choose_move(nodes: Records, final: int, tabu: Ints, selection: Any, random: Random) -> None:
    """Walk a critical path back from the operation `final`, and put the best move in `selection`.

    `selection.ties` stays 0 if there is none.
    """
    selection.estimate, selection.ties = NEVER, 0
    base = selection.operations
    last = first = final
    while True:
        node = nodes[first]
        start = node.end - node.duration
        by_machine = node.machine_before < base and nodes[node.machine_before].end == start
        by_job = node.job_before < base and nodes[node.job_before].end == start
        if by_machine and (
            not by_job or (node.job_before != node.machine_before and below(random, 2))
        ):
            first = node.machine_before
            continue
        if first != last:
            # No other operation could open the block sooner, or close it with less to follow.
            opens = node.machine_before >= base and nodes[node.machine_before].end == start
            closes = nodes[last].rest == nodes[last].duration
            pair = node.machine_after == last
            if not opens:
                _change_front(nodes, first, last, tabu, selection, random)
            if not closes and (opens or not pair):
                _change_back(nodes, first, last, opens, tabu, selection, random)
        if not by_job:
            return
        last = first = node.job_before


@kernel
def _change_front(
    nodes: Records, first: int, last: int, tabu: Ints, selection: Any, random: Random
) -> None:
    """Consider moving the block's first operation inward, or another one in front of it."""
    entry = nodes[nodes[first].machine_before].end
    front = _single(nodes, first)
    between = (0, -NEVER, -NEVER, -NEVER)
    op = first
    for _ in range(_MOST_REACH):
        if op == last:
            break
        adjacent = op == first
        op = nodes[op].machine_after
        single, onward = _single(nodes, op), nodes[nodes[op].machine_after].rest
        ahead = _longest(entry, _join(single, _join(front, between)), onward)
        if ahead <= selection.estimate and not adjacent:
            _consider(nodes, first, op, False, ahead, tabu, selection, random)
        between = _join(between, single)
        behind = _longest(entry, _join(between, front), onward)
        if behind <= selection.estimate:
            _consider(nodes, first, op, True, behind, tabu, selection, random)


@kernel
def _change_back(
    nodes: Records, first: int, last: int, whole: bool, tabu: Ints, selection: Any, random: Random
) -> None:
    """Do the same at the block's end. Moves across the `whole` block may be considered already."""
    onward = nodes[nodes[last].machine_after].rest
    back = _single(nodes, last)
    between = (0, -NEVER, -NEVER, -NEVER)
    op, stop = last, first if whole else nodes[first].machine_after
    for _ in range(_MOST_REACH):
        if op == stop:
            break
        adjacent = op == last
        op = nodes[op].machine_before
        single, entry = _single(nodes, op), nodes[nodes[op].machine_before].end
        behind = _longest(entry, _join(_join(between, back), single), onward)
        if behind <= selection.estimate and not adjacent:
            _consider(nodes, op, last, True, behind, tabu, selection, random)
        between = _join(single, between)
        ahead = _longest(entry, _join(back, between), onward)
        if ahead <= selection.estimate:
            _consider(nodes, op, last, False, ahead, tabu, selection, random)


@kernel
def _single(nodes: Records, op: int) -> Run:
    node = nodes[op]
    arrival, onward = nodes[node.job_before].end, nodes[node.job_after].rest
    length = node.duration
    return length, arrival + length, length + onward, arrival + length + onward


@kernel
def _join(left: Run, right: Run) -> Run:
    return (
        left[0] + right[0],
        max(left[1] + right[0], right[1]),
        max(left[2], left[0] + right[2]),
        max(max(left[3], right[3]), left[1] + right[2]),
    )


@kernel
def _longest(entry: int, run: Run, onward: int) -> int:
    return max(max(entry + run[0], run[1]) + onward, max(entry + run[2], run[3]))


@kernel
def _consider(
    nodes: Records,
    early: int,
    late: int,
    forward: bool,
    estimate: int,
    tabu: Ints,
    selection: Any,
    random: Random,
) -> None:
    """Keep a move if it is the best so far.

    Tabu moves all rank last, so that a random one is made when there is no other.
    """
    source = nodes[early].job_after if forward else early
    target = late if forward else nodes[late].job_before
    if max(source, target) < selection.operations and _may_reach(nodes, source, target):
        return
    if estimate >= selection.aspiration and _is_tabu(
        nodes, early, late, forward, tabu, selection.clock
    ):
        estimate = NEVER
    if estimate > selection.estimate:
        return
    selection.ties = selection.ties + 1 if estimate == selection.estimate else 1
    if selection.ties == 1 or below(random, selection.ties) == 0:
        selection.estimate, selection.forward = estimate, forward
        selection.early, selection.late = early, late


@kernel
def _may_reach(nodes: Records, source: int, target: int) -> bool:
    """Return False only if there is no such path, which the move would close into a cycle."""
    one, other = nodes[source], nodes[target]
    return bool(
        (source == target)
        | (one.end <= other.end - other.duration)
        & (one.rest - one.duration >= other.rest)
        & (one.position < other.position)
    )


@kernel
def _is_tabu(nodes: Records, early: int, late: int, forward: bool, tabu: Ints, clock: int) -> bool:
    op = early
    while op != late:
        after = nodes[op].machine_after
        if tabu[arc_slot(after if forward else late, early if forward else op)] > clock:
            return True
        op = after
    return False
