"""A placement says which machine and resources each row has, and so what each has to do."""

from collections.abc import Iterable

from djsp.model import Instance, Job, Label, Operation, Time

from . import wording
from .assignment import Rows, assign, assign_units
from .calendars import MachineCalendar
from .columns import ABSENT, Columns
from .machines import Factories, Factory, FactoryMachine
from .resources import Holdings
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
        self.holdings = Holdings(instance, columns, self.factories.centres, tolerance)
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
        self.calendar: list[MachineCalendar | None] = [None] * len(operations)
        """This is the time in which a row's machine and all its resources are open."""
        self.work: list[Time] = [0] * len(operations)
        """A row that has a calendar has so much of its working time."""
        self._place(routes)
        self.busy = self._with_queues(self.factories.centres.made)
        self.busy_units = self._with_queues(self.holdings.made)
        """These units of resources are held by some row."""

    def working_span(self, row: int) -> tuple[Time, Time]:
        """Return when a row's work really begins, and when it is really done."""
        start, end = self._columns.starts[row], self._columns.ends[row]
        if (calendar := self.calendar[row]) and end > start:
            return calendar.working_span(start, end, self.duration[row] or 0)
        return start, end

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
        has_resources = bool(self._instance.resources)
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
                if machine is None:
                    continue
                calendar = machine.calendar
                if has_resources:
                    choice = self.holdings.choose(row, step, machine) if known else None
                    durations[row] = choice and choice.duration_in(site.factory)
                    calendar = choice and self.holdings.calendar(choice, machine)
                    at_home = at_home and choice is not None
                if row in untimed:
                    continue
                if calendar or machine.changeovers:
                    self._enqueue_with_working_time(job, step, row, machine, calendar)
                elif (end := ends[row]) - (start := starts[row]) > shortest:
                    machine.queue.append((start, end, row))
            if at_home and rows:
                self.homes[job.name] = site.factory

    def _enqueue_with_working_time(
        self,
        job: Job,
        step: Operation,
        row: int,
        machine: FactoryMachine,
        calendar: MachineCalendar | None,
    ) -> None:
        start, end = since, until = self._columns.starts[row], self._columns.ends[row]
        if machine.calendar:
            since, until = machine.calendar.worked(start), machine.calendar.worked(end)
        self.worked_from[row], self.worked_to[row] = since, until
        self.calendar[row], self.work[row] = calendar, until - since
        if calendar is not machine.calendar and calendar:
            self.work[row] = calendar.worked(end) - calendar.worked(start)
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

    def _with_queues(self, made: list[FactoryMachine]) -> list[FactoryMachine]:
        """Return the machines or units that have work, each with its rows in order."""
        for centre in made:
            if centre.copies and centre.queue:
                self._assign(centre)
        busy = [machine for machine in made if machine.queue]
        for machine in busy:
            machine.queue.sort()
        return busy

    def _assign(self, centre: FactoryMachine) -> None:
        """A row that needs several units of a resource stands in its queue so many times."""
        count = len(centre.copies)
        named = [(entry, place) for place, copy in enumerate(centre.copies) for entry in copy.queue]
        entries = sorted([*named, *((entry, count) for entry in centre.queue)])
        queue = [entry for entry, _ in entries]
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

        names = [None if place == count else place for _, place in entries]
        search = assign if centre.changeovers else assign_units
        copies, gave_up = search(Rows(free, names, follows, clear, forgotten), count)
        taken = set(named)
        for entry, name, chosen in zip(queue, names, copies, strict=True):
            if name is None:
                # Where there are too few, the search may have given one row the same unit twice.
                place = chosen
                while (entry, place) in taken:
                    place = (place + 1) % count
                taken.add((entry, place))
                centre.copies[place].queue.append(entry)
                if not centre.is_resource:
                    self.machine[entry[2]] = centre.copies[place]
        centre.queue.clear()
        for copy in centre.copies:
            copy.caveat = wording.no_assignment(centre.name, count, gave_up, centre.is_resource)
