"""Lower bounds for a real shop."""

import numpy as np

from ..model.plant import Plant


def plant_bound(plant: Plant) -> int:
    """Each job takes at least its work and its waits."""
    last = plant.first_op[1:] - 1
    length = np.add.reduceat(plant.shortest + plant.wait, plant.first_op[:-1], axis=1)
    alone = np.where(plant.allowed, length + plant.delivery, plant.horizon).min(axis=0)
    return plant.value(plant.release[plant.first_op[:-1]] + alone) if last.size else plant.floor
