"""These checks cover an instance's factories, calendars, machines and other resources."""

from collections.abc import Callable, Container, Iterable, Mapping
from datetime import date
from numbers import Integral
from typing import Any, TypeVar, cast

from .calendars import Calendar, checked_calendar
from .clock import Clock
from .errors import InputError
from .limits import (
    MAX_COPIES,
    MAX_COUNT,
    MAX_FACTORIES,
    MAX_FAMILIES,
    MAX_MACHINES,
    MAX_NEEDS,
    MAX_RESOURCES,
    MAX_TOTAL_TIME,
)
from .machine import Machine, Resource
from .operation import Needs
from .values import Frozen, Label, Time, as_label, as_time, is_kept_time
from .working_time import FINE_SCALE, WorkingTime

_Value = TypeVar("_Value")


def factory_labels(factories: int | Iterable[Label]) -> tuple[Label, ...]:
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


class ShopChecker:
    """A shop checker tests all but the jobs, and gives each label one spelling."""

    def __init__(
        self, factories: tuple[Label, ...], calendars: Mapping[str, Calendar], clock: Clock | None
    ) -> None:
        self.factories = {str(label): label for label in factories}
        self.machines: dict[str, Label] = {}
        self.resources: dict[str, Resource] = {}
        self._machines_are_listed = False
        if not isinstance(calendars, Mapping):
            raise InputError("give the calendars as a mapping from names to djsp.Calendar values.")
        self.calendars = Frozen(
            (str(as_label(name, "a calendar's name")), checked_calendar(name, calendar, clock))
            for name, calendar in calendars.items()
        )
        self.clock = clock
        self._has_shifts = any(calendar.shifts for calendar in self.calendars.values())
        for name, calendar in calendars.items():  # Only now is it known whether offsets matter.
            for moment in (moment for period in calendar.closed for moment in period):
                self.time(moment, f"calendar {name}: a closed period")
        for name, calendar in self.calendars.items():
            _check_opens(name, calendar, clock)

    def time(self, given: Any, what: str, *, day_ends: bool = False) -> Any:
        """Turn a date into a time. A day alone is its start, or with `day_ends` its end."""
        if not isinstance(given, date):
            return given
        clock = self.clock or Clock()
        try:
            if self._has_shifts:
                clock.check_offset(given)
            return clock.end_of(given) if day_ends else clock.time(given)
        except InputError as failure:
            raise InputError(f"{what}: {failure}") from None

    def release(self, given: object, what: str) -> Time:
        """Check a release time. What was released on a date before the origin is there at 0."""
        return as_time(max(0, self.time(given, what)) if isinstance(given, date) else given, what)

    def list_machines(
        self, listed: Iterable[Label | Machine], details: Iterable[Machine]
    ) -> tuple[Machine, ...]:
        """Return the machines that are more than a name. A listed one wins over its details."""
        listed = list(listed)
        for one in listed:
            self.machine(one.name if isinstance(one, Machine) else one, "the list of machines")
        self._machines_are_listed = bool(listed)
        described = self._described(details)
        described |= self._described(one for one in listed if isinstance(one, Machine))
        return tuple(one for one in described.values() if one != Machine(one.name))

    def machine_labels(self) -> tuple[Label, ...]:
        labels = tuple(self.machines.values())
        if self._machines_are_listed or any(isinstance(label, str) for label in labels):
            return labels
        return tuple(sorted(labels))

    def list_resources(self, listed: Iterable[Label | Resource]) -> tuple[Resource, ...]:
        if isinstance(listed, (str, Mapping)) or not isinstance(listed, Iterable):
            raise InputError("give the resources as a list of djsp.Resource values or of names.")
        for one in listed:
            if isinstance(one, Machine):
                raise InputError(f"resource {one.name} is a djsp.Machine. Give a djsp.Resource.")
            given = one if isinstance(one, Resource) else Resource(one)
            name = as_label(given.name, "a resource's name")
            where = f"resource {name}"
            if str(name) in self.resources:
                raise InputError(f"{where} is described twice. Give it one entry.")
            if len(self.resources) == MAX_RESOURCES:
                raise InputError(f"the instance is past the limit of {MAX_RESOURCES:,} resources.")
            self.resources[str(name)] = Resource(
                name, self._counts(given.count, where), self.calendar(given.calendar, where)
            )
        check_copies(self.resources.values(), self.resources, "resource")
        return tuple(self.resources.values())

    def needs(self, given: Needs, where: str) -> Needs:
        """Return what a choice needs, by the resources' own names, without the needs of 0."""
        if len(given) > MAX_NEEDS:
            raise InputError(f"{where} is past the limit of {MAX_NEEDS} different resources.")
        needs: dict[Label, int] = {}
        for name, stated in given.items():
            if (resource := self.resources.get(str(name))) is None:
                known = ", ".join(list(self.resources)[:10])
                advice = f"The resources are {known}" if known else "List it under resources"
                raise InputError(f"{where} needs {name}, which is an unknown resource. {advice}.")
            if resource.name in needs:
                raise InputError(f"{where} names {name} twice among its needs. Give one number.")
            needs[resource.name] = need = _count(stated, f"{where}: its need for {name}")
            if need > resource.most:
                raise InputError(
                    f"{where} needs {need} of {name}, but no factory has more than "
                    f"{resource.most}. Raise the count, or lower the need."
                )
        return Frozen((name, need) for name, need in needs.items() if need)

    def machine(self, machine: Label, where: str) -> Label:
        """Return a machine's label as it was first spelt."""
        if type(machine) in (int, str) and (known := self.machines.get(str(machine))) is not None:
            return known
        label = as_label(machine, f"{where}: the machine")
        known = self.machines.setdefault(str(label), label)
        if len(self.machines) > MAX_MACHINES:
            raise InputError(f"the instance is past the limit of {MAX_MACHINES:,} machines.")
        return known

    def factory(self, label: Label, where: str) -> Label:
        if (factory := self.factories.get(str(label))) is None:
            known = ", ".join(list(self.factories)[:10])
            raise InputError(f"{where}: factory {label} is unknown. The factories are {known}.")
        return factory

    def by_factory(
        self, given: object, what: str, check: Callable[[object, str], _Value]
    ) -> _Value | Frozen[Label, _Value]:
        """Check one value for all factories, or a mapping with one for each of some."""
        if isinstance(given, (int, float)) or not isinstance(given, (dict, Mapping)):
            return check(given, what)
        if check is as_time and all(map(is_kept_time, given.values())):
            factories = [self.factories.get(str(factory)) for factory in given]
            if None not in factories:  # Nothing is amiss, so no message has to be prepared.
                return Frozen(zip(cast("list[Label]", factories), given.values(), strict=True))
        return Frozen(
            {
                self.factory(factory, what): check(value, f"{what} in factory {factory}")
                for factory, value in given.items()
            }
        )

    def calendar(self, given: object, whose: str) -> str | Mapping[Label, str] | None:
        if given is None or given == {}:
            return None
        return self._shared(self.by_factory(given, f"{whose}: the calendar", self._calendar_name))

    def _calendar_name(self, name: object, what: str) -> str:
        if str(name) not in self.calendars:
            known = ", ".join(list(self.calendars)[:10])
            advice = f"The calendars are {known}" if known else "Define it under calendars"
            raise InputError(f"{what} is {name}, which is unknown. {advice}.")
        return str(name)

    def _shared(self, given: _Value | Frozen[Label, _Value]) -> _Value | Frozen[Label, _Value]:
        """What is the same in every factory is stated once."""
        if isinstance(given, Frozen) and len(given) == len(self.factories):
            values: set[_Value] = set(given.values())
            return values.pop() if len(values) == 1 else given
        return given

    def _described(self, machines: Iterable[Machine]) -> dict[Label, Machine]:
        described: dict[Label, Machine] = {}
        for machine in machines:
            if not isinstance(machine, Machine):
                raise InputError("a machine's details must be a djsp.Machine.")
            name = self.machine(machine.name, "the list of machines")
            where = f"machine {name}"
            if name in described:
                raise InputError(f"{where} is described twice. Give it one entry.")
            described[name] = Machine(
                name,
                self._counts(machine.count, where),
                self.calendar(machine.calendar, where),
                _changeovers(machine.changeovers, where),
            )
        return described

    def _counts(self, given: object, where: str) -> int | Frozen[Label, int]:
        counts = self.by_factory(given, f"{where}: the count", _count)
        if isinstance(counts, Frozen):
            counts = Frozen((factory, count) for factory, count in counts.items() if count)
        if not counts:
            raise InputError(
                f"{where}: its count is 0 in every factory. Give one factory 1 or more."
            )
        return self._shared(counts)


def check_copies(resources: Iterable[Resource], names: Container[str], what: str) -> None:
    """Check the numbered names of identical machines or resources against all `names`."""
    total = 0
    for resource in resources:
        copies = resource.numbered_copies
        if (total := total + len(copies)) > MAX_COPIES:
            raise InputError(f"the instance is past the limit of {MAX_COPIES:,} identical {what}s.")
        if clash := next((copy for copy in copies if copy in names), None):
            raise InputError(
                f"{clash} is a {what}'s name, and also how a schedule names one of the "
                f"identical {what}s {resource.name}. Rename one of them."
            )


def _check_opens(name: str, calendar: Calendar, clock: Clock | None) -> None:
    try:
        working_time = WorkingTime.of(calendar, clock, FINE_SCALE, until=0)
    except InputError as failure:
        raise InputError(f"calendar {name}: {failure}") from None
    if not working_time.periods or working_time.starts[0] >= MAX_TOTAL_TIME * FINE_SCALE:
        raise InputError(
            f"calendar {name} never opens. Give it a shift after time 0 that is not closed."
        )


def _count(value: object, what: str) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not 0 <= int(value) <= MAX_COUNT
    ):
        raise InputError(f"{what} is {value!r:.40}. Give a whole number from 0 to {MAX_COUNT:,}.")
    return int(value)


def _changeovers(given: object, where: str) -> Frozen[tuple[Label | None, Label], Time]:
    if not isinstance(given, Mapping) or not all(
        isinstance(pair, tuple) and len(pair) == 2 for pair in given
    ):
        raise InputError(f"{where}: give its changeovers as times by (family, next family).")
    times: dict[tuple[Label | None, Label], Time] = {}
    what = f"{where}: a changeover's family"
    for (first, second), time in given.items():
        pair = None if first is None else str(as_label(first, what)), str(as_label(second, what))
        source = "the start" if first is None else first
        checked = as_time(time, f"{where}: the changeover from {source} to {second}")
        if times.setdefault(pair, checked) != checked:
            raise InputError(f"{where}: the changeover from {source} to {second} has two times.")
    if len({family for pair in times for family in pair} - {None}) > MAX_FAMILIES:
        raise InputError(
            f"{where}: its changeovers are past the limit of {MAX_FAMILIES:,} families."
        )
    return Frozen((pair, time) for pair, time in times.items() if time)
