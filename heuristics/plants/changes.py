"""Carry out a move. The caller then commits it, or rolls it back."""

import math

from ..jit import kernel
from .graph import Graph, lift, put
from .shop import Shop
from .state import State
from .timing import settle


@kernel
def make_move(shop: Shop, graph: Graph, state: State, steps: int) -> float:
    """The first `steps` of `state.move`. Returns the rise in cost: infinite for a cycle."""
    for index in range(steps):
        lift(shop, graph, state.move[index].op)
    for index in range(steps):
        step = state.move[index]
        if not put(shop, graph, step.op, step.choice, step.unit, step.before):
            return math.inf
    return settle(shop, graph, state.costs)
