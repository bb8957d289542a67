"""Check that pinned rows can hold, and state them for solvers that know nothing of pins."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.horizon import with_horizon
from ..core.problem import ABSENT, Ints, Problem
from ..evaluation.as_run import faults_in, needed_rows
from ..model import InputError, Label, Time
from ..model.features import Feature
from ..model.working_time import FOREVER, WorkingTime
from ..validation.wording import listing, moment
from .old_plan import OldPlan


def check_pins(old: OldPlan, holds: Mapping[tuple[Label, Label], Time]) -> None:
    """Refuse the pins that no other work could make room for."""
    if not old.pins:
        return
    past = needed_rows(old.instance, {job.name: old.begun(job.name) for job in old.instance.jobs})
    rows = {job: list(route) for job, route in past.items()}
    for key, row in old.pins.items():
        rows[row.job].append(row)
        for factory, name in old.index.held_by(row) if row.end > row.start else ():
            if old.tolerance.exceeds(until := holds.get((factory, name), 0), row.start):
                free = moment(until, old.instance.clock)
                raise pin_error(old, [key], f"{factory}/{name} is not free until {free}.")
    for fault in faults_in(old.instance, rows):
        pins = [key for key in fault.operations if key in old.pins]
        # Other work may shorten a changeover, and a wait from the past may be lost in any case.
        from_the_past = fault.code == "waited-too-long" and not pins[1:]
        if pins and fault.code != "short-changeover" and not from_the_past:
            raise pin_error(old, pins, fault.message)


def pin_error(old: OldPlan, pins: Sequence[tuple[Label, int]], reason: str) -> InputError:
    names = listing([old.pin_name(key) for key in pins])
    if len(pins) == 1:
        return InputError(f"the pin of {names} cannot hold: {reason} Move it or unpin it.")
    return InputError(f"the pins of {names} contradict each other: {reason} Move or unpin one.")


class _Stretch(NamedTuple):
    """This part of a machine's time ends with a pinned operation, unless it is the last."""

    machine: int
    ready: int
    last_family: int
    pin: int | None
    closes: int


class PinnedProblem:
    """A machine with pins becomes several, each open from one pin's end to the next one's.

    A pinned operation is released at its start and has only the machine that closes at its end, so
    it can run at no other time. A pin of no duration is only released: check it afterwards.
    A pin holds resources as other work does, so solvers do not see which units it has.
    """

    def __init__(self, problem: Problem, pins: Mapping[int, int]) -> None:
        """`pins` has each pinned operation's machine."""
        self._old = problem
        self._factory, self._centre = problem.machine_location
        self._hours = [hours.as_stated(problem.horizon) for hours in problem.calendars]
        queues = defaultdict(list)
        for op in sorted(pins, key=problem.release.item):
            if self._duration(op, pins[op]):
                queues[pins[op]].append(op)
        self._stretches = [
            one for machine, ops in queues.items() for one in self._split(machine, ops)
        ]
        cut = np.array([stretch.machine for stretch in self._stretches], dtype=np.int64)
        # The machines that stay whole, then the stretches, both sorted into their factories.
        machines = np.concatenate([np.setdiff1d(np.arange(len(self._factory)), cut), cut])
        self._order = np.argsort(self._factory[machines], kind="stable")
        self.original: Ints = machines[self._order]
        """Each machine of `problem` is this one of the given problem, or a part of it."""
        self.original_mode: Ints = np.arange(problem.modes)
        self.problem = self._with_stretches(cut) if queues else problem
        if pins and problem.features & {Feature.RESOURCES, Feature.LONGEST_WAITS}:
            # Other work must also leave a pin its resources, so solvers are told to put it first.
            latest = problem.latest_start.copy()
            latest[list(pins)] = [self._times(*pin)[0] for pin in pins.items()]
            self.problem = replace(self.problem, latest_start=latest)

    def machines_at(self, machines: Sequence[int], starts: Sequence[int]) -> Ints:
        """Return the machines of `problem` for the operations of a plan that keeps the pins."""
        first, closings = self._first, defaultdict(list)
        for stretch in self._stretches:
            closings[stretch.machine].append(stretch.closes)
        places = zip(machines, starts, strict=True)
        found = [
            first[machine] + bisect_right(closings.get(machine, ())[:-1], at)
            for machine, at in places
        ]
        return np.array(found, dtype=np.int64)

    def modes_on(self, machines: Ints, modes: Ints) -> Ints:
        """Return the modes of `problem` that stand for the given one's, on its own `machines`."""
        problem, (_, centre) = self.problem, self.problem.locate(machines)
        is_there = problem.centre == centre[problem.operation]
        return np.flatnonzero(is_there & (self.original_mode == modes[problem.operation]))

    def units(self, units: Sequence[int]) -> list[int]:
        """Return the numbers that some units have in `problem`."""
        return [self._first[unit] for unit in units]

    @cached_property
    def _first(self) -> dict[int, int]:
        return {old: new for new, old in reversed(list(enumerate(self.original.tolist())))}

    def _times(self, pin: int, machine: int) -> tuple[int, int]:
        old, duration = self._old, self._duration(pin, machine)
        hours = old.calendars[
            old.mode_calendar[old.kind[self._factory[machine]], old.first_mode[pin]]
        ]
        start = hours.earliest_start(int(old.release[pin]), duration, pause=True)
        return start, hours.end_of(start, duration)

    def _duration(self, pin: int, machine: int) -> int:
        old = self._old
        return int(old.duration[old.kind[self._factory[machine]], old.first_mode[pin]])

    def _split(self, machine: int, pins: list[int]) -> Iterator[_Stretch]:
        old = self._old
        ready, family = int(old.ready[machine]), int(old.last_family[machine])
        for pin in pins:
            _, end = self._times(pin, machine)
            yield _Stretch(machine, ready, family, pin, end)
            ready, family = end, int(old.family[old.first_mode[pin]])
        yield _Stretch(machine, ready, family, None, FOREVER)

    def _with_stretches(self, cut: Ints) -> Problem:
        factory, centre = self._factory[cut], self._centre[cut]
        old = self._old.with_distinct_factories(factory)  # A factory with pins is like no other.
        kind, new = old.kind, np.arange(len(cut))

        count = np.hstack([old.count, np.zeros((old.kinds, len(cut)), dtype=np.int64)])
        count[kind[factory], old.centres + new] = 1
        whole = np.unique(cut)
        np.subtract.at(count, (kind[self._factory[whole]], self._centre[whole]), 1)
        calendar = np.hstack([old.calendar, np.tile(len(old.calendars) + new, (old.kinds, 1))])

        pins = [stretch.pin for stretch in self._stretches if stretch.pin is not None]
        free = np.isin(old.operation, pins, invert=True)
        offered = [np.flatnonzero(free), *(self._modes_in(one, free) for one in self._stretches)]
        centres = [old.centre[free]]
        centres += [np.full(len(some), old.centres + n) for n, some in enumerate(offered[1:])]
        order = np.argsort(old.operation[np.concatenate(offered)], kind="stable")
        modes = self.original_mode = np.concatenate(offered)[order]

        def by_machine(values: Ints, of_stretches: list[int]) -> Ints:
            return np.concatenate([np.delete(values, whole), of_stretches])[self._order]

        problem = replace(
            old.with_modes(modes),
            occupies=np.c_[np.concatenate(centres)[order], old.occupies[modes, 1:]],
            changeovers=(*old.changeovers, *(old.changeovers[one] for one in centre.tolist())),
            count=count,
            calendar=calendar,
            calendars=(*self._hours, *map(self._open_time, self._stretches)),
            ready=by_machine(old.ready, [stretch.ready for stretch in self._stretches]),
            last_family=by_machine(old.last_family, [one.last_family for one in self._stretches]),
        )
        return with_horizon(problem)

    def _modes_in(self, stretch: _Stretch, free: NDArray[np.bool_]) -> Ints:
        """Return the modes that might fit into it."""
        old, machine = self._old, stretch.machine
        duration = old.duration[old.kind[self._factory[machine]]]
        offered = np.flatnonzero(
            free & (old.centre == self._centre[machine]) & (duration != ABSENT)
        )
        if stretch.pin is None:
            return offered
        hours, start = old.calendars[old.machine_calendar[machine]], int(old.release[stretch.pin])
        room = hours.worked(start) - hours.worked(stretch.ready)
        fits = (duration[offered] > 0) & (duration[offered] <= room)
        fits &= old.release[old.operation[offered]] < start
        return np.append(offered[fits], old.first_mode[stretch.pin])

    def _open_time(self, stretch: _Stretch) -> WorkingTime:
        hours = self._hours[int(self._old.machine_calendar[stretch.machine])]
        if stretch.pin is None:
            return hours
        return WorkingTime(tuple(hours.between(stretch.ready, stretch.closes)))
