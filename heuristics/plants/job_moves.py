"""Move jobs, in priority and between factories: take them out, and fit them in again."""

import math
from typing import Any

import numpy as np

from ..jit import kernel
from ..random import below, uniform
from .costs import cost_at
from .graph import Graph, lift, put
from .insertion import best_place
from .paths import costly_job, set_prices
from .shop import Shop
from .state import State
from .timing import arrival, settle

_PRICE_LIFE = 15
"""Prices are set anew after so many visits to each operation."""
_PARTNER_DRAWS, _LEAST_URGENCY = 4, 1e-3
_PART_URGENCY = 2.5
"""Part of a route is more urgent than all of it, since the rest stays where it is."""


@kernel
def move_jobs(shop: Shop, graph: Graph, state: State) -> float:
    """Returns the rise in the jobs' costs, which is infinite if the move closed a cycle."""
    dials, random, jobs = state.dials[0], state.random, len(shop.routes)
    if graph.tally[0].work - dials.priced_at > _PRICE_LIFE * len(graph.spare):
        set_prices(shop, graph, state)
    costly = uniform(random) < dials.costly_share
    job = costly_job(shop, graph, state) if costly else below(random, jobs)
    home = factory = _factory(shop, graph, job)
    first, last, partner = shop.routes[job].first_op, shop.routes[job].last_op, -1
    if uniform(random) < dials.part_share:
        pivot = first + below(random, last - first + 1)
        first, last = (pivot, last) if below(random, 2) else (first, pivot)
    else:
        other = below(random, len(shop.kind))
        if uniform(random) < dials.away_share and shop.delivery[shop.kind[other], job] >= 0:
            factory = other
        if uniform(random) < dials.pair_share:
            partner = _partner(shop, graph, state, job, factory, home)
    _lift(shop, graph, first, last)
    if partner >= 0:
        _lift(shop, graph, shop.routes[partner].first_op, shop.routes[partner].last_op)
    rise = settle(shop, graph, state.costs) + _fit_in(shop, graph, state, first, last, factory)
    if partner >= 0 and rise < math.inf:
        route = shop.routes[partner]
        rise += _fit_in(shop, graph, state, route.first_op, route.last_op, home)
    return rise


@kernel
def _factory(shop: Shop, graph: Graph, job: int) -> int:
    return shop.units[graph.nodes[shop.routes[job].first_op].unit].factory  # type: ignore[no-any-return]


@kernel
def _partner(shop: Shop, graph: Graph, state: State, job: int, factory: int, home: int) -> int:
    """A job of that factory that may go to `home`, and ends at about the same time; or -1."""
    done, partner, nearest = graph.nodes[shop.routes[job].last_op].done, -1, math.inf
    for _ in range(_PARTNER_DRAWS * len(shop.kind)):
        other = below(state.random, len(shop.routes))
        distance = abs(graph.nodes[shop.routes[other].last_op].done - done)
        allowed = other != job and shop.delivery[shop.kind[home], other] >= 0
        if allowed and _factory(shop, graph, other) == factory and distance < nearest:
            partner, nearest = other, distance
    return partner


@kernel
def _lift(shop: Shop, graph: Graph, first: int, last: int) -> None:
    for op in range(first, last + 1):
        lift(shop, graph, op)


@kernel
def _fit_in(shop: Shop, graph: Graph, state: State, first: int, last: int, factory: int) -> float:
    """These operations of one job, one after another. Returns the rise, as `move_jobs` does."""
    place, job = state.move[0], graph.nodes[first].job
    urgency, ready = (
        _urgency(shop, graph, state, job),
        arrival(shop, graph.nodes, graph.nodes[first]),
    )
    if last - first < shop.routes[job].last_op - shop.routes[job].first_op:
        urgency *= _PART_URGENCY
    for op in range(first, last + 1):
        ready = max(ready, graph.nodes[op].release)
        ready = best_place(shop, graph, state, op, factory, ready, urgency) + shop.steps[op].wait
        if not put(shop, graph, op, place.choice, place.unit, place.before):
            return math.inf
    return settle(shop, graph, state.costs)


@kernel
def _urgency(shop: Shop, graph: Graph, state: State, job: Any) -> float:
    """About what a tick costs the job once it is late, or costs the jobs that need it."""
    route, dials, cost = shop.routes[job], state.dials[0], state.costs[job]
    late = max(min(cost.due, cost.deadline), graph.kept_nodes[route.last_op].done)
    reach = np.int64(dials.grain) + 1
    price = (cost_at(cost, late + reach) - cost_at(cost, late)) / reach
    if route.stop > route.followers:
        price = max(price, state.prices[route.last_op])
    chance = math.exp(dials.urgency_spread * (2 * uniform(state.random) - 1))
    return max(price, _LEAST_URGENCY) * dials.urgency * chance  # type: ignore[no-any-return]
