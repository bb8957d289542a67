"""Find each order's cheapest plan at given prices, by dynamic programming over a grid of time.

The grid has steps of 2 ** `shift` ticks. Work that starts within one step is taken to be able to
start if it could at the step's end, to end as if it started at the step's beginning, and to pay the
least that any start in between does. So no real plan costs less than the one found, and with steps
of one tick that is a real plan.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import Ints

from ..arrays import NEVER, NO_JOB, Floats, Records
from ..jit import entry, inlined, kernel
from ..references import by_reference
from .orders import Layout, Orders

BOOKING = np.dtype([("pool", "i8"), ("start", "i8"), ("end", "i8")], align=True)
"""An operation holds a machine of this pool between two points."""
_MODE_BITS = 24
_SLICE_WORK, _MOST_ENTRIES = 4_000_000, 8_000_000


@by_reference
class Grid(NamedTuple):
    """These are the tables of the dynamic programme. The last axis of each goes by steps."""

    moment: Ints
    """By calendar: when the working time up to the step is done."""
    cumulative: Floats
    """By pool: the price of one machine's working time up to the step."""
    arrival: Floats
    """By job of the order at hand: the least cost of having its parts by then."""
    ready: Floats
    """The least cost of having done the operations so far by then. Two rows take turns."""
    done: Floats
    """The least cost of completing the job at hand by then."""
    choice: Ints
    """By kind and operation of the order: the step and the mode in which that least cost starts."""
    kind: Ints
    """By job of the order: the kind of factory in which it is completed at the least cost."""
    needed: Ints
    """By job of the order: the step by which its parts must be complete."""


class Planner:
    """The planner holds one grid, and the plans that the orders last made on it."""

    def __init__(self, layout: Layout, shift: int) -> None:
        self._layout, self._shift = layout, shift
        moment, (jobs, operations) = layout.moments(1 << shift), _largest_order(layout)
        steps, kinds = moment.shape[1], len(layout.orders.modes)
        self._grid = Grid(
            moment,
            np.zeros((layout.pools, steps)),
            np.zeros((jobs, steps)),
            np.zeros((2, steps)),
            np.zeros(steps),
            np.zeros((kinds, operations, steps), dtype=np.int64),
            np.zeros((jobs, steps), dtype=np.int64),
            np.zeros(jobs, dtype=np.int64),
        )
        self.cost = np.zeros(len(layout.orders.orders))
        """By order: the cost of its new plan's lateness, or infinity if it has no new plan."""
        self.bookings = np.zeros(layout.first_op[-1], BOOKING)

    def plan(self, price: Floats, cell_shift: int, value: Floats) -> Iterator[tuple[int, int]]:
        """Lower each order's `value` to that of its cheapest plan, if it has a cheaper one.

        No `value` may be above the order's cost when prices end. After each slice of work, yield
        how many orders are planned, and the slice's work.
        """
        layout, grid, first = self._layout, self._grid, 0
        work = _accumulate(price, cell_shift - self._shift, grid.cumulative)
        while first < len(value):
            first, more = _plan_orders(
                layout.orders,
                grid,
                self._shift,
                layout.length,
                first,
                value,
                self.cost,
                self.bookings,
            )
            yield first, work + more
            work = 0


def finest_shift(layout: Layout) -> int:
    """Return the least shift whose tables fit into the memory that they may take."""
    jobs, operations = _largest_order(layout)
    rows = 2 * (jobs + layout.pools) + len(layout.orders.modes) * operations + layout.calendars
    return (rows * layout.points // _MOST_ENTRIES).bit_length()


def _largest_order(layout: Layout) -> tuple[int, int]:
    orders = layout.orders.orders
    jobs = orders["last_job"] - orders["first_job"] + 1
    return int(jobs.max()), int(np.diff(layout.first_op).max())


@entry
def _accumulate(price: Floats, shift: int, cumulative: Floats) -> int:
    """Sum up prices that hold for cells of 2 ** `shift` steps, and return the work."""
    for pool in range(len(price)):
        before = 0.0
        for step in range(cumulative.shape[1]):
            cell, within = step >> shift, step & ((1 << shift) - 1)
            if cell and not within:
                before += price[pool, cell - 1]
            cumulative[pool, step] = before + price[pool, cell] * (within / (1 << shift))
    return cumulative.size


@inlined
def cost_at(order: Any, completion: Any) -> float:
    late = max(completion, order.alone) - order.due
    return order.penalty + order.rate * late if late > 0 else 0.0


@entry
def _plan_orders(
    orders: Orders,
    grid: Grid,
    shift: int,
    length: int,
    first: int,
    value: Floats,
    cost: Floats,
    bookings: Records,
) -> tuple[int, int]:
    """Plan the orders from `first` on, and return where the slice ended, and the work done.

    `value` comes with what each order pays for a known plan, lateness and prices together. Where a
    cheaper plan is found, `value` is lowered, `cost` gets the cost of its lateness, and `bookings`
    its operations. Otherwise `cost` is infinite.
    """
    work = 0
    for index in range(first, len(value)):
        if work > _SLICE_WORK:
            return index, work
        order, cost[index] = orders.orders[index], math.inf
        if value[index] <= cost_at(order, 0):
            continue
        # A plan that is not complete before this limit is no cheaper, even if it pays nothing.
        slack = value[index] / order.rate if order.rate else 0.0
        limit = int(min(order.due + slack + 2, length))
        low, high = order.earliest >> shift, (limit >> shift) + 1
        for job in range(order.last_job - order.first_job + 1):
            for step in range(low, high):
                grid.arrival[job, step] = 0
        for job in range(order.first_job, order.last_job + 1):
            work += _plan_job(orders, grid, shift, order, job, limit)
        best = 0
        for step in range(low, high):
            lateness = cost_at(order, step << shift)
            if grid.done[step] + lateness < value[index]:
                value[index], cost[index], best = grid.done[step] + lateness, lateness, step
        if cost[index] < math.inf:
            _trace_back(orders, grid, shift, order, limit, best, bookings)
    return len(value), work


@kernel
def _plan_job(orders: Orders, grid: Grid, shift: int, order: Any, job: int, limit: int) -> int:
    """Fill `done` for a job whose parts are planned, and add that to its assembly's `arrival`."""
    route, local, done, work = orders.jobs[job], job - order.first_job, grid.done, 0
    first_op = orders.jobs[order.first_job].first_op
    steps = range(np.uint64(order.earliest >> shift), np.uint64((limit >> shift) + 1))
    for step in steps:
        done[step] = math.inf
    for kind in range(len(orders.modes)):
        before = grid.arrival[local]
        for op in range(route.first_op, route.stop_op):
            after, choice = grid.ready[op & 1], grid.choice[kind, op - first_op]
            for step in steps:
                after[step] = math.inf
            for number in range(orders.first_mode[op], orders.first_mode[op + 1]):
                mode, option = orders.modes[kind, number], number - orders.first_mode[op]
                if mode.earliest != NEVER:
                    work += _try_mode(
                        grid, shift, mode, option, order.earliest, limit, before, after, choice
                    )
            least, chosen = math.inf, 0
            for step in steps:
                if after[step] < least:
                    least, chosen = after[step], choice[step]
                after[step], choice[step] = least, chosen
            before, work = after, work + len(steps) // 2 + 20
            if least == math.inf:
                break
        for step in steps:
            if before[step] < done[step]:
                done[step], grid.kind[local, step] = before[step], kind
    if route.assembly != NO_JOB:
        for step in steps:
            grid.arrival[route.assembly - order.first_job, step] += done[step]
    return work


@kernel
def _try_mode(
    grid: Grid,
    shift: int,
    mode: Any,
    option: int,
    earliest: int,
    limit: int,
    before: Floats,
    after: Floats,
    choice: Ints,
) -> int:
    """Enter a mode's starts into `after`, wherever they are the cheapest way to end in a step."""
    moment, cumulative = grid.moment[mode.calendar], grid.cumulative[mode.pool]
    whole, rest = mode.length >> shift, mode.length & ((1 << shift) - 1)
    ahead = _steps_ahead(mode, shift)
    too_late, lag = limit - mode.tail - rest, mode.lag + rest
    unbroken = NEVER if mode.pause or whole <= ahead else (whole - ahead) << shift
    first, least, shares = mode.earliest >> shift, math.inf, _shares(mode, shift)
    start = first
    for start in range(first, len(moment) - whole - 2):
        end = moment[np.uint64(start + whole)]
        if end >= too_late:
            break
        so_far = before[np.uint64(_ready_step(moment, shift, mode, start, limit))]
        if so_far >= least or end - moment[np.uint64(start + ahead)] > unbroken:
            continue
        at_first, turning, at_last = _payments(cumulative, np.uint64(start), whole, shares)
        total = so_far + min(min(at_first, turning), at_last)
        if total < least:
            least, step = total, np.uint64(max(end + lag, earliest) >> shift)
            if total < after[step]:
                after[step], choice[step] = total, start << _MODE_BITS | option
    return start - first  # type: ignore[no-any-return]


@inlined
def _steps_ahead(mode: Any, shift: int) -> int:
    """Work whose changeover starts in some step has begun so many steps after that one began."""
    return 1 - (-mode.changeover >> shift)  # type: ignore[no-any-return]


@inlined
def _ready_step(moment: Ints, shift: int, mode: Any, start: int, limit: int) -> int:
    """Return the last step of the clock in which work may arrive, if it starts in this step."""
    ahead = _steps_ahead(mode, shift)
    spare = ((ahead - 1) << shift) - mode.changeover
    return min(moment[np.uint64(start + ahead)] - 1 - spare, limit) >> shift


@inlined
def _offsets(mode: Any, shift: int) -> tuple[int, int, int]:
    """Return the starts within a step between which the payment is linear."""
    last = (1 << shift) - 1
    return 0, min(last + 1 - (mode.length & last), last), last


@inlined
def _shares(mode: Any, shift: int) -> tuple[float, float, float]:
    """Return, in steps, the length beyond whole steps and the distances between the offsets."""
    _, turn, last = _offsets(mode, shift)
    return (mode.length & last) / (last + 1), turn / (last + 1), (last - turn) / (last + 1)


@inlined
def _payments(
    cumulative: Floats, start: Any, whole: int, shares: tuple[float, float, float]
) -> tuple[float, float, float]:
    """Return what a mode pays at each of its `_offsets` in a step."""
    one = np.uint64(1)
    end = start + np.uint64(whole)
    left = cumulative[start + one] - cumulative[start]
    entered = cumulative[end + one] - cumulative[end]
    at_first = cumulative[end] - cumulative[start] + shares[0] * entered
    turning = at_first + shares[1] * (entered - left)
    following = cumulative[end + one + one] - cumulative[end + one]
    return at_first, turning, turning + shares[2] * (following - left)


@kernel
def _trace_back(
    orders: Orders,
    grid: Grid,
    shift: int,
    order: Any,
    limit: int,
    completion: int,
    bookings: Records,
) -> None:
    """Write down the plan that completes the order by a step."""
    first_op = orders.jobs[order.first_job].first_op
    for job in range(order.last_job, order.first_job - 1, -1):
        route, local = orders.jobs[job], job - order.first_job
        step = (
            completion if job == order.last_job else grid.needed[route.assembly - order.first_job]
        )
        kind = grid.kind[local, step]
        for op in range(route.stop_op - 1, route.first_op - 1, -1):
            choice = grid.choice[kind, op - first_op, step]
            start = choice >> _MODE_BITS
            mode = orders.modes[kind, orders.first_mode[op] + choice - (start << _MODE_BITS)]
            cumulative, whole = grid.cumulative[mode.pool], mode.length >> shift
            first, turning, last = _payments(
                cumulative, np.uint64(start), whole, _shares(mode, shift)
            )
            offsets = _offsets(mode, shift)
            offset = offsets[2] if last < min(first, turning) else offsets[1] * (turning < first)
            booking = bookings[op]
            booking.pool, booking.start = mode.pool, (start << shift) + offset
            booking.end = booking.start + mode.length
            step = _ready_step(grid.moment[mode.calendar], shift, mode, start, limit)
        grid.needed[local] = step
