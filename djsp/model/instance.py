"""The problem as the user states it: jobs, their routes, and the factories."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

from .clock import Clock
from .collecting import collector_paused
from .errors import InputError
from .limits import MAX_FACTORIES, MAX_JOBS, MAX_MACHINES, MAX_OPERATIONS, MAX_TOTAL_TIME
from .values import ByFactory, Label, Time, as_label, as_time

_MOST_SHARED_OPERATIONS = 100_000


class Operation(NamedTuple):
    """One step of a route. A duration by factory bars the job from the factories left out."""

    machine: Label
    duration: Time | Mapping[Label, Time]

    def duration_in(self, factory: Label) -> Time:
        duration = self.duration
        return duration if isinstance(duration, (int, float)) else duration[factory]


@dataclass(frozen=True, slots=True)
class Job:
    """A route that runs whole in one factory. `factories`, if given, are the ones it may use."""

    name: Label
    operations: Sequence[Operation]
    release: Time = 0
    due: Time | None = None
    factories: Sequence[Label] | None = None
    delivery: Time | Mapping[Label, Time] = 0

    def delivery_from(self, factory: Label) -> Time:
        delivery = self.delivery
        return delivery if isinstance(delivery, (int, float)) else delivery.get(factory, 0)

    def may_use(self, factory: Label) -> bool:
        if self.factories is not None and factory not in self.factories:
            return False
        for _, duration in self.operations:
            if not isinstance(duration, (int, float)) and factory not in duration:
                return False
        return True

    @property
    def names_factories(self) -> bool:
        """Whether anything about this job is stated by factory."""
        return (
            self.factories is not None
            or not isinstance(self.delivery, (int, float))
            or not all(isinstance(duration, (int, float)) for _, duration in self.operations)
        )


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Instance:
    """A checked, immutable shop. `name` and the order of `machines` do not count for equality."""

    jobs: tuple[Job, ...]
    factories: tuple[Label, ...]
    name: str
    machines: tuple[Label, ...]
    clock: Clock | None

    def __init__(
        self,
        jobs: Iterable[Job],
        factories: int | Iterable[Label] = 1,
        name: str = "",
        machines: Iterable[Label] = (),
        clock: Clock | None = None,
    ) -> None:
        """`factories` is a count or names. `machines` may fix an order, or add idle ones."""
        factory_labels = _factory_labels(factories)
        checker = _JobChecker(factory_labels, machines)
        with collector_paused():
            object.__setattr__(self, "jobs", tuple(map(checker.check, jobs)))
        object.__setattr__(self, "factories", factory_labels)
        object.__setattr__(self, "name", str(name))
        object.__setattr__(self, "machines", checker.machine_labels())
        object.__setattr__(self, "clock", clock)

    @classmethod
    def from_routes(
        cls,
        routes: Iterable[Iterable[tuple[Label, Time | Mapping[Label, Time]]]],
        factories: int | Iterable[Label] = 1,
        name: str = "",
    ) -> "Instance":
        """Jobs numbered from 0, each a list of (machine, duration)."""
        try:
            jobs = [
                Job(number, [Operation(*step) for step in route])
                for number, route in enumerate(routes)
            ]
        except TypeError:
            raise InputError("give each route as a list of (machine, duration) pairs.") from None
        return cls(jobs, factories, name)

    def with_factories(self, count: int) -> "Instance":
        """The same jobs on `count` identical factories."""
        if len(_factory_labels(count)) == len(self.factories):
            return self
        if any(job.names_factories for job in self.jobs):
            raise InputError(
                f"the instance describes its {len(self.factories)} factories one by one, so it "
                f"cannot have {count}. Leave out the number of factories."
            )
        changed = copy(self)  # The jobs need no second check.
        object.__setattr__(changed, "factories", tuple(range(count)))
        return changed

    @cached_property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self._outline() == other._outline() and all(
            ours == theirs or _as_text(ours) == _as_text(theirs)
            for ours, theirs in zip(self.jobs, other.jobs, strict=True)
        )

    def __hash__(self) -> int:
        return hash(self._outline())

    def _outline(self) -> tuple[object, ...]:
        return len(self.jobs), self.operation_count, self.clock, *map(str, self.factories)

    def __repr__(self) -> str:
        return (
            f"Instance(name={self.name!r}, jobs={len(self.jobs)}, "
            f"machines={len(self.machines)}, factories={len(self.factories)})"
        )


def _as_text(job: Job) -> tuple[object, ...]:
    """A job with its labels as text, by which they are compared: a CSV cannot tell 7 from "7"."""

    def times(given: Time | Mapping[Label, Time]) -> object:
        return given if isinstance(given, (int, float)) else {str(f): t for f, t in given.items()}

    route = [(str(machine), times(duration)) for machine, duration in job.operations]
    factories = None if job.factories is None else [*map(str, job.factories)]
    return str(job.name), route, job.release, job.due, factories, times(job.delivery or 0)


def _factory_labels(factories: int | Iterable[Label]) -> tuple[Label, ...]:
    if isinstance(factories, Iterable) and not isinstance(factories, str):
        labels = tuple(as_label(label, "a factory's name") for label in factories)
        _check_factory_count(len(labels))
        if len(set(map(str, labels))) < len(labels):
            raise InputError("two factories have the same name. Give each its own.")
        return labels
    if isinstance(factories, bool) or not isinstance(factories, Integral):
        raise InputError(f"factories is {factories!r}. Give a whole number or a list of names.")
    _check_factory_count(int(factories))
    return tuple(range(factories))


def _check_factory_count(count: int) -> None:
    if not 1 <= count <= MAX_FACTORIES:
        raise InputError(f"the number of factories is {count}. Give 1 to {MAX_FACTORIES:,}.")


class _JobChecker:
    """Checks jobs one by one, and gives each label one spelling."""

    def __init__(self, factories: tuple[Label, ...], machines: Iterable[Label]) -> None:
        self.factories = {str(label): label for label in factories}
        self.machines: dict[str, Label] = {}
        for machine in machines:
            self._machine(machine, "the list of machines")
        self.machines_are_listed = bool(self.machines)
        self.job_names: set[str] = set()
        self.operation_count = 0
        self.operations: dict[tuple[Label, int], Operation] = {}
        """A large shop repeats a few plain operations. Each is checked, and stored, once."""

    def machine_labels(self) -> tuple[Label, ...]:
        labels = tuple(self.machines.values())
        if self.machines_are_listed or any(isinstance(label, str) for label in labels):
            return labels
        return tuple(sorted(labels))

    def check(self, job: Job) -> Job:
        if not isinstance(job, Job):
            raise InputError("jobs must be djsp.Job values. For plain lists use from_routes.")
        name = as_label(job.name, "a job's name")
        if str(name) in self.job_names:
            raise InputError(f"two jobs are named {name}. Give each its own name.")
        self.job_names.add(str(name))
        self.operation_count += len(job.operations)
        if self.operation_count > MAX_OPERATIONS or len(self.job_names) > MAX_JOBS:
            raise InputError(f"the instance is past the limit of {MAX_OPERATIONS:,} operations.")
        where = f"job {name}"
        checked = Job(
            name,
            self._route(job.operations, where),
            as_time(job.release, f"{where}: the release time"),
            None if job.due is None else as_time(job.due, f"{where}: the due date", signed=True),
            None if job.factories is None else self._factories(job.factories, where),
            self._times(job.delivery, f"{where}: the delivery time"),
        )
        if not any(map(checked.may_use, self.factories.values())):
            raise InputError(
                f"{where}: no factory may take it. Allow one that has a duration for each of "
                "its operations."
            )
        return checked

    def _route(self, steps: Sequence[Operation], job: str) -> tuple[Operation, ...]:
        route: list[Operation] = []
        for step in steps:
            try:
                machine, duration = step
            except (TypeError, ValueError):
                where = f"{job} operation {len(route)}"
                raise InputError(f"{where}: give a machine and a duration.") from None
            # By exact type, since True and 1.0 would find the entry of 1.
            if type(duration) is not int or type(machine) not in (int, str):
                operation = self._operation(machine, duration, job, len(route))
            elif (shared := self.operations.get((machine, duration))) is not None:
                operation = shared
            else:
                operation = self._operation(machine, duration, job, len(route))
                if len(self.operations) < _MOST_SHARED_OPERATIONS:
                    self.operations[machine, duration] = operation
            route.append(operation)
        return tuple(route)

    def _operation(
        self, machine: Label, duration: Time | Mapping[Label, Time], job: str, place: int
    ) -> Operation:
        known = self.machines.get(str(machine)) if type(machine) in (int, str) else None
        if known is None:
            known = self._machine(machine, f"{job} operation {place}")
        if type(duration) is not int or not 0 <= duration <= MAX_TOTAL_TIME:
            duration = self._times(duration, f"{job} operation {place}: the duration")
        return Operation(known, duration)

    def _machine(self, machine: Label, where: str) -> Label:
        label = as_label(machine, f"{where}: the machine")
        known = self.machines.setdefault(str(label), label)
        if len(self.machines) > MAX_MACHINES:
            raise InputError(f"the instance is past the limit of {MAX_MACHINES:,} machines.")
        return known

    def _times(self, times: Time | Mapping[Label, Time], what: str) -> Time | ByFactory:
        if not isinstance(times, Mapping):
            return as_time(times, what)
        return ByFactory(
            {
                self._factory(factory, what): as_time(time, f"{what} in factory {factory}")
                for factory, time in times.items()
            }
        )

    def _factories(self, labels: Sequence[Label], where: str) -> tuple[Label, ...]:
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError(f"{where}: give its factories as a list of names.")
        chosen = {self._factory(label, where) for label in labels}
        return tuple(label for label in self.factories.values() if label in chosen)

    def _factory(self, label: Label, where: str) -> Label:
        if str(label) not in self.factories:
            known = ", ".join(list(self.factories)[:10])
            raise InputError(f"{where}: factory {label} is unknown. The factories are {known}.")
        return self.factories[str(label)]
