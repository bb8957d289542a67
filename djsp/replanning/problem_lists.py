"""Hold a problem as plain lists, which are quick to read while single operations are moved."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.problem import ABSENT, NO_DUE, Ints, Problem
from ..model.features import Feature
from ..model.working_time import NEVER, WorkingTime

Held: TypeAlias = tuple[int, ...]
"""An operation holds a machine, and then the units of other resources, in ascending order."""
Pools: TypeAlias = list[tuple[range, int]]
"""These are all units of each resource that an operation holds, and how many of them it does."""


class Baseline(NamedTuple):
    """The baseline schedule is the old plan.

    It has each job's factory, and what each operation holds and when it starts, or None for what
    is new.
    """

    factory: list[int | None]
    held: list[Held | None]
    start: list[int | None]

    def of(self, ops: range) -> tuple[dict[int, Held | None], dict[int, int | None]]:
        """Return what some operations hold, and when they start."""
        return {op: self.held[op] for op in ops}, {op: self.start[op] for op in ops}


class ProblemLists:
    """These lists have `finer` ticks to each of the problem's, as a plan may start between two."""

    def __init__(
        self, problem: Problem, finer: int = 1, pins: Mapping[int, Held] | None = None
    ) -> None:
        self.problem, self.finer = problem, finer
        self.pins = pins or {}
        """These operations start exactly at their release, with this machine and these units."""
        self.routes = [range(*ends) for ends in pairwise(problem.first_op.tolist())]
        self.job: list[int] = problem.job.tolist()
        self.release, self.lag = self._ticks(problem.release), self._ticks(problem.lag_after[0])
        self.pause: list[bool] = problem.pause.tolist()
        self.due, self.deadline = self._limits(problem.due), self._limits(problem.deadline)
        self.max_wait = self._limits(problem.max_wait)
        """It is NEVER for a job's last operation, so `max_wait[op - 1]` may always be read."""
        self.latest_start = self._limits(problem.latest_start)
        self.has_longest_waits = Feature.LONGEST_WAITS in problem.features
        offset = problem.objective_offset * (finer if problem.measure.in_time else 1)
        due, weight = (np.array(one, dtype=object) for one in (self.due, problem.weight.tolist()))
        self.value = problem.measure.function(due, problem.due != NO_DUE, weight, offset)
        """It works on Python's integers, since finer ticks may not fit into 64 bits."""
        self.before: list[list[int]] = [[] for _ in self.job]
        """These are each operation's predecessors by the arcs."""
        self.after: list[list[int]] = [[] for _ in self.job]
        for one, other in zip(
            problem.arcs.before.tolist(), problem.arcs.after.tolist(), strict=True
        ):
            self.before[other].append(one)
            self.after[one].append(other)

        factory, centre = problem.machine_location
        # A loose plan might reach the period that solvers get beyond the horizon.
        stated = (calendar.as_stated(problem.horizon) for calendar in problem.calendars)
        self._calendars = [calendar.scaled(finer).reopened(NEVER) for calendar in stated]
        tables = [table if table.any() else None for table in problem.changeovers]
        self.machine_factory: list[int] = factory.tolist()
        self.machine_centre: list[int] = centre.tolist()
        """Units are numbered as machines are, and this is a unit's resource."""
        self.calendar: list[WorkingTime] = [
            self._calendars[index] for index in problem.machine_calendar.tolist()
        ]
        """These are the machines' own, by which their changeovers go."""
        self.changeovers = [tables[index] for index in self.machine_centre]
        """Each machine's table is in the problem's own ticks. It is None where it needs none."""
        self.ready = self._ticks(problem.ready)
        self.last_family: list[int] = problem.last_family.tolist()
        self._weight: list[int] = problem.weight.tolist()
        self._kind: list[int] = problem.kind.tolist()
        self._first_mode: list[int] = problem.first_mode.tolist()
        self._centre: list[int] = problem.centre.tolist()
        self._family: list[int] = problem.family.tolist()
        needs = problem.needs if Feature.RESOURCES in problem.features else ()
        self._needs = [sorted(one for one, n in some for _ in range(n)) for some in needs]
        """By mode, this has each resource as often as it is needed."""
        for op, held in self.pins.items():
            if mode := self.mode(op, held):
                duration, _, hours = mode
                self.release[op] = hours.earliest_start(self.release[op], duration, pause=True)

    def mode(self, op: int, held: Held) -> tuple[int, int, WorkingTime] | None:
        """Return the operation's duration, family and calendar, if it can be done with these."""
        if (mode := self.mode_number(op, held)) is None:
            return None
        problem, kind = self.problem, self._kind[self.machine_factory[held[0]]]
        hours = self.calendar[held[0]]
        if len(held) > 1:
            hours = self._calendars[problem.mode_calendar.item(kind, mode)]
        return problem.duration.item(kind, mode) * self.finer, self._family[mode], hours

    def mode_number(self, op: int, held: Held) -> int | None:
        """A mode that takes no time holds no units, whatever it needs."""
        problem, found = self.problem, None
        centre, kind = self.machine_centre[held[0]], self._kind[self.machine_factory[held[0]]]
        needs = self._needs_met_by(held) if self._needs else None
        for mode in range(self._first_mode[op], self._first_mode[op + 1]):
            if self._centre[mode] == centre:
                duration = problem.duration.item(kind, mode)
                if not duration and not needs:
                    return mode
                if duration > 0 and (needs is None or needs == self._needs[mode]):
                    found = mode
        return found

    def _needs_met_by(self, held: Held) -> list[int]:
        return [self.machine_centre[unit] for unit in held[1:]]

    def choices(self, op: int, factory: int) -> Iterator[Held]:
        """Yield each mode on each of a factory's machines, with each resource's first units."""
        problem, kind = self.problem, self._kind[factory]
        for mode in range(self._first_mode[op], self._first_mode[op + 1]):
            if problem.duration.item(kind, mode) != ABSENT:
                first = problem.first_machine.item(factory, self._centre[mode])
                for machine in range(first, first + problem.count.item(kind, self._centre[mode])):
                    yield self.with_first_units(machine, mode)

    def with_first_units(self, machine: int, mode: int) -> Held:
        """Return what a mode would hold on a machine, before it is known which units are free."""
        problem, factory = self.problem, self.machine_factory[machine]
        if not self._needs or not problem.duration.item(self._kind[factory], mode):
            return (machine,)
        needs = sorted(problem.needs[mode])
        return machine, *(u for one, n in needs for u in problem.machines_of(factory, one)[:n])

    def pools(self, held: Held) -> Pools:
        factory, needs = self.machine_factory[held[0]], Counter(self._needs_met_by(held))
        return [(self.problem.machines_of(factory, one), need) for one, need in needs.items()]

    def chain(self, op: int) -> range:
        """Return the operations that longest waits tie to this one. A pin ends a chain."""
        first = last = op
        if self.has_longest_waits and op not in self.pins:
            while self.max_wait[first - 1] < NEVER and first - 1 not in self.pins:
                first -= 1
            while self.max_wait[last] < NEVER and last + 1 not in self.pins:
                last += 1
        return range(first, last + 1)

    def cost(self, job: int, completion: int) -> int:
        """Return what a job counts in the objective. One that does not count is never the worst."""
        measure = self.problem.measure
        cost: int = measure.cost(completion - self.due[job] * measure.dated, self._weight[job])
        return cost

    def allows(self, job: int, factory: int) -> bool:
        return bool(self.problem.allowed.item(self._kind[factory], job))

    def delivery(self, job: int, factory: int) -> int:
        """Return the lag from the job's last end to its completion."""
        return int(self.problem.delivery.item(self._kind[factory], job)) * self.finer

    def _ticks(self, times: Ints) -> list[int]:
        plain: list[int] = times.tolist()
        return plain if self.finer == 1 else [time * self.finer for time in plain]

    def _limits(self, times: Ints) -> list[int]:
        return [NEVER if time == NO_DUE else time * self.finer for time in times.tolist()]
