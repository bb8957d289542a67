"""What artificial chromosomes are drawn from, and the wheel that draws."""

from typing import NamedTuple

from djsp.model.problem import Ints

from ..jit import kernel
from ..random import Random, uniform
from ..rows.shop import Floats, Records

NOTHING = -1


class Model(NamedTuple):
    """The matrices and the libraries. A cell's weight is its count plus `floor`."""

    by_factory: Ints
    by_position: Ints
    floor: float
    assignment_blocks: Records
    order_blocks: Records


@kernel
def spin(wheel: Floats, sectors: int, random: Random) -> int:
    """Draw a sector with a chance in proportion to its weight. NOTHING if all weigh 0."""
    total = 0.0
    for sector in range(sectors):
        total += wheel[sector]
    mark, passed = uniform(random) * total, 0.0
    for sector in range(sectors):
        passed += wheel[sector]
        if passed > mark:
            return sector
    return NOTHING
