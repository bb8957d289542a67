"""A profile is a step function that says how many units of a resource are free at each moment.

A machine has one too, with a single unit. Profiles are known by the number of their first unit.
Each exists in three layers: as the shop begins, with the list booked up to some place, and with a
trial's further bookings. A trial copies a profile when it first uses it, so nothing is ever undone.
"""

from typing import Any, NamedTuple

import numpy as np

from djsp.core.problem import Problem

from ..arrays import Records
from ..general.calendars import ENDLESS
from ..jit import inlined, kernel
from ..references import by_reference
from .lists import FORGOTTEN_STEPS, LOOK_BACK

EMPTY, PREFIX, TRIAL = range(3)
STEP = np.dtype(
    [
        ("time", "i8"),
        ("free", "i4"),
        ("family", "i4"),  # A machine's free step has the one before it, a busy step its first.
    ],
    align=True,
)
PROFILE = np.dtype(
    [
        ("first", "u8"),  # Its first step, in which nothing is free.
        ("last", "u8"),  # Its last one, which begins at ENDLESS.
        ("most_steps", "u8"),
        ("version", "i8"),  # The layer's version when it was copied.
    ],
    align=True,
)
_SPLITS = 2
_ONE = np.uint64(1)


@by_reference
class Profiles(NamedTuple):
    records: Records
    """By layer and unit."""
    steps: Records
    version: Records
    """By layer. Raising it discards the layer's bookings."""


def new_profiles(problem: Problem) -> Profiles:
    factory, column = problem.machine_location
    units = np.ones(len(column), np.int64)
    is_first = np.arange(len(column)) == problem.first_machine[factory, column]
    pooled = np.isin(column, problem.occupies[:, 1:])
    units[pooled] = (problem.count[problem.kind[factory], column] * is_first)[pooled]
    held = problem.occupies[problem.occupies >= 0]
    bookings = np.bincount(held, minlength=problem.count.shape[1])[column]
    most_steps = LOOK_BACK + 2 * units
    room = np.minimum(most_steps + _SPLITS, 2 + units + _SPLITS * bookings) * (units > 0)
    records = np.zeros((3, len(column)), PROFILE)
    records["first"] = (np.cumsum(np.tile(room, 3)) - np.tile(room, 3)).reshape(3, -1)
    records["most_steps"] = most_steps
    steps, empty = np.zeros(3 * room.sum(), STEP), records[EMPTY]
    # A step for each unit, from when it is ready, lies between the first step and the last.
    owner = np.where(pooled, problem.first_machine[factory, column], np.arange(len(column)))
    number = 1 + np.arange(len(column)) - owner
    first = empty["first"][owner].astype(np.int64)
    last = first + units[owner] + 1
    empty["last"][owner], steps["time"][first], steps["time"][last] = last, -1, ENDLESS
    steps["time"][first + number] = problem.ready[np.lexsort((problem.ready, owner))]
    steps["free"][first + number], steps["family"][first + number] = number, problem.last_family
    return Profiles(records, steps, np.array([0, 1, 1]))


@inlined
def profile_in(profiles: Profiles, layer: Any, unit: Any) -> Any:
    """Return a profile of the prefix or of the trial."""
    profile = profiles.records[layer, np.uint64(unit)]
    if profile.version != profiles.version[layer]:
        _copy_from_below(profiles, layer, unit)
    return profile


@kernel
def _copy_from_below(profiles: Profiles, layer: int, unit: int) -> None:
    target, source = profiles.records[layer, unit], profiles.records[layer - 1, unit]
    if source.version != profiles.version[layer - 1]:
        source = profiles.records[EMPTY, unit]
    target.version = profiles.version[layer]
    target.last = target.first + source.last - source.first
    for step in range(source.last - source.first + _ONE):
        profiles.steps[target.first + step] = profiles.steps[source.first + step]


@inlined
def room(
    steps: Records, profile: Any, start: Any, end: Any, duration: Any, demand: Any
) -> tuple[int, Any]:
    """Return `start` if there is room until `end`, or else the next moment that may have some.

    The step in which that room ends is returned too.
    """
    step = _step_at(steps, profile.last, start)
    while True:
        following = steps[step + _ONE].time
        if steps[step].free < demand:
            start, end = following, following + duration
        elif following >= end:
            return start, step
        step += _ONE


@kernel
def book(steps: Records, profile: Any, start: int, end: int, demand: Any, family: Any) -> None:
    stop = _step_at(steps, profile.last, end)
    if steps[stop].time < end:
        stop = _split(steps, profile, stop, end)
    first = _step_at(steps, stop, start)
    if steps[first].time < start:
        first, stop = _split(steps, profile, first, start), stop + _ONE
    for step in range(first, stop):
        steps[step].free -= demand
    steps[first].family = family
    if steps[stop].free > 0:
        steps[stop].family = family
    if steps[stop].free == steps[stop - _ONE].free:
        _drop(steps, profile, stop, _ONE)
    if steps[first].free == steps[first - _ONE].free:
        _drop(steps, profile, first, _ONE)
    if profile.last - profile.first >= profile.most_steps:
        _drop(steps, profile, profile.first + _ONE, np.uint64(FORGOTTEN_STEPS))


@inlined
def _step_at(steps: Records, step: Any, moment: Any) -> Any:
    """Search back from `step`, since most work is placed near a profile's end."""
    while steps[step].time > moment:
        step -= _ONE
    return step


@inlined
def _split(steps: Records, profile: Any, step: Any, moment: Any) -> Any:
    at = profile.last = profile.last + _ONE
    while at > step:
        steps[at] = steps[at - _ONE]
        at -= _ONE
    steps[step + _ONE].time = moment
    return step + _ONE


@inlined
def _drop(steps: Records, profile: Any, step: Any, count: Any) -> None:
    profile.last -= count
    while step <= profile.last:
        steps[step] = steps[step + count]
        step += _ONE
