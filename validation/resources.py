"""Work out which choice each row has taken, and so which units of which resources it holds.

A row may name its units, name a resource without a number, or name nothing. What it names narrows
down the choices on its machine, and its length must settle the rest.
"""

from collections import Counter
from collections.abc import Sequence

from djsp.model import Instance, Label, Operation, Time

from . import wording
from .calendars import MachineCalendar
from .columns import Columns
from .machines import FactoryMachine, WorkCentres
from .tolerance import Tolerance


class Holdings:
    """A resource is a work centre without changeovers, and its units are the machines."""

    def __init__(
        self, instance: Instance, columns: Columns, centres: WorkCentres, tolerance: Tolerance
    ) -> None:
        self._instance, self._columns = instance, columns
        self._centres, self._tolerance = centres, tolerance
        self._units: dict[tuple[Label, Label], dict[str, FactoryMachine]] = {}
        self.made: list[FactoryMachine] = []
        """These are the resources that rows have asked for, and their units."""
        self.choice: dict[int, Operation] = {}
        """Each row is judged by this choice."""
        self.faults: dict[int, str] = {}
        """A row whose resources are wrong or in doubt maps to the rest of a sentence about it."""

    def choose(self, row: int, step: Operation, machine: FactoryMachine) -> Operation | None:
        """Find a row's choice and book its resources. Return None if the machine has no choice."""
        factory = machine.factory
        usable = self._instance.usable_choices(step, factory)
        possible = [choice for choice in usable if choice.machine == machine.centre]
        if not possible:
            lacking = [
                c for c in step.choices if c.machine == machine.centre and c.runs_in(factory)
            ]
            if usable and lacking:
                self.faults[row] = (
                    f"needs {wording.needs(lacking)} on machine {machine.centre}, which is more "
                    f"than factory {factory} has."
                )
            return None  # With no usable choice, the factory is at fault.
        units = self._stated_units(row, factory, possible, machine)
        if units and len(possible) > 1:
            possible = [choice for choice in possible if _are_needs(units, choice)]
        if len(possible) > 1:
            possible = self._narrowed(row, possible, len(units), machine)
        choice = self.choice[row] = possible[0]
        if len(possible) == 1 and choice.duration_in(factory) and row not in self._columns.untimed:
            self._book(row, choice, units, factory)
        return choice

    def calendar(self, choice: Operation, machine: FactoryMachine) -> MachineCalendar | None:
        """Return the time in which a machine and a choice's resources are all open."""
        if not (self._instance.calendars and choice.needs and choice.duration_in(machine.factory)):
            return machine.calendar
        names = self._instance.calendars_of(machine.centre, choice.needs, machine.factory)
        return self._centres.calendar(names)

    def _stated_units(
        self, row: int, factory: Label, possible: Sequence[Operation], machine: FactoryMachine
    ) -> list[FactoryMachine]:
        """Return the units that a row names. If they are wrong, it is judged as if it had none."""
        labels = self._columns.operations[row].resources
        found = [self._find(factory, str(label)) for label in labels]
        units = [unit for unit in found if unit is not None]
        numbered = [unit for unit in units if not unit.copies]
        if len(units) < len(labels):
            label = labels[found.index(None)]
            self.faults[row] = f"holds {label}, but {self._instead(factory, str(label))}."
        elif len(set(numbered)) < len(numbered):
            self.faults[row] = f"holds {Counter(numbered).most_common(1)[0][0].name} twice."
        elif units and not any(_are_needs(units, choice) for choice in possible):
            self.faults[row] = (
                f"holds {wording.listing(labels)}, but needs {wording.needs(possible)} on machine "
                f"{machine.centre}."
            )
        return [] if row in self.faults else units

    def _narrowed(
        self, row: int, possible: list[Operation], stated: int, machine: FactoryMachine
    ) -> list[Operation]:
        """Keep the choices that fit a row's length. One that holds just what it lists wins."""

        def is_literal(choice: Operation) -> bool:
            return sum(choice.needs.values()) == stated or not choice.duration_in(machine.factory)

        fitting = [choice for choice in possible if self._fits(row, choice, machine)]
        if literal := next(filter(is_literal, fitting or possible), None):
            return [literal]
        if len(fitting) > 1:
            self.faults.setdefault(
                row,
                f"could hold {wording.needs(fitting)} on machine {machine.centre}, and the "
                "schedule does not say which. Name its resources.",
            )
        return fitting or possible

    def _fits(self, row: int, choice: Operation, machine: FactoryMachine) -> bool:
        if row in self._columns.untimed:
            return False
        start, end = self._columns.starts[row], self._columns.ends[row]
        calendar = self.calendar(choice, machine)
        work: Time = calendar.worked(end) - calendar.worked(start) if calendar else end - start
        return abs(work - choice.duration_in(machine.factory)) <= self._tolerance.slack(end)

    def _book(
        self, row: int, choice: Operation, units: Sequence[FactoryMachine], factory: Label
    ) -> None:
        """Queue a row once for each unit. Those that it leaves open go to the whole resource."""
        start, end = self._columns.starts[row], self._columns.ends[row]
        if end - start <= self._tolerance.amount:
            return
        for name, count in choice.needs.items():
            whole = self._find(factory, str(name))
            assert whole is not None
            named = [unit for unit in units if unit.centre == name and unit is not whole]
            for unit in [*named, *[whole] * (count - len(named))]:
                unit.queue.append((start, end, row))

    def _find(self, factory: Label, label: str) -> FactoryMachine | None:
        """Return a unit or a whole resource by its name, or None if the factory lacks it."""
        if (name := self._resource_name(label)) is None:
            return None
        if (factory, name) not in self._units:
            self._units[factory, name] = self._make(name, factory)
        return self._units[factory, name].get(label)

    def _resource_name(self, label: str) -> Label | None:
        for name in label, label.rpartition("#")[0]:
            try:
                return self._instance.resource(name).name
            except KeyError:
                continue
        return None

    def _make(self, name: Label, factory: Label) -> dict[str, FactoryMachine]:
        labels = self._instance.resource(name).copies_in(factory)
        if not labels:
            return {}
        whole = FactoryMachine(factory, name, name, None, {}, [], is_resource=True)
        if len(labels) > 1:
            whole.copies = tuple(
                FactoryMachine(factory, name, label, None, {}, [], is_resource=True)
                for label in labels
            )
        self.made += [*whole.copies, whole]
        # A factory's only welder is its first.
        units = enumerate(whole.copies or [whole], 1)
        return {str(name): whole, **{f"{name}#{number}": unit for number, unit in units}}

    def _instead(self, factory: Label, label: str) -> str:
        if (name := self._resource_name(label)) is None:
            return "the instance has no such resource"
        units = self._instance.resource(name).copies_in(factory)
        return f"factory {factory} has {f'only {wording.listing(units)}' if units else 'none'}"


def _are_needs(units: Sequence[FactoryMachine], choice: Operation) -> bool:
    """A resource that is named just once, and without a number, stands for all that are needed."""
    counts = Counter(unit.centre for unit in units)
    if counts.keys() != set(choice.needs):
        return False
    unnumbered = {unit.centre for unit in units if unit.copies}
    return all(
        count == choice.needs[name] or (count == 1 and name in unnumbered)
        for name, count in counts.items()
    )
