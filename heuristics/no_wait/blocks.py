"""Two blocks get in each other's way only if their starts differ by certain amounts.

These *forbidden differences* form a few intervals for each pair (Schuster, 2006), and are all that
the beam search has to know of the machines.
"""

from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import Ints

from ..arrays import NEVER, Records
from ..jit import entry, inlined, kernel
from ..references import by_reference

MOST_BLOCKS = 150
_MOST_VISITS, _MOST_INTERVALS = 6, 30
"""Beyond these, the gap between two in the middle is closed. That only rules out some solutions."""
INTERVAL = np.dtype([("low", "i8"), ("high", "i8")])
BLOCK = np.dtype(
    [
        ("release", "i8"),
        ("length", "i8"),
        ("tail", "i8"),  # From its start until all of its jobs are complete.
        ("middle", "f8"),  # From its start to the middle of its first job.
        ("price", "f8"),  # The time that it is expected to add to a solution.
        ("key", "i8"),  # A random number, for hashing sets of blocks.
    ],
    align=True,
)


@by_reference
class Blocks(NamedTuple):
    """The intervals of a row are in order and apart. An entry before them has their number."""

    records: Records
    visits: Records
    """By block and machine: the row of times at which it is there, counted from its start."""
    forbidden: Records
    """By two blocks: the row of open intervals in which the second's start less the first's may not
    lie."""


def new_blocks(count: int, machines: int) -> Blocks:
    intervals = min(machines + _MOST_VISITS, _MOST_INTERVALS)
    return Blocks(
        np.zeros(count, BLOCK),
        np.zeros((count, machines, _MOST_VISITS + 2), INTERVAL),
        np.zeros((count, count, intervals + 2), INTERVAL),
    )


@entry
def tabulate(blocks: Blocks, count: int, operations: Ints) -> None:
    """Fill the tables for so many blocks. Each operation has a block, a machine and two times."""
    visits = blocks.visits
    for block in range(count):
        for machine in range(visits.shape[1]):
            _clear(visits[block, machine])
    for op in range(operations.shape[1]):
        if operations[3, op] > operations[2, op]:
            row = visits[operations[0, op], operations[1, op]]
            _add(row, operations[2, op], operations[3, op])
    for one in range(count):
        for other in range(count):
            row = blocks.forbidden[one, other]
            _clear(row)
            for machine in range(visits.shape[1]):
                first, second = visits[one, machine], visits[other, machine]
                for at in range(1, size(first) + 1):
                    for to in range(1, size(second) + 1):
                        _add(row, first[at].low - second[to].high, first[at].high - second[to].low)


@inlined
def next_allowed(blocks: Blocks, one: Any, other: Any, difference: Any) -> int:
    """Return the least difference of starts, from this one on, that is not forbidden."""
    row = blocks.forbidden[np.uint64(one), np.uint64(other)]
    at = np.uint64(size(row))
    while row[at].low >= difference:
        at -= np.uint64(1)
    return max(difference, row[at].high) if at else difference  # type: ignore[no-any-return]


@inlined
def size(row: Records) -> int:
    return row[0].high  # type: ignore[no-any-return]


@inlined
def _clear(row: Records) -> None:
    row[0].low, row[0].high = -NEVER, 0


@kernel
def _add(row: Records, low: int, high: int) -> None:
    """Insert an open interval, and join it with those that it overlaps."""
    at = last = size(row) + 1
    while row[at - 1].low > low:
        row[at] = row[at - 1]
        at -= 1
    row[at].low, row[at].high = low, high
    kept = 1
    for at in range(2, last + 1):
        if row[at].low < row[kept].high or (
            kept == at - 1 == len(row) >> 1 and last == len(row) - 1
        ):
            row[kept].high = max(row[kept].high, row[at].high)
        else:
            kept += 1
            row[kept] = row[at]
    row[0].high = kept
