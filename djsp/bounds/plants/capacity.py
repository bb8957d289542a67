"""How much work some machines can do between two moments, from their calendars."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...model.open_time import OpenTime
from ...model.plant import INFEASIBLE, Plant
from ...model.problem import Ints
from ..loads import Floats

# Rounding in the sums of work and of open time is smaller than this share.
_SAFETY = 1e-10
_ENDS_AT_ONCE = 256


class _Hours:
    """`OpenTime.worked` for arrays."""

    def __init__(self, hours: OpenTime) -> None:
        self._hours = hours
        periods = [(0, 0), *((start, min(end, INFEASIBLE)) for start, end in hours.periods)]
        self._starts, self._ends = np.array(periods, dtype=np.int64).T.copy()
        self._before = np.array([0, *hours.before[:-1]], dtype=np.int64)

    def worked(self, moment: Ints) -> Ints:
        hours, earlier = self._hours, np.zeros_like(moment)
        if hours.repeated:
            weeks = np.maximum(moment - hours.settled, 0) // hours.week
            moment, earlier = moment - weeks * hours.week, weeks * hours.weekly
        index = np.searchsorted(self._starts, moment, side="right") - 1
        within = np.minimum(moment, self._ends[index]) - self._starts[index]
        return np.asarray(earlier + self._before[index] + within)


class _Team(NamedTuple):
    """Units that share a calendar, by rising `ready` on its open time."""

    hours: _Hours
    ready: Ints
    rate: Floats
    """Of the first none, one, two, ... of them together, as is `missed`."""
    missed: Floats

    def done_by(self, moment: Ints, margin: float) -> Floats:
        worked = self.hours.worked(moment)
        begun = np.searchsorted(self.ready, worked)
        return np.asarray(self.rate[begun] * worked * (1 + margin) - self.missed[begun])


class Capacity:
    """It is never too small, and ends at the horizon. `spare` is added to it."""

    def __init__(self, teams: list[_Team], horizon: int, spare: float) -> None:
        self._teams, self._horizon, self._spare = teams, horizon, spare

    def between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        first = np.minimum(start, self._horizon)
        last = np.minimum(np.maximum(end, first), self._horizon)
        parts = (team.done_by(last, _SAFETY) - team.done_by(first, 0) for team in self._teams)
        return np.asarray(sum(parts) + self._spare)

    def end_of(self, start: int, work: float) -> int:
        """When so much work could be done, or else the horizon."""
        low, high = start, self._horizon
        while low < high:
            ends = np.arange(low, high, 1 + (high - low) // _ENDS_AT_ONCE)
            too_soon = self.between(start, ends) < work
            high = int(ends[~too_soon].min(initial=high))
            low = int(ends[too_soon & (ends < high)].max(initial=low - 1)) + 1
        return low


class Units:
    """All of a plant's, from which to take some."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._hours = plant, [_Hours(hours) for hours in plant.calendars]
        cells = plant.kind[:, None] * plant.machines + np.arange(plant.machines)
        self._cell = np.repeat(cells.ravel(), plant.count[plant.kind].ravel())
        self.copies: Ints = plant.count * np.bincount(plant.kind)[:, None]
        """By kind and machine, in all factories of the kind."""

    def capacity(self, rate: Floats, spare: float = 0) -> Capacity:
        """`rate` is by kind and machine: the work that a tick of one copy counts for."""
        plant, rates, teams = self._plant, rate.ravel()[self._cell], []
        for calendar in np.unique(plant.unit_calendar[rates > 0]).tolist():
            hours = self._hours[calendar]
            units = np.flatnonzero((plant.unit_calendar == calendar) & (rates > 0))
            units = units[np.argsort(plant.ready[units])]
            ready = hours.worked(plant.ready[units])
            sums = (np.append(0, np.cumsum(rates[units] * each)) for each in (1, ready))
            teams.append(_Team(hours, ready, *sums))
        return Capacity(teams, plant.horizon, spare)
