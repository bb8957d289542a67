"""These classes find a factory's machines by the names that a schedule gives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from djsp.model import Instance, Label, Machine, Operation, Time

from .calendars import MachineCalendar
from .tolerance import Tolerance

Interval: TypeAlias = tuple[Time, Time, int]
"""An interval is a start, an end and a row."""

_NO_CHANGEOVERS: Mapping[tuple[Label | None, Label], Time] = {}


@dataclass(eq=False, slots=True)
class FactoryMachine:
    """This is one machine in one factory, with the rows that run on it.

    It may also be a whole work centre, for the rows that name only `mill` of several mills.
    A resource and its units are held in the same way.
    """

    factory: Label
    centre: Label
    """Routes name its work centre so: mill."""
    name: Label
    """Schedules name it so: mill#2."""
    calendar: MachineCalendar | None
    changeovers: Mapping[tuple[Label | None, Label], Time]
    queue: list[Interval]
    copies: tuple["FactoryMachine", ...] = ()
    """A whole work centre has these identical machines."""
    caveat: str = ""
    """This is added to a fault here, where the validator chose the machine and not the schedule."""
    is_resource: bool = False

    @property
    def row_name(self) -> Label:
        """An operation of no length gets this name, since any of the machines would do."""
        return self.copies[0].name if self.copies else self.name


class WorkCentres:
    """These make the machines of all factories, which share their calendars and changeovers."""

    def __init__(self, instance: Instance, tolerance: Tolerance) -> None:
        self.made: list[FactoryMachine] = []
        self._instance, self._slack = instance, tolerance.slack
        self._calendars: dict[tuple[str, ...], MachineCalendar] = {}
        self._changeovers = {one.name: dict(one.changeovers) for one in instance.machine_details}

    def find(self, name: Label) -> Machine | None:
        """Return the instance's work centre by its name or a numbered one, or None."""
        try:
            return self._instance.machine(name)
        except KeyError:
            return None

    def make(self, centre: Machine, factory: Label) -> dict[Label, FactoryMachine]:
        """Make a work centre's machines in a factory, and return them by all their names."""
        name, changeovers = centre.name, self._changeovers.get(centre.name, _NO_CHANGEOVERS)
        own = self._instance.calendar_of(name, factory) if self._instance.calendars else None
        calendar = None if own is None else self.calendar((own,))
        whole = FactoryMachine(factory, name, name, calendar, changeovers, [])
        if centre.count == 1:
            self.made.append(whole)
            return {name: whole}
        count = centre.count_in(factory)
        if count > 1:
            whole.copies = tuple(
                FactoryMachine(factory, name, copy, calendar, changeovers, [])
                for copy in centre.copies_in(factory)
            )
        self.made += [*whole.copies, whole] if count else []
        # A factory's only mill is its first.
        numbered = zip(centre.numbered_copies, whole.copies or [whole], strict=False)
        return {name: whole, **dict(numbered)} if count else {}

    def calendar(self, names: tuple[str, ...]) -> MachineCalendar | None:
        """Return the time in which all these calendars are open, or None if there are none."""
        if names and names not in self._calendars:
            instance = self._instance
            last = MachineCalendar(instance.calendars[names[-1]], instance.clock, self._slack)
            others = self.calendar(names[:-1])
            self._calendars[names] = others & last if others else last
        return self._calendars.get(names)


class Factory(dict[Label, FactoryMachine | None]):
    """A factory maps names to its machines, where 7 is "7". A name that it lacks gives None."""

    __slots__ = ("_centres", "factory", "known")

    def __init__(self, centres: WorkCentres, factory: Label, known: bool) -> None:
        self._centres, self.factory, self.known = centres, factory, known

    def __missing__(self, name: Label) -> FactoryMachine | None:
        if (centre := self._centres.find(name)) is None:
            return None
        if centre.name not in self:
            self.update(self._centres.make(centre, self.factory))
        if name not in self:
            self[name] = self.get(centre.name) if str(name) == str(centre.name) else None
        return self[name]

    def choices(self, step: Operation) -> dict[Label, Time]:
        """Return the machines here that could do an operation, and its duration on each."""
        return {
            choice.machine: choice.duration_in(self.factory)
            for choice in step.choices
            if choice.runs_in(self.factory) and self[choice.machine] is not None
        }


class Factories:
    """These are all factories of an instance. Each is made when it is first asked for."""

    def __init__(self, instance: Instance, tolerance: Tolerance) -> None:
        self.centres = WorkCentres(instance, tolerance)
        self._labels = {str(label): label for label in instance.factories}
        self._made: dict[str, Factory] = {}

    def label(self, factory: Label) -> Label | None:
        """Return the instance's spelling of a factory, or None if it has no such factory."""
        return self._labels.get(str(factory))

    def factory(self, factory: Label) -> Factory:
        """Return a factory. One that the instance lacks is made too, to find overlaps there."""
        name = str(factory)
        if (site := self._made.get(name)) is None:
            known = name in self._labels
            site = self._made[name] = Factory(self.centres, self._labels.get(name, name), known)
        return site
