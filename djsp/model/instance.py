"""An instance is the problem as the user states it: jobs, machines, calendars and factories."""

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, cast

from .calendars import Calendar
from .clock import Clock
from .collecting import collector_paused
from .errors import InputError
from .features import Feature, features_of
from .fitting import check_every_job_fits
from .job import Job, assembly_order
from .job_checks import JobChecker
from .limits import MAX_ZONE_YEARS
from .machine import Machine, Resource
from .objectives import Objective, find_objective
from .operation import Needs, Operation
from .shop_checks import ShopChecker, check_copies, factory_labels
from .support import FLOW_SHOP
from .values import Label, Time

_Resource = TypeVar("_Resource", bound=Resource)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Instance:
    """An instance is a shop and its jobs. It is checked when it is made, and cannot be changed.

    `name` and the order of `machines` do not count for equality.
    """

    jobs: tuple[Job, ...]
    factories: tuple[Label, ...]
    name: str
    machines: tuple[Label, ...]
    clock: Clock | None
    calendars: Mapping[str, Calendar]
    calendar: str | Mapping[Label, str] | None
    """This calendar holds for the machines and resources that name none."""
    machine_details: tuple[Machine, ...]
    """These are the machines of which more is stated than a name."""
    resources: tuple[Resource, ...]
    """These are the operators, tools and other resources that operations may need."""
    objective: Objective | None
    """A plan for this shop should minimise this. It is None where the instance does not say."""
    permutation: bool
    """Whether all machines of a factory must take its jobs in one order, as in a flow line."""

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
        resources: Iterable[Label | Resource] = (),
        objective: Objective | None = None,
        permutation: bool = False,
    ) -> None:
        """`factories` is a count or names. `machines` may fix an order, or add idle ones.

        A `Machine` may stand in `machines`, in place of its name, or in `machine_details`.
        """
        if objective is not None:
            find_objective(objective)
        if not isinstance(permutation, bool):
            raise InputError(f"permutation is {permutation!r:.40}. Give true or false.")
        shop = ShopChecker(factory_labels(factories), calendars or {}, clock)
        details = shop.list_machines(machines, machine_details)
        held = shop.list_resources(resources)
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
            resources=held,
            objective=objective,
            permutation=permutation,
        )
        vars(self)["_features"] = features_of(
            checked,
            checker.detailed,
            details,
            held,
            defines_calendars=bool(self.calendars),
            has_default_calendar=bool(self.calendar),
            permutation=permutation,
        )
        if permutation:
            _check_flow_shop(self)
        if self.features:
            check_copies(details, shop.machines, "machine")
            releases = [job.release for job in checked] + [s.release for s in checker.detailed]
            self.check_reach(max(releases, default=0), "a release time")
            check_every_job_fits(self)
            assembly_order(checked)

    @classmethod
    def from_routes(
        cls,
        routes: Iterable[Iterable[tuple[Label, Time | Mapping[Label, Time]]]],
        factories: int | Iterable[Label] = 1,
        name: str = "",
    ) -> "Instance":
        """Make an instance from a list of (machine, duration) for each job, numbered from 0."""
        try:
            jobs = [Job(number, cast("Any", tuple(route))) for number, route in enumerate(routes)]
        except TypeError:
            raise InputError("give each route as a list of (machine, duration) pairs.") from None
        return cls(jobs, factories, name)

    def with_factories(self, count: int) -> "Instance":
        """Return the same jobs on `count` identical factories."""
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

    @cached_property
    def distinct_durations(self) -> tuple[Time, ...]:
        """These are the durations of all choices in all factories, each once, the least first."""
        found: set[Time] = set()
        for job in self.jobs:
            for step in job.operations:
                for choice in step.choices:
                    if isinstance(choice.duration, (int, float)):
                        found.add(choice.duration)
                    else:
                        found.update(choice.duration.values())
        return tuple(sorted(found))

    @property
    def features(self) -> tuple[Feature, ...]:
        """These are the features of real shops that the instance states."""
        found: tuple[Feature, ...] = vars(self).get("_features", ())
        return found

    @property
    def names_factories(self) -> bool:
        """Whether anything is stated by factory."""
        return (
            isinstance(self.calendar, Mapping)
            or any(one.names_factories for one in (*self.machine_details, *self.resources))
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
        """Return a machine by its name, which may be numbered as in mill#2, or raise KeyError."""
        return self._machines[str(name)]

    def resource(self, name: Label) -> Resource:
        """Return a resource by its name, which may be numbered as in die#2, or raise KeyError."""
        return self._resources[str(name)]

    def calendar_of(self, machine: Label | Resource, factory: Label) -> str | None:
        """Return the calendar of a machine or of a `Resource`, or None if it is always open."""
        resource = machine if isinstance(machine, Resource) else self.machine(machine)
        for given in resource.calendar, self.calendar:
            if (name := given.get(factory) if isinstance(given, Mapping) else given) is not None:
                return name
        return None

    def calendars_of(
        self, machine: Label, resources: Iterable[Label], factory: Label
    ) -> tuple[str, ...]:
        """Return the names of the calendars that must all be open for work with these resources."""
        held = self.machine(machine), *map(self.resource, resources)
        return tuple(sorted({self.calendar_of(one, factory) or "" for one in held} - {""}))

    def usable_choices(self, step: Operation, factory: Label) -> list[Operation]:
        """Return the choices for which a factory has the machine, and enough of each resource."""
        return [
            choice
            for choice in step.choices
            if choice.runs_in(factory)
            and self._machines[str(choice.machine)].count_in(factory)
            and (choice.plain or self._has(choice.needs, factory))
        ]

    def choices_in(self, step: Operation, factory: Label) -> dict[Label, Time]:
        """Return a factory's machines that could do an operation, each with its least time."""
        least: dict[Label, Time] = {}
        for choice in self.usable_choices(step, factory):
            duration = choice.duration_in(factory)
            if duration <= least.get(choice.machine, duration):
                least[choice.machine] = duration
        return least

    def allows(self, job: Job, factory: Label) -> bool:
        """Whether the job may use the factory, and each operation has a usable choice there."""
        return job.may_use(factory) and (
            not self._counts_differ or all(self.usable_choices(s, factory) for s in job.operations)
        )

    def _has(self, needs: Needs, factory: Label) -> bool:
        return all(self.resource(name).count_in(factory) >= need for name, need in needs.items())

    @cached_property
    def _machines(self) -> dict[str, Machine]:
        plain = {str(label): Machine(label) for label in self.machines}
        return plain | _by_name(self.machine_details)

    @cached_property
    def _resources(self) -> dict[str, Resource]:
        return _by_name(self.resources)

    @cached_property
    def _counts_differ(self) -> bool:
        """Whether a factory lacks a machine, or has less of a resource than another has."""
        return any(isinstance(one.count, Mapping) for one in self.resources) or not all(
            machine.count_in(f) for machine in self.machine_details for f in self.factories
        )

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
        resources = {str(r.name): (_text(r.count), _text(r.calendar)) for r in self.resources}
        rules = self.objective, self.permutation
        return machines, resources, self.calendars, _text(self.calendar), *rules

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


def _check_flow_shop(instance: Instance) -> None:
    """One order of jobs needs one route, which passes each of its machines once."""

    def refusal(fault: str) -> InputError:
        return InputError(
            f"permutation is for flow shops, whose jobs all take one route, but {fault}. "
            "Leave it out."
        )

    if others := FLOW_SHOP.lacks(instance.features):
        raise InputError(f"permutation does not go with {' or '.join(others)}. Leave it out.")
    jobs = [job for job in instance.jobs if job.operations]
    route = [step.machine for job in jobs[:1] for step in job.operations]
    for job in jobs:
        if [step.machine for step in job.operations] != route:
            raise refusal(f"job {job.name} has a different route from job {jobs[0].name}")
    for machine, visits in Counter(route).items():
        if visits > 1:
            raise refusal(f"the route comes back to machine {machine}")
        if instance.machine(machine).numbered_copies:
            raise refusal(f"a factory has several machines {machine}")


def _by_name(resources: Iterable[_Resource]) -> dict[str, _Resource]:
    """Index machines or resources by their own names and by their numbered ones."""
    return {name: one for one in resources for name in (str(one.name), *one.numbered_copies)}


def _job_text(job: Job) -> tuple[object, ...]:
    """Return a job with its labels as text, to compare it: a CSV cannot tell 7 from "7"."""
    route = [
        (
            [(str(one.machine), _text(one.duration), _text(one.needs)) for one in step.choices],
            (step.wait, step.max_wait, step.release, step.pause, job.family_of(step)),
        )
        for step in job.operations
    ]
    factories = None if job.factories is None else [*map(str, job.factories)]
    terms = job.release, job.due, _text(job.delivery or 0), job.weight, {*map(str, job.after)}
    return str(job.name), route, factories, terms, job.deadline


def _text(given: object) -> object:
    return {str(key): one for key, one in given.items()} if isinstance(given, Mapping) else given
