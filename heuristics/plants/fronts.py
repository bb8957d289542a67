"""The front of a partial plan: where each job and each unit stands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.model.plant import Plant

from ..records import Records
from ..references import by_reference

NO_UNIT, NO_END = 2**32 - 1, 2**63 - 1
JOB = np.dtype(
    [
        ("end", "i8"),  # Of its next operation, on the unit where that costs least.
        ("free", "i8"),  # The same, on that unit's open time.
        ("ready", "i8"),
        ("cost", "f8"),  # What it still costs then, rents included.
        ("op", "u4"),
        ("choice", "u4"),
        ("unit", "u4"),  # NO_UNIT if it is complete, or waits for parts.
        ("missing", "u4"),  # Of its parts.
    ],
    align=True,
)
UNIT = np.dtype(
    [
        ("free", "i8"),  # On its open time.
        ("family", "i8"),
        ("paid", "f8"),  # Its rent until then.
    ],
    align=True,
)


@by_reference
class Fronts(NamedTuple):
    jobs: Records
    """By front and job."""
    units: Records
    """By front and unit."""


def front_behind(plant: Plant, nodes: Records, kept: NDArray[np.bool_]) -> Fronts:
    """The one front behind some operations of a graph, which include all that precede them."""
    jobs, units = np.zeros(plant.jobs, JOB), np.zeros(len(plant.ready), UNIT)
    ops, first = nodes[: plant.operations], plant.first_op[:-1]
    jobs["op"], jobs["unit"], jobs["end"] = first + np.add.reduceat(kept, first), NO_UNIT, NO_END
    jobs["ready"] = np.maximum.reduceat(ops["done"] * kept, first)
    for job, parts in enumerate(plant.parts):
        for last in (plant.first_op[part + 1] - 1 for part in parts):
            jobs["missing"][job] += not kept[last]
            jobs["ready"][job] = max(jobs["ready"][job], ops["done"][last] * kept[last])
    done = ops[kept & (ops["duration"] > 0)]
    latest = nodes[plant.operations : -1].copy()
    np.maximum.at(latest["free"], done["unit"], done["free"])
    done = done[done["free"] == latest["free"][done["unit"]]]
    latest[done["unit"]] = done
    units["free"], units["family"] = latest["free"], latest["family"]
    return Fronts(jobs[None], units[None])
