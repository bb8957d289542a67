"""The candidates for a beam's next step, of which the cheapest are kept."""

import math

import numpy as np

from ..jit import kernel
from ..records import Records

CHILD = np.dtype(
    [
        ("value", "f8"),
        ("sunk", "f8"),  # What its complete jobs cost.
        ("key", "i8"),
        ("elder", "u4"),  # What `Beam.youngest` held before it.
        ("parent", "u4"),
        ("job", "u4"),
    ],
    align=True,
)
_HALVINGS = 12


@kernel
def thin(children: Records, count: int, width: int) -> float:
    """Bring nearly the `width` cheapest to the front. Returns a value that none exceeds."""
    low, high = math.inf, -math.inf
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
