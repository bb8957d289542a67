"""A placement says on which machine each row runs, and so what each machine has to do."""

from collections.abc import Iterable

from djsp.model import Instance, Job, Label, Operation, Time

from . import wording
from .assignment import Rows, assign
from .columns import ABSENT, Columns
from .machines import Factories, Factory, FactoryMachine
from .tolerance import Tolerance


class Placement:
    """A placement holds lists that go by row. A row of no length occupies no machine."""

    def __init__(
        self,
        instance: Instance,
        columns: Columns,
        routes: Iterable[tuple[Job, list[int]]],
        tolerance: Tolerance,
    ) -> None:
        self._instance, self._columns, self._tolerance = instance, columns, tolerance
        self.factories = Factories(instance, tolerance)
        self.homes: dict[Label, Label] = {}
        """A job maps to its factory, if all its rows are there, on machines that can do them."""
        operations = columns.operations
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
        self._place(routes)
        for machine in self.factories.centres.made:
            if machine.copies and machine.queue:
                self._assign(machine)
        self.busy = [machine for machine in self.factories.centres.made if machine.queue]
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
        return not changeover or short <= self._tolerance.slack(self._columns.starts[row])

    def _place(self, routes: Iterable[tuple[Job, list[int]]]) -> None:
        columns, shortest = self._columns, self._tolerance.amount
        factories, names, untimed = columns.factories, columns.machines, columns.untimed
        starts, ends = columns.starts, columns.ends
        machines, durations = self.machine, self.duration
        for job, rows in routes:
            there, at_home = None, True
            for place, step in enumerate(job.operations):
                if (row := rows[place]) == ABSENT:
                    at_home = False
                    continue
                if factories[row] != there:
                    site = self.factories.factory(factories[row])
                    at_home = at_home and there is None and site.known
                    there, known = factories[row], site.known
                machine, duration = site[names[row]], step.duration
                if machine and machine.centre == step.machine and type(duration) is int and known:
                    durations[row] = duration
                elif not self._is_choice(step, row, site, machine):
                    at_home, machine = False, self._meant_machine(step, row, site)
                machines[row] = machine
                if machine is None or row in untimed:
                    continue
                if machine.calendar or machine.changeovers:
                    self._enqueue_with_working_time(job, step, row, machine)
                elif (end := ends[row]) - (start := starts[row]) > shortest:
                    machine.queue.append((start, end, row))
            if at_home and rows:
                self.homes[job.name] = site.factory

    def _enqueue_with_working_time(
        self, job: Job, step: Operation, row: int, machine: FactoryMachine
    ) -> None:
        start, end = since, until = self._columns.starts[row], self._columns.ends[row]
        if machine.calendar:
            since, until = machine.calendar.worked(start), machine.calendar.worked(end)
        self.worked_from[row], self.worked_to[row] = since, until
        if (until - since if self.duration[row] == 0 else end - start) > self._tolerance.amount:
            machine.queue.append((start, end, row))
        if machine.changeovers:
            self.family[row] = job.family_of(step)

    def _is_choice(
        self, step: Operation, row: int, site: Factory, stated: FactoryMachine | None
    ) -> bool:
        """Tell whether a row's machine can do its operation, and if so note the duration."""
        for choice in step.choices:
            if stated and choice.machine == stated.centre and choice.runs_in(site.factory):
                if site.known or not self._instance.calendars:
                    self.duration[row] = choice.duration_in(site.factory)
                return True
        return False

    def _meant_machine(self, step: Operation, row: int, site: Factory) -> FactoryMachine | None:
        """A wrong machine counts as the only right one: it neither hides nor makes an overlap."""
        possible = site.choices(step)
        named = self.factories.centres.find(self._columns.machines[row])
        if possible or not any(named and named.name == c.machine for c in step.choices):
            self.misplaced.add(row)  # Otherwise the factory is at fault.
        if len(possible) == 1:
            [(machine, self.duration[row])] = possible.items()
            return site[machine]
        return site[step.machine] if len(step.choices) == 1 else None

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
