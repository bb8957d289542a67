"""Lower bounds for a real shop."""

from ...model.plant import INFEASIBLE, Plant
from ..windows import NEVER
from .earliest import Earliest


def plant_bound(plant: Plant) -> int:
    """INFEASIBLE if the work cannot fit into the open time."""
    if not plant.jobs:
        return plant.floor
    alone = Earliest.of(plant).completion.min(axis=0)
    return INFEASIBLE if alone.max() == NEVER else plant.value(alone)
