"""An inspection matches a schedule's rows to the instance's operations, and gathers faults."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from djsp.model import Instance, Job, Label, Schedule, ScheduledOperation, Time

from . import wording
from .columns import ABSENT, Columns
from .machines import FactoryMachine
from .placement import Placement
from .tolerance import Tolerance
from .violation import Code, Violation


class Inspection:
    """An inspection is the state that all rules share while one schedule is checked.

    Unknown and repeated rows are reported when it is made, and left out of every later check.
    """

    def __init__(self, instance: Instance, schedule: Schedule, tolerance: Tolerance) -> None:
        self.instance = instance
        self.schedule = schedule
        self.tolerance = tolerance
        self.violations: list[Violation] = []
        self.columns = Columns(schedule.operations)
        self.operations, self.untimed = self.columns.operations, self.columns.untimed
        self.routes = [(job, [ABSENT] * len(job.operations)) for job in instance.jobs]
        """Each job has the row of each of its operations, or ABSENT."""
        self._names: dict[int, str] = {}
        self._match_rows()
        if instance.calendars and instance.has_shifts:
            ends = (end for row, end in enumerate(self.columns.ends) if row not in self.untimed)
            instance.check_reach(max(ends, default=0), "the plan")
        self.placement = Placement(instance, self.columns, self.routes, tolerance)

    @cached_property
    def rows(self) -> list[int]:
        """These are the rows of all operations of the instance, job by job, or ABSENT."""
        return [row for _, route in self.routes for row in route]

    @cached_property
    def completions(self) -> list[Time]:
        """A job is complete after its latest end, its last wait and its delivery."""
        return [self._completion(job, self.timed(rows)) for job, rows in self.routes]

    @property
    def makespan(self) -> Time:
        return self.tolerance.without_noise(max(self.completions, default=0))

    def timed(self, rows: list[int]) -> list[int]:
        """Return those of a job's rows that are there, and have times."""
        if not self.untimed and ABSENT not in rows:
            return rows
        return [row for row in rows if row != ABSENT and row not in self.untimed]

    def with_machines_named(self) -> Schedule:
        """Return the schedule with each row naming its machine and its units by their numbers."""
        if not has_names_to_fill(self.instance):
            return self.schedule
        placement, rows = self.placement, self.operations
        changed: dict[int, ScheduledOperation] = {}
        for row, machine in enumerate(placement.machine):
            if machine and machine.row_name != rows[row].machine and row not in placement.misplaced:
                changed[row] = rows[row]._replace(machine=machine.row_name)
        for row, units in self.units_held().items():
            if set(units) != set(rows[row].resources) or len(units) != len(rows[row].resources):
                changed[row] = changed.get(row, rows[row])._replace(resources=tuple(units))
        if not changed:
            return self.schedule
        named = [changed.get(number, row) for number, row in enumerate(rows)]
        return replace(self.schedule, operations=named)

    def units_held(self) -> dict[int, list[Label]]:
        """Return the units of each row whose resources are not at fault."""
        placement = self.placement
        held: dict[int, list[Label]] = {
            row: [] for row in placement.holdings.choice if not placement.duration[row]
        }
        for unit in placement.busy_units:
            for _, _, row in unit.queue:
                held.setdefault(row, []).append(unit.name)
        return {row: units for row, units in held.items() if row not in placement.holdings.faults}

    def machine_at_fault(self, machine: FactoryMachine, rows: Sequence[int]) -> tuple[Label, str]:
        """Return a machine or unit as the rows name it, and a caveat if the validator chose it."""
        if not machine.caveat:
            return machine.name, ""
        stated = (self.operations[row] for row in rows)
        labels = (row.resources if machine.is_resource else [row.machine] for row in stated)
        named = all(str(machine.name) in map(str, some) for some in labels)
        return machine.name if named else machine.centre, machine.caveat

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
        machine: Label | None,
        times: tuple[Time, Time],
        unlisted: int = 0,
        resource: Label | None = None,
    ) -> None:
        """Record that the last row starts too soon behind the first, which may be another job's."""
        first, last = self.operations[rows[0]], self.operations[rows[-1]]
        jobs = (first.job,) if str(first.job) == str(last.job) else (first.job, last.job)
        operations = (first[:2], last[:2])[: len(rows)]
        where = last.factory, machine, *times, rows, self._lines(rows)
        self.violations.append(
            Violation(code, message, jobs, operations, *where, unlisted, resource)
        )

    def _completion(self, job: Job, rows: list[int]) -> Time:
        if not rows:
            return 0
        ends = self.columns.ends
        latest = ends[rows[-1]]
        for row in rows:
            if ends[row] > latest:
                latest = ends[row]
        if job.delivery:
            factory = self.placement.factories.label(self.columns.factories[rows[-1]])
            if factory is not None:
                return latest + job.time_after(factory)
        return latest + job.operations[-1].wait

    def _lines(self, rows: Sequence[int]) -> tuple[int, ...]:
        lines = self.schedule.lines
        return tuple([lines[row] for row in rows if row < len(lines)]) if lines else ()

    def _match_rows(self) -> None:
        routes, places = {job.name: rows for job, rows in self.routes}, self.columns.places
        for row, job in enumerate(self.columns.jobs):
            route, place = routes.get(job), places[row]
            if route is None:
                route = self._routes_by_text.get(str(job))
            if route is None or not 0 <= place < len(route):
                self._blame_unknown(row, route)
            elif route[place] == ABSENT:
                route[place] = row
            else:
                text = f"{self.name(row)} repeats {self.name(route[place])}. Keep one of them."
                self.blame("duplicate-operation", text, [route[place], row])

    @cached_property
    def _routes_by_text(self) -> dict[str, list[int]]:
        return {str(job.name): rows for job, rows in self.routes}

    def _blame_unknown(self, row: int, route: list[int] | None) -> None:
        if route is None:
            reason = "the instance has no such job"
        elif route:
            reason = f"the job has {wording.count(len(route), 'operation')}, numbered from 0"
        else:
            reason = "the job has no operations"
        self.blame("unknown-operation", f"{self.name(row)} is unknown: {reason}.", [row])


def has_names_to_fill(instance: Instance) -> bool:
    """Whether a valid row may leave its machine's number or its resources open."""
    return bool(instance.resources) or any(one.count != 1 for one in instance.machine_details)
