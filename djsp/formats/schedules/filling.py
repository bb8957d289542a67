"""Fill in what a schedule leaves out, wherever the instance leaves only one answer."""

from collections import Counter
from collections.abc import Sequence
from math import inf, isclose
from typing import NamedTuple, TypeAlias

from ...model import InputError, Instance, Job, Label, Operation, Time
from ...model.schedule_index import ScheduleIndex
from ...model.values import tidy
from ...model.working_hours import WorkingHours
from ...validation.tolerance import Tolerance
from ...validation.wording import listing, needs
from .timing import NOISE

Held: TypeAlias = tuple[Label, ...]
"""A row names these resources or units."""


class Work(NamedTuple):
    """A row has so much to do, in the hours when its machine and its resources are open."""

    duration: Time
    hours: WorkingHours

    def end(self, start: Time) -> Time:
        """Return the moment at which it is done, if the hours go on for that long."""
        end = self.hours.end_of(self.duration, start)
        return tidy(start + self.duration) if end == inf else end

    def lasts(self, start: Time, end: Time) -> bool:
        """Tell whether it fills the working time between two moments."""
        closed = self.hours.closed_time(start, end)
        return isclose(start + self.duration + closed, end, rel_tol=1e-13, abs_tol=NOISE)


class Filler:
    """This fills in the machines, factories, resources and ends of a schedule's rows.

    A row that the instance has no place for gets a stand-in, for the validator to report.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        # Work must not be sent into the next shift for noise that the validator forgives.
        slack = Tolerance(instance).slack if instance.calendars else None
        self._index = ScheduleIndex(instance, slack=slack)

    def machine(
        self, job: Label, place: int, factory: Label, start: Time, end: Time | None, held: Held = ()
    ) -> Label:
        """Return the only machine of the operation that the factory has, or whose duration fits."""
        step = self._index.operation(job, place)
        if step is None or not step.alternatives:
            return "?" if step is None else step.machine
        possible = self._holding(self._instance.usable_choices(step, factory), held)
        fitting = [
            choice
            for choice in possible
            if end is None or self._work(choice, factory, choice.machine).lasts(start, end)
        ]
        machines = list(dict.fromkeys(choice.machine for choice in fitting))
        # With no fit the row is wrong on any machine, and with no length it occupies none.
        if len(machines) > 1 and any(choice.duration_in(factory) for choice in fitting):
            raise InputError(
                f"job {job} operation {place} may be on machine {listing(machines, 'or')}, and the "
                "schedule does not say which. Add a column for the machine, or to a matrix of "
                '"starts" one of "machines".'
            )
        return next(iter(fitting or possible), step).machine

    def work(self, job: Label, place: int, factory: Label, machine: Label, held: Held = ()) -> Work:
        """Return the work of a row that has no end to tell its choice by."""
        if (step := self._index.operation(job, place)) and not step.alternatives:
            return self._work(step, factory, machine)
        choices = self._choices(job, place, factory, machine, held)
        bare = [choice for choice in choices if not choice.needs]
        works = [self._work(choice, factory, machine) for choice in bare or choices]
        if len(set(works)) > 1:
            raise InputError(
                f"job {job} operation {place} may hold {needs(choices)}, and the schedule does not "
                f'say which. Add a column "resources", or one for the end.'
            )
        return works[0]

    def works(
        self, job: Label, place: int, factory: Label, machine: Label, held: Held = ()
    ) -> list[Work]:
        """Return the work of each choice that a row may have taken. There is at least one."""
        choices = self._choices(job, place, factory, machine, held)
        return [self._work(choice, factory, machine) for choice in choices]

    def completed(self, job: Label, place: int, factory: Label, machine: Label, held: Held) -> Held:
        """Add what else a row must hold, where a plan has columns for only some kinds."""
        choice, *others = self._choices(job, place, factory, machine, held)
        named = set(map(self._index.resource_name, held))
        if others or not held or not named <= choice.needs.keys():
            return held
        return *held, *(name for name in choice.needs if name not in named)

    def _choices(
        self, job: Label, place: int, factory: Label, machine: Label, held: Held
    ) -> Sequence[Operation]:
        step = self._index.operation(job, place)
        if step is None or not step.alternatives:
            return [step or Operation(machine, 0)]
        centre = self._index.work_centre_name(machine)
        there = [choice for choice in step.choices if choice.machine == centre]
        if len(there) > 1:
            usable = self._instance.usable_choices(step, factory)
            there = self._holding([choice for choice in usable if choice.machine == centre], held)
        return there or [step]

    def _holding(self, choices: list[Operation], held: Held) -> list[Operation]:
        """Keep the choices that need just these resources, or else these among others."""
        counts = Counter(map(self._index.resource_name, held))
        wider = [choice for choice in choices if counts.keys() <= choice.needs.keys()]
        return [choice for choice in wider if held and counts == choice.needs] or wider or choices

    def _work(self, choice: Operation, factory: Label, machine: Label) -> Work:
        given = choice.duration
        duration = given if isinstance(given, (int, float)) else given.get(factory, 0)
        return Work(duration, self._index.hours(factory, machine, choice.needs))

    def factories(
        self, jobs: Sequence[Label], machines: Sequence[Label] | None
    ) -> list[Label] | None:
        """Return each row's factory, if every job may use only one that has the machines named."""
        named: dict[Label, set[Label]] = {job: set() for job in jobs}
        for job, machine in zip(jobs, machines or (), strict=False):
            named[job].add(machine)
        homes = {}
        for name, its_machines in named.items():
            possible = self._possible_factories(self._index.jobs.get(name), its_machines)
            if len(possible) != 1:
                return None
            homes[name] = possible[0]
        return [homes[job] for job in jobs]

    def _possible_factories(self, job: Job | None, machines: set[Label]) -> list[Label]:
        instance = self._instance
        allowed = [f for f in instance.factories if job is None or instance.allows(job, f)]
        if len(allowed) == 1:
            return allowed
        return [f for f in allowed if all(self._index.machines(f, m) for m in machines)]
