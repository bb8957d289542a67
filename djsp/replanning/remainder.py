"""State the work that is left as a shop of its own."""

from collections.abc import Iterator
from dataclasses import replace

from ..model import Job, Objective, Operation, Schedule, ScheduledOperation, SolverError, Time
from ..model.completion import objective_value
from ..model.objectives import OBJECTIVES
from ..model.schedule_index import MachineKey
from ..model.values import tidy
from ..validation.wording import moment
from .changeovers import first_changeovers
from .departures import Departures
from .old_plan import OldPlan
from .pins import check_pins


class Remainder:
    """This holds each job's operations that have not begun, and the state of the machines."""

    def __init__(self, old: OldPlan, objective: Objective) -> None:
        instance = old.instance
        self.old, self.objective, self.departures = old, objective, Departures(old)
        self.holds = _holds(old)
        """These machines are taken until then. Work waits for `now` anyway, by its release time."""
        check_pins(old, self.holds)
        machines, self.last_family, self.ready = first_changeovers(old, self.holds)

        self.open = [job for job in instance.jobs if len(old.begun(job.name)) < len(job.operations)]
        done = [job for job in instance.jobs if 0 < len(old.begun(job.name)) == len(job.operations)]
        self._complete = {job.name: self._completion(job) for job in done}
        self._check_deadlines(done)
        rows = [row for job in done for row in old.begun(job.name)]
        offset = objective_value(instance, Schedule(rows), objective)
        has_due_dates = any(job.due is not None for job in instance.jobs)
        if (
            not has_due_dates
            and OBJECTIVES[objective].needs_due_dates
            and (self.departures.jobs or old.planned.state)
        ):
            offset = 0  # The jobs that had due dates may have left the book.
        jobs = tuple(map(self._rest_of, self.open))
        if OBJECTIVES[objective].from_release:
            pairs = zip(self.open, jobs, strict=True)
            offset = (offset or 0) + sum(j.weight * (rest.release - j.release) for j, rest in pairs)
        self.objective_offset = None if offset is None else old.clean(offset)
        """This is the value of the jobs that are done, and the others' flow time so far."""
        as_run = {machine.name: machine for machine in instance.machine_details}
        as_run |= {m.name: replace(as_run[m.name], changeovers=m.changeovers) for m in machines}
        self.instance = replace(instance, jobs=jobs, machine_details=tuple(as_run.values()))

    def steps(self) -> Iterator[tuple[Job, int]]:
        """Yield the operations that are left, in the solvers' order, with their places."""
        for job in self.open:
            for place in range(len(self.old.begun(job.name)), len(job.operations)):
                yield job, place

    def _completion(self, job: Job) -> Time:
        last = self.old.begun(job.name)[-1]
        return tidy(self.old.clean(last.end) + job.time_after(last.factory))

    def _check_deadlines(self, done: list[Job]) -> None:
        """No plan can help a job whose last operation has begun."""
        clock, exceeds = self.old.instance.clock, self.old.tolerance.exceeds
        for job in done:
            if job.deadline is not None and exceeds(self._complete[job.name], job.deadline):
                raise SolverError(
                    f"no schedule meets the deadlines. All of job {job.name} has begun, and it is "
                    f"complete at {moment(self._complete[job.name], clock)}, after its deadline at "
                    f"{moment(job.deadline, clock)}. Move the deadline, or make it a due date."
                )

    def _rest_of(self, job: Job) -> Job:
        old, begun = self.old, self.old.begun(job.name)
        steps, factories = list(job.operations), job.factories
        release = max(job.release, old.now, *(self._complete.get(part, 0) for part in job.after))
        if begun:
            release = max(release, tidy(old.clean(begun[-1].end) + steps[len(begun) - 1].wait))
            factories = (begun[0].factory,)
        elif job.former_parts:
            release = max([release, *map(old.clean, self.departures.parts_ready(job))])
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


def _holds(old: OldPlan) -> dict[MachineKey, Time]:
    holds: dict[MachineKey, Time] = {}
    for factory, machine, _, until in old.breakdowns:
        # Its name changes where the book has gained or lost an identical machine.
        for name in old.index.machines(factory, machine)[:1] if until > old.now else ():
            holds[factory, name] = max(old.clean(until), holds.get((factory, name), 0))
    for row in old.running:
        machines = [(row.factory, name) for name in old.index.machines(row.factory, row.machine)]
        if machines:
            # A cancelled job's row may not say which of several identical machines it is on.
            held = min(machines, key=lambda one: holds.get(one, 0))
            holds[held] = max(old.clean(row.end), holds.get(held, 0))
    return {machine: until for machine, until in holds.items() if machine[0] in old.index.factories}
