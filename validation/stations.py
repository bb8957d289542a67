"""The machines of a factory, found by the names that a schedule gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from djsp.model import Instance, Label, Machine, Operation, Time

from .open_hours import OpenHours
from .tolerance import Tolerance

Interval: TypeAlias = tuple[Time, Time, int]
"""Start, end and row."""


@dataclass(eq=False, slots=True)
class Station:
    """One machine in one factory, or a pool of like ones, which a row names as just `mill`."""

    factory: Label
    machine: Label
    """As routes name it."""
    name: Label
    """As schedules name it."""
    hours: OpenHours | None
    changeovers: Mapping[tuple[Label | None, Label], Time]
    copies: tuple["Station", ...] = ()
    """Of a pool."""
    queue: list[Interval] = field(default_factory=list)
    doubt: str = ""
    """What to add to a fault here, where the validator chose the copy and not the schedule."""

    @property
    def any_copy(self) -> Label:
        """The name for an operation of no length, to which all copies are the same."""
        return self.copies[0].name if self.copies else self.name


class Stations:
    """Each is made when it is first asked for."""

    def __init__(self, instance: Instance, tolerance: Tolerance) -> None:
        self.made: list[Station] = []
        self._instance, self._slack = instance, tolerance.slack
        self._factories = {str(label): label for label in instance.factories}
        self._floors: dict[str, Floor] = {}
        self._hours: dict[str, OpenHours] = {}
        self._changeovers: dict[Label, dict[tuple[Label | None, Label], Time]] = {}

    def floor(self, factory: Label) -> "Floor":
        """A factory that the instance lacks gets one too, so that overlaps there are found."""
        name = str(factory)
        if (floor := self._floors.get(name)) is None:
            known = name in self._factories
            floor = self._floors[name] = Floor(self, self._factories.get(name, name), known)
        return floor

    def machine(self, name: Label) -> Machine | None:
        """By its name or that of a copy."""
        try:
            return self._instance.machine(name)
        except KeyError:
            return None

    def make(self, machine: Machine, factory: Label) -> dict[str, Station]:
        """A machine's stations in a factory, by all their names."""
        instance = self._instance
        calendar = instance.calendar_of(machine.name, factory)
        if calendar is not None and calendar not in self._hours:
            self._hours[calendar] = OpenHours(
                instance.calendars[calendar], instance.clock, self._slack
            )
        if machine.name not in self._changeovers:
            self._changeovers[machine.name] = dict(machine.changeovers)
        terms = None if calendar is None else self._hours[calendar], self._changeovers[machine.name]
        made = [Station(factory, machine.name, copy, *terms) for copy in machine.copies_in(factory)]
        if len(made) > 1:
            made.append(Station(factory, machine.name, machine.name, *terms, tuple(made)))
        self.made += made
        named = {str(station.name): station for station in made}
        if len(made) == 1 and machine.count != 1 and machine.numbered_copies:
            named[machine.numbered_copies[0]] = made[0]  # A factory's only mill is its first.
        return named


class Floor(dict[str, Station | None]):
    """One factory's stations by name. A name that it lacks gives None."""

    def __init__(self, stations: Stations, factory: Label, known: bool) -> None:
        self._stations, self.factory, self.known = stations, factory, known

    def __missing__(self, name: str) -> Station | None:
        machine = self._stations.machine(name)
        if machine is not None and str(machine.name) not in self:
            self.update(self._stations.make(machine, self.factory))
        return self.setdefault(name, None)

    def choices(self, step: Operation) -> dict[Label, Time]:
        """The machines here that could do an operation, and its duration on each."""
        return {
            choice.machine: choice.duration_in(self.factory)
            for choice in step.choices
            if choice.runs_in(self.factory) and self[str(choice.machine)] is not None
        }
