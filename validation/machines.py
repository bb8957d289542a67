"""These classes find a factory's machines by the names that a schedule gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from djsp.model import Instance, Label, Machine, Operation, Time

from .calendars import MachineCalendar
from .tolerance import Tolerance

Interval: TypeAlias = tuple[Time, Time, int]
"""An interval is a start, an end and a row."""


@dataclass(eq=False, slots=True)
class FactoryMachine:
    """This is one machine in one factory, with the rows that run on it.

    It may also be a whole work centre, for the rows that name only `mill` of several mills.
    """

    factory: Label
    centre: Label
    """Routes name its work centre so: mill."""
    name: Label
    """Schedules name it so: mill#2."""
    calendar: MachineCalendar | None
    changeovers: Mapping[tuple[Label | None, Label], Time]
    copies: tuple["FactoryMachine", ...] = ()
    """A whole work centre has these identical machines."""
    queue: list[Interval] = field(default_factory=list)
    caveat: str = ""
    """This is added to a fault here, where the validator chose the machine and not the schedule."""

    @property
    def row_name(self) -> Label:
        """An operation of no length gets this name, since any of the machines would do."""
        return self.copies[0].name if self.copies else self.name


class Factories:
    """These are all factories of an instance. Each is made when it is first asked for."""

    def __init__(self, instance: Instance, tolerance: Tolerance) -> None:
        self.made: list[FactoryMachine] = []
        self._instance, self._slack = instance, tolerance.slack
        self._factories = {str(label): label for label in instance.factories}
        self._made_factories: dict[str, Factory] = {}
        self._calendars: dict[str, MachineCalendar] = {}
        self._changeovers: dict[Label, dict[tuple[Label | None, Label], Time]] = {}

    def factory(self, factory: Label) -> "Factory":
        """Return a factory. One that the instance lacks is made too, to find overlaps there."""
        name = str(factory)
        if (site := self._made_factories.get(name)) is None:
            known = name in self._factories
            site = self._made_factories[name] = Factory(
                self, self._factories.get(name, name), known
            )
        return site

    def machine(self, name: Label) -> Machine | None:
        """Return the instance's work centre by its name or a numbered one, or None."""
        try:
            return self._instance.machine(name)
        except KeyError:
            return None

    def make(self, centre: Machine, factory: Label) -> dict[str, FactoryMachine]:
        """Make a work centre's machines in a factory, and return them by all their names."""
        instance = self._instance
        calendar = instance.calendar_of(centre.name, factory)
        if calendar is not None and calendar not in self._calendars:
            self._calendars[calendar] = MachineCalendar(
                instance.calendars[calendar], instance.clock, self._slack
            )
        if centre.name not in self._changeovers:
            self._changeovers[centre.name] = dict(centre.changeovers)
        terms = (
            None if calendar is None else self._calendars[calendar],
            self._changeovers[centre.name],
        )
        made = [
            FactoryMachine(factory, centre.name, copy, *terms) for copy in centre.copies_in(factory)
        ]
        if len(made) > 1:
            made.append(FactoryMachine(factory, centre.name, centre.name, *terms, tuple(made)))
        self.made += made
        named = {str(machine.name): machine for machine in made}
        if len(made) == 1 and centre.count != 1 and centre.numbered_copies:
            named[centre.numbered_copies[0]] = made[0]  # A factory's only mill is its first.
        return named


class Factory(dict[str, FactoryMachine | None]):
    """A factory maps names to its machines. A name that it lacks gives None."""

    def __init__(self, shop: Factories, factory: Label, known: bool) -> None:
        self._shop, self.factory, self.known = shop, factory, known

    def __missing__(self, name: str) -> FactoryMachine | None:
        machine = self._shop.machine(name)
        if machine is not None and str(machine.name) not in self:
            self.update(self._shop.make(machine, self.factory))
        return self.setdefault(name, None)

    def choices(self, step: Operation) -> dict[Label, Time]:
        """Return the machines here that could do an operation, and its duration on each."""
        return {
            choice.machine: choice.duration_in(self.factory)
            for choice in step.choices
            if choice.runs_in(self.factory) and self[str(choice.machine)] is not None
        }
