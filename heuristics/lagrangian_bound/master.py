"""The proximal bundle method moves the prices, from the plans that the orders have made so far.

Each order keeps a *bundle* of plans, and follows a mixture of them. Prices lie near a *centre*, and
differ from it in proportion to the mixtures' demand beyond the supply. One order after another
moves weight from its dearest plan to its cheapest, as in the block-coordinate Frank-Wolfe method
with pairwise steps (see Swoboda and Kolmogorov, 2019).

A price is for one machine during a *cell* of 2 ** `shift` points. Nothing here has to be exact,
since any prices give a bound.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import Ints

from ..arrays import Floats, Records
from ..jit import entry, inlined, kernel
from ..references import by_reference
from .orders import Layout
from .subproblems import BOOKING, Planner

_PLANS = 16
_FIRST_RESPONSE = 1.5
_GROWTH, _DAMPING = 1.5, 0.98
"""Prices respond more after a round that kept half of its promise, and less after a loss."""
_FEWEST_PASSES, _MOST_PASSES, _SHARE_OF_PLANNING = 6, 40, 0.3
_WORK_A_BOOKING, _TINY = 4, 1e-3
_PATIENCE = 6
"""Convergence is judged over so many rounds."""


@by_reference
class Bundles(NamedTuple):
    first_op: Ints
    """By order."""
    bookings: Records
    """By plan and operation. Plan 0 books nothing, and waits until prices have ended."""
    cost: Floats
    """By order and plan: the cost of its lateness. It is infinite where there is no plan."""
    weight: Floats
    """By order and plan: its share of the mixture."""
    price: Floats
    """By pool and cell. A negative one counts as 0."""
    response: Floats
    """By pool: how much a price rises with each machine that is wanted."""
    change: Floats
    """By pool and cell: how the demand of two plans differs. It is 0 between uses."""


class Centre(NamedTuple):
    """These are the best prices so far, and by order the least that it pays at them."""

    price: Floats
    value: Floats


class BundleMethod:
    """This holds the prices for cells of one size, and the plans that were made on one grid."""

    def __init__(
        self, layout: Layout, shift: int, centre: Centre | None = None, response: float = 0
    ) -> None:
        self._layout, self.shift, orders = layout, shift, layout.orders.orders
        self.supply = layout.supply(shift)
        """By pool and cell."""
        self._centre = centre or Centre(np.zeros_like(self.supply), np.zeros(len(orders)))
        self.price = self._centre.price
        """By pool and cell: the prices at which the orders are to plan next."""
        self._response = response or _first_response(layout)
        self._reached: list[float] = []
        """By round: the relaxation's value at the centre."""
        self._promised = math.inf
        cost, weight = np.full((len(orders), _PLANS), math.inf), np.zeros((len(orders), _PLANS))
        late = np.maximum(layout.length, orders["alone"]) - orders["due"]
        cost[:, 0], weight[:, 0] = (late > 0) * (orders["penalty"] + orders["rate"] * late), 1
        by_pool = self._response * (1 << shift) / np.maximum(self.supply[:, -1], 1)
        self._bundles = Bundles(
            layout.first_op,
            np.zeros((_PLANS, layout.first_op[-1]), BOOKING),
            cost,
            weight,
            self.price - by_pool[:, None] * self.supply,
            by_pool,
            np.zeros_like(self.supply),
        )

    @property
    def rounds(self) -> int:
        return len(self._reached)

    def values(self) -> Floats:
        """Return what each order pays for the cheapest plan in its bundle."""
        value = np.zeros(len(self._centre.value))
        _cheapest_plans(self._bundles, self.shift, value)
        return value

    def known_values(self) -> Floats:
        """Return what each order is known to pay at least. A coarser grid may have shown that."""
        return self._centre.value * (self.price is self._centre.price)

    def relaxation(self, value: Floats) -> float:
        """Return the relaxation's value, if the orders pay this much at the present prices."""
        return float(value.sum() - (self.price * self.supply).sum())

    def step(self, planner: Planner, value: Floats, promised: float, work: int) -> int:
        """Take in the orders' plans and values, find the next prices, and return the work done.

        The bundles had `promised` a value for the relaxation, and planning took so much `work`.
        """
        bundles, old, factor = self._bundles, self._centre, _DAMPING
        reached, best = self.relaxation(value), max(self._reached, default=-math.inf)
        if reached > best:
            self._centre = Centre(self.price, value)
            factor = _GROWTH if self.rounds and 2 * reached > best + promised else 1
        self._reached.append(max(best, reached))
        self._promised = promised
        self._response *= factor
        bundles.response[:] *= factor
        bundles.price[:] = self._centre.price + factor * (bundles.price - old.price)
        _add_plans(bundles, self.shift, planner.cost, planner.bookings)
        done = 0
        for passes in range(_MOST_PASSES):
            if passes >= _FEWEST_PASSES and done > _SHARE_OF_PLANNING * work:
                break
            done += _WORK_A_BOOKING * _improve_mixtures(bundles, self.shift)
        self.price = bundles.price.clip(min=0)
        return done + self.price.size

    def has_converged(self, share: float) -> bool:
        """Tell whether the last rounds have gained, and still promise, no more than a share."""
        if self.rounds <= _PATIENCE:
            return False
        earlier = self._reached[-_PATIENCE]
        return self._promised - earlier <= max(share * abs(earlier), _TINY)

    def refined(self, shift: int) -> "BundleMethod":
        """Begin anew from the best prices, for a finer grid and with cells that are no larger."""
        finer = self.shift - shift
        price = self._centre.price.take(np.arange(self._layout.cells(shift)) >> finer, axis=1)
        centre = self._centre._replace(price=price / (1 << finer))
        return BundleMethod(self._layout, shift, centre, self._response)


def _first_response(layout: Layout) -> float:
    """Return how much the price of a tick should rise where demand is twice the supply."""
    orders = layout.orders.orders
    length = np.maximum(orders["alone"] - orders["earliest"], 1).mean()
    return _FIRST_RESPONSE * float(orders["rate"].mean() + orders["penalty"].mean() / length)


@entry
def _improve_mixtures(bundles: Bundles, shift: int) -> int:
    """Let each order move weight between two plans, and return how many bookings were priced."""
    work = 0
    for order in range(len(bundles.cost)):
        weight, least, most, cheapest, dearest = bundles.weight[order], math.inf, -1.0, 0, 0
        for plan in range(len(weight)):
            if bundles.cost[order, plan] < math.inf:
                value = _value(bundles, shift, order, plan)
                work += bundles.first_op[order + 1] - bundles.first_op[order]
                if value < least:
                    least, cheapest = value, plan
                if value > most and weight[plan] > 0:
                    most, dearest = value, plan
        if most > least:
            _move(bundles, shift, order, dearest, cheapest, most - least)
    return work


@entry
def _cheapest_plans(bundles: Bundles, shift: int, value: Floats) -> None:
    """Write down what each order pays for the cheapest plan in its bundle."""
    for order in range(len(value)):
        value[order] = math.inf
        for plan in range(bundles.cost.shape[1]):
            if bundles.cost[order, plan] < math.inf:
                value[order] = min(value[order], _value(bundles, shift, order, plan))


@entry
def _add_plans(bundles: Bundles, shift: int, cost: Floats, bookings: Records) -> None:
    """Add each new plan in place of the dearest that is unused, or else of the least used."""
    for order in range(len(cost)):
        if cost[order] == math.inf:
            continue
        weight, place, worst = bundles.weight[order], 1, (-math.inf, 0.0)
        for plan in range(1, len(weight)):
            is_empty = bundles.cost[order, plan] == math.inf
            rank = -weight[plan], math.inf if is_empty else _value(bundles, shift, order, plan)
            if rank > worst:
                place, worst = plan, rank
        _book(bundles, shift, order, place, -weight[place])
        for op in range(bundles.first_op[order], bundles.first_op[order + 1]):
            bundles.bookings[place, op] = bookings[op]
        _book(bundles, shift, order, place, weight[place])
        bundles.cost[order, place] = cost[order]


@inlined
def _cells(booking: Any, shift: int) -> range:
    return range(np.uint64(booking.start >> shift), np.uint64(-(-booking.end >> shift)))


@inlined
def _ticks_in(booking: Any, shift: int, cell: Any) -> int:
    first: Any = np.int64(cell) << shift
    return min(booking.end, first + (1 << shift)) - max(booking.start, first)  # type: ignore[no-any-return]


@kernel
def _value(bundles: Bundles, shift: int, order: int, plan: int) -> float:
    paid = 0.0
    for op in range(bundles.first_op[order], bundles.first_op[order + 1]):
        booking = bundles.bookings[plan, op]
        price = bundles.price[booking.pool]
        for cell in _cells(booking, shift):
            paid += max(price[cell], 0.0) * _ticks_in(booking, shift, cell)
    return bundles.cost[order, plan] + paid / (1 << shift)  # type: ignore[no-any-return]


@kernel
def _book(bundles: Bundles, shift: int, order: int, plan: int, weight: float) -> None:
    """Let the prices respond to so much more of a plan."""
    for op in range(bundles.first_op[order], bundles.first_op[order + 1]):
        booking = bundles.bookings[plan, op]
        rise = weight * bundles.response[booking.pool] / (1 << shift)
        for cell in _cells(booking, shift):
            bundles.price[booking.pool, cell] += rise * _ticks_in(booking, shift, cell)


@kernel
def _move(bundles: Bundles, shift: int, order: int, source: int, target: int, gain: float) -> None:
    """Move as much weight as could make the two plans cost the same."""
    change, curvature = bundles.change, 0.0
    ops = range(bundles.first_op[order], bundles.first_op[order + 1])
    for plan, sign in (source, -1), (target, 1):
        for op in ops:
            booking = bundles.bookings[plan, op]
            for cell in _cells(booking, shift):
                change[booking.pool, cell] += sign * _ticks_in(booking, shift, cell)
    for plan in source, target:
        for op in ops:
            booking = bundles.bookings[plan, op]
            for cell in _cells(booking, shift):
                curvature += bundles.response[booking.pool] * change[booking.pool, cell] ** 2
                change[booking.pool, cell] = 0
    weight = bundles.weight[order]
    moved = min(weight[source], gain * float(1 << shift) ** 2 / curvature)
    for plan, amount in (source, -moved), (target, moved):
        weight[plan] += amount
        _book(bundles, shift, order, plan, amount)
