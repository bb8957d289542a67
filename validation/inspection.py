"""An inspection matches a schedule's rows to the instance's operations, and gathers faults."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Integral, Real
from typing import SupportsFloat

from djsp.model import Instance, Job, Label, Schedule, ScheduledOperation, Time

from . import wording
from .machines import FactoryMachine
from .placement import ABSENT, Placement
from .tolerance import Tolerance
from .violation import Code, Violation

_PLAIN_LIMIT = 10**18


class Inspection:
    """An inspection is the state that all rules share while one schedule is checked.

    Unknown and repeated rows are reported when it is made, and left out of every later check.
    """

    def __init__(self, instance: Instance, schedule: Schedule, tolerance: Tolerance) -> None:
        self.instance = instance
        self.schedule = schedule
        self.tolerance = tolerance
        self.violations: list[Violation] = []
        self.operations = list(schedule.operations)
        self.untimed: set[int] = set()
        """These rows have a start or end that is not a finite number."""
        self._factories = {str(label): label for label in instance.factories}
        self._routes = {str(job.name): [ABSENT] * len(job.operations) for job in instance.jobs}
        self._names: dict[int, str] = {}
        self._match_rows()
        if instance.has_shifts:
            ends = (row.end for at, row in enumerate(self.operations) if at not in self.untimed)
            instance.check_reach(max(ends, default=0), "the plan")
        self.placement = Placement(
            instance, self.operations, self.routes(), self.untimed, tolerance
        )

    def routes(self) -> Iterator[tuple[Job, list[int]]]:
        """Yield each job with the row of each of its operations, or ABSENT."""
        return zip(self.instance.jobs, self._routes.values(), strict=True)

    @cached_property
    def rows(self) -> list[int]:
        """These are the rows of all operations of the instance, job by job, or ABSENT."""
        return [row for route in self._routes.values() for row in route]

    def timed_rows(self, job: Label) -> list[int]:
        return [row for row in self._routes[str(job)] if row != ABSENT and row not in self.untimed]

    def with_machines_named(self) -> Schedule:
        """Return the schedule with each row naming its one of several identical machines."""
        if all(label.count == 1 for label in self.instance.machine_details):
            return self.schedule
        rows = list(self.operations)
        for row, machine in enumerate(self.placement.machine):
            if machine is not None and row not in self.placement.misplaced:
                name = machine.row_name
                if name != rows[row].machine:
                    job, place, factory, _, start, end = rows[row]
                    rows[row] = ScheduledOperation(job, place, factory, name, start, end)
        return self.schedule if rows == self.operations else replace(self.schedule, operations=rows)

    def machine_at_fault(self, machine: FactoryMachine, rows: Sequence[int]) -> tuple[Label, str]:
        """Return the machine as the rows name it, and a caveat if the validator chose it."""
        if not machine.caveat:
            return machine.name, ""
        named = all(str(self.operations[row].machine) == machine.name for row in rows)
        return machine.name if named else machine.centre, machine.caveat

    def factory(self, stated: Label) -> Label | None:
        """Return the instance's spelling of a factory, or None if it has no such factory."""
        return self._factories.get(str(stated))

    def name(self, row: int) -> str:
        """Name an operation as messages do: job A-17 operation 1 (10–15)."""
        name = self._names.get(row)
        if name is None:
            job, place, _, _, start, end = self.operations[row]
            name = f"job {job} operation {place}"
            if row not in self.untimed:
                name = f"{name} ({wording.span(start, end, self.instance.clock)})"
            self._names[row] = name
        return name

    def blame(self, code: Code, message: str, rows: Sequence[int]) -> None:
        """Record a fault in rows of one job. A single row gives its machine and times too."""
        first, involved = self.operations[rows[0]], [self.operations[row] for row in rows]
        one_factory = len({str(operation.factory) for operation in involved}) == 1
        timed = len(rows) == 1 and rows[0] not in self.untimed
        self.violations.append(
            Violation(
                code,
                message,
                jobs=(first.job,),
                operations=tuple(operation[:2] for operation in involved),
                factory=first.factory if one_factory else None,
                machine=first.machine if len(rows) == 1 else None,
                start=first.start if timed else None,
                end=first.end if timed else None,
                rows=tuple(rows),
                lines=self._lines(rows),
            )
        )

    def blame_between(
        self,
        code: Code,
        message: str,
        rows: tuple[int, ...],
        machine: Label,
        times: tuple[Time, Time],
        unlisted: int = 0,
    ) -> None:
        """Record that the last row starts too soon behind the first, which may be another job's."""
        first, last = self.operations[rows[0]], self.operations[rows[-1]]
        jobs = (first.job,) if str(first.job) == str(last.job) else (first.job, last.job)
        operations = (first[:2], last[:2])[: len(rows)]
        where = last.factory, machine, *times, rows, self._lines(rows)
        self.violations.append(Violation(code, message, jobs, operations, *where, unlisted))

    def _lines(self, rows: Sequence[int]) -> tuple[int, ...]:
        lines = self.schedule.lines
        return tuple([lines[row] for row in rows if row < len(lines)]) if lines else ()

    def _match_rows(self) -> None:
        routes, plain, most = self._routes, (int, float), _PLAIN_LIMIT
        for row, (job, place, _, _, start, end) in enumerate(self.operations):
            timed = type(start) in plain and type(end) in plain and abs(start) + abs(end) < most
            if not timed or type(self.operations[row]) is not ScheduledOperation:
                self._read_times(row)
            route = routes.get(str(job))
            if type(place) is not int:
                place = _place(place)
            if route is None or not 0 <= place < len(route):
                self._blame_unknown(row, route)
            elif route[place] != ABSENT:
                text = f"{self.name(row)} repeats {self.name(route[place])}. Keep one of them."
                self.blame("duplicate-operation", text, [route[place], row])
            else:
                route[place] = row

    def _read_times(self, row: int) -> None:
        """Make plain numbers of numpy's, decimals and fractions."""
        stated = self.operations[row] = ScheduledOperation(*self.operations[row])
        start, end = finite(stated.start), finite(stated.end)
        if start is None or end is None:
            self.untimed.add(row)
        else:
            self.operations[row] = stated._replace(start=start, end=end)

    def _blame_unknown(self, row: int, route: list[int] | None) -> None:
        if route is None:
            reason = "the instance has no such job"
        elif route:
            reason = f"the job has {wording.count(len(route), 'operation')}, numbered from 0"
        else:
            reason = "the job has no operations"
        self.blame("unknown-operation", f"{self.name(row)} is unknown: {reason}.", [row])


def finite(value: object) -> Time | None:
    """Return a time as a plain number, or None for NaN, infinity and what is not a number."""
    if not isinstance(value, SupportsFloat):
        return None
    try:
        number = float(value)
    except (OverflowError, TypeError, ValueError):
        return None
    if not math.isfinite(number):
        return None
    if isinstance(value, Integral):
        return int(value)
    return int(number) if number.is_integer() else number


def _place(value: object) -> int:
    number = finite(value) if isinstance(value, Real) else None
    return number if isinstance(number, int) else ABSENT
