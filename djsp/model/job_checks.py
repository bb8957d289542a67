"""These checks turn the jobs that a user gives into the jobs that an `Instance` keeps."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .errors import InputError
from .job import Job
from .limits import MAX_CHOICES, MAX_JOBS, MAX_NEEDS, MAX_OPERATIONS
from .operation import Needs, Operation
from .shop_checks import ShopChecker
from .values import Label, Time, as_label, as_time, as_weight, is_kept_time

_MOST_REMEMBERED = 100_000


class JobChecker:
    """A job checker tests each job by itself, against the shop, and against the other jobs."""

    def __init__(self, shop: ShopChecker) -> None:
        self.detailed: list[Operation] = []
        """These are the operations that are not plain."""
        self._shop = shop
        self._jobs: dict[str, Job] = {}
        self._operation_count = 0
        self._sound: dict[int, Operation] = {}
        """These plain operations, by their ids, have passed. A large shop repeats a few."""

    def checked(self, jobs: Iterable[Job]) -> tuple[Job, ...]:
        """Return the jobs with their labels in one spelling, and their times as numbers."""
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
            self._due(job.due, f"{where}: the due date"),
            None if job.factories is None else self._factories(job.factories, where),
            self._shop.by_factory(job.delivery, f"{where}: the delivery time", as_time),
            _family(job.family, where),
            1 if type(weight) is int and weight == 1 else as_weight(weight, f"{where}: the weight"),
            _labels(job.after, f"{where}: give the jobs that it comes after"),
            deadline=self._due(job.deadline, f"{where}: the deadline"),
            product=None if job.product is None else as_label(job.product, f"{where}: the product"),
            quantity=job.quantity and as_time(job.quantity, f"{where}: the quantity"),
            steps=tuple(job.steps),
            former_parts=tuple(job.former_parts),
        )
        if not any(map(checked.may_use, self._shop.factories.values())):
            raise InputError(
                f"{where}: no factory may take it. Allow one that has a duration for each of "
                "its operations."
            )
        return checked

    def _due(self, given: object, what: str) -> Time | None:
        if given is None:
            return None
        return as_time(self._shop.time(given, what, day_ends=True), what, signed=True)

    def _route(self, steps: Sequence[Any], job: str) -> tuple[Operation, ...]:
        sound = self._sound
        route = [
            step if id(step) in sound else self._operation(step, job, place)
            for place, step in enumerate(steps)
        ]
        return tuple(route)

    def _operation(self, step: Any, job: str, place: int) -> Operation:
        if type(step) is not Operation:
            try:
                step = Operation(*step)
            except (TypeError, ValueError):
                where = f"{job} operation {place}"
                raise InputError(f"{where}: give a machine and a duration.") from None
        return (self._plain if step.plain else self._detailed)(step, job, place)

    def _plain(self, step: Operation, job: str, place: int) -> Operation:
        if self._is_sound(step):
            return step
        where = f"{job} operation {place}"
        return Operation(
            self._shop.machine(step.machine, where),
            self._shop.by_factory(step.duration, f"{where}: the duration", as_time),
        )

    def _is_sound(self, step: Operation) -> bool:
        """Nearly every plain operation is in order, and is kept as it is."""
        known = self._shop.machines.get(str(step.machine))
        if known is None or type(known) is not type(step.machine):
            return False
        if not is_kept_time(step.duration):
            return False
        if step.plain and len(self._sound) < _MOST_REMEMBERED:
            self._sound[id(step)] = step
        return True

    def _detailed(self, step: Operation, job: str, place: int) -> Operation:
        if self._is_in_order(step):
            self.detailed.append(step)
            return step
        where = f"{job} operation {place}"
        if len(step.choices) > MAX_CHOICES:
            raise InputError(f"{where} is past the limit of {MAX_CHOICES:,} choices.")
        choices: dict[tuple[Label, Needs], Operation] = {}
        for given in step.choices:
            choice = self._plain(given, job, place)
            if given.needs:
                needs = self._shop.needs(given.needs, where)
                choice = Operation(choice.machine, choice.duration, needs=needs)
            if (choice.machine, choice.needs) in choices:
                same = ", with the same needs" if choice.needs else ""
                raise InputError(
                    f"{where}: machine {choice.machine} is among its choices twice{same}."
                )
            choices[choice.machine, choice.needs] = choice
        if not isinstance(step.pause, bool | np.bool_):
            raise InputError(f"{where}: pause is {step.pause!r:.40}. Give true or false.")
        wait = as_time(step.wait, f"{where}: the wait")
        checked = Operation(
            choices=choices.values(),
            wait=wait,
            max_wait=_longest_wait(step.max_wait, wait, where),
            release=self._shop.release(step.release, f"{where}: the release time"),
            family=_family(step.family, where),
            pause=bool(step.pause),
        )
        self.detailed.append(checked)
        return checked

    def _is_in_order(self, step: Operation) -> bool:
        """Whether an operation with details is already as the instance keeps it."""
        choices, family, longest = step.choices, step.family, step.max_wait
        for choice in choices:
            if id(choice) not in self._sound and not (
                self._is_sound(choice) and (choice.plain or self._are_sound(choice.needs))
            ):
                return False
        return (
            is_kept_time(step.wait)
            and (longest is None or (is_kept_time(longest) and longest >= step.wait))
            and is_kept_time(step.release)
            and type(step.pause) is bool
            and (family is None or type(family) is int or (type(family) is str and family != ""))
            and (
                len(choices) in (1, len({choice.machine for choice in choices}))
                or len(choices) == len({(choice.machine, choice.needs) for choice in choices})
            )
            and len(choices) <= MAX_CHOICES
        )

    def _are_sound(self, needs: Needs) -> bool:
        for name in needs:
            resource, need = self._shop.resources.get(str(name)), needs[name]
            if resource is None or type(resource.name) is not type(name):
                return False
            if type(need) is not int or not 0 < need <= resource.most:
                return False
        return len(needs) <= MAX_NEEDS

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


def _longest_wait(given: object, wait: Time, where: str) -> Time | None:
    if given is None:
        return None
    longest = as_time(given, f"{where}: the longest wait")
    if longest < wait:
        raise InputError(
            f"{where}: the longest wait is {longest:.15g}, below the wait of {wait:.15g}. Both "
            "count from the operation's end, so raise the first or lower the second."
        )
    return longest


def _family(family: object, where: str) -> Label | None:
    return None if family is None else as_label(family, f"{where}: the family")


def _labels(labels: Sequence[Label], request: str) -> tuple[Label, ...]:
    if type(labels) is not tuple and (isinstance(labels, str) or not isinstance(labels, Iterable)):
        raise InputError(f"{request} as a list of names.")
    return tuple(labels)
