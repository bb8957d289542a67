"""A placement says on which machine each row runs, and so what each machine has to do."""

from collections.abc import Iterable, Sequence
from collections.abc import Set as AbstractSet

from djsp.model import Instance, Job, Operation, ScheduledOperation, Time

from . import wording
from .assignment import Rows, assign
from .machines import Factories, Factory, FactoryMachine
from .tolerance import Tolerance

ABSENT = -1
"""This stands for a row that the schedule lacks, or for none before a machine's first."""


class Placement:
    """A placement holds lists that go by row. A row of no length occupies no machine."""

    def __init__(
        self,
        instance: Instance,
        operations: Sequence[ScheduledOperation],
        routes: Iterable[tuple[Job, list[int]]],
        untimed: AbstractSet[int],
        tolerance: Tolerance,
    ) -> None:
        self._instance, self._operations, self._tolerance = instance, operations, tolerance
        self.factories = Factories(instance, tolerance)
        self.machine: list[FactoryMachine | None] = [None] * len(operations)
        self.duration: list[Time | None] = [None] * len(operations)
        """It is None where the row's factory or machine does not settle it."""
        self.misplaced: set[int] = set()
        """These rows name a wrong machine."""
        self.family = [""] * len(operations)
        """It is filled in only on machines that have changeovers."""
        self.worked_from: list[Time] = [0] * len(operations)
        self.worked_to: list[Time] = [0] * len(operations)
        """These two are the machine's working time from 0 to the row's start and to its end. They
        are filled in only on machines that close or have changeovers."""
        self._place(routes, untimed)
        for machine in self.factories.made:
            if machine.copies and machine.queue:
                self._assign(machine)
        self.busy = [machine for machine in self.factories.made if machine.queue]
        for machine in self.busy:
            machine.queue.sort()

    def changeover(self, machine: FactoryMachine, before: int, row: int) -> Time:
        first = None if before == ABSENT else self.family[before]
        return machine.changeovers.get((first, self.family[row]), 0)

    def gap(self, before: int, row: int) -> Time:
        """Return the working time between two rows of one machine."""
        return self.worked_from[row] - (0 if before == ABSENT else self.worked_to[before])

    def has_room(self, before: int, row: int, changeover: Time) -> bool:
        short = changeover - self.gap(before, row)
        return not changeover or short <= self._tolerance.slack(self._operations[row].start)

    def _place(self, routes: Iterable[tuple[Job, list[int]]], untimed: AbstractSet[int]) -> None:
        operations, shortest = self._operations, self._tolerance.amount
        machines, durations = self.machine, self.duration
        worked_from, worked_to = self.worked_from, self.worked_to
        there: object = self
        for job, rows in routes:
            for step, row in zip(job.operations, rows, strict=True):
                if row == ABSENT:
                    continue
                _, _, factory, stated, start, end = operations[row]
                if factory is not there:
                    there, site = factory, self.factories.factory(factory)
                machine = site[f"{stated}"]
                label, duration = step.machine, step.duration
                if machine and machine.centre == label and type(duration) is int and site.known:
                    durations[row] = duration
                elif (machine := self._choose(step, row, site, machine)) is None:
                    continue
                machines[row] = machine
                if row in untimed:
                    continue
                if machine.calendar:
                    worked = machine.calendar.worked
                    worked_from[row], worked_to[row] = worked(start), worked(end)
                    if durations[row] == 0 and worked_to[row] - worked_from[row] <= shortest:
                        continue
                elif machine.changeovers:
                    worked_from[row], worked_to[row] = start, end
                if end - start > shortest:
                    machine.queue.append((start, end, row))
                if machine.changeovers:
                    self.family[row] = job.family_of(step)

    def _choose(
        self, step: Operation, row: int, site: Factory, stated: FactoryMachine | None
    ) -> FactoryMachine | None:
        """A wrong machine counts as the only right one: it neither hides nor makes an overlap."""
        choice = next((c for c in step.choices if stated and c.machine == stated.centre), None)
        if choice is not None and choice.runs_in(site.factory):
            if site.known or not self._instance.calendars:
                self.duration[row] = choice.duration_in(site.factory)
            return stated
        possible = site.choices(step)
        named = self.factories.machine(self._operations[row].machine)
        if possible or not any(named and named.name == c.machine for c in step.choices):
            self.misplaced.add(row)  # Otherwise the factory is at fault.
        if len(possible) == 1:
            [(machine, self.duration[row])] = possible.items()
            return site[str(machine)]
        return site[str(step.machine)] if len(step.choices) == 1 else None

    def _assign(self, centre: FactoryMachine) -> None:
        named = {row: place for place, copy in enumerate(centre.copies) for *_, row in copy.queue}
        queue = sorted([*centre.queue, *(entry for copy in centre.copies for entry in copy.queue)])
        rows = [row for *_, row in queue]
        free = [self._tolerance.earliest(end) for _, end, _ in queue]
        longest = max(centre.changeovers.values(), default=0)

        def clear(first: int, second: int) -> bool:
            return first < 0 or free[first] <= queue[second][0]

        def follows(first: int, second: int) -> bool:
            pair = ABSENT if first < 0 else rows[first], rows[second]
            return clear(first, second) and self.has_room(*pair, self.changeover(centre, *pair))

        def forgotten(first: int, second: int) -> bool:
            pair = ABSENT if first < 0 else rows[first], rows[second]
            return clear(first, second) and self.has_room(*pair, longest)

        names = [named.get(row) for row in rows]
        copies, gave_up = assign(Rows(free, names, follows, clear, forgotten), len(centre.copies))
        for entry, name, place in zip(queue, names, copies, strict=True):
            if name is None:
                centre.copies[place].queue.append(entry)
                self.machine[entry[2]] = centre.copies[place]
        centre.queue.clear()
        for copy in centre.copies:
            copy.caveat = wording.no_assignment(centre.name, len(centre.copies), gave_up)
