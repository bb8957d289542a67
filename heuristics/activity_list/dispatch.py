"""The first solution needs no compiling: the shop is dispatched as if it had no resources and no
longest waits, and the serial schedule generation scheme then places the operations in that order.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from djsp.core.problem import ABSENT, FRESH, Problem, Solution
from djsp.model.collecting import collector_paused
from djsp.model.working_time import FOREVER, NEVER, WorkingTime

from ..general import dispatch
from .lists import (
    FORGOTTEN_STEPS,
    MOST_MACHINES,
    STEPS_BACK,
    activity_list,
    chain_starts,
    urgent_first,
)
from .relaxation import Relaxation

_LOOK_BACK = 24
"""This is less than the search has, since Python is slow to try gaps."""
_MOST_MODES = 12
"""An operation tries so many of its modes, the quickest."""


@collector_paused()
def first_solution(problem: Problem) -> Solution:
    relaxation, first = Relaxation(problem), chain_starts(problem)
    guide = relaxation.on_real_machines(dispatch.first_solution(relaxation.problem))
    timetable, limits = _Timetable(problem, guide), first.tolist()
    for chain in activity_list(problem, first, urgent_first(problem, guide.start)).tolist():
        timetable.place(range(limits[chain], limits[chain + 1]))
    return timetable.solution()


class _Slot(NamedTuple):
    mode: int
    machine: int
    start: int
    end: int


@dataclass(slots=True)
class _Profile:
    """This step function says how many units of a resource are free, or whether a machine is."""

    times: list[int]
    free: list[int]
    family: list[int]
    """A machine's free step has the family before it, and a busy step its first one."""
    most_steps: int

    @classmethod
    def of(cls, ready: list[int], family: int = FRESH) -> "_Profile":
        steps = {time: units for units, time in enumerate(sorted(ready), 1)}
        times, free = [-1, *steps, FOREVER], [0, *steps.values(), 0]
        return cls(times, free, [family] * len(times), _LOOK_BACK + 2 * len(ready))

    def room(self, start: int, end: int, duration: int, demand: int) -> tuple[int, int]:
        """Return `start` if there is room until `end`, or else the next moment that may have some.

        The step in which that room ends is returned too.
        """
        times, free = self.times, self.free
        step = bisect_right(times, start) - 1
        while True:
            if free[step] < demand:
                start = times[step + 1]
                end = start + duration
            elif times[step + 1] >= end:
                return start, step
            step += 1

    def book(self, start: int, end: int, demand: int, family: int) -> None:
        first, stop = self._split(start), self._split(end)
        for step in range(first, stop):
            self.free[step] -= demand
        self.family[first] = family
        if self.free[stop]:
            self.family[stop] = family
        for step in (stop, first):
            if self.free[step] == self.free[step - 1]:
                self._drop(step)
        if len(self.times) > self.most_steps:
            self._drop(slice(1, 1 + FORGOTTEN_STEPS))

    def _split(self, moment: int) -> int:
        step = bisect_right(self.times, moment) - 1
        if self.times[step] == moment:
            return step
        self.times.insert(step + 1, moment)
        self.free.insert(step + 1, self.free[step])
        self.family.insert(step + 1, self.family[step])
        return step + 1

    def _drop(self, step: int | slice) -> None:
        del self.times[step], self.free[step], self.family[step]


class _Timetable:
    """Chains are placed here one by one, in the factories of a `guide` that may break the rules."""

    def __init__(self, problem: Problem, guide: Solution) -> None:
        self._problem, self._factory = problem, guide.factory
        self._slots = list(map(_Slot, *(column.tolist() for column in guide[1:-1])))
        factory = guide.factory[problem.job[problem.operation]]
        kind, modes = problem.kind[factory], np.arange(problem.modes)
        self._duration: list[int] = problem.duration[kind, modes].tolist()
        self._hours = [problem.calendars[n] for n in problem.mode_calendar[kind, modes].tolist()]
        self._mode_factory: list[int] = factory.tolist()
        self._family: list[int] = problem.family.tolist()
        self._centre: list[int] = problem.centre.tolist()
        self._changeovers = [table if table.any() else None for table in problem.changeovers]
        self._arrival: list[int] = problem.release.tolist()
        self._lag: list[int] = problem.lag_after[
            problem.kind[guide.factory][problem.job], np.arange(problem.operations)
        ].tolist()
        self._first_arc: list[int] = problem.first_arc.tolist()
        self._after: list[int] = problem.arcs.after.tolist()
        self._max_wait: list[int] = problem.max_wait.tolist()
        self._latest_start: list[int] = problem.latest_start.tolist()
        self._pause: list[bool] = problem.pause.tolist()
        ready = problem.ready.tolist()
        self._machines = cache(
            lambda machine: _Profile.of([ready[machine]], int(problem.last_family[machine]))
        )
        self._units = cache(problem.machines_of)
        self._resources = cache(
            lambda *place: _Profile.of([ready[unit] for unit in self._units(*place)])
        )
        self._machine_hours = [problem.calendars[n] for n in problem.machine_calendar.tolist()]
        self._empty_from = max(ready, default=0)

    def solution(self) -> Solution:
        return self._problem.solution(self._factory, *np.array(self._slots).reshape(-1, 4).T)

    def place(self, chain: range) -> None:
        unhindered = max(self._empty_from, *self._arrival[chain.start : chain.stop])
        if not (self._fit_chain(chain, 0) or self._fit_chain(chain, unhindered)):
            for op in chain:
                self._slots[op] = self._choose(op, chain, 0)
        for op in chain:
            mode, machine, start, end = self._slots[op]
            if end > start:
                self._machines(machine).book(start, end, 1, self._family[mode])
                for profile, demand in self._needs(mode):
                    profile.book(start, end, demand, FRESH)
        self._empty_from = max(self._empty_from, end)
        for after in self._after[self._first_arc[op] : self._first_arc[op + 1]]:
            self._arrival[after] = max(self._arrival[after], end + self._lag[op])

    def _fit_chain(self, chain: range, earliest: int) -> bool:
        """Where an operation would wait too long, step back and let the one before it end later."""
        slots, op, steps = self._slots, chain.start, STEPS_BACK * len(chain)
        least_end = dict.fromkeys(chain, 0) | {op: earliest}
        while op < chain.stop:
            slots[op] = slot = self._choose(op, chain, least_end[op])
            if op == chain.start or slot.start <= slots[op - 1].end + self._max_wait[op - 1]:
                op += 1
            elif steps and slot.end <= self._problem.horizon:
                op, steps = op - 1, steps - 1
                least_end[op] = slot.start - self._max_wait[op]
            else:
                return False
        return True

    def _choose(self, op: int, chain: range, least_end: int) -> _Slot:
        """Keep an operation's mode and machine if they make it no later, or else take the best."""
        old, ready, latest = self._slots[op], self._arrival[op], self._latest_start[op]
        if op > chain.start:
            ready = max(ready, self._slots[op - 1].end + self._lag[op - 1])
            latest = min(latest, self._slots[op - 1].end + self._max_wait[op - 1])
        best = self._fit(op, chain, old.mode, old.machine, ready, least_end, FOREVER)
        if best.end <= max(old.end, least_end) and best.start <= latest:
            return best

        def cost(slot: _Slot) -> tuple[int, int]:
            # The duration counts twice, since it holds up all that comes later too.
            return max(slot.start, latest), slot.end + self._duration[slot.mode] * (not least_end)

        modes = sorted(self._problem.modes_of(op), key=self._duration.__getitem__)
        for mode in [mode for mode in modes if self._duration[mode] != ABSENT][:_MOST_MODES]:
            machines = self._units(self._mode_factory[mode], self._centre[mode])
            for turn in range(min(len(machines), MOST_MACHINES)):
                limit = best.start
                if best.start <= latest:
                    limit = cost(best)[1] - cost(_Slot(mode, 0, 0, self._duration[mode]))[1] - 1
                machine = machines[(op + turn) % len(machines)]
                if limit >= ready and (mode, machine) != old[:2]:
                    slot = self._fit(op, chain, mode, machine, ready, least_end, limit)
                    best = min(best, slot, key=cost)
        return best

    def _fit(
        self, op: int, chain: range, mode: int, machine: int, start: int, least_end: int, limit: int
    ) -> _Slot:
        """Find the first slot from `start` on that does not end before `least_end`.

        Its times are FOREVER if it would start after `limit`.
        """
        duration, hours = self._duration[mode], self._hours[mode]
        if not duration:
            return _Slot(mode, machine, max(start, least_end), max(start, least_end))
        if least_end > start + duration:
            start = max(start, hours.start_at(max(0, hours.worked(least_end - 1) + 1 - duration)))
        profile, needs = self._machines(machine), self._needs(mode)
        while start <= limit:
            fitted = hours.earliest_start(start, duration, self._pause[op])
            if fitted >= NEVER:
                fitted = hours.earliest_start(max(start, self._problem.horizon), duration, True)
            end = hours.end_of(fitted, duration)
            start, gap = profile.room(fitted, end, duration, 1)
            slot = _Slot(mode, machine, fitted, end)
            if start == fitted and self._changeovers[self._centre[mode]] is not None:
                start = self._after_changeover(slot, gap, range(chain.start, op))
            for resource, demand in needs:
                if start == fitted:
                    start, _ = resource.room(fitted, end, duration, demand)
            if start == fitted:
                return slot
        return _Slot(mode, machine, FOREVER, FOREVER)

    def _after_changeover(self, slot: _Slot, gap: int, unbooked: range) -> int:
        """Return a slot's start if its gap holds both changeovers, or else the next one to try."""
        profile = self._machines(slot.machine)
        hours: WorkingTime = self._machine_hours[slot.machine]
        table, family = self._changeovers[self._centre[slot.mode]], self._family[slot.mode]
        assert table is not None
        since, before = profile.times[gap], profile.family[gap]
        for mode, machine, start, end in self._slots[unbooked.start : unbooked.stop]:
            if machine == slot.machine and since <= start < end:
                since, before = end, self._family[mode]
        changed: int = hours.worked(since) + table.item(before, family)
        if changed > hours.worked(slot.start):
            return hours.start_at(changed)
        until, out = profile.times[gap + 1], table.item(family, profile.family[gap + 1])
        fits = until == FOREVER or hours.worked(slot.end) + out <= hours.worked(until)
        return slot.start if fits else int(until)

    def _needs(self, mode: int) -> list[tuple[_Profile, int]]:
        factory = self._mode_factory[mode]
        return [(self._resources(factory, one), many) for one, many in self._problem.needs[mode]]
