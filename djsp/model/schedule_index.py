"""A schedule indexed by job and by machine, with the instance's terms for each of its rows.

The pictures, the readers, the evaluation and replanning share it. The validator has its own.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

from .completion import completions
from .instance import Instance
from .job import Job
from .machine import Machine
from .operation import Operation
from .schedule import Schedule, ScheduledOperation
from .values import Label, Time, tidy
from .working_hours import ALWAYS_OPEN, Slack, WorkingHours

MachineKey: TypeAlias = tuple[Label, Label]
"""It names one machine: the factory, and the machine as a schedule has it, such as mill#2."""


class Labels(dict[str, Label]):
    """These are the labels of one kind, by their text, since a CSV cannot tell 7 from "7"."""

    def __init__(self, labels: Iterable[Label]) -> None:
        super().__init__((str(label), label) for label in labels)

    def __call__(self, label: Label) -> Label:
        """Return the instance's spelling. A label that it lacks keeps the first one met."""
        return self.setdefault(str(label), label)


class Changeover(NamedTuple):
    """A schedule gives a changeover no times, so it is put right before its operation."""

    start: Time
    end: Time
    duration: Time
    before: str | None
    after: str


class ScheduleIndex:
    """This is a schedule's rows with the instance's own labels. They need not be valid.

    A row goes by its number in the schedule, and one that is given as None is skipped. Methods
    expect labels as `rows` has them: pass any other through `job_label` and its two siblings.
    Without rows, the index still tells what the instance says of an operation or a machine.
    """

    def __init__(
        self,
        instance: Instance,
        rows: Iterable[ScheduledOperation | None] = (),
        slack: Slack | None = None,
    ) -> None:
        self.instance = instance
        self.jobs: dict[Label, Job] = {job.name: job for job in instance.jobs}
        self.factories = frozenset(instance.factories)
        self.job_label = Labels(self.jobs)
        self.factory_label = Labels(instance.factories)
        self.machine_label = Labels(instance.machines)
        self.rows = {n: self.normalised(row) for n, row in enumerate(rows) if row is not None}
        self._slack = slack
        self._calendars: dict[str | None, WorkingHours] = {None: ALWAYS_OPEN}
        self._hours: dict[MachineKey, WorkingHours] = {}

    def normalised(self, row: ScheduledOperation) -> ScheduledOperation:
        """Return a row with the instance's own labels."""
        job, place, factory, machine, start, end = row
        factory, machine = self.factory_label(factory), self.machine_label(machine)
        return ScheduledOperation(self.job_label(job), place, factory, machine, start, end)

    # What the instance says of a job or a machine.

    def operation(self, job: Label, place: int) -> Operation | None:
        """Return the operation at this place in a job's route, or None if there is none."""
        route = self.jobs[job].operations if job in self.jobs else ()
        return route[place] if 0 <= place < len(route) else None

    def lag_after(self, row: ScheduledOperation) -> Time:
        """Return how long the job must wait after this row."""
        operation = self.operation(row.job, row.operation)
        return 0 if operation is None else operation.wait

    def work_centre(self, machine: Label) -> Machine | None:
        """Return the group of identical machines, such as mill for mill#2, or None if unknown."""
        try:
            return self.instance.machine(machine)
        except KeyError:
            return None

    def work_centre_name(self, machine: Label) -> Label:
        centre = self.work_centre(machine)
        return machine if centre is None else centre.name

    def machines(self, factory: Label, name: Label) -> list[Label]:
        """Return the machines of a factory that a name may mean. It may have none."""
        if (centre := self.work_centre(name)) is None:
            return []
        machines, text = centre.copies_in(factory), str(name)
        # A factory's only mill is also its first, where another factory has several.
        if text == str(centre.name) or (len(machines) == 1 and text == f"{centre.name}#1"):
            return list(machines)
        return [text] if text in machines else []

    def machines_in(self, factory: Label) -> list[Label]:
        """Return a factory's machines in the instance's order, with identical ones together."""
        return [one for name in self.instance.machines for one in self.machines(factory, name)]

    def hours(self, factory: Label, machine: Label) -> WorkingHours:
        """Return a machine's working hours. One that the factory lacks never closes."""
        instance = self.instance
        if not instance.calendars:
            return ALWAYS_OPEN
        if (factory, machine) not in self._hours:
            exists = self.machines(factory, machine)
            name = instance.calendar_of(machine, factory) if exists else None
            if name is not None and name not in self._calendars:
                calendar = instance.calendars[name]
                self._calendars[name] = WorkingHours(calendar, instance.clock, self._slack)
            self._hours[factory, machine] = self._calendars[name]
        return self._hours[factory, machine]

    def working_time(self, row: ScheduledOperation) -> Time:
        """Return a row's length without its pauses."""
        return tidy(self.hours(row.factory, row.machine).working_time(row.start, row.end))

    # The rows by job.

    @cached_property
    def routes(self) -> dict[Label, list[int]]:
        """These are each job's rows, in the order of its route."""
        routes = defaultdict(list)
        for number, row in sorted(self.rows.items(), key=lambda item: item[1].operation):
            routes[row.job].append(number)
        return dict(routes)

    @cached_property
    def numbers(self) -> dict[tuple[Label, int], int]:
        """These are the rows' numbers, by job and place in the route."""
        return {row[:2]: number for number, row in self.rows.items()}

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(list(self.rows.values()), instance=self.instance)

    @cached_property
    def completions(self) -> dict[Label, Time]:
        return completions(self.instance, self.schedule)

    def row_of(self, job: Label, place: int) -> ScheduledOperation | None:
        return self.rows[self.numbers[job, place]] if (job, place) in self.numbers else None

    def route(self, job: Label) -> list[ScheduledOperation]:
        return [self.rows[number] for number in self.routes.get(job, ())]

    def factory_of(self, job: Label) -> Label | None:
        """Return the factory in which a job ends, or None if it has no row."""
        return self.rows[self.routes[job][-1]].factory if job in self.routes else None

    def parts_of(self, job: Job) -> Iterator[tuple[Time, Label]]:
        """Yield the completion and the name of each job that this one comes after."""
        return ((self.completions[part], part) for part in job.after if part in self.completions)

    # The rows by machine.

    @cached_property
    def queues(self) -> dict[MachineKey, list[int]]:
        """These are each machine's rows, in the order of their starts."""
        queues = defaultdict(list)
        for number, row in sorted(self.rows.items(), key=lambda item: item[1][4:]):
            queues[row.factory, row.machine].append(number)
        return dict(queues)

    @cached_property
    def machine_predecessor(self) -> dict[int, int | None]:
        """For each row that occupies a machine, this is the row that did so before it."""
        previous: dict[int, int | None] = {}
        for queue in self.queues.values():
            occupying = [n for n in queue if self.rows[n].end > self.rows[n].start]
            previous.update(zip(occupying, [None, *occupying], strict=False))
        return previous

    @cached_property
    def changeovers(self) -> dict[int, Changeover]:
        """These are the changeovers, by the row that each prepares."""
        if not any(machine.changeovers for machine in self.instance.machine_details):
            return {}
        found = ((number, self._changeover(number)) for number in self.machine_predecessor)
        return {number: changeover for number, changeover in found if changeover}

    def machine_free(self, number: int) -> Time:
        """Return when a row's machine is done with the work before it."""
        before = self.machine_predecessor.get(number)
        return 0 if before is None else self.rows[before].end

    def machine_ready(self, number: int) -> Time:
        """Return when a row's machine could be done with its changeover too."""
        row, free = self.rows[number], self.machine_free(number)
        if (changeover := self.changeovers.get(number)) is None:
            return free
        return self.hours(row.factory, row.machine).end_of(changeover.duration, free)

    def earliest_end(self, number: int, ready: Time) -> Time:
        """Return when a row would end if nothing but closed time held it after `ready`."""
        row = self.rows[number]
        pause = (operation := self.operation(row.job, row.operation)) is None or operation.pause
        return self.hours(row.factory, row.machine).end_of(self.working_time(row), ready, pause)

    def _changeover(self, number: int) -> Changeover | None:
        row, before = self.rows[number], self.machine_predecessor[number]
        centre, family = self.work_centre(row.machine), self._family(row)
        last = None if before is None else self._family(self.rows[before])
        if centre is None or not (duration := centre.changeovers.get((last, family), 0)):
            return None
        hours = self.hours(row.factory, row.machine)
        # In an invalid schedule there may be too little room for it.
        start = min(max(hours.start_of(duration, row.start), self.machine_free(number)), row.start)
        end = min(hours.end_of(duration, start), row.start)
        return Changeover(start, end, duration, last, family)

    def _family(self, row: ScheduledOperation) -> str:
        operation = self.operation(row.job, row.operation)
        return str(row.job) if operation is None else self.jobs[row.job].family_of(operation)
