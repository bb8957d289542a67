"""The candidates for a beam's next step. Of those with one key only the cheapest is kept."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit import inlined, kernel
from ..records import Ops, Records
from ..references import by_reference

CHILD = np.dtype(
    [
        ("value", "f8"),
        ("key", "i8"),
        ("taken", "i8"),  # The time of all units that it has used up.
        ("parent", "u4"),
        ("job", "u4"),
    ],
    align=True,
)
_HALVINGS = 12


@by_reference
class Brood(NamedTuple):
    children: Records
    slots: Ops
    """By hashed key: one more than a child's index."""


def new_brood(size: int) -> Brood:
    return Brood(np.zeros(size, CHILD), np.zeros(1 << (2 * size).bit_length(), np.uint32))


@inlined
def admit(
    brood: Brood, count: int, value: float, key: int, taken: int, parent: int, job: Any
) -> int:
    """Returns the new count of children."""
    slot = _slot(brood, key)
    fresh = not brood.slots[slot]
    if fresh:
        brood.slots[slot] = count + 1
    child = brood.children[np.uint64(brood.slots[slot] - 1)]
    if fresh or value < child.value:
        child.value, child.key, child.taken = value, key, taken
        child.parent, child.job = parent, job
    return count + fresh


@kernel
def reindex(brood: Brood, count: int) -> None:
    for slot in range(len(brood.slots)):
        brood.slots[slot] = 0
    for index in range(count):
        brood.slots[_slot(brood, brood.children[index].key)] = index + 1


@kernel
def thin(brood: Brood, count: int, width: int) -> float:
    """Bring nearly the `width` cheapest to the front. Returns a value that none exceeds."""
    children, low, high = brood.children, math.inf, -math.inf
    for index in range(count):
        low, high = min(low, children[index].value), max(high, children[index].value)
    room = width
    for _ in range(_HALVINGS):
        middle, cheaper = (low + high) / 2, 0
        for index in range(count):
            cheaper += children[index].value < middle
        if cheaper <= width:
            low, room = middle, width - cheaper
        else:
            high = middle
    kept = 0
    for index in range(count):
        value = children[index].value
        borderline = (value >= low) & (value <= high) & (room > 0)
        children[np.uint64(kept)] = children[index]
        kept += (value < low) | borderline
        room -= borderline
    return high


@inlined
def _slot(brood: Brood, key: int) -> Any:
    """The key's, or else an empty one."""
    mask = len(brood.slots) - 1
    slot = np.uint64(key & mask)
    while brood.slots[slot] and brood.children[np.uint64(brood.slots[slot] - 1)].key != key:
        slot = np.uint64((np.int64(slot) + 1) & mask)
    return slot
