"""The Lagrangian relaxation of the machines' capacities tells what the rest of a job will cost.

Each job plans alone, by dynamic programming, and pays a Lagrange multiplier for each tick of a work
centre's time that it takes. The subgradient method (Held, Wolfe and Crowder, 1974) raises a
multiplier where demand exceeds supply, and lowers it elsewhere. What comes out is each job's *cost
to go* from any operation and moment, which guides the beam search.

Time is an even grid of *cells*. Tables have a column for each *point* between cells, and a
*position* is a time on that grid, in cells. The grid and its view of changeovers and assemblies are
approximate, so the relaxation gives no bound.

Where many identical jobs want one machine, a few rounds leave its multipliers too low. Still, these
did no better in equal time: more rounds, cells far shorter than an operation, averaged multipliers,
momentum, steps in proportion to the multiplier, noise on the weights, smoothing between the rounds,
costs to go that allow for random delays, and a supply below the capacity. Going on from the last
task's multipliers was far better on some large real shops, and worse on smaller ones and on job
shops.
"""

import math
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import ABSENT, Ints, Problem, Solution

from ..arrays import Floats, Records
from ..jit import entry, inlined
from ..parallel import SLICE_WORK
from ..references import by_reference
from .costs import cost_at
from .precedence import arcs_into, arcs_out_of
from .shop import Shop

# The modes and work centres, once each job has its factory.


LOCAL_MODE = np.dtype(
    [
        ("duration", "i8"),
        ("release", "i8"),
        ("lag", "i8"),  # Its operation's `Precedence.lag`.
        ("first_machine", "u4"),
        ("count", "u4"),  # The machines that can do it, which may be none.
        ("family", "u4"),
        ("centre", "u4"),
        ("calendar", "u4"),
        ("pause", "?"),
    ],
    align=True,
)
USED_CENTRE = np.dtype(
    [
        ("first_machine", "i8"),
        ("count", "i8"),
        ("calendar", "i8"),
        ("efficiency", "f8"),  # The share of its busy time that is not spent changing over.
    ],
    align=True,
)


def local_modes(
    problem: Problem, factories: Ints, base: Solution, changeover: Ints
) -> tuple[Records, Records]:
    """Return the modes and the work centres that they use, when the jobs are in these factories.

    Each row of `factories` has one for every job, and gives one more copy of all modes. The work
    centres' efficiency is that of the solution `base`, whose `changeover` is by operation.
    """
    mode = np.tile(np.arange(problem.modes), len(factories))
    op, centre = problem.operation[mode], problem.centre[mode]
    factory = factories[:, problem.job[problem.operation]].ravel()
    kind = problem.kind[factory]
    duration = problem.duration[kind, mode]
    modes = np.zeros(len(mode), LOCAL_MODE)
    modes["duration"], modes["family"] = np.maximum(duration, 0), problem.family[mode]
    modes["release"], modes["pause"] = problem.release[op], problem.pause[op]
    modes["lag"] = problem.lag_after[kind, op]
    modes["first_machine"] = problem.first_machine[factory, centre]
    modes["count"] = (duration != ABSENT) * problem.count[kind, centre]
    modes["calendar"] = problem.mode_calendar[kind, mode]
    usable = modes["count"] > 0
    first_machines, one_mode, modes["centre"][usable] = np.unique(
        modes["first_machine"][usable], return_index=True, return_inverse=True
    )
    centres = np.zeros(len(first_machines), USED_CENTRE)
    centres["first_machine"] = first_machines
    centres["calendar"] = problem.machine_calendar[first_machines]
    centres["count"] = modes["count"][usable][one_mode]
    base_factory = base.factory[problem.job]
    working, changing = (
        np.bincount(
            problem.first_machine[base_factory, problem.centre[base.mode]],
            times,
            len(problem.ready),
        )[first_machines]
        for times in (problem.duration[problem.kind[base_factory], base.mode], changeover)
    )
    centres["efficiency"] = (working + 1) / (working + changing + 1)
    return modes, centres


# The subgradient method on one grid.


GRID = np.dtype(
    [
        ("origin", "i8"),
        ("cell", "i8"),
        ("scale", "f8"),  # Cells to a tick.
        ("queueing", "f8"),  # Cells that a job is taken to lose between two operations.
        ("most_rise", "f8"),  # The most that a multiplier rises in one round.
    ],
    align=True,
)
_MEMORY = 0.8
"""A round has this weight against the next."""
_LATE_PART_SHARE = 0.7
"""A part that comes after the others holds up their assembly, and pays so much of their shares."""


@by_reference
class Relaxation(NamedTuple):
    """These are the jobs' costs under the multipliers. Each table has a column for each point."""

    grid: Records
    modes: Records
    centres: Records
    worked: Floats
    """By calendar: the working time before the point."""
    ends: Floats
    """By mode: the position where it ends, if it may start at the point."""
    to_go: Floats
    """By mode: the least that its job still costs, if it may start at the point."""
    job_to_go: Floats
    """By job: the same, for the best mode of its next operation."""
    cumulative: Floats
    """By work centre: what one machine's time costs up to the point."""


@by_reference
class Dual(NamedTuple):
    """This is what the subgradient method keeps from round to round."""

    jobs: Ints
    """These are the jobs with work left, each behind its parts."""
    chosen_modes: Ints
    """By operation: its mode in its job's cheapest plan."""
    completions: Floats
    """By job: the position where that plan is complete."""
    parts_done: Floats
    """By job: the mean position where its parts are complete."""
    starts: Floats
    """By job: the position where it chose to go on, summed over the rounds with fading weights."""
    supply: Floats
    """By work centre and cell: the machines that work."""
    demand: Floats
    """By work centre and cell: how many more machines are wanted than in the cell before."""
    multiplier: Floats
    """By work centre and cell: the price of a tick of working time."""


@inlined
def on_grid(relaxation: Relaxation, moment: Any) -> float:
    grid = relaxation.grid[0]
    return max(0, moment - grid.origin) * grid.scale  # type: ignore[no-any-return]


@inlined
def interpolate(table: Floats, row: Any, position: Any) -> float:
    """Read a table between two points, or beyond the last."""
    point = np.uint64(np.int64(min(position, table.shape[1] - 2)))
    before, after = table[np.uint64(row), point], table[np.uint64(row), point + np.uint64(1)]
    return before + (after - before) * (position - np.int64(point))  # type: ignore[no-any-return]


@inlined
def part_share(shop: Shop, job: Any) -> float:
    """Return the share of an assembly's cost that each of its parts bears."""
    arcs = arcs_into(shop.precedence, job)
    return 1 / (arcs.stop - arcs.start)


@entry
def subgradient_steps(
    shop: Shop, relaxation: Relaxation, costs: Records, root: Records, dual: Dual, steps: Floats
) -> None:
    """In each round, move the multipliers by a step along the excess demand, and plan anew."""
    for step in steps:
        for centre in range(len(relaxation.centres)):
            _update_multipliers(relaxation, dual, centre, step)
        for index in range(len(dual.jobs) - 1, -1, -1):
            job = dual.jobs[index]
            solve_job(shop, relaxation, dual, costs[job], job, root[job].op, 0)
        for job in dual.jobs:
            add_demand(shop, relaxation, dual, job, root[job], 0)


@inlined
def _update_multipliers(relaxation: Relaxation, dual: Dual, centre: int, step: float) -> None:
    """Update one work centre's multipliers. The last cell is free, and so is all time beyond it."""
    about, cumulative, wanted = relaxation.centres[centre], relaxation.cumulative, 0.0
    for cell in range(cumulative.shape[1] - 2):
        wanted += dual.demand[centre, cell]
        excess = (wanted - dual.supply[centre, cell]) / about.count
        rise = min(step * excess, relaxation.grid[0].most_rise)
        dual.multiplier[centre, cell] = multiplier = max(0.0, dual.multiplier[centre, cell] + rise)
        ticks = (
            relaxation.worked[about.calendar, cell + 1] - relaxation.worked[about.calendar, cell]
        )
        cumulative[centre, cell + 1] = cumulative[centre, cell + 2] = (
            cumulative[centre, cell] + multiplier * ticks
        )
        dual.demand[centre, cell] = 0


@inlined
def solve_job(
    shop: Shop, relaxation: Relaxation, dual: Dual, cost: Any, job: int, first: Any, offset: int
) -> None:
    """Work out a job's cost to go, from its completion back to its operation `first`.

    At each step, the job's row of `job_to_go` holds the cost of what follows. `offset` is where the
    copy of the modes begins that stands for the job's factory.
    """
    grid = relaxation.grid[0]
    route = shop.jobs[job]
    job_to_go = relaxation.job_to_go
    to_go = relaxation.to_go
    points = job_to_go.shape[1]
    for point in range(points):
        job_to_go[job, point] = cost_at(cost, grid.origin + point * grid.cell)
    for arc in arcs_out_of(shop.precedence, job):
        successor = shop.operations[shop.precedence.ends[arc]].job
        share = part_share(shop, successor)
        in_time = interpolate(job_to_go, successor, dual.parts_done[successor])
        for point in range(points):
            holdup = max(0.0, job_to_go[successor, point] - in_time)
            job_to_go[job, point] += (
                share * job_to_go[successor, point] + _LATE_PART_SHARE * (1 - share) * holdup
            )
    for op in range(route.last_op, np.int64(first) - 1, -1):
        first_mode = offset + shop.operations[op].first_mode
        for mode in range(first_mode, first_mode + shop.operations[op].modes):
            local, least = relaxation.modes[mode], math.inf
            after = local.lag * grid.scale + grid.queueing * (op < route.last_op)
            for back in range(points if local.count else 0):
                column = np.uint64(points - 1 - back)
                end = relaxation.ends[mode, column]
                payment = (
                    interpolate(relaxation.cumulative, local.centre, end)
                    - relaxation.cumulative[local.centre, column]
                )
                to_go[mode, column] = least = min(
                    least, payment + interpolate(job_to_go, job, end + after)
                )
        for mode in range(first_mode, first_mode + shop.operations[op].modes):
            for point in range(points):
                other = math.inf if mode == first_mode else job_to_go[job, point]
                job_to_go[job, point] = min(other, to_go[mode, point])


@inlined
def arrival_position(shop: Shop, relaxation: Relaxation, dual: Dual, job: int, root: Any) -> float:
    """Return where a job is ready, if its parts keep to their plans, and note their mean."""
    position, dual.parts_done[job] = on_grid(relaxation, root.ready), 0
    for arc in arcs_into(shop.precedence, job):
        completion = dual.completions[shop.operations[shop.precedence.ends[arc]].job]
        position = max(position, completion)
        dual.parts_done[job] += completion / max(1, root.missing)
    return position


@inlined
def add_demand(
    shop: Shop, relaxation: Relaxation, dual: Dual, job: int, root: Any, offset: int
) -> None:
    """Add the job's cheapest plan from its state `root` to the demand."""
    grid, route, to_go = relaxation.grid[0], shop.jobs[job], relaxation.to_go
    position = arrival_position(shop, relaxation, dual, job, root)
    for op in range(np.int64(root.op), route.last_op + 1):
        first_mode, least, chosen = offset + shop.operations[op].first_mode, math.inf, 0
        for mode in range(first_mode, first_mode + shop.operations[op].modes):
            cost = interpolate(to_go, mode, position)
            if relaxation.modes[mode].count and cost < least:
                least, chosen = cost, mode
        point = np.int64(min(position, to_go.shape[1]))
        while point < to_go.shape[1] - 1 and to_go[chosen, point + 1] <= to_go[chosen, point]:
            point += 1
        position = max(position, float(point))
        if op == root.op:
            dual.starts[job] = _MEMORY * dual.starts[job] + position
        local, dual.chosen_modes[op] = relaxation.modes[chosen], chosen
        end = max(position, interpolate(relaxation.ends, chosen, position))
        _book(dual.demand, local.centre, position, 1.0)
        _book(dual.demand, local.centre, end, -1.0)
        position = end + local.lag * grid.scale + grid.queueing * (op < route.last_op)
    dual.completions[job] = position


@inlined
def _book(demand: Floats, centre: Any, position: float, count: float) -> None:
    """Add so many machines to the demand, from this position on."""
    if position < demand.shape[1] - 1:
        cell = np.int64(position)
        demand[centre, cell] += count * (cell + 1 - position)
        demand[centre, cell + 1] += count * (position - cell)


# The tables on any grid, and the way from coarse grids to fine ones.


_FEWEST_CELLS, _FAR, _TINY = 6, 1e6, 1e-9
_MOST_RISE = 3
"""A multiplier rises by at most so many first steps at once. One that overshoots falls only slowly,
as demand cannot go below 0.
"""
_MOST_REPEATS = 4
"""A grid with half the cells takes each step twice as often, up to so many times."""


class Smoothing(NamedTuple):
    """The relaxation takes jobs never to get in each other's way. Smoothing allows for that."""

    queueing: float
    """A job loses so many ticks between two operations."""
    blur: float
    """A multiplier is spread over so many ticks, as a standard deviation."""
    sharing: float
    """Each work centre's multipliers move this far toward the mean of all."""


class Tables:
    """This makes the relaxation's tables on any grid, for the work left by a partial schedule."""

    def __init__(
        self, problem: Problem, modes: Records, centres: Records, jobs: Records, machines: Records
    ) -> None:
        self.problem, self.modes, self.centres = problem, modes, centres
        self.root_jobs, self.root_machines = jobs, machines
        order, count = problem.job_order, centres["count"]
        self.jobs = order[jobs["op"][order] < problem.first_op[order + 1]]
        """These are the jobs with work left, each behind its parts."""
        self.first = np.cumsum(count) - count
        """By work centre: where its machines begin in `machines`."""
        self._centre = np.repeat(np.arange(len(centres)), count)
        shift = centres["first_machine"] - self.first
        self.machines = shift[self._centre] + np.arange(count.sum())

    def worked(self, points: Ints) -> Generator[None, None, Floats]:
        """Return each calendar's working time before the points, and yield after each calendar."""
        worked = np.zeros((len(self.problem.calendars), len(points)))
        for row, hours in zip(worked, self.problem.calendars, strict=True):
            row[:] = [*map(hours.worked, points.tolist())]
            yield
        return worked

    def relaxation(
        self, points: Ints, worked: Floats, queueing: float, most_rise: float
    ) -> Relaxation:
        problem, modes, cell = self.problem, self.modes, points[1] - points[0]
        # Tables are read beyond their last cell, so that cell is open as much as the average one.
        worked[:, -1] = worked[:, -2] + np.maximum(1, np.diff(worked).mean(axis=1))
        ticks = worked[modes["calendar"]]
        unreleased = np.flatnonzero(modes["release"] > points[0])
        for index, rows in _by_calendar(modes["calendar"][unreleased]):
            held = unreleased[rows]
            released = np.interp(modes["release"][held], points, worked[index])
            ticks[held] = np.maximum(ticks[held], released[:, None])
        ends = _positions(worked, modes["calendar"], ticks + modes["duration"][:, None])
        return Relaxation(
            np.array([(points[0], cell, 1 / cell, queueing / cell, most_rise)], GRID),
            modes,
            self.centres,
            worked,
            ends,
            np.full(ends.shape, np.inf),
            np.zeros((problem.jobs, len(points))),
            np.zeros((len(self.centres), len(points))),
        )

    def free(self, relaxation: Relaxation) -> Floats:
        """Return the position from which each of `machines` is free."""
        calendar = self.centres["calendar"][self._centre]
        return _positions(relaxation.worked, calendar, self.root_machines["free"][self.machines])

    def dual(self, relaxation: Relaxation, multiplier: Floats) -> Dual:
        """Begin with these multipliers, and no demand."""
        after_cell = np.arange(multiplier.shape[1]) + 1
        free = np.clip(after_cell - self.free(relaxation)[:, None], 0, 1)
        supply = np.add.reduceat(free, self.first) * self.centres["efficiency"][:, None]
        modes, demand = np.zeros(self.problem.operations, np.int64), np.zeros_like(multiplier)
        completions, parts_done, starts = np.zeros((3, self.problem.jobs))
        return Dual(self.jobs, modes, completions, parts_done, starts, supply, demand, multiplier)


class SubgradientMethod:
    """This finds the multipliers for the work that one partial schedule leaves.

    It runs on ever finer grids. The coarse ones are cheap, and settle the multipliers' level.
    """

    relaxation: Relaxation
    queue: Ints
    """The jobs with work left are in the order in which they would go on, each behind its parts."""

    def __init__(self, shop: Shop, tables: Tables) -> None:
        self._shop, self._tables = shop, tables

    def run(
        self, costs: Records, period: range, smoothing: Smoothing, steps: Floats
    ) -> Iterator[None]:
        """Find the multipliers at the points of `period`, and yield between slices of work.

        `steps` hold for cells of one tick. They grow with the root of a cell's length: in
        proportion to it, a large shop's multipliers would overshoot.
        """
        tables, centres = self._tables, self._tables.centres
        multiplier = np.zeros((len(centres), 1))
        middles: Floats = np.zeros(1)
        for level in reversed(range(max(1, (len(period) // _FEWEST_CELLS).bit_length()))):
            cell = period.step << level
            points = np.arange(period.start, period.stop + 2 * cell, cell)
            repeated = np.repeat(steps, min(2**level, _MOST_REPEATS))
            rounds = np.sqrt(cell) * np.append(0, repeated)  # No demand is known before the first.
            worked = yield from tables.worked(points)
            self.relaxation = relaxation = tables.relaxation(
                points, worked, smoothing.queueing, _MOST_RISE * rounds.max()
            )
            multiplier = np.array(
                [np.interp(points + cell / 2, middles, row) for row in multiplier]
            )
            middles = points + np.float64(cell / 2)
            dual = tables.dual(relaxation, multiplier)
            slices = 1 + relaxation.ends.size * len(rounds) // SLICE_WORK
            for piece in np.array_split(rounds, slices):
                subgradient_steps(self._shop, relaxation, costs, tables.root_jobs, dual, piece)
                yield
        ticks = np.diff(relaxation.worked)[centres["calendar"], :-1]
        multiplier[:, :-2] = smoothed(
            multiplier[:, :-2], ticks, smoothing.blur / cell, smoothing.sharing
        )
        subgradient_steps(self._shop, relaxation, costs, tables.root_jobs, dual, np.zeros(1))
        self.queue = tables.jobs[np.argsort(dual.starts[tables.jobs], kind="stable")]
        columns, free = np.arange(len(points)), tables.free(relaxation)
        for first, centre, row in zip(tables.first, centres, relaxation.cumulative, strict=True):
            own = slice(first, first + centre["count"])
            price = np.interp(free[own], columns, row)
            tables.root_machines["cumulative"][tables.machines[own]] = price
            yield


def smoothed(multiplier: Floats, ticks: Floats, blur: float, sharing: float) -> Floats:
    """Smooth the multipliers, which like the working `ticks` are by work centre and cell.

    `blur` is in cells.
    """
    reach, cells = math.ceil(3 * blur), multiplier.shape[1]
    bell = np.exp(-0.5 * np.linspace(-reach, reach, 2 * reach + 1) ** 2 / (blur**2 + _TINY))
    payment, hours = (
        np.array([np.convolve(row, bell)[reach : reach + cells] for row in table])
        for table in (multiplier * (ticks + _TINY), ticks + _TINY)
    )
    return np.asarray((1 - sharing) * payment / hours + sharing * payment.sum(0) / hours.sum(0))


def _positions(worked: Floats, calendar: Ints, ticks: Floats) -> Floats:
    """Return the positions of working times, with a calendar for each row of `ticks`."""
    positions, points = np.zeros(ticks.shape), np.arange(worked.shape[1])
    for index, rows in _by_calendar(calendar):
        row = worked[index]
        beyond = row[-1] + _FAR * (row[-1] - row[-2])
        # Work that ends as its machine closes has not ended when that opens again.
        done = ticks[rows] - 1e-3 * (index > 0)
        positions[rows] = np.interp(
            done, np.append(row, beyond), np.append(points, points[-1] + _FAR)
        )
    return positions


def _by_calendar(calendar: Ints) -> Iterator[tuple[int, Ints]]:
    """Yield each calendar that occurs, with the indexes at which it does."""
    order = np.argsort(calendar, kind="stable")
    used, first = np.unique(calendar[order], return_index=True)
    yield from zip(used.tolist(), np.split(order, first)[1:], strict=True)
