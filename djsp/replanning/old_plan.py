"""Yesterday's plan, held against today's order book and what has really happened."""

import math
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Unpack

from ..core.encoding import Encoding
from ..evaluation.as_run import as_run, faults_in, named
from ..evaluation.past import Past
from ..files.read import read_schedule
from ..formats.actuals import Actual
from ..formats.loading import Keywords
from ..model import (
    DjspWarning,
    InputError,
    Instance,
    Job,
    Label,
    Schedule,
    ScheduledOperation,
    Time,
)
from ..model.schedule_index import ScheduleIndex
from ..validation.rules import with_machines_named
from ..validation.tolerance import Tolerance
from .contradictions import Contradictions
from .stale import without_stale_rows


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
    """What has begun, what is pinned, and where the rest was to go. Jobs are matched by name.

    `instance` is the order book as it was run: the rows that have begun are valid for it.
    """

    def __init__(
        self,
        book: Instance,
        schedule: Schedule,
        now: Time,
        down: Mapping[tuple[Label, Label], Time],
        *,
        actuals: Sequence[Actual] | None = None,
        accept_edits: bool = False,
    ) -> None:
        self.instance, self.now, self.down = book, now, down
        self.tolerance = Tolerance(book)
        _check_clock(book, schedule)
        rows = respelled(book, with_machines_named(book, Schedule(schedule.operations)).operations)
        self.index = ScheduleIndex(book, rows, self.tolerance.slack)
        self._jobs = self.index.jobs
        self._routes = {job: self.index.route(job) for job in self.index.routes}
        if self._jobs and self._routes.keys().isdisjoint(self._jobs):
            _warn("the old plan and the instance have no job in common, so all jobs count as new.")

        plan = Schedule(rows, lines=schedule.lines, pinned=_pinned(schedule, self.index))
        self._actuals = {(one.job, one.operation): one for one in actuals or ()}
        if actuals is None:
            self._past = {job: self._begun_as_planned(route) for job, route in self._routes.items()}
        else:
            self._past = Past(book, rows, actuals, now, down).routes
        begun = {row[:2] for route in self._past.values() for row in route}
        edits = Contradictions(book, plan, begun).accepted(
            now, accept_edits=accept_edits, has_actuals=actuals is not None
        )
        if edits:
            self._past = without_stale_rows(book, self._routes, self._past, now, edits)
        if actuals or edits or book.features:
            self._restate()
        self._lines = dict(zip((row[:2] for row in rows), plan.lines or (), strict=False))
        self.pins = {row[:2]: row for row in self._pins(plan)}
        """The pinned rows that have not begun."""
        self.pinned = {key for key in plan.pinned if key in self.pins or self._has_begun(*key)}

    def route(self, job: Job) -> list[ScheduledOperation]:
        """The job's operations as they were planned, in order. A new job has none."""
        return self._routes.get(job.name, [])

    def begun(self, job: Job) -> list[ScheduledOperation]:
        return self._past.get(job.name, [])

    @cached_property
    def frozen(self) -> list[ScheduledOperation]:
        return [row for job in self.instance.jobs for row in self.begun(job)]

    @cached_property
    def cancelled(self) -> list[Label]:
        return [name for name in self._routes if name not in self._jobs]

    @cached_property
    def cancelled_work(self) -> list[ScheduledOperation]:
        """What those jobs had begun."""
        return [row for name in self.cancelled for row in self._past.get(name, ())]

    def is_running(self, row: ScheduledOperation) -> bool:
        """Of a row that has begun. It may be pausing."""
        return self.tolerance.exceeds(row.end, self.now)

    def resumes(self, row: ScheduledOperation) -> bool:
        """Whether its end was worked out from what remains of it."""
        return row[:2] in self._actuals and self._actuals[row[:2]].end is None

    def pin_name(self, key: tuple[Label, int]) -> str:
        line = f" in line {self._lines[key]}" if key in self._lines else ""
        return f"{named(self.pins[key], self.instance)}{line}"

    def clean(self, time: Time) -> Time:
        """A time without another solver's noise, which would force a needlessly fine scale."""
        if time == int(time):
            return int(time)
        near = round(time * self._grid) / self._grid
        return time if self.tolerance.differ(time, near) else int(near) if near % 1 == 0 else near

    @cached_property
    def _grid(self) -> int:
        with warnings.catch_warnings(action="ignore", category=DjspWarning):
            return math.lcm(1000, Encoding(self.instance).scale)

    def _has_begun(self, job: Label, place: int) -> bool:
        return job in self._jobs and place < len(self._past.get(job, ()))

    def _begun_as_planned(self, route: list[ScheduledOperation]) -> list[ScheduledOperation]:
        began = (row for row in route if self.tolerance.exceeds(self.now, row.start))
        return route[: max((row.operation + 1 for row in began), default=0)]

    def _restate(self) -> None:
        past = {job: rows for job, rows in self._past.items() if job in self._jobs}
        for row in (row for rows in past.values() for row in rows):
            if not self.index.machines(row.factory, row.machine):
                raise InputError(
                    f"in the old plan, {named(row, self.instance)} is on machine {row.machine}, "
                    f"which factory {row.factory} does not have. Correct the machine."
                )
        self.instance = as_run(self.instance, past)
        for fault in faults_in(self.instance, past):
            stated = [self._actuals[key] for key in fault.operations if key in self._actuals]
            where = stated[-1].place if stated else "the old plan"
            raise InputError(f"{where}: this cannot have happened: {fault} Correct the times.")

    def _pins(self, plan: Schedule) -> Iterator[ScheduledOperation]:
        """Each ends when its duration in today's book says."""
        for row in plan.operations if plan.pinned else ():
            job = self._jobs.get(row.job)
            if row[:2] not in plan.pinned or job is None or self._has_begun(*row[:2]):
                continue
            if row.operation >= len(job.operations):
                _warn(f"{named(row, self.instance)} is pinned, but no longer in the job's route.")
            elif self.tolerance.exceeds(self.now, row.start):
                _warn(
                    f"{named(row, self.instance)} is pinned, but has not begun in time. It moves."
                )
            else:
                choices = self.instance.choices_in(job.operations[row.operation], row.factory)
                its = (m for m in choices if row.machine in self.index.machines(row.factory, m))
                length = choices.get(next(its, ""), self.index.working_time(row))
                hours = self.index.hours(row.factory, row.machine)
                yield row._replace(end=hours.end_of(length, row.start))


def respelled(book: Instance, rows: Sequence[ScheduledOperation]) -> list[ScheduledOperation]:
    """With the instance's own labels."""
    for job, place, _, _, start, end in rows:
        if not (math.isfinite(start + end) and round(end - start, 3) >= 0):
            raise InputError(
                f"in the old plan, job {job} operation {place} runs from {start} to {end}. "
                "Correct its times."
            )
    return list(ScheduleIndex(book, rows).rows.values())


def _pinned(schedule: Schedule, index: ScheduleIndex) -> set[tuple[Label, int]]:
    pinned = {(index.job_label(job), place) for job, place in schedule.pinned}
    for job, place in pinned:
        if (job, place) not in index.numbers:
            raise InputError(
                f"job {job} operation {place} is pinned, but the plan has no such row."
            )
    return pinned


def _check_clock(instance: Instance, schedule: Schedule) -> None:
    old = schedule.instance and schedule.instance.clock
    if old and instance.clock and old != instance.clock:
        raise InputError(
            "the old plan has another origin or time unit than the instance. Give both the same."
        )


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=5)
