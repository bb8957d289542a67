"""Pinned rows: whether they can hold, and how solvers see them without knowing of pins."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..audit.as_run import faults_in
from ..model import InputError, Label, Time
from ..model.open_time import FOREVER, OpenTime
from ..model.plant import ABSENT, Plant
from ..model.plant_tables import finished
from ..model.problem import Ints
from ..validation.wording import listing, moment
from .hours import as_stated
from .old_plan import OldPlan


def check_pins(old: OldPlan, holds: Mapping[tuple[Label, Label], Time]) -> None:
    """Refuse those that no other work could make room for."""
    rows = {job.name: list(old.begun(job)) for job in old.instance.jobs} if old.pins else {}
    for key, row in old.pins.items():
        rows[row.job].append(row)
        until = holds.get(row[2:4], 0)
        if row.end > row.start and old.tolerance.exceeds(until, row.start):
            free = moment(until, old.instance.clock)
            raise broken(old, [key], f"{row.factory}/{row.machine} is not free until {free}.")
    for fault in faults_in(old.instance, rows):
        pins = [key for key in fault.operations if key in old.pins]
        if pins and fault.code != "short-changeover":  # Other work between them may shorten it.
            raise broken(old, pins, fault.message)


def broken(old: OldPlan, pins: Sequence[tuple[Label, int]], reason: str) -> InputError:
    names = listing([old.pin_name(key) for key in pins])
    if len(pins) == 1:
        return InputError(f"the pin of {names} cannot hold: {reason} Move it or unpin it.")
    return InputError(f"the pins of {names} contradict each other: {reason} Move or unpin one.")


class _Stretch(NamedTuple):
    """Part of a unit's time, which ends with a pinned operation unless it is the last."""

    unit: int
    ready: int
    last_family: int
    pin: int | None
    closes: int


class PinnedPlant:
    """A unit with pins becomes several machines, each open from one pin's end to the next one's.

    A pinned operation is released at its start and has only the machine that closes at its end, so
    it can run at no other time. A pin of no duration is only released: check it afterwards.
    """

    def __init__(self, plant: Plant, pins: Mapping[int, int]) -> None:
        """`pins` has each pinned operation's unit."""
        self._old = plant
        self._factory, self._machine = plant.unit_place
        self._hours = [as_stated(hours, plant.horizon) for hours in plant.calendars]
        queues = defaultdict(list)
        for op in sorted(pins, key=plant.release.item):
            if self._duration(op, pins[op]):
                queues[pins[op]].append(op)
        self._stretches = [one for unit, ops in queues.items() for one in self._split(unit, ops)]
        cut = np.array([stretch.unit for stretch in self._stretches], dtype=np.int64)
        # The units that stay whole, then the stretches, both sorted into their factories.
        units = np.concatenate([np.setdiff1d(np.arange(len(self._factory)), cut), cut])
        self._order = np.argsort(self._factory[units], kind="stable")
        self.unit: Ints = units[self._order]
        """For each unit of `plant`, the one of the given plant that it is or is part of."""
        self.plant = self._with_stretches(cut) if queues else plant

    def units_at(self, units: Sequence[int], starts: Sequence[int]) -> Ints:
        """The other way round, for the operations of a plan that keeps the pins."""
        first = {old: new for new, old in reversed(list(enumerate(self.unit.tolist())))}
        closings = defaultdict(list)
        for stretch in self._stretches:
            closings[stretch.unit].append(stretch.closes)
        places = zip(units, starts, strict=True)
        found = [first[unit] + bisect_right(closings.get(unit, ())[:-1], at) for unit, at in places]
        return np.array(found, dtype=np.int64)

    def _duration(self, pin: int, unit: int) -> int:
        old = self._old
        return int(old.duration[old.kind[self._factory[unit]], old.first_choice[pin]])

    def _split(self, unit: int, pins: list[int]) -> Iterator[_Stretch]:
        old, hours = self._old, self._old.calendars[self._old.unit_calendar[unit]]
        ready, family = int(old.ready[unit]), int(old.last_family[unit])
        for pin in pins:
            end = hours.end_at(hours.worked(int(old.release[pin])) + self._duration(pin, unit))
            yield _Stretch(unit, ready, family, pin, end)
            ready, family = end, int(old.family[old.first_choice[pin]])
        yield _Stretch(unit, ready, family, None, FOREVER)

    def _with_stretches(self, cut: Ints) -> Plant:
        old, factory, machine = self._old, self._factory[cut], self._machine[cut]
        # A factory with pins is like no other.
        marks = old.kind.copy()
        marks[factory] = old.kinds + factory
        _, samples, kind = np.unique(marks, return_index=True, return_inverse=True)
        rows, new = old.kind[samples], np.arange(len(cut))

        count = np.hstack([old.count[rows], np.zeros((len(rows), len(cut)), dtype=np.int64)])
        count[kind[factory], old.machines + new] = 1
        whole = np.unique(cut)
        np.subtract.at(count, (kind[self._factory[whole]], self._machine[whole]), 1)
        calendar = np.hstack(
            [old.calendar[rows], np.tile(len(old.calendars) + new, (len(rows), 1))]
        )

        pins = [stretch.pin for stretch in self._stretches if stretch.pin is not None]
        free = np.isin(old.operation, pins, invert=True)
        offers = [np.flatnonzero(free), *(self._offers(one, free) for one in self._stretches)]
        machines = [old.machine[free]]
        machines += [np.full(len(some), old.machines + n) for n, some in enumerate(offers[1:])]
        order = np.argsort(old.operation[np.concatenate(offers)], kind="stable")
        choices = np.concatenate(offers)[order]

        def by_unit(values: Ints, of_stretches: list[int]) -> Ints:
            return np.concatenate([np.delete(values, whole), of_stretches])[self._order]

        plant = replace(
            old,
            kind=kind,
            allowed=old.allowed[rows],
            delivery=old.delivery[rows],
            first_choice=np.searchsorted(old.operation[choices], np.arange(old.operations + 1)),
            machine=np.concatenate(machines)[order],
            family=old.family[choices],
            duration=old.duration[rows][:, choices],
            changeovers=(*old.changeovers, *(old.changeovers[one] for one in machine.tolist())),
            count=count,
            calendar=calendar,
            calendars=(*self._hours, *map(self._open_time, self._stretches)),
            ready=by_unit(old.ready, [stretch.ready for stretch in self._stretches]),
            last_family=by_unit(old.last_family, [one.last_family for one in self._stretches]),
        )
        return finished(plant)

    def _offers(self, stretch: _Stretch, free: NDArray[np.bool_]) -> Ints:
        """The choices that might fit into it."""
        old, unit = self._old, stretch.unit
        duration = old.duration[old.kind[self._factory[unit]]]
        offers = np.flatnonzero(free & (old.machine == self._machine[unit]) & (duration != ABSENT))
        if stretch.pin is None:
            return offers
        hours, start = old.calendars[old.unit_calendar[unit]], int(old.release[stretch.pin])
        room = hours.worked(start) - hours.worked(stretch.ready)
        fits = (duration[offers] > 0) & (duration[offers] <= room)
        fits &= old.release[old.operation[offers]] < start
        return np.append(offers[fits], old.first_choice[stretch.pin])

    def _open_time(self, stretch: _Stretch) -> OpenTime:
        hours = self._hours[int(self._old.unit_calendar[stretch.unit])]
        if stretch.pin is None:
            return hours
        return OpenTime(tuple(hours.between(stretch.ready, stretch.closes)))
