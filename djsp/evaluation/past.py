"""Work out the rows that have begun, from what was reported and from the plan for the gaps."""

import math
import warnings
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..formats.actuals import Actual
from ..model import DjspWarning, Instance, Job, Label, ScheduledOperation, Time
from ..model.schedule_index import MachineKey, ScheduleIndex
from ..model.values import tidy
from ..validation.tolerance import Tolerance
from ..validation.wording import count, listing, moment


class Bookings:
    """These are the times at which each machine is taken, while rows are added one by one."""

    def __init__(self, tolerance: Tolerance) -> None:
        self._exceeds = tolerance.exceeds
        self._taken: defaultdict[MachineKey, list[tuple[Time, Time]]] = defaultdict(list)

    def book(self, row: ScheduledOperation) -> None:
        if self._exceeds(row.end, row.start):
            insort(self._taken[row.factory, row.machine], (row.start, row.end))

    def clash(self, row: ScheduledOperation) -> tuple[Time, Time] | None:
        """Return the first booking that the row overlaps."""
        taken = self._taken[row.factory, row.machine]
        first = max(0, bisect_left(taken, (row.start,)) - 1)
        for start, end in taken[first : first + 2]:
            if self._exceeds(min(end, row.end), max(start, row.start)):
                return start, end
        return None


class Past:
    """This is the work that has begun. `routes` has each job's rows, up to its last reported one.

    Work in progress goes on from `now`, or once its machine is no longer `down`. Without `now` it
    ends as the plan says, if that leaves it the time that it still needs.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Sequence[ScheduledOperation],
        actuals: Sequence[Actual],
        now: Time | None = None,
        down: Mapping[tuple[Label, Label], Time] | None = None,
    ) -> None:
        self._instance, self._tolerance, self._down = instance, Tolerance(instance), down or {}
        self._plan = ScheduleIndex(instance, plan, self._tolerance.slack)
        self._bookings = Bookings(self._tolerance)
        self._trusts_the_plan = now is None
        self.now = max((one.start for one in actuals), default=0) if now is None else now
        by_job: dict[Label, list[Actual]] = {}
        for actual in actuals:
            self._check(actual)
            by_job.setdefault(actual.job, []).append(actual)
        homes = {job: self._factory(its) for job, its in by_job.items()}
        options = {actual: self._machines(actual, homes[actual.job]) for actual in actuals}
        # Rows that leave a choice among identical machines take what the others leave free.
        in_turn = sorted(actuals, key=lambda one: (len(options[one]) > 1, one.start))
        rows = {one: self._booked(one, homes[one.job], options[one]) for one in in_turn}
        self._guessed: list[ScheduledOperation] = []
        self.routes = {job: self._route([rows[one] for one in its]) for job, its in by_job.items()}
        if self._guessed:
            job, place, *_ = self._guessed[0]
            warnings.warn(
                f"{count(len(self._guessed), 'operation')} without real times, such as job {job} "
                f"operation {place}, cannot have run as planned, and got the times that were left.",
                DjspWarning,
                stacklevel=5,
            )

    def _job(self, name: Label) -> Job | None:
        return self._plan.jobs.get(self._plan.job_label(name))

    def _planned(self, job: Label, place: int) -> ScheduledOperation | None:
        return self._plan.row_of(self._plan.job_label(job), place)

    def _check(self, actual: Actual) -> None:
        job, clock = self._job(actual.job), self._instance.clock
        if self._tolerance.exceeds(actual.start, self.now):
            raise actual.fault(
                f"starts at {moment(actual.start, clock)}, which is after now, "
                f"{moment(self.now, clock)}. Correct its start or --now, or delete the row."
            )
        if job is None and self._planned(actual.job, actual.operation) is None:
            raise actual.fault(
                "is neither in the instance nor in the plan. Correct it, or delete the row."
            )
        if job is not None and not 0 <= actual.operation < len(job.operations):
            steps = count(len(job.operations), "operation")
            raise actual.fault(f"is unknown: the job has {steps}, numbered from 0.")

    def _factory(self, actuals: list[Actual]) -> Label:
        """Take the stated factory, else the plan's, else the only one with the stated machines."""
        known, first = self._instance.factories, actuals[0]
        stated = {one.factory: one for one in actuals if one.factory is not None}
        for factory, actual in stated.items():
            if factory not in known:
                raise actual.fault(f"is in factory {factory}, but there is only {listing(known)}.")
        if len(stated) > 1:
            raise list(stated.values())[1].fault(
                f"puts its job in factories {listing(list(stated))}. A job runs whole in one."
            )
        job = self._job(first.job)
        machines = {one.machine for one in actuals if one.machine is not None}
        able = [f for f in known if all(self._plan.machines(f, m) for m in machines)] or known
        allowed = [f for f in able if job is None or self._instance.allows(job, f)] or able
        route = self._plan.route(self._plan.job_label(first.job))
        planned = [row.factory for row in route[:1] if row.factory in able]
        if len(possible := list(stated) or planned or allowed) > 1:
            raise first.fault(f"may have run in {listing(possible, 'or')}. Give its factory.")
        return possible[0]

    def _machines(self, actual: Actual, factory: Label) -> list[Label]:
        """Return the machines that it may have run on, the planned one first."""
        instance, job = self._instance, self._job(actual.job)
        planned = self._planned_machine(actual.job, actual.operation, factory)
        if actual.machine is not None:
            machines = [actual.machine]
        elif planned is not None:
            machines = [instance.machine(planned).name]
        else:
            machines = (
                [*instance.choices_in(job.operations[actual.operation], factory)] if job else []
            )
        copies = self._plan.machines(factory, machines[0]) if len(machines) == 1 else []
        if job is None and not copies and (row := self._planned(actual.job, actual.operation)):
            return [row.machine]  # The book has lost the machine with its last job.
        if not copies and actual.machine is not None:
            there = [m for m in instance.machines if self._plan.machines(factory, m)]
            raise actual.fault(
                f"is on machine {actual.machine}, but factory {factory} has only {listing(there)}."
            )
        if not copies:
            raise actual.fault("ran on a machine that the plan does not tell. Give its machine.")
        return sorted(copies, key=lambda copy: copy != planned)

    def _planned_machine(self, job: Label, place: int, factory: Label) -> Label | None:
        row = self._planned(job, place)
        if row is None or row.factory != factory:
            return None
        return next(iter(self._plan.machines(factory, row.machine)), None)

    def _booked(self, actual: Actual, factory: Label, machines: list[Label]) -> ScheduledOperation:
        blank = ScheduledOperation(actual.job, actual.operation, factory, "", actual.start, 0)
        rows = [self._ended(blank._replace(machine=machine), actual) for machine in machines]
        row = next((row for row in rows if not self._bookings.clash(row)), rows[0])
        self._bookings.book(row)
        return row

    def _ended(self, row: ScheduledOperation, actual: Actual) -> ScheduledOperation:
        if actual.end is not None:
            return row._replace(end=actual.end)
        resumes = max(self.now, self._down.get(row[2:4], 0) if actual.remaining else 0)
        end = self._plan.hours(row.factory, row.machine).end_of(actual.remaining, resumes)
        if not math.isfinite(end):
            raise actual.fault("needs more time than its machine will still be open. Add shifts.")
        planned = self._planned(row.job, row.operation)
        if (
            self._trusts_the_plan
            and planned
            and not self._tolerance.differ(row.start, planned.start)
        ):
            end = max(end, planned.end)
        return row._replace(end=tidy(end))

    def _route(self, known: list[ScheduledOperation]) -> list[ScheduledOperation]:
        job = self._job(known[0].job)
        route: list[ScheduledOperation] = []
        for row in sorted(known, key=lambda row: row.operation):
            while job is not None and len(route) < row.operation:
                route.append(self._implied(job, len(route), route[-1].end if route else 0, row))
            route.append(row)
        return route

    def _implied(
        self, job: Job, place: int, since: Time, later: ScheduledOperation
    ) -> ScheduledOperation:
        """Give an unreported operation what is free of its planned time, between its neighbours."""
        factory, planned = later.factory, self._planned(job.name, place)
        machine = self._planned_machine(job.name, place, factory)
        if machine is None:
            choices = self._instance.choices_in(job.operations[place], factory)
            machine = self._plan.machines(factory, next(iter(choices), later.machine))[0]
        times = (later.start, later.start) if planned is None else planned[4:]
        start, end = (min(max(time, since), later.start) for time in times)
        row = ScheduledOperation(job.name, place, factory, machine, start, end)
        while taken := self._bookings.clash(row):
            ahead = self._tolerance.exceeds(taken[0], row.start)
            row = row._replace(end=taken[0]) if ahead else row._replace(start=min(taken[1], end))
        self._bookings.book(row)
        if planned is None or row[4:] != planned[4:]:
            self._guessed.append(row)
        return row
