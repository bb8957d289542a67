"""Yesterday's plan, held against today's order book."""

import math
import os
import warnings
from dataclasses import replace
from functools import cached_property
from typing import Unpack

from ..files.read import read_schedule
from ..formats.loading import Keywords
from ..model import DjspWarning, InputError, Instance, Job, Schedule, ScheduledOperation, Time
from ..model.completion import completions
from ..model.encoding import Encoding
from ..validation import Violation, find_violations
from ..validation.tolerance import Tolerance
from ..validation.wording import moment

# Where the work has not begun, these may mean that the order book was edited since.
_EDITS = {
    "wrong-machine",
    "wrong-duration",
    "unknown-operation",
    "before-release",
    "barred-factory",
}


def read_plan(
    source: Schedule | str | os.PathLike[str], instance: Instance, **options: Unpack[Keywords]
) -> Schedule:
    """Read an old plan with its jobs' names exactly as they stand.

    The reader takes jobs 0 to 9 against a book of 1 to 10 for a count from 0. Here it means that
    job 0 is gone and job 10 is new. One name that is no number turns that guess off.
    """
    if isinstance(source, Schedule):
        return source
    if all(str(job.name).isdecimal() for job in instance.jobs):
        instance = replace(instance, jobs=(*instance.jobs, Job("no number", ())))
    return read_schedule(source, instance, **options)


class OldPlan:
    """A plan whose begun part agrees with the instance. Jobs are matched by name."""

    def __init__(
        self, instance: Instance, schedule: Schedule, now: Time, *, accept_edits: bool = False
    ) -> None:
        self.instance, self.now = instance, now
        self.tolerance = Tolerance(instance)
        self._schedule = Schedule(schedule.operations, lines=schedule.lines)
        self._jobs = {str(job.name): job for job in instance.jobs}
        self._factories = {str(label): label for label in instance.factories}
        self._machines = {str(label): label for label in instance.machines}
        self._routes: dict[str, list[ScheduledOperation]] = {}
        _check_clock(instance, schedule)
        for row in schedule.operations:
            _check_times(row)
            self._routes.setdefault(str(row.job), []).append(self._respelled(row))
        for route in self._routes.values():
            route.sort(key=lambda row: row.operation)
        self._check(accept_edits)

    def route(self, job: Job) -> list[ScheduledOperation]:
        """The job's operations as they were planned, in order. A new job has none."""
        return self._routes.get(str(job.name), [])

    def begun(self, job: Job) -> list[ScheduledOperation]:
        route = self.route(job)
        return route[: max((row.operation + 1 for row in route if self.began(row)), default=0)]

    def began(self, row: ScheduledOperation) -> bool:
        return self.tolerance.exceeds(self.now, row.start)

    @cached_property
    def frozen(self) -> list[ScheduledOperation]:
        return [row for job in self.instance.jobs for row in self.begun(job)]

    @cached_property
    def cancelled(self) -> list[list[ScheduledOperation]]:
        return [route for name, route in self._routes.items() if name not in self._jobs]

    @cached_property
    def running(self) -> list[ScheduledOperation]:
        """The operations that are on a machine now, those of cancelled jobs too."""
        rows = (row for route in self._routes.values() for row in route)
        return [
            row for row in rows if self.began(row) and self.tolerance.exceeds(row.end, self.now)
        ]

    def is_cancelled(self, row: ScheduledOperation) -> bool:
        return str(row.job) not in self._jobs

    def value(self, rows: list[ScheduledOperation], objective: str) -> Time | None:
        """The objective over these jobs' operations, or None if none of them counts for it."""
        complete = completions(self.instance, Schedule(rows))
        if objective == "makespan":
            times = list(complete.values())
        else:
            dues = ((time, self._jobs[str(name)].due) for name, time in complete.items())
            times = [time - due for time, due in dues if due is not None]
        return self.clean(max(times)) if times else None

    def clean(self, time: Time) -> Time:
        """A time without another solver's noise, which would force a needlessly fine scale."""
        if time == int(time):
            return int(time)
        near = round(time * self._grid) / self._grid
        return time if self.tolerance.differ(time, near) else int(near) if near % 1 == 0 else near

    @cached_property
    def _grid(self) -> int:
        return math.lcm(1000, Encoding(self.instance).scale)

    def _respelled(self, row: ScheduledOperation) -> ScheduledOperation:
        job = self._jobs.get(str(row.job))
        return row._replace(
            job=row.job if job is None else job.name,
            factory=self._factories.get(str(row.factory), row.factory),
            machine=self._machines.get(str(row.machine), row.machine),
        )

    def _check(self, accept_edits: bool) -> None:
        edits = []
        for violation in find_violations(self.instance, self._schedule):
            job = str(violation.jobs[0])
            if job not in self._jobs or job not in self._routes:
                continue
            if not self._is_edit(violation):
                raise InputError(self._refusal(violation))
            edits.append(violation)
        if edits and not accept_edits:
            raise InputError(self._refusal(edits[0]))
        if edits:
            more = f" There are {len(edits) - 1:,} more differences." if edits[1:] else ""
            _warn(f"work that has not begun now follows the instance: {edits[0].message}{more}")
        if self._jobs and self._routes.keys().isdisjoint(self._jobs):
            _warn("the old plan and the instance have no job in common, so all jobs count as new.")

    def _is_edit(self, violation: Violation) -> bool:
        if violation.code == "missing-operation":
            job, place = violation.operations[0]
            return place > self._routes[str(job)][-1].operation
        if violation.code == "unknown-operation":
            route = self._routes[str(violation.jobs[0])]
            if [row.operation for row in route] != list(range(len(route))):
                return False
        return violation.code in _EDITS and not self._touches_the_past(violation)

    def _touches_the_past(self, violation: Violation) -> bool:
        return any(self.began(self._schedule.operations[row]) for row in violation.rows)

    def _refusal(self, violation: Violation) -> str:
        line = f" in line {violation.lines[0]}" if violation.lines else ""
        advice = "Correct the plan or the instance."
        if self._is_edit(violation):
            advice = "If the instance is right, give --accept-edits to plan that work again."
        elif violation.code in _EDITS and self._touches_the_past(violation):
            now = moment(self.now, self.instance.clock)
            advice = f"That work began before {now}, so it cannot change. {advice}"
        return f"the old plan contradicts the instance{line}: {violation} {advice}"


def _check_times(row: ScheduledOperation) -> None:
    if not (math.isfinite(row.start + row.end) and round(row.end - row.start, 3) >= 0):
        raise InputError(
            f"in the old plan, job {row.job} operation {row.operation} runs from {row.start} to "
            f"{row.end}. Correct its times."
        )


def _check_clock(instance: Instance, schedule: Schedule) -> None:
    old = schedule.instance and schedule.instance.clock
    if old and instance.clock and old != instance.clock:
        raise InputError(
            "the old plan has another origin or time unit than the instance. Give both the same."
        )


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=5)
