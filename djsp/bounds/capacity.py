"""How much work some machines can do between two moments, from their calendars.

The units of a resource count as machines here, and the resource as their work centre.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.problem import INFEASIBLE, Floats, Ints, Problem
from ..model.features import Feature
from ..model.working_time import WorkingTime

# Rounding in the sums of work and of working time is smaller than this share.
_SAFETY = 1e-10
_ENDS_AT_ONCE = 256


class _Group(NamedTuple):
    """Machines that share a calendar, sorted by the point of working time when they are ready."""

    calendar: WorkingTime
    ready: Ints
    rate: Floats
    """The sum of the rates of the first none, one, two and so on of them."""
    missed: Floats
    """The work that those could have done before they were ready."""

    def done_by(self, moment: Ints, margin: float) -> Floats:
        worked = self.calendar.worked_by(moment)
        begun = np.searchsorted(self.ready, worked)
        return np.asarray(self.rate[begun] * worked * (1 + margin) - self.missed[begun])


class Capacity:
    """The capacity of some machines up to the horizon, plus `spare`. It is never too small."""

    def __init__(self, groups: list[_Group], horizon: int, spare: float) -> None:
        self._groups, self._horizon, self._spare = groups, horizon, spare

    def between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        first, last = np.minimum(start, self._horizon), np.minimum(end, self._horizon)
        before = sum(group.done_by(first, 0) for group in self._groups)
        by_then = sum(group.done_by(last, _SAFETY) for group in self._groups)
        return np.asarray(np.maximum(by_then - before, 0) + self._spare)

    def end_of(self, start: int, work: float) -> int:
        """When so much work could be done, or else the horizon."""
        low, high = start, self._horizon
        while low < high:
            ends = np.arange(low, high, 1 + (high - low) // _ENDS_AT_ONCE)
            too_soon = self.between(start, ends) < work
            high = int(ends[~too_soon].min(initial=high))
            low = int(ends[too_soon & (ends < high)].max(initial=low - 1)) + 1
        return low


class Machines:
    """All machines of a problem, from which to take the capacity of some."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        factory, centre = problem.machine_location
        self._cell = problem.kind[factory] * problem.centres + centre
        self.calendar = useful_calendars(problem)
        """By kind and work centre."""
        self.copies: Ints = problem.count * np.bincount(problem.kind)[:, None]
        """By kind and work centre: its machines in all factories of the kind."""

    def capacity(self, rate: Floats, spare: float = 0) -> Capacity:
        """`rate` is by kind and work centre: the work that a tick of one machine counts for."""
        problem, rates, groups = self._problem, rate.ravel()[self._cell], []
        calendars = self.calendar.ravel()[self._cell]
        for index in np.unique(calendars[rates > 0]).tolist():
            calendar = problem.calendars[index]
            machines = np.flatnonzero((calendars == index) & (rates > 0))
            machines = machines[np.argsort(problem.ready[machines])]
            ready = calendar.worked_by(problem.ready[machines])
            sums = (np.append(0, np.cumsum(rates[machines] * each)) for each in (1, ready))
            groups.append(_Group(calendar, ready, *sums))
        return Capacity(groups, problem.horizon, spare)


def useful_calendars(problem: Problem) -> Ints:
    """By kind and work centre: a calendar outside of which it does no work and no changeover.

    That is its own, unless all its work goes by another, as a tool's does that has no shifts.
    """
    if Feature.RESOURCES not in problem.features or len(problem.calendars) == 1:
        return problem.calendar
    kind, mode, place = np.nonzero((problem.duration > 0)[:, :, None] & (problem.demand > 0))
    cells, calendar = (kind, problem.occupies[mode, place]), problem.mode_calendar[kind, mode]
    lowest, highest = np.full_like(problem.calendar, INFEASIBLE), np.zeros_like(problem.calendar)
    np.minimum.at(lowest, cells, calendar)
    np.maximum.at(highest, cells, calendar)
    shared = lowest == highest
    shared[:, list(problem.changing_centres)] = False
    return np.where(shared, lowest, problem.calendar)
