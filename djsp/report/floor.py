"""A schedule as its machines and jobs go through it: queues, changeovers and open hours."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from ..model import Instance, Job, Label, Machine, Operation, Schedule, ScheduledOperation, Time
from ..model.completion import completions
from ..model.values import tidy
from .hours import ALWAYS, CalendarHours, Hours

Place = tuple[str, str]
"""A factory, and a machine as a schedule names it."""


class Changeover(NamedTuple):
    """A schedule gives it no times, so it is put as late as it can be: up to its operation."""

    start: Time
    end: Time
    duration: Time
    before: str | None
    after: str


class Floor:
    """Rows go by their index in the schedule. They need not be valid."""

    def __init__(self, instance: Instance, rows: Mapping[int, ScheduledOperation]) -> None:
        self.instance, self.rows = instance, rows
        self.jobs = {str(job.name): job for job in instance.jobs}
        self.factories = {str(label): label for label in instance.factories}
        self._calendars: dict[str, Hours] = {}
        self._hours: dict[Place, Hours] = {}

    def machine(self, name: Label) -> Machine | None:
        try:
            return self.instance.machine(name)
        except KeyError:
            return None

    def machines_in(self, factory: str) -> list[str]:
        """In the instance's order, with like machines together."""
        label, machines = self.factories[factory], self.instance.machines
        return [str(c) for m in machines for c in self.instance.machine(m).copies_in(label)]

    def hours(self, factory: Label, machine: Label) -> Hours:
        place = str(factory), str(machine)
        if place not in self._hours:
            self._hours[place] = self._find_hours(*place)
        return self._hours[place]

    def step(self, row: ScheduledOperation) -> Operation | None:
        job = self.jobs.get(str(row.job))
        known = job is not None and 0 <= row.operation < len(job.operations)
        return job.operations[row.operation] if job and known else None

    def factory_of(self, job: str) -> Label | None:
        """Where it ends. None for a job that has no row."""
        return self.rows[self.routes[job][-1]].factory if job in self.routes else None

    def work(self, row: ScheduledOperation) -> Time:
        """Its time without the pauses."""
        return tidy(self.hours(row.factory, row.machine).open_time(row.start, row.end))

    @cached_property
    def completions(self) -> dict[str, Time]:
        complete = completions(self.instance, Schedule(list(self.rows.values())))
        return {str(job): time for job, time in complete.items()}

    @cached_property
    def routes(self) -> dict[str, list[int]]:
        """Each job's rows, step by step."""
        routes = defaultdict(list)
        for index, row in sorted(self.rows.items(), key=lambda item: item[1].operation):
            routes[str(row.job)].append(index)
        return dict(routes)

    @cached_property
    def queues(self) -> dict[Place, list[int]]:
        """Each machine's rows, by their starts."""
        queues = defaultdict(list)
        for index, row in sorted(self.rows.items(), key=lambda item: item[1][4:]):
            queues[str(row.factory), str(row.machine)].append(index)
        return dict(queues)

    @cached_property
    def previous(self) -> dict[int, int | None]:
        """For each row that occupies a machine, the one that did so before it."""
        previous: dict[int, int | None] = {}
        for queue in self.queues.values():
            occupying = [index for index in queue if self.rows[index].end > self.rows[index].start]
            previous.update(zip(occupying, [None, *occupying], strict=False))
        return previous

    @cached_property
    def changeovers(self) -> dict[int, Changeover]:
        """By the row that each prepares."""
        if not any(machine.changeovers for machine in self.instance.machine_details):
            return {}
        found = ((index, self._changeover(index)) for index in self.previous)
        return {index: changeover for index, changeover in found if changeover}

    def machine_free(self, index: int) -> tuple[Time, Time]:
        """When a row's machine is done with the work before it, and with the changeover too."""
        row, before = self.rows[index], self.previous.get(index)
        free = 0 if before is None else self.rows[before].end
        if (changeover := self.changeovers.get(index)) is None:
            return free, free
        return free, self.hours(row.factory, row.machine).end_of(changeover.duration, free)

    def earliest_end(self, index: int, ready: Time) -> Time:
        """When a row would end, if nothing but its machine's closed time held it after `ready`."""
        row = self.rows[index]
        pause = (step := self.step(row)) is None or step.pause
        return self.hours(row.factory, row.machine).end_of(self.work(row), ready, pause)

    def parts_of(self, job: Job) -> Iterator[tuple[Time, str]]:
        """When each of the jobs that it comes after is complete, and its name."""
        names = map(str, job.after)
        return ((self.completions[name], name) for name in names if name in self.completions)

    def _find_hours(self, factory: str, machine: str) -> Hours:
        shop = self.instance
        if not shop.calendars or factory not in self.factories or not self.machine(machine):
            return ALWAYS
        if (name := shop.calendar_of(machine, self.factories[factory])) is None:
            return ALWAYS
        if name not in self._calendars:
            self._calendars[name] = CalendarHours.of(shop.calendars[name], shop.clock)
        return self._calendars[name]

    def _changeover(self, index: int) -> Changeover | None:
        row, before = self.rows[index], self.previous[index]
        machine, family = self.machine(row.machine), self._family(index)
        last = None if before is None else self._family(before)
        if machine is None or not (duration := machine.changeovers.get((last, family), 0)):
            return None
        free = 0 if before is None else self.rows[before].end
        hours = self.hours(row.factory, row.machine)
        # In an invalid schedule there may be too little room for it.
        start = min(max(hours.start_of(duration, row.start), free), row.start)
        end = min(hours.end_of(duration, start), row.start)
        return Changeover(start, end, duration, last, family)

    def _family(self, index: int) -> str:
        row = self.rows[index]
        step = self.step(row)
        return str(row.job) if step is None else self.jobs[str(row.job)].family_of(step)
