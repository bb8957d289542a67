"""Hold a problem as plain lists, which are quick to read while single operations are moved."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.problem import ABSENT, NO_DUE, Ints, Problem
from ..model.working_time import NEVER, WorkingTime


class Baseline(NamedTuple):
    """The baseline schedule is the old plan.

    It has each job's factory and each operation's machine and start, or None for what is new.
    """

    factory: list[int | None]
    machine: list[int | None]
    start: list[int | None]


class ProblemLists:
    """These lists have `finer` ticks to each of the problem's, as a plan may start between two."""

    def __init__(
        self, problem: Problem, finer: int = 1, pins: Mapping[int, int] | None = None
    ) -> None:
        self.problem, self.finer = problem, finer
        self.pins = pins or {}
        """This is the machine of each operation that must start exactly at its release."""
        self.routes = [range(*ends) for ends in pairwise(problem.first_op.tolist())]
        self.job: list[int] = problem.job.tolist()
        self.release, self.lag = self._ticks(problem.release), self._ticks(problem.lag_after[0])
        self.pause: list[bool] = problem.pause.tolist()
        self.due = [NEVER if due == NO_DUE else due * finer for due in problem.due.tolist()]
        self.deadline = [NEVER if at == NO_DUE else at * finer for at in problem.deadline.tolist()]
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
        calendars = [calendar.scaled(finer).reopened(NEVER) for calendar in stated]
        tables = [table if table.any() else None for table in problem.changeovers]
        self.machine_factory: list[int] = factory.tolist()
        self.machine_centre: list[int] = centre.tolist()
        self.calendar: list[WorkingTime] = [
            calendars[index] for index in problem.machine_calendar.tolist()
        ]
        self.changeovers = [tables[index] for index in self.machine_centre]
        """Each machine's table is in the problem's own ticks. It is None where it needs none."""
        self.ready = self._ticks(problem.ready)
        self.last_family: list[int] = problem.last_family.tolist()
        self._weight: list[int] = problem.weight.tolist()
        self._kind: list[int] = problem.kind.tolist()
        self._first_mode: list[int] = problem.first_mode.tolist()
        self._centre: list[int] = problem.centre.tolist()
        self._family: list[int] = problem.family.tolist()
        for op, machine in self.pins.items():
            duration, _ = self.mode(op, machine) or (0, 0)
            calendar = self.calendar[machine]
            self.release[op] = calendar.earliest_start(self.release[op], duration, pause=True)

    def mode(self, op: int, machine: int) -> tuple[int, int] | None:
        """Return the operation's duration and family on a machine, if that can do it."""
        centre, kind = self.machine_centre[machine], self._kind[self.machine_factory[machine]]
        for mode in range(self._first_mode[op], self._first_mode[op + 1]):
            if self._centre[mode] == centre:
                duration = self.problem.duration.item(kind, mode)
                return None if duration == ABSENT else (duration * self.finer, self._family[mode])
        return None

    def machines(self, op: int, factory: int) -> Iterator[int]:
        """Yield a factory's machines that can do the operation."""
        problem, kind = self.problem, self._kind[factory]
        for mode in range(self._first_mode[op], self._first_mode[op + 1]):
            if problem.duration.item(kind, mode) != ABSENT:
                first = problem.first_machine.item(factory, self._centre[mode])
                yield from range(first, first + problem.count.item(kind, self._centre[mode]))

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
