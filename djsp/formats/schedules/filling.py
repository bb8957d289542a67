"""Fill in what a schedule leaves out, wherever the instance leaves only one answer."""

from collections.abc import Sequence
from functools import cached_property
from math import isclose

from ...model import InputError, Instance, Job, Label, Operation, Time
from ...model.values import tidy
from ...validation.open_hours import NEVER, OpenHours
from ...validation.stations import Stations
from ...validation.tolerance import Tolerance
from ...validation.wording import listing
from .timing import NOISE


class Filler:
    """A row that the instance has no place for gets a stand-in, for the validator to report."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._jobs = {job.name: job for job in instance.jobs}

    def machine(
        self, job: Label, place: int, factory: Label, start: Time, end: Time | None
    ) -> Label:
        """Of several choices, the only one that the factory has, or whose duration fits."""
        step = self._step(job, place)
        if step is None or step.plain:
            return "?" if step is None else step.machine
        possible = self._stations.floor(factory).choices(step)
        fitting = [
            machine
            for machine, duration in possible.items()
            if end is None or self.lasts(factory, machine, start, end, duration)
        ]
        # With no fit the row is wrong on any machine, and with no length it occupies none.
        if len(fitting) > 1 and any(possible[machine] for machine in fitting):
            raise InputError(
                f"job {job} operation {place} may be on machine {listing(fitting, 'or')}, and the "
                "schedule does not say which. Add a column for the machine, or to a matrix of "
                '"starts" one of "machines".'
            )
        return next(iter(fitting or possible), step.machine)

    def duration(self, job: Label, place: int, factory: Label, machine: Label) -> Time:
        step = self._step(job, place)
        if step is None:
            return 0
        if not step.plain:
            stated = self._stations.machine(machine)
            step = next((c for c in step.choices if stated and c.machine == stated.name), step)
        duration = step.duration
        return duration if isinstance(duration, (int, float)) else duration.get(factory, 0)

    def end(self, factory: Label, machine: Label, start: Time, duration: Time) -> Time:
        """The moment at which the work is done, if the machine stays open for that long."""
        hours = self._hours(factory, machine)
        end = hours.after(start, duration) if hours and duration > 0 else NEVER
        return tidy(start + duration if end == NEVER else end)

    def lasts(self, factory: Label, machine: Label, start: Time, end: Time, length: Time) -> bool:
        """Whether there is so much open time between two moments."""
        if hours := self._hours(factory, machine):
            start, end = hours.worked(start), hours.worked(end)
        return isclose(start + length, end, rel_tol=1e-13, abs_tol=NOISE)

    def factories(
        self, jobs: Sequence[Label], machines: Sequence[Label] | None
    ) -> list[Label] | None:
        """For each row, if every job may use only one factory that has the machines named."""
        named: dict[Label, set[Label]] = {job: set() for job in jobs}
        for job, machine in zip(jobs, machines or (), strict=False):
            named[job].add(machine)
        homes = {}
        for name, its_machines in named.items():
            possible = self._possible_factories(self._jobs.get(name), its_machines)
            if len(possible) != 1:
                return None
            homes[name] = possible[0]
        return [homes[job] for job in jobs]

    def _possible_factories(self, job: Job | None, machines: set[Label]) -> list[Label]:
        instance = self._instance
        allowed = [f for f in instance.factories if job is None or instance.allows(job, f)]
        if len(allowed) == 1:
            return allowed
        return [f for f in allowed if all(self._stations.floor(f)[str(m)] for m in machines)]

    def _step(self, job: Label, place: int) -> Operation | None:
        route = self._jobs[job].operations if job in self._jobs else ()
        return route[place] if 0 <= place < len(route) else None

    def _hours(self, factory: Label, machine: Label) -> OpenHours | None:
        if not self._instance.calendars:
            return None
        station = self._stations.floor(factory)[str(machine)]
        return None if station is None else station.hours

    @cached_property
    def _stations(self) -> Stations:
        return Stations(self._instance, Tolerance(self._instance))
