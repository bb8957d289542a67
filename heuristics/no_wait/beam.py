"""Beam search (Ow and Morton, 1988) places one block after another, each as early as it fits.

A node's value is the time that it has used up, less the prices of its blocks. That time is judged
twice: quickly for each candidate, by when the busiest machines are free, and then for the best of
them also by when the other blocks could start.

Two alike factories are packed as one. The first has the time up to a *wall*, which no block may
reach across, and the second has the time after it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import Ints

from ..arrays import NEVER, Floats, Records
from ..general.beam import keep_cheapest
from ..jit import entry, inlined
from ..references import by_reference
from .blocks import Blocks, next_allowed

SURPLUS = 3
"""So many times as many candidates become nodes as the beam is wide."""
CHOICE = np.dtype([("value", "f8"), ("node", "u4"), ("place", "u4")], align=True)
NODE = np.dtype(
    [
        ("key", "i8"),  # The sum of the keys of the blocks that it has placed.
        ("price", "f8"),  # The sum of their prices.
        ("finish", "i8"),  # A lower bound on its makespan, which is exact when all are placed.
    ],
    align=True,
)
PROGRESS = np.dtype(
    [
        ("blocks", "i8"),
        ("left", "i8"),  # The blocks that are still to be placed.
        ("size", "i8"),  # The nodes that are kept.
        ("wall", "i8"),
        ("limit", "i8"),  # No node may finish later.
        ("lookahead", "f8"),  # The weight of the other blocks' starts in a node's value.
    ],
    align=True,
)
_MIX = 0x2545F4914F6CDD1D
_CANDIDATE_WORK, _NODE_WORK, _BLOCK_WORK = 2, 15, 4


@by_reference
class Beam(NamedTuple):
    """There is room for the nodes of two steps, which take turns at the even and the odd rows.

    A node has a *place* for each block. Those that are left come first, and then the latest placed.
    """

    progress: Records
    weight: Floats
    """By busy machine: its share in the time that a node has used up."""
    leaves: Floats
    """By block and busy machine: when it is done there, counted from its start."""
    nodes: Records
    block: NDArray[np.uint8]
    """By node and place."""
    start: Ints
    """By node and place: the block's start, or the earliest that it could have."""
    free: Floats
    """By node and busy machine."""
    kept: Records
    candidates: Records
    hashes: Ints


def new_beam(width: int, blocks: int, machines: int) -> Beam:
    nodes = SURPLUS * width
    return Beam(
        np.zeros(1, PROGRESS),
        np.zeros(machines),
        np.zeros((blocks, machines)),
        np.zeros(2 * nodes, NODE),
        np.zeros((2 * nodes, blocks), np.uint8),
        np.zeros((2 * nodes, blocks), np.int64),
        np.zeros((2 * nodes, machines)),
        np.zeros(nodes, CHOICE),
        np.zeros(2 * nodes, CHOICE),
        np.zeros(4 * nodes, np.int64),
    )


def beam_work(blocks: int) -> float:
    """Return the work of placing so many blocks, for each unit of the beam's width."""
    return blocks * (SURPLUS * _NODE_WORK + (_CANDIDATE_WORK + SURPLUS * _BLOCK_WORK) * blocks / 2)


@entry
def extend_beam(blocks: Blocks, beam: Beam, width: int, work: int) -> int:
    """Take steps until all blocks are placed, no node is left or the work is done. Return it."""
    progress, done = beam.progress[0], 0
    while progress.left and progress.size and done < work:
        count = _branch(blocks, beam, SURPLUS * width)
        done += _CANDIDATE_WORK * progress.left * progress.size
        done += (_NODE_WORK + _BLOCK_WORK * progress.left) * count
        progress.left, progress.size = progress.left - 1, 0
        for at in range(count):
            candidate, choice = beam.candidates[at], beam.kept[progress.size]
            node = np.uint64(progress.size * 2 + (progress.blocks - progress.left) % 2)
            if _is_new(blocks, beam, candidate, node, 4 * count):
                soonest = _place(blocks, beam, candidate, node) - beam.nodes[node].price
                choice.value = candidate.value + progress.lookahead * (soonest - candidate.value)
                choice.node = node
                progress.size += beam.nodes[node].finish <= progress.limit
        if progress.size > width and progress.left:
            keep_cheapest(beam.kept, progress.size, width)
            progress.size = width
    return done


@inlined
def _branch(blocks: Blocks, beam: Beam, most: int) -> int:
    """Leave the children with the best quick values in `beam.candidates`. Return their number."""
    progress, count, cutoff = beam.progress[0], 0, math.inf
    for at in range(progress.size):
        node = beam.kept[at].node
        for place in range(progress.left):
            block, start = beam.block[node, place], float(beam.start[node, place])
            value = -beam.nodes[node].price - blocks.records[block].price
            for machine in range(len(beam.weight)):
                free = max(beam.free[node, machine], start + beam.leaves[block, machine])
                value += beam.weight[machine] * free
            candidate = beam.candidates[np.uint64(count)]
            candidate.value, candidate.node, candidate.place = value, node, place
            count += value < cutoff
            if count == 2 * most:
                count, cutoff = most, keep_cheapest(beam.candidates, count, most)
    if count > most:
        keep_cheapest(beam.candidates, count, most)
    return min(count, most)


@inlined
def _is_new(blocks: Blocks, beam: Beam, candidate: Any, node: Any, slots: int) -> bool:
    """Note when a node's machines are free, and tell whether no node with its blocks has that."""
    parent = candidate.node
    block, start = beam.block[parent, candidate.place], beam.start[parent, candidate.place]
    key = beam.nodes[node].key = beam.nodes[parent].key + blocks.records[block].key
    for machine in range(len(beam.weight)):
        free = max(beam.free[parent, machine], start + beam.leaves[block, machine])
        beam.free[node, machine] = free
        key = (key + np.int64(free)) * _MIX
    slot = np.uint64((key >> 32 & 0xFFFFFFFF) * slots >> 32)
    known, beam.hashes[slot] = beam.hashes[slot], key
    return known != key  # type: ignore[no-any-return]


@inlined
def _place(blocks: Blocks, beam: Beam, candidate: Any, node: Any) -> float:
    """Let the blocks that are left make way for a candidate's. Return the mean of their middles."""
    progress, parent, records = beam.progress[0], beam.nodes[candidate.node], blocks.records
    block, start, left = beam.block[node], beam.start[node], np.uint64(progress.left)
    for place in range(progress.blocks):
        block[place] = beam.block[candidate.node, place]
        start[place] = beam.start[candidate.node, place]
    block[left], block[candidate.place] = block[candidate.place], block[left]
    start[left], start[candidate.place] = start[candidate.place], start[left]
    finish, middles = max(parent.finish, start[left] + records[block[left]].tail), 0.0
    earliest, stop = NEVER, left + np.uint64(1)
    for place in range(progress.left):
        earliest = min(earliest, start[place])
    for place in range(progress.left + 1, progress.blocks):
        stop = (
            np.uint64(place + 1) if start[place] + records[block[place]].length > earliest else stop
        )
    for place in range(progress.left):
        about, moment = records[block[place]], start[place]
        # It fits beside all but the new block. Once it has moved, it must be tried beside each.
        other, until = left, left + np.uint64(1)
        while other < until:
            since = moment - start[other]
            allowed = next_allowed(blocks, block[other], block[place], since)
            other += np.uint64(1)
            if allowed > since:
                moment += allowed - since
                if moment + about.tail > progress.wall > moment - about.release:
                    moment = progress.wall + about.release
                    other = left
                until, other = stop, other if other == left + np.uint64(1) else left
        start[place] = moment
        finish, middles = max(finish, moment + about.tail), middles + moment + about.middle
    beam.nodes[node].finish = finish
    beam.nodes[node].price = parent.price + records[block[left]].price
    return middles / max(1, progress.left)
