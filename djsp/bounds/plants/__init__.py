"""Lower bounds for a real shop: each job on its own, and then pools of machines."""

from ...model.plant import INFEASIBLE, Plant
from ..windows import NEVER
from .earliest import Earliest
from .largest import largest_cost_bound
from .pools import find_pools
from .sums import sum_bound


def plant_bound(plant: Plant) -> int:
    """INFEASIBLE if the work cannot fit into the open time."""
    if not plant.jobs:
        return plant.floor
    earliest = Earliest.of(plant)
    alone = earliest.completion.min(axis=0)
    if alone.max() == NEVER:
        return INFEASIBLE
    pools = list(find_pools(plant, earliest))
    if any(
        pool.capacity.between(pool.head.min(), plant.horizon) < pool.work.sum() for pool in pools
    ):
        return INFEASIBLE
    return (sum_bound if plant.summed else largest_cost_bound)(plant, pools, alone)
