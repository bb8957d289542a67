"""State the work that is left as a shop of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..core.encoding import Encoding
from ..evaluation.waits import done_at
from ..model import (
    Instance,
    Job,
    Label,
    Objective,
    Operation,
    Schedule,
    ScheduledOperation,
    SolverError,
    Time,
)
from ..model.completion import objective_value
from ..model.features import Feature
from ..model.objectives import OBJECTIVES
from ..model.schedule_index import MachineKey, ScheduleIndex
from ..model.values import tidy
from ..validation.wording import moment
from .changeovers import first_changeovers
from .departures import Departures
from .old_plan import OldPlan
from .pins import check_pins


class Remainder:
    """This holds each job's operations that have not begun, and the state of the shop."""

    def __init__(self, old: OldPlan, objective: Objective) -> None:
        instance = old.instance
        self.old, self.objective, self.departures = old, objective, Departures(old)
        self.holds = _holds(old)
        """These machines and units are taken until then. Work waits for `now` by its release."""
        check_pins(old, self.holds)
        units = {key: old.index.unit_named(key[1]) for key in self.holds}
        machine_holds = {key: self.holds[key] for key, unit in units.items() if unit is None}
        self._unit_ready = {(k[0], u): self.holds[k] for k, u in units.items() if u is not None}
        machines, self._last_family, self._ready = first_changeovers(old, machine_holds)

        self.open = [job for job in instance.jobs if len(old.begun(job.name)) < len(job.operations)]
        done = [job for job in instance.jobs if 0 < len(old.begun(job.name)) == len(job.operations)]
        self.latest_start = _latest_starts(old, self.open)
        """A longest wait has these jobs go on by then."""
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
        jobs = tuple(map(self.rest_of, self.open))
        if OBJECTIVES[objective].from_release:
            pairs = zip(self.open, jobs, strict=True)
            offset = (offset or 0) + sum(j.weight * (rest.release - j.release) for j, rest in pairs)
        self.objective_offset = None if offset is None else old.clean(offset)
        """This is the value of the jobs that are done, and the others' flow time so far."""
        as_run = {machine.name: machine for machine in instance.machine_details}
        as_run |= {m.name: replace(as_run[m.name], changeovers=m.changeovers) for m in machines}
        self.instance = replace(instance, jobs=jobs, machine_details=tuple(as_run.values()))

    def encoding(self, instance: Instance, objective: Objective, offset: Time | None) -> Encoding:
        """Encode the work that is left, or a part of it, with the state of the shop."""
        state = self._ready, self._last_family, offset, self._unit_ready, self.latest_start
        return Encoding(instance, objective, *state)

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

    def rest_of(self, job: Job, *, with_pins: bool = True) -> Job:
        """Return what is left of a job."""
        old, begun = self.old, self.old.begun(job.name)
        steps, factories = list(job.operations), job.factories
        release = max(job.release, old.now, *(self._complete.get(part, 0) for part in job.after))
        if begun:
            release = max(release, tidy(old.clean(begun[-1].end) + steps[len(begun) - 1].wait))
            factories = (begun[0].factory,)
        elif job.former_parts:
            release = max([release, *map(old.clean, self.departures.parts_ready(job))])
        for place, step in enumerate(steps) if old.pins and with_pins else ():
            if pin := old.pins.get((job.name, place)):
                steps[place], factories = self._pinned(step, pin), (pin.factory,)
        after = tuple(part for part in job.after if part not in self._complete)
        rest = steps[len(begun) :]
        return replace(job, operations=rest, release=release, factories=factories, after=after)

    def _pinned(self, step: Operation, pin: ScheduledOperation) -> Operation:
        machine = self.old.instance.machine(pin.machine).name
        choices = [choice for choice in step.choices if choice.machine == machine]
        if choices[1:]:
            choices = [self.old.index.choice(pin) or choices[0]]
        return replace(step.with_choices(choices), release=self.old.clean(pin.start))


def _latest_starts(old: OldPlan, jobs: Sequence[Job]) -> dict[Label, Time]:
    if Feature.LONGEST_WAITS not in old.book.features:
        return {}
    as_run, latest = ScheduleIndex(old.instance, slack=old.tolerance.slack), {}
    for row in (row for job in jobs for row in old.begun(job.name)[-1:]):
        if (longest := old.index.jobs[row.job].operations[row.operation].max_wait) is not None:
            latest[row.job] = tidy(old.clean(done_at(as_run, row)) + longest)
    return latest


def _holds(old: OldPlan) -> dict[MachineKey, Time]:
    index, holds = old.index, dict[MachineKey, Time]()
    for factory, name, _, until in old.breakdowns:
        # Its name changes where the book has gained or lost an identical machine.
        for key in index.machines_or_units(factory, name)[:1] if until > old.now else ():
            holds[key] = max(old.clean(until), holds.get(key, 0))
    held = [(keys, row.end) for row in old.running for keys in _may_hold(index, row) if keys]
    for keys, end in sorted(held, key=lambda one: len(one[0])):
        key = min(keys, key=lambda one: holds.get(one, 0))
        holds[key] = max(old.clean(end), holds.get(key, 0))
    return {key: until for key, until in holds.items() if key[0] in index.factories}


def _may_hold(index: ScheduleIndex, row: ScheduledOperation) -> Iterator[list[MachineKey]]:
    """Yield the machines of which a row holds one, and the same for each of its units.

    A cancelled job's row may not say which of several it has. A unit that the book has lost counts
    against those that are left.
    """
    yield [(row.factory, machine) for machine in index.machines(row.factory, row.machine)]
    for name in row.resources:
        units = index.units(row.factory, name) or index.units(row.factory, str(name).split("#")[0])
        yield [index.unit_key(row.factory, unit) for unit in units]
