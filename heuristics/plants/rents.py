"""What machine time is worth at each moment, and what the rest of a job costs at those rents.

This is the Lagrangian relaxation of the machines' capacities: each job plans alone, and pays for
the time that it takes. Tables have a column for each *mark* of an even grid over time, and a
*place* is a position on that grid, in cells.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from djsp.model.problem import Ints

from ..jit import entry, inlined
from ..records import Floats, Records
from ..references import by_reference
from .costs import cost_at
from .shop import Shop

GRID = np.dtype(
    [
        ("origin", "i8"),
        ("cell", "i8"),
        ("scale", "f8"),  # Cells to a tick.
        ("queueing", "f8"),  # Cells that a job is taken to lose between two operations.
        ("most_rise", "f8"),  # Of a price in one round.
    ],
    align=True,
)
_MEMORY = 0.8
"""The weight of a round, against the next."""
_BLAME = 0.7
"""A part that comes after the others holds up their assembly, and pays so much of their shares."""


@by_reference
class Rents(NamedTuple):
    grid: Records
    options: Records
    pools: Records
    worked: Floats
    """By calendar: the open ticks before the mark."""
    ends: Floats
    """By choice: the place where it ends, if it may start at the mark."""
    to_go: Floats
    """By choice: the least that its job still costs, if it may start at the mark."""
    whole: Floats
    """By job: the same, for the best choice of its next operation."""
    paid: Floats
    """By pool: the rent of one copy up to the mark."""


@by_reference
class Trade(NamedTuple):
    jobs: Ints
    """Those with work left, each behind its parts."""
    arrivals: Floats
    """By job: the place where it is ready."""
    meetings: Floats
    """By job: the mean place where its parts are complete."""
    starts: Floats
    """By job: the place where it chose to go on, summed over the rounds with fading weights."""
    supply: Floats
    """By pool: the copies that work in the cell."""
    demand: Floats
    """By pool: how many more copies are wanted in the cell than in the one before."""
    price: Floats
    """By pool: of an open tick in the cell."""


@inlined
def on_grid(rents: Rents, moment: Any) -> float:
    grid = rents.grid[0]
    return max(0, moment - grid.origin) * grid.scale  # type: ignore[no-any-return]


@inlined
def read(table: Floats, row: Any, place: Any) -> float:
    """Between two marks, or beyond the last."""
    mark = np.uint64(np.int64(min(place, table.shape[1] - 2)))
    before, after = table[np.uint64(row), mark], table[np.uint64(row), mark + np.uint64(1)]
    return before + (after - before) * (place - np.int64(mark))  # type: ignore[no-any-return]


@inlined
def part_share(shop: Shop, job: Any) -> float:
    """Of a job's cost, that each of its parts answers for."""
    return 1 / (shop.routes[job].followers - shop.routes[job].links)  # type: ignore[no-any-return]


@entry
def haggle(
    shop: Shop, rents: Rents, costs: Records, root: Records, trade: Trade, steps: Floats
) -> None:
    """In each round prices follow the excess demand by a step, and the jobs plan anew."""
    for step in steps:
        for pool in range(len(rents.pools)):
            _set_rent(rents, trade, pool, step)
        for index in range(len(trade.jobs) - 1, -1, -1):
            job = trade.jobs[index]
            _price_route(shop, rents, trade, costs[job], job, root[job].op)
        for job in trade.jobs:
            trade.arrivals[job] = on_grid(rents, root[job].ready)
            trade.meetings[job] = 0
        for job in trade.jobs:
            _book_route(shop, rents, trade, job, root)


@inlined
def _set_rent(rents: Rents, trade: Trade, pool: int, step: float) -> None:
    """The last cell is free, and so is all time beyond it."""
    about, paid, wanted = rents.pools[pool], rents.paid, 0.0
    for cell in range(paid.shape[1] - 2):
        wanted += trade.demand[pool, cell]
        excess = (wanted - trade.supply[pool, cell]) / about.copies
        rise = min(step * excess, rents.grid[0].most_rise)
        trade.price[pool, cell] = price = max(0.0, trade.price[pool, cell] + rise)
        ticks = rents.worked[about.calendar, cell + 1] - rents.worked[about.calendar, cell]
        paid[pool, cell + 1] = paid[pool, cell + 2] = paid[pool, cell] + price * ticks
        trade.demand[pool, cell] = 0


@inlined
def _price_route(shop: Shop, rents: Rents, trade: Trade, cost: Any, job: int, first: Any) -> None:
    """From the completion backwards. The job's row of `whole` holds what is left at each step."""
    grid, route, whole, to_go = rents.grid[0], shop.routes[job], rents.whole, rents.to_go
    marks = whole.shape[1]
    for mark in range(marks):
        whole[job, mark] = cost_at(cost, grid.origin + mark * grid.cell)
    for index in range(route.followers, route.stop):
        follower = shop.steps[shop.links[index]].job
        share, in_time = part_share(shop, follower), read(whole, follower, trade.meetings[follower])
        for mark in range(marks):
            holdup = max(0.0, whole[follower, mark] - in_time)
            whole[job, mark] += share * whole[follower, mark] + _BLAME * (1 - share) * holdup
    for op in range(route.last_op, np.int64(first) - 1, -1):
        step = shop.steps[op]
        for choice in range(step.first_choice, step.first_choice + step.choices):
            option, least = rents.options[choice], math.inf
            after = option.after * grid.scale + grid.queueing * (op < route.last_op)
            for back in range(marks if option.copies else 0):
                column = np.uint64(marks - 1 - back)
                end = rents.ends[choice, column]
                rent = read(rents.paid, option.pool, end) - rents.paid[option.pool, column]
                to_go[choice, column] = least = min(least, rent + read(whole, job, end + after))
        for choice in range(step.first_choice, step.first_choice + step.choices):
            for mark in range(marks):
                other = math.inf if choice == step.first_choice else whole[job, mark]
                whole[job, mark] = min(other, to_go[choice, mark])


@inlined
def _book_route(shop: Shop, rents: Rents, trade: Trade, job: int, root: Records) -> None:
    """Add the job's cheapest plan to the demand."""
    grid, route, to_go = rents.grid[0], shop.routes[job], rents.to_go
    place = trade.arrivals[job]
    for op in range(np.int64(root[job].op), route.last_op + 1):
        step, least, chosen = shop.steps[op], math.inf, 0
        for choice in range(step.first_choice, step.first_choice + step.choices):
            cost = read(to_go, choice, place)
            if rents.options[choice].copies and cost < least:
                least, chosen = cost, choice
        mark = np.int64(min(place, to_go.shape[1]))
        while mark < to_go.shape[1] - 1 and to_go[chosen, mark + 1] <= to_go[chosen, mark]:
            mark += 1
        place = max(place, float(mark))
        if op == root[job].op:
            trade.starts[job] = _MEMORY * trade.starts[job] + place
        option, end = rents.options[chosen], max(place, read(rents.ends, chosen, place))
        _book(trade.demand, option.pool, place, 1.0)
        _book(trade.demand, option.pool, end, -1.0)
        place = end + option.after * grid.scale + grid.queueing * (op < route.last_op)
    for index in range(route.followers, route.stop):
        follower = shop.steps[shop.links[index]].job
        trade.arrivals[follower] = max(trade.arrivals[follower], place)
        trade.meetings[follower] += place / root[follower].missing


@inlined
def _book(demand: Floats, pool: Any, place: float, copies: float) -> None:
    """From this place on."""
    if place < demand.shape[1] - 1:
        cell = np.int64(place)
        demand[pool, cell] += copies * (cell + 1 - place)
        demand[pool, cell + 1] += copies * (place - cell)
