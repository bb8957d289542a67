"""Which real shops are small enough for the model. Nothing here imports OR-Tools.

Each question is of a search that has a plan, since a better plan leaves fewer periods to model.
"""

from bisect import bisect_right

import numpy as np

from djsp.bounds.plants.earliest import Earliest, changing_machines
from djsp.model import SolverError
from djsp.model.open_time import OpenTime
from djsp.model.plant import ABSENT, Plant
from djsp.model.problem import Ints
from djsp.model.search import PlantSearch

from ..size import INSTEAD, MAX_INTERVALS
from .windows import deadlines

MAX_RULES = 500_000
"""Constraints for changeovers and closed periods."""
WEEKS_SPELT_OUT = 3
_RULES_TO_A_PERIOD = 6
# Operations, and then options and rules together.
_SMALL, _PROMISING = (64, 8_000), (500, 40_000)


def check_size(search: PlantSearch) -> None:
    if excess := _excess(search):
        raise SolverError(f"this shop is too large for exact: {excess}. {INSTEAD}")


def fits(search: PlantSearch) -> bool:
    """Whether the model can be built at all."""
    return not _excess(search)


def worth_trying(search: PlantSearch) -> bool:
    """Whether the model has a chance of closing the gap or raising the bound in seconds."""
    return _within(search, *_PROMISING)


def is_small(search: PlantSearch) -> bool:
    """Whether CP-SAT is likely to need no help, so that nothing has to be compiled."""
    return _within(search, *_SMALL)


def _within(search: PlantSearch, operations: int, size: int) -> bool:
    if search.problem.operations > operations:
        return False
    options = _options(search.problem)
    return options <= size and options + _rules(search) <= size


def _excess(search: PlantSearch) -> str | None:
    if (options := _options(search.problem)) > MAX_INTERVALS:
        return f"{options:,} operations × choices × factories, where the limit is {MAX_INTERVALS:,}"
    if (rules := _rules(search)) > MAX_RULES:
        return (
            f"about {rules:,} constraints for changeovers and closed time, where the limit is "
            f"{MAX_RULES:,}"
        )
    return None


def _factories(plant: Plant) -> Ints:
    """By kind: how many of them a plan can use."""
    return np.minimum(np.bincount(plant.kind), plant.jobs)


def _options(plant: Plant) -> int:
    return int((plant.duration != ABSENT).sum(axis=1) @ _factories(plant))


def _rules(search: PlantSearch) -> int:
    plant, rules = search.problem, 0
    for machine, choices in changing_machines(plant).items():
        queue = (plant.duration[:, choices] > 0).sum(axis=1)
        rules += int((queue**2 * np.minimum(plant.count[:, machine], queue)) @ _factories(plant))
    if len(plant.calendars) == 1 or search.best is None:
        return rules
    alone = np.minimum(Earliest.of(plant).completion.min(axis=0), plant.horizon)
    first, last = int(plant.release.min()), int(deadlines(plant, alone, search.best.value).max())
    calendar = np.where(plant.duration > 0, plant.calendar[:, plant.machine], 0)
    for index, hours in enumerate(plant.calendars[1:], 1):
        operations = len(np.unique(plant.operation[(calendar == index).any(axis=0)]))
        rules += _RULES_TO_A_PERIOD * operations * _periods(hours, first, last)
    return rules


def _periods(hours: OpenTime, first: int, last: int) -> int:
    stated = bisect_right(hours.starts, last) - bisect_right(hours.starts, first)
    weeks = max(0, last - max(first, hours.settled)) // hours.week if hours.repeated else 0
    return stated + hours.repeated * min(weeks, WEEKS_SPELT_OUT)
