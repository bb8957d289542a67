"""Choose the next move: N7 (Zhang et al., 2007) on the blocks of one critical path.

Moves are ranked by Balas and Vazacopoulos's estimate, the longest path through the operations
that change places. A `Run` sums up consecutive operations so that each estimate takes O(1).
"""

from typing import Any, TypeAlias

import numpy as np

from djsp.model.problem import Ints

from ..arcs import arc_slot
from ..jit import kernel
from ..random import Random, below
from ..records import NEVER, Records

Run: TypeAlias = tuple[int, int, int, int]
"""Longest paths: machine to machine, job in to machine out, machine in to job out, job to job."""

# Checking a move for tabu arcs takes as long as the move is, and blocks can be huge.
_MOST_REACH = 128
CHOICE = np.dtype(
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
def choose_move(nodes: Records, final: int, tabu: Ints, choice: Any, random: Random) -> None:
    """Walk a critical path back from the operation `final`. `choice.ties` stays 0 if no move."""
    choice.estimate, choice.ties = NEVER, 0
    base = choice.operations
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
                _change_front(nodes, first, last, tabu, choice, random)
            if not closes and (opens or not pair):
                _change_back(nodes, first, last, opens, tabu, choice, random)
        if not by_job:
            return
        last = first = node.job_before


@kernel
def _change_front(
    nodes: Records, first: int, last: int, tabu: Ints, choice: Any, random: Random
) -> None:
    """Move the block's first operation inward, or another one in front of it."""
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
        if ahead <= choice.estimate and not adjacent:
            _consider(nodes, first, op, False, ahead, tabu, choice, random)
        between = _join(between, single)
        behind = _longest(entry, _join(between, front), onward)
        if behind <= choice.estimate:
            _consider(nodes, first, op, True, behind, tabu, choice, random)


@kernel
def _change_back(
    nodes: Records, first: int, last: int, whole: bool, tabu: Ints, choice: Any, random: Random
) -> None:
    """The mirror image. Moves across the `whole` block are left out if already considered."""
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
        if behind <= choice.estimate and not adjacent:
            _consider(nodes, op, last, True, behind, tabu, choice, random)
        between = _join(single, between)
        ahead = _longest(entry, _join(back, between), onward)
        if ahead <= choice.estimate:
            _consider(nodes, op, last, False, ahead, tabu, choice, random)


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
    choice: Any,
    random: Random,
) -> None:
    """Tabu moves all rank last, so that a random one is made when there is no other."""
    source = nodes[early].job_after if forward else early
    target = late if forward else nodes[late].job_before
    if max(source, target) < choice.operations and _may_reach(nodes, source, target):
        return
    if estimate >= choice.aspiration and _is_tabu(nodes, early, late, forward, tabu, choice.clock):
        estimate = NEVER
    if estimate > choice.estimate:
        return
    choice.ties = choice.ties + 1 if estimate == choice.estimate else 1
    if choice.ties == 1 or below(random, choice.ties) == 0:
        choice.estimate, choice.forward = estimate, forward
        choice.early, choice.late = early, late


@kernel
def _may_reach(nodes: Records, source: int, target: int) -> bool:
    """False only if there is no path, which the move would close into a cycle."""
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
