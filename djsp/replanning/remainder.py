"""The work that is left, as a shop of its own."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..model import (
    DjspWarning,
    Job,
    Label,
    Machine,
    Objective,
    Operation,
    Schedule,
    ScheduledOperation,
    Time,
)
from ..model.completion import objective_value
from ..model.values import tidy
from ..validation.wording import moment
from .old_plan import OldPlan
from .pins import check_pins

_Unit = tuple[Label, Label]
_UNUSED = "(no work yet)"


class Remainder:
    """Each job's operations that have not begun, and the state that the machines are in."""

    def __init__(self, old: OldPlan, objective: Objective) -> None:
        instance = old.instance
        self.old, self.objective = old, objective
        self.holds = _holds(old)
        """Until when machines are taken. All work waits for `now` anyway, by its release time."""
        check_pins(old, self.holds)
        self.ready = dict(self.holds)
        """Also when each machine with changeovers fell idle, from where its next one counts."""
        self.last_family: dict[_Unit, str] = {}
        self._recall_last_work()

        self.open = [job for job in instance.jobs if len(old.begun(job)) < len(job.operations)]
        done = [job for job in instance.jobs if 0 < len(old.begun(job)) == len(job.operations)]
        self._complete = {job.name: self._completion(job) for job in done}
        rows = [row for job in done for row in old.begun(job)]
        floor = objective_value(instance, Schedule(rows), objective)
        self.objective_offset = None if floor is None else old.clean(floor)
        """The value of the jobs that have nothing left to plan."""
        jobs, machines = map(self._rest_of, self.open), map(_unused, instance.machine_details)
        self.instance = replace(instance, jobs=tuple(jobs), machine_details=tuple(machines))

    def steps(self) -> Iterator[tuple[Job, int]]:
        """The operations that are left, in the solvers' order, by their places in the routes."""
        for job in self.open:
            for place in range(len(self.old.begun(job)), len(job.operations)):
                yield job, place

    def _recall_last_work(self) -> None:
        old, instance = self.old, self.old.instance
        changing = [machine for machine in instance.machine_details if machine.changeovers]
        units = {(f, c) for m in changing for f in instance.factories for c in m.copies_in(f)}
        last: dict[_Unit, Time] = dict.fromkeys(units, 0)
        self.last_family = dict.fromkeys(units, _UNUSED)
        for job in instance.jobs if units else ():
            for _, place, factory, machine, start, end in old.begun(job):
                unit = factory, machine
                if unit in units and old.tolerance.exceeds(end, start) and end > last[unit]:
                    last[unit], self.last_family[unit] = end, job.family_of(job.operations[place])
        for unit, end in last.items():
            self.ready[unit] = max(old.clean(end), self.holds.get(unit, 0))
        unknown = [r for r in old.cancelled_work if r[2:4] in units and r.end > last[r[2:4]]]
        if unknown:
            name, _, factory, machine, _, _ = unknown[0]
            _warn(
                f"{factory}/{machine} last worked on job {name}, which is not in the instance. Its "
                "next changeover counts from the work before that."
            )

    def _completion(self, job: Job) -> Time:
        last = self.old.begun(job)[-1]
        return tidy(self.old.clean(last.end) + job.time_after(last.factory))

    def _rest_of(self, job: Job) -> Job:
        old, begun = self.old, self.old.begun(job)
        steps, factories = list(job.operations), job.factories
        release = max(job.release, old.now, *(self._complete.get(part, 0) for part in job.after))
        if begun:
            release = max(release, tidy(old.clean(begun[-1].end) + steps[len(begun) - 1].wait))
            factories = (begun[0].factory,)
        for place, step in enumerate(steps) if old.pins else ():
            if pin := old.pins.get((job.name, place)):
                steps[place], factories = self._pinned(step, pin), (pin.factory,)
        after = tuple(part for part in job.after if part not in self._complete)
        rest = steps[len(begun) :]
        return replace(job, operations=rest, release=release, factories=factories, after=after)

    def _pinned(self, step: Operation, pin: ScheduledOperation) -> Operation:
        machine = self.old.instance.machine(pin.machine).name
        choices = [choice for choice in step.choices if choice.machine == machine]
        return replace(step.with_choices(choices), release=self.old.clean(pin.start))


def _unused(machine: Machine) -> Machine:
    """An unused machine gets a family like any other, since the rest begins with used ones."""
    pairs = machine.changeovers.items()
    return replace(
        machine, changeovers={(_UNUSED if a is None else a, b): t for (a, b), t in pairs}
    )


def _holds(old: OldPlan) -> Mapping[_Unit, Time]:
    instance, clock = old.instance, old.instance.clock
    holds = {}
    for (factory, machine), until in old.down.items():
        if until >= old.now:
            holds[factory, machine] = until
        else:
            _warn(f"{factory}/{machine} is down until {moment(until, clock)}, which has passed.")
    for row in filter(old.is_running, old.frozen):
        if old.down.get(row[2:4], 0) > old.now and not old.resumes(row):
            _warn(
                f"{row.factory}/{row.machine} is down, but job {row.job} operation "
                f"{row.operation} has begun on it, and is taken to end at "
                f"{moment(old.clean(row.end), clock)}."
            )
    for row in filter(old.is_running, [*old.frozen, *old.cancelled_work]):
        if copies := old.index.machines(row.factory, row.machine):
            # A cancelled job's row may not say which of several identical machines it is on.
            unit = min(((row.factory, copy) for copy in copies), key=lambda one: holds.get(one, 0))
            if row.factory in instance.factories:
                holds[unit] = max(old.clean(row.end), holds.get(unit, 0))
    return holds


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=5)
