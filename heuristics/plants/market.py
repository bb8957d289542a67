"""Find the rents on ever finer grids. Coarse ones are cheap, and settle the level of the prices."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from djsp.model.plant import Plant
from djsp.model.problem import Ints

from ..legs import SLICE_WORK
from ..records import Floats, Records
from .fronts import Fronts
from .rents import GRID, Rents, Trade, haggle
from .shop import Shop

_FEWEST_CELLS, _FAR, _TINY = 6, 1e6, 1e-9
_MOST_RISE = 3
"""Times the first step. A price that overshoots falls only slowly, as demand cannot go below 0."""
_MOST_REPEATS = 4
"""A grid with half the cells takes each step twice as often, up to so many times."""


class Doubts(NamedTuple):
    """Rents are found as if jobs never got in each other's way. These allow for it."""

    queueing: float
    """The ticks that a job loses between two operations."""
    blur: float
    """The ticks over which a price is spread, as a standard deviation."""
    sharing: float
    """How far each machine's price moves toward the mean of all."""


class Market:
    """For the work that is left behind the one front of `root`."""

    rents: Rents
    queue: Ints
    """The jobs with work left, as they would go on at these rents. Each is behind its parts."""

    def __init__(
        self, plant: Plant, shop: Shop, options: Records, pools: Records, root: Fronts
    ) -> None:
        self._plant, self._shop, self._options, self._pools = plant, shop, options, pools
        self._root, order, copies = root, plant.assembly_order, pools["copies"]
        self._jobs = order[root.jobs["op"][0, order] < plant.first_op[order + 1]]
        self._first = np.cumsum(copies) - copies
        self._pool = np.repeat(np.arange(len(pools)), copies)
        self._units = (pools["first_unit"] - self._first)[self._pool] + np.arange(copies.sum())

    def settle(
        self, costs: Records, period: range, doubts: Doubts, steps: Floats
    ) -> Iterator[None]:
        """On the marks of `period`. Yields between slices.

        `steps` hold for cells of one tick. They grow with the root of a cell's length: in
        proportion to it, a large shop's prices would overshoot.
        """
        price = np.zeros((len(self._pools), 1))
        middles: Floats = np.zeros(1)
        for level in reversed(range(max(1, (len(period) // _FEWEST_CELLS).bit_length()))):
            cell = period.step << level
            marks = np.arange(period.start, period.stop + 2 * cell, cell)
            repeated = np.repeat(steps, min(2**level, _MOST_REPEATS))
            rounds = np.sqrt(cell) * np.append(0, repeated)  # No demand is known before the first.
            self.rents = rents = self._new_rents(marks, doubts.queueing, _MOST_RISE * rounds.max())
            calendar, units = self._pools["calendar"][self._pool], self._root.units[0]
            free = _places(rents.worked, calendar, units["free"][self._units])
            supply = np.add.reduceat(
                np.clip(np.arange(len(marks)) + 1 - free[:, None], 0, 1), self._first
            )
            supply *= self._pools["yielding"][:, None]
            price = np.array([np.interp(marks + cell / 2, middles, row) for row in price])
            middles = marks + np.float64(cell / 2)
            arrivals, meetings, starts = np.zeros((3, self._plant.jobs))
            demand = np.zeros_like(price)
            trade = Trade(self._jobs, arrivals, meetings, starts, supply, demand, price)
            for piece in np.array_split(rounds, 1 + rents.ends.size * len(rounds) // SLICE_WORK):
                haggle(self._shop, rents, costs, self._root.jobs[0], trade, piece)
                yield
        ticks = np.diff(rents.worked)[self._pools["calendar"], :-1]
        price[:, :-2] = softened(price[:, :-2], ticks, doubts.blur / cell, doubts.sharing)
        haggle(self._shop, rents, costs, self._root.jobs[0], trade, np.zeros(1))
        self.queue = self._jobs[np.argsort(starts[self._jobs], kind="stable")]
        for unit, pool, place in zip(self._units, self._pool, free, strict=True):
            units["paid"][unit] = np.interp(place, range(len(marks)), rents.paid[pool])

    def _new_rents(self, marks: Ints, queueing: float, most_rise: float) -> Rents:
        plant, options, cell = self._plant, self._options, marks[1] - marks[0]
        worked = np.array(
            [[*map(hours.worked, marks.tolist())] for hours in plant.calendars], float
        )
        # Tables are read beyond their last cell, so that cell is open as much as the average one.
        worked[:, -1] = worked[:, -2] + np.maximum(1, np.diff(worked).mean(axis=1))
        ticks = worked[options["calendar"]]
        for index, row in enumerate(worked):
            held = (options["calendar"] == index) & (options["release"] > marks[0])
            released = np.interp(options["release"][held], marks, row)
            ticks[held] = np.maximum(ticks[held], released[:, None])
        ends = _places(worked, options["calendar"], ticks + options["duration"][:, None])
        return Rents(
            np.array([(marks[0], cell, 1 / cell, queueing / cell, most_rise)], GRID),
            options,
            self._pools,
            worked,
            ends,
            np.full(ends.shape, np.inf),
            np.zeros((plant.jobs, len(marks))),
            np.zeros((len(self._pools), len(marks))),
        )


def softened(price: Floats, ticks: Floats, blur: float, sharing: float) -> Floats:
    """By pool and cell, as are the open `ticks`. `blur` is in cells."""
    reach, cells = math.ceil(3 * blur), price.shape[1]
    bell = np.exp(-0.5 * np.linspace(-reach, reach, 2 * reach + 1) ** 2 / (blur**2 + _TINY))
    rent, hours = (
        np.array([np.convolve(row, bell)[reach : reach + cells] for row in table])
        for table in (price * (ticks + _TINY), ticks + _TINY)
    )
    return np.asarray((1 - sharing) * rent / hours + sharing * rent.sum(0) / hours.sum(0))


def _places(worked: Floats, calendar: Ints, ticks: Floats) -> Floats:
    """Where so many open ticks are done, with a calendar for each row of `ticks`."""
    places, marks = np.zeros(ticks.shape), np.arange(worked.shape[1])
    for index in np.unique(calendar).tolist():
        row, rows = worked[index], calendar == index
        beyond = row[-1] + _FAR * (row[-1] - row[-2])
        # Work that ends as its machine closes has not ended when that opens again.
        done = ticks[rows] - 1e-3 * (index > 0)
        places[rows] = np.interp(done, [*row, beyond], [*marks, marks[-1] + _FAR])
    return places
