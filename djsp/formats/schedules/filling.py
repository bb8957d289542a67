"""Fill in what a schedule leaves out, wherever the instance leaves only one answer."""

from collections.abc import Sequence
from math import inf, isclose

from ...model import InputError, Instance, Job, Label, Time
from ...model.schedule_index import ScheduleIndex
from ...model.values import tidy
from ...validation.tolerance import Tolerance
from ...validation.wording import listing
from .timing import NOISE


class Filler:
    """This fills in the machines, factories and ends of a schedule's rows.

    A row that the instance has no place for gets a stand-in, for the validator to report.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        # Work must not be sent into the next shift for noise that the validator forgives.
        slack = Tolerance(instance).slack if instance.calendars else None
        self._index = ScheduleIndex(instance, slack=slack)

    def machine(
        self, job: Label, place: int, factory: Label, start: Time, end: Time | None
    ) -> Label:
        """Return the only machine of the operation that the factory has, or whose duration fits."""
        step = self._index.operation(job, place)
        if step is None or step.plain:
            return "?" if step is None else step.machine
        possible = self._instance.choices_in(step, factory)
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
        step = self._index.operation(job, place)
        if step is None:
            return 0
        if not step.plain:
            centre = self._index.work_centre_name(machine)
            step = next((c for c in step.choices if c.machine == centre), step)
        duration = step.duration
        return duration if isinstance(duration, (int, float)) else duration.get(factory, 0)

    def end(self, factory: Label, machine: Label, start: Time, duration: Time) -> Time:
        """Return the moment at which the work is done, if the machine stays open for that long."""
        hours = self._index.hours(factory, machine)
        end = hours.end_of(duration, start)
        return tidy(start + duration) if end == inf else end

    def lasts(self, factory: Label, machine: Label, start: Time, end: Time, length: Time) -> bool:
        """Tell whether the machine has so much working time between two moments."""
        closed = self._index.hours(factory, machine).closed_time(start, end)
        return isclose(start + length + closed, end, rel_tol=1e-13, abs_tol=NOISE)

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
