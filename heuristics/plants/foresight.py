"""Build a plan anew from some moment on: find the machines' rents, and let them guide a beam."""

import math
from typing import Any

import numpy as np

from djsp.model.plant import Plan, Plant
from djsp.model.problem import Ints
from djsp.model.search import PlantSearch

from ..legs import SLICE_WORK
from ..records import Records
from .beam import LINK, Beam, new_beam, new_entrants
from .fronts import JOB, UNIT, Fronts, front_behind
from .growth import grow
from .market import Doubts, Market
from .options import new_options
from .pace import Pace
from .shop import Shop
from .tuning import Tuning

# Work, in visits to an operation.
_MARK_WORK, _FRONT_WORK, _JOB_WORK, _OFFER_WORK = 2.6, 20, 1.0, 1.5
_FEWEST_CELLS, _FEWEST_SLICES = 24, 10
_MOST_TABLE_CELLS, _MOST_BEAM_BYTES = 16_000_000, 256_000_000
"""Of all workers together."""
_NARROW = 200
"""A much wider beam needs no margin to thin out the rivals, and one would cost it good plans."""
_LEAST_CROWD, _RIVALRY = 2, 5
"""Jobs at hand for each unit, and the offers that a front needs for the square of that."""


def least_work(plant: Plant, tuning: Tuning) -> float:
    """For the coarsest rents and the narrowest beam."""
    return float(_FEWEST_CELLS * _cell_work(plant, tuning) + plant.operations * _step_work(plant))


class Foresight:
    def __init__(
        self,
        search: PlantSearch,
        shop: Shop,
        tuning: Tuning,
        grain: float,
        generator: np.random.Generator,
    ) -> None:
        self._search, self._plant, self._shop = search, search.problem, shop
        self._tuning, self._grain, self._generator = tuning, grain, generator
        self._pace = Pace(search)

    def rebuild(
        self, like: Plan, nodes: Records, moment: int, costs: Records, work: float
    ) -> tuple[Ints, Ints, Ints]:
        """The choices, units and priorities. `like`, whose graph has `nodes`, gives the factories
        and all that starts before `moment`. If the search ends meanwhile, it gives the rest too.
        """
        plant, tuning, kept = self._plant, self._tuning, like.start < moment
        choice, unit, priority = like.choice.copy(), like.unit.copy(), like.start.copy()
        root, steps = front_behind(plant, nodes, kept), int((~kept).sum())
        options, pools = new_options(plant, like, nodes["changeover"][: plant.operations])
        market = Market(plant, self._shop, options, pools, root)
        cell_work = _cell_work(plant, tuning) * steps / plant.operations
        market_work = min(tuning.market_share * work, work - steps * _step_work(plant))
        period = self._period(moment, like.rank.finish, market_work / cell_work)
        most = self._grain * tuning.queueing, self._grain * tuning.price_blur, tuning.sharing
        doubts = Doubts(*self._generator.uniform(0, most))
        price_steps = np.geomspace(tuning.first_step, tuning.last_step, tuning.rounds)
        for _ in market.settle(costs, period, doubts, price_steps / math.sqrt(self._grain)):
            if self._search.over:
                return choice, unit, priority
        beam = self._search_beam(market, costs, root, steps, work - len(period) * cell_work)
        progress = beam.progress[0]
        front = beam.living["value"][: progress["alive"]].argmin()
        priority[~kept] += steps
        for step in reversed(range(progress["step"])):
            front, chosen, place = beam.trail[step, front].item()
            op = plant.operation[chosen]
            choice[op], unit[op], priority[op] = chosen, place, moment + step
        return choice, unit, priority

    def _period(self, start: int, finish: int, affordable_cells: float) -> range:
        tuning, length = self._tuning, int((finish - start) * self._tuning.overhang) + 1
        room = _MOST_TABLE_CELLS / self._search.workers / len(self._plant.machine)
        most = min(affordable_cells, tuning.cells, room)
        cell = max(self._grain * tuning.finest_cell, length / max(most, _FEWEST_CELLS))
        return range(start, start + length, math.ceil(cell * self._generator.uniform(1, 1.25)))

    def _search_beam(
        self, market: Market, costs: Records, root: Fronts, steps: int, work: float
    ) -> Beam:
        """After each slice the width is set to what the work that is left affords."""
        plant, generator = self._plant, self._generator
        crowd = _affordable_crowd(plant, self._pace.share * work / steps)
        each = front_work = _front_work(plant, crowd)
        offer_work = _offer_work(plant)
        size = steps * LINK.itemsize + 2 * (
            plant.jobs * JOB.itemsize + root.units.size * UNIT.itemsize
        )
        room = _MOST_BEAM_BYTES / self._search.workers / size
        widest = max(1, int(min(work / steps / each, room)))
        keys = generator.integers(2**62 // steps, size=plant.jobs)
        haste = self._tuning.widest_haste * generator.random() ** 2 / (1 + widest / _NARROW)
        margin = int(self._grain * haste)
        window = crowd * len(plant.ready) * plant.operations / plant.jobs
        entrants = new_entrants(plant, root, market.queue, window)
        beam = new_beam(root, entrants, steps, widest, keys, margin, self._tuning)
        progress = beam.progress[0]

        def grow_slice(width: int, stop: int) -> float:
            progress["grown"] = progress["offers"] = 0
            grow(self._shop, market.rents, costs, beam, width, stop)
            return float(front_work * progress["grown"] + offer_work * progress["offers"])

        while (left := steps - progress["step"]) and not self._search.over:
            width = int(np.clip(work / left / each, 1, widest))
            stride = 1 + int(min(steps / _FEWEST_SLICES, SLICE_WORK / each / width))
            spent = self._pace.run(grow_slice, width, steps - max(0, left - stride))
            work, each = work - spent, spent / progress["grown"]
        return beam


def _cell_work(plant: Plant, tuning: Tuning) -> float:
    """For each cell of the finest grid, with its share of the coarser ones."""
    return _MARK_WORK * tuning.rounds * len(plant.machine)


def _affordable_crowd(plant: Plant, step_work: float) -> float:
    """The most jobs for each unit that one front can have at hand."""
    crowds = np.geomspace(_LEAST_CROWD, _LEAST_CROWD + plant.jobs)
    return float(np.interp(step_work, _step_work(plant, crowds), crowds))


def _step_work(plant: Plant, crowd: Any = _LEAST_CROWD) -> Any:
    """Of one front."""
    return _front_work(plant, crowd) + _RIVALRY * crowd**2 * _offer_work(plant)


def _offer_work(plant: Plant) -> float:
    units = plant.count.max(axis=0)[plant.machine] * (1 + 2 * (len(plant.calendars) > 1))
    return _OFFER_WORK * float(units.sum()) / plant.operations


def _front_work(plant: Plant, crowd: Any) -> Any:
    units = len(plant.ready)
    return _FRONT_WORK + _JOB_WORK * (np.minimum(plant.jobs, crowd * units) + units / 4)
