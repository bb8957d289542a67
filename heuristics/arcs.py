"""Tabu arcs are hashed, so that their table is small for any shop. Few are live at a time."""

from .jit import kernel

TABU_SLOTS = 2**13


@kernel
def arc_slot(before: int, after: int) -> int:
    return (before * 2654435761 + after * 40503) >> 3 & TABU_SLOTS - 1
