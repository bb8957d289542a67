"""These functions name what the values of an objective are counted in."""

from collections.abc import Collection

from djsp.model import Instance, Objective
from djsp.model.features import Feature
from djsp.model.objectives import OBJECTIVES

ANY_TIME_UNIT = "time units"


def value_unit(instances: Collection[Instance], objective: Objective) -> str:
    """Return a plural that fits all the instances, such as "minutes" or "weighted late jobs"."""
    measure = OBJECTIVES[objective]
    units = {one.clock.unit if one.clock else ANY_TIME_UNIT for one in instances}
    time_unit = units.pop() if len(units) == 1 else ANY_TIME_UNIT
    unit = time_unit if measure.in_time else "late jobs"
    weighted = measure.summed and any(Feature.WEIGHTS in one.features for one in instances)
    return f"weighted {unit}" if weighted else unit


def amount(number: str, unit: str) -> str:
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}"
