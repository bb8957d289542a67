"""The tabu list of both tabu searches is a hash table of arcs.

Few arcs are tabu at a time, so one small table serves a shop of any size.
"""

from .jit import kernel

TABU_SLOTS = 2**13


@kernel
def arc_slot(before: int, after: int) -> int:
    """Return the arc's index in the table."""
    return (before * 2654435761 + after * 40503) >> 3 & TABU_SLOTS - 1
