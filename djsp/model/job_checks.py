"""Check an instance's jobs: each by itself, against the machines, and against each other."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

import numpy as np

from .errors import InputError
from .job import Job
from .limits import MAX_CHOICES, MAX_JOBS, MAX_OPERATIONS, MAX_TOTAL_TIME
from .operation import Duration, Operation
from .shop_checks import ShopChecker
from .values import Label, Time, as_label, as_time, as_weight
from .working_time import FINE_SCALE, WorkingTime

if TYPE_CHECKING:
    from .instance import Instance

_MOST_SHARED_OPERATIONS = 100_000
_MOST_NAMED = 8


class JobChecker:
    def __init__(self, shop: ShopChecker) -> None:
        self.detailed: list[Operation] = []
        """The operations that are not plain."""
        self._shop = shop
        self._jobs: dict[str, Job] = {}
        self._operation_count = 0
        self._shared: dict[tuple[Label, int], Operation] = {}
        """A large shop repeats a few plain operations. Each is checked, and stored, once."""

    def checked(self, jobs: Iterable[Job]) -> tuple[Job, ...]:
        for job in jobs:
            checked = self._job(job)
            self._jobs[str(checked.name)] = checked
        return tuple(self._with_parts(job) if job.after else job for job in self._jobs.values())

    def _job(self, job: Job) -> Job:
        if not isinstance(job, Job):
            raise InputError("jobs must be djsp.Job values. For plain lists use from_routes.")
        name = as_label(job.name, "a job's name")
        if str(name) in self._jobs:
            raise InputError(f"two jobs are named {name}. Give each its own name.")
        self._operation_count += len(job.operations)
        if self._operation_count > MAX_OPERATIONS or len(self._jobs) >= MAX_JOBS:
            raise InputError(f"the instance is past the limit of {MAX_OPERATIONS:,} operations.")
        where, weight = f"job {name}", job.weight
        checked = Job(
            name,
            self._route(job.operations, where),
            self._shop.release(job.release, f"{where}: the release time"),
            None if job.due is None else self._due(job.due, f"{where}: the due date"),
            None if job.factories is None else self._factories(job.factories, where),
            self._shop.by_factory(job.delivery, f"{where}: the delivery time", as_time),
            _family(job.family, where),
            1 if type(weight) is int and weight == 1 else as_weight(weight, f"{where}: the weight"),
            _labels(job.after, f"{where}: give the jobs that it comes after"),
        )
        if not any(map(checked.may_use, self._shop.factories.values())):
            raise InputError(
                f"{where}: no factory may take it. Allow one that has a duration for each of "
                "its operations."
            )
        return checked

    def _due(self, given: object, what: str) -> Time:
        return as_time(self._shop.time(given, what, day_ends=True), what, signed=True)

    def _route(self, steps: Sequence[Operation], job: str) -> tuple[Operation, ...]:
        route: list[Operation] = []
        for step in steps:
            if type(step) is not Operation and isinstance(step, Operation) and not step.plain:
                route.append(self._detailed(step, job, len(route)))
                continue
            try:
                machine, duration = step
            except (TypeError, ValueError):
                where = f"{job} operation {len(route)}"
                raise InputError(f"{where}: give a machine and a duration.") from None
            # By exact type, since True and 1.0 would find the entry of 1.
            if type(duration) is not int or type(machine) not in (int, str):
                operation = self._pair(machine, duration, job, len(route))
            elif (shared := self._shared.get((machine, duration))) is not None:
                operation = shared
            else:
                operation = self._pair(machine, duration, job, len(route))
                if len(self._shared) < _MOST_SHARED_OPERATIONS:
                    self._shared[machine, duration] = operation
            route.append(operation)
        return tuple(route)

    def _pair(self, machine: Label, duration: Duration, job: str, place: int) -> Operation:
        known = self._shop.machines.get(str(machine)) if type(machine) in (int, str) else None
        if known is None:
            known = self._shop.machine(machine, f"{job} operation {place}")
        if type(duration) is not int or not 0 <= duration <= MAX_TOTAL_TIME:
            what = f"{job} operation {place}: the duration"
            duration = self._shop.by_factory(duration, what, as_time)
        return Operation(known, duration)

    def _detailed(self, step: Operation, job: str, place: int) -> Operation:
        where = f"{job} operation {place}"
        if len(step.choices) > MAX_CHOICES:
            raise InputError(f"{where} is past the limit of {MAX_CHOICES:,} choices.")
        choices: dict[Label, Duration] = {}
        for given in step.choices:
            machine, duration = self._pair(*given, job, place)
            if machine in choices:
                raise InputError(f"{where}: machine {machine} is among its choices twice.")
            choices[machine] = duration
        if not isinstance(step.pause, bool | np.bool_):
            raise InputError(f"{where}: pause is {step.pause!r:.40}. Give true or false.")
        checked = Operation(
            choices=choices,
            wait=as_time(step.wait, f"{where}: the wait"),
            release=self._shop.release(step.release, f"{where}: the release time"),
            family=_family(step.family, where),
            pause=bool(step.pause),
        )
        self.detailed.append(checked)
        return checked

    def _factories(self, labels: Sequence[Label], where: str) -> tuple[Label, ...]:
        given = _labels(labels, f"{where}: give its factories")
        chosen = {self._shop.factory(label, where) for label in given}
        return tuple(label for label in self._shop.factories.values() if label in chosen)

    def _with_parts(self, job: Job) -> Job:
        parts = {}
        for label in job.after:
            if (part := self._jobs.get(str(label))) is None:
                raise InputError(
                    f"job {job.name} comes after job {label}, which is unknown. Add that job, or "
                    "take it out of after."
                )
            if empty := next((one for one in (job, part) if not one.operations), None):
                raise InputError(
                    f"job {job.name} comes after job {label}, but job {empty.name} has no "
                    "operations. Give it one, whose duration may be 0."
                )
            parts[part.name] = part
        return replace(job, after=tuple(parts))


def assembly_order(jobs: Sequence[Job]) -> list[int]:
    """The jobs' places, each behind those that it comes after."""
    place = {job.name: index for index, job in enumerate(jobs)}
    parts = {index: [place[name] for name in job.after] for index, job in enumerate(jobs)}
    try:
        return list(TopologicalSorter(parts).static_order())
    except CycleError as failure:
        names = [str(jobs[index].name) for index in reversed(failure.args[1])]
        shown = names if len(names) <= _MOST_NAMED else [*names[:_MOST_NAMED], "...", names[-1]]
        raise InputError(
            f"jobs come after each other in a cycle: {' after '.join(shown)}. Remove one link."
        ) from None


def check_places(instance: "Instance") -> None:
    """Each job needs a factory with a machine for every operation, and open long enough."""

    @cache
    def open_time(name: str) -> WorkingTime:
        return WorkingTime.of(instance.calendars[name], instance.clock, FINE_SCALE)

    def fits(job: Job, step: Operation, factory: Label) -> bool:
        release = round(max(job.release, step.release) * FINE_SCALE)
        for machine, duration in instance.choices_in(step, factory).items():
            name = instance.calendar_of(machine, factory)
            if name is None or not duration:
                return True
            hours = open_time(name)
            if hours.unbroken(hours.worked(release), round(duration * FINE_SCALE)) is not None:
                return True
        return False

    for job in instance.jobs:
        whole = [(place, step) for place, step in enumerate(job.operations) if not step.pause]
        misfit = None
        for factory in instance.factories:
            if instance.allows(job, factory):
                misfit = next((p for p, step in whole if not fits(job, step, factory)), None)
                if misfit is None:
                    break
        else:
            raise InputError(
                f"job {job.name}: no factory has a machine for each of its operations. Check the "
                "machines' counts."
                if misfit is None
                else f"job {job.name} operation {misfit} may not pause, and fits into no open "
                "period of its machine. Let it pause, split it, or lengthen a shift."
            )


def _family(family: object, where: str) -> Label | None:
    return None if family is None else as_label(family, f"{where}: the family")


def _labels(labels: Sequence[Label], request: str) -> tuple[Label, ...]:
    if type(labels) is not tuple and (isinstance(labels, str) or not isinstance(labels, Iterable)):
        raise InputError(f"{request} as a list of names.")
    return tuple(labels)
