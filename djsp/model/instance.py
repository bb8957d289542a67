"""The problem as the user states it: jobs, machines, calendars and factories."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property

from .calendars import Calendar
from .clock import Clock
from .collecting import collector_paused
from .errors import InputError
from .features import Feature, features_of
from .job import Job
from .job_checks import JobChecker, assembly_order, check_places
from .limits import MAX_ZONE_YEARS
from .machine import Machine
from .objectives import Objective, find_objective
from .operation import Operation
from .shop_checks import ShopChecker, factory_labels
from .values import Label, Time


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Instance:
    """A checked, immutable shop. `name` and the order of `machines` do not count for equality."""

    jobs: tuple[Job, ...]
    factories: tuple[Label, ...]
    name: str
    machines: tuple[Label, ...]
    clock: Clock | None
    calendars: Mapping[str, Calendar]
    calendar: str | Mapping[Label, str] | None
    """Of the machines that name none."""
    machine_details: tuple[Machine, ...]
    """The machines that are more than a name."""
    objective: Objective | None
    """What a plan for this shop should minimise, or None where the instance does not say."""

    def __init__(
        self,
        jobs: Iterable[Job],
        factories: int | Iterable[Label] = 1,
        name: str = "",
        machines: Iterable[Label | Machine] = (),
        clock: Clock | None = None,
        *,
        calendars: Mapping[str, Calendar] | None = None,
        calendar: str | Mapping[Label, str] | None = None,
        machine_details: Iterable[Machine] = (),
        objective: Objective | None = None,
    ) -> None:
        """`factories` is a count or names. `machines` may fix an order, or add idle ones.

        A `Machine` may stand in `machines`, in place of its name, or in `machine_details`.
        """
        if objective is not None:
            find_objective(objective)
        shop = ShopChecker(factory_labels(factories), calendars or {}, clock)
        details = shop.list_machines(machines, machine_details)
        checker = JobChecker(shop)
        with collector_paused():
            checked = checker.checked(jobs)
        vars(self).update(
            jobs=checked,
            factories=tuple(shop.factories.values()),
            name=str(name),
            machines=shop.machine_labels(),
            clock=clock,
            calendars=shop.calendars,
            calendar=shop.calendar(calendar, "the instance"),
            machine_details=details,
            objective=objective,
        )
        vars(self)["_features"] = features_of(self, checker.detailed)
        if self.features:
            shop.check_copies(details)
            steps = (step.release for step in checker.detailed)
            latest = max((*steps, *(job.release for job in self.jobs)), default=0)
            self.check_reach(latest, "a release time")
            check_places(self)
            assembly_order(self.jobs)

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
                Job(number, [Operation.of(step) for step in route])
                for number, route in enumerate(routes)
            ]
        except TypeError:
            raise InputError("give each route as a list of (machine, duration) pairs.") from None
        return cls(jobs, factories, name)

    def with_factories(self, count: int) -> "Instance":
        """The same jobs on `count` identical factories."""
        if len(factory_labels(count)) == len(self.factories):
            return self
        if self.names_factories:
            raise InputError(
                f"the instance describes its {len(self.factories)} factories one by one, so it "
                f"cannot have {count}. Leave out the number of factories."
            )
        changed = copy(self)  # The jobs need no second check.
        vars(changed)["factories"] = tuple(range(count))
        return changed

    def choose_objective(
        self, asked: Objective | None = None, planned: Objective | None = None
    ) -> Objective:
        """Return the objective that a run on this shop uses.

        The one that the user `asked` for wins. Next comes the one for which an earlier plan was
        `planned`, then the instance's own, and last the makespan.
        """
        stated = (one for one in (asked, planned, self.objective) if one is not None)
        chosen: Objective = next(stated, "makespan")
        find_objective(chosen)
        return chosen

    @cached_property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    @property
    def features(self) -> tuple[Feature, ...]:
        """What it states beyond version 1 of the instance format."""
        found: tuple[Feature, ...] = vars(self).get("_features", ())
        return found

    @property
    def names_factories(self) -> bool:
        """Whether anything is stated by factory."""
        return (
            isinstance(self.calendar, Mapping)
            or any(machine.names_factories for machine in self.machine_details)
            or any(job.names_factories for job in self.jobs)
        )

    @property
    def has_shifts(self) -> bool:
        """Whether any calendar goes by the wall clock."""
        return any(calendar.shifts for calendar in self.calendars.values())

    def check_reach(self, time: Time, what: str) -> None:
        """Refuse a time so late that the shifts no longer follow the zone's clock changes."""
        last = self.clock.last_time if self.clock and self.has_shifts else None
        if last is not None and time > last:
            raise InputError(
                f"{what} reaches time {time:.15g}, past the limit of {MAX_ZONE_YEARS} years after "
                "the origin for shifts in a time zone. Check the origin and the time unit, or "
                "leave out the zone."
            )

    def machine(self, name: Label) -> Machine:
        """By its name, or by that of a copy such as mill#2. An unknown one is a KeyError."""
        return self._machines[str(name)]

    def calendar_of(self, machine: Label, factory: Label) -> str | None:
        """The name of the calendar that holds there, or None if the machine is always open."""
        for given in self.machine(machine).calendar, self.calendar:
            if (name := given.get(factory) if isinstance(given, Mapping) else given) is not None:
                return name
        return None

    def choices_in(self, step: Operation, factory: Label) -> dict[Label, Time]:
        """The machines of a factory that could do an operation, and the duration on each."""
        return {
            choice.machine: choice.duration_in(factory)
            for choice in step.choices
            if choice.runs_in(factory) and self._machines[str(choice.machine)].count_in(factory)
        }

    def allows(self, job: Job, factory: Label) -> bool:
        """Whether the job may use the factory, and each of its operations has a machine there."""
        return job.may_use(factory) and (
            not self._lacks_machines or all(self.choices_in(s, factory) for s in job.operations)
        )

    @cached_property
    def _machines(self) -> dict[str, Machine]:
        machines = {str(label): Machine(label) for label in self.machines}
        for machine in self.machine_details:
            machines |= dict.fromkeys([str(machine.name), *machine.numbered_copies], machine)
        return machines

    @cached_property
    def _lacks_machines(self) -> bool:
        return not all(m.count_in(f) for m in self.machine_details for f in self.factories)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (
            self._outline() == other._outline()
            and self._shop() == other._shop()
            and all(
                ours == theirs or _job_text(ours) == _job_text(theirs)
                for ours, theirs in zip(self.jobs, other.jobs, strict=True)
            )
        )

    def __hash__(self) -> int:
        return hash(self._outline())

    def _outline(self) -> tuple[object, ...]:
        return len(self.jobs), self.operation_count, self.clock, *map(str, self.factories)

    def _shop(self) -> tuple[object, ...]:
        machines = {
            str(machine.name): (_text(machine.count), _text(machine.calendar), machine.changeovers)
            for machine in self.machine_details
        }
        return machines, self.calendars, _text(self.calendar), self.objective

    def __repr__(self) -> str:
        return (
            f"Instance(name={self.name!r}, jobs={len(self.jobs)}, "
            f"machines={len(self.machines)}, factories={len(self.factories)})"
        )


def common_objective(instances: Iterable[Instance], asked: Objective | None) -> Objective:
    """Return the one objective under which several shops are compared."""
    named = {shop.choose_objective(asked): shop.name or "one instance" for shop in instances}
    if len(named) > 1:
        which = ", ".join(f"{name} has {objective}" for objective, name in named.items())
        raise InputError(f"the instances differ in their objective: {which}. Give --objective.")
    return next(iter(named), asked or "makespan")


def _job_text(job: Job) -> tuple[object, ...]:
    """A job with its labels as text, by which they are compared: a CSV cannot tell 7 from "7"."""
    route = [
        (
            [(str(machine), _text(duration)) for machine, duration in step.choices],
            (step.wait, step.release, step.pause, job.family_of(step)),
        )
        for step in job.operations
    ]
    factories = None if job.factories is None else [*map(str, job.factories)]
    terms = job.release, job.due, _text(job.delivery or 0), job.weight, {*map(str, job.after)}
    return str(job.name), route, factories, terms


def _text(given: object) -> object:
    return {str(key): one for key, one in given.items()} if isinstance(given, Mapping) else given
