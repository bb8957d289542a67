"""How threads split a batch without the interpreter: each draws the next item's number."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import extending, types

from djsp.model.problem import Ints

from ..jit import kernel
from .shop import Shop

SLICE = 500_000
"""The effort after which a kernel returns to Python, which watches the clock and Ctrl-C."""
GENES_PER_EFFORT = 16
"""So many genes are moved or weighed in the time that one operation is dispatched."""

_NEXT, _COUNT = 0, 1


def new_tickets(count: int) -> Ints:
    return np.array([0, count], dtype=np.int64)


def tickets_drawn(tickets: Ints) -> int:
    return int(min(tickets[_NEXT], tickets[_COUNT]))


@kernel
def draw_ticket(shop: Shop, tickets: Ints) -> bool:
    """Claim an item, whose number is then `shop.meter[0].ticket`. False if it is time to return."""
    if shop.meter[0].effort >= SLICE:
        return False
    shop.meter[0].effort += len(shop.slots) + len(shop.factories)
    shop.meter[0].ticket = _increment_first(tickets)
    return bool(shop.meter[0].ticket < tickets[_COUNT])


def _atomic_increment(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = context.make_array(array)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", first, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(array), generate


_increment_first: Callable[[Ints], int] = cast(Any, extending).intrinsic(_atomic_increment)
