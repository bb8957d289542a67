"""What the search minimises: a cost for each job's completion, which an objective shapes."""

from typing import Any

import numpy as np

from ..jit import inlined

COST = np.dtype(
    [
        ("haste", "f8"),  # For each tick.
        ("due", "i8"),
        ("slope", "f8"),  # For each tick after the due date.
        ("fee", "f8"),  # For being late at all. The part beyond `entry` comes gradually,
        ("entry", "f8"),
        ("softness", "f8"),  # half of it after so many ticks.
        ("deadline", "i8"),
        ("steepness", "f8"),  # For each tick after the deadline,
        ("curve", "f8"),  # and for the cube of their number.
    ],
    align=True,
)


@inlined
def cost_at(cost: Any, completion: Any) -> float:
    late, over = max(0, completion - cost.due), max(0, completion - cost.deadline)
    total = (
        cost.haste * completion
        + cost.slope * late
        + (cost.steepness + cost.curve * over * over) * over
    )
    if cost.fee and late:
        total += cost.entry + (cost.fee - cost.entry) * late / (late + cost.softness)
    return total  # type: ignore[no-any-return]
