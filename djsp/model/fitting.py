"""Each job needs a factory that has what its operations need, open together for long enough."""

from collections.abc import Iterator
from functools import cache, reduce
from operator import and_
from typing import TYPE_CHECKING

from .errors import InputError
from .job import Job
from .operation import Duration, Operation
from .values import Label
from .working_time import FINE_SCALE, FOREVER, WorkingTime

if TYPE_CHECKING:
    from .instance import Instance


def check_every_job_fits(instance: "Instance") -> None:
    """Refuse a shop in which some job can be done in no factory, even with the shop to itself."""
    shop = _WorkingTimes(instance)
    for job in instance.jobs:
        doubtful = list(shop.doubtful_steps(job))
        misfit = None
        for factory in instance.factories:
            if instance.allows(job, factory):
                misfit = next((p for p in doubtful if not shop.fits(job, p, factory)), None)
                if misfit is None:
                    break
                tried = factory
        else:
            if misfit is not None:
                raise InputError(shop.why_not(job, misfit, tried))
            if any(choice.needs for step in job.operations for choice in step.choices):
                raise InputError(
                    f"job {job.name}: no factory has the machines and enough of the resources for "
                    "all of its operations. Check their counts."
                )
            raise InputError(
                f"job {job.name}: no factory has a machine for each of its operations. Check the "
                "machines' counts."
            )


class _WorkingTimes:
    """These are the times in which the machines and resources of a shop are open."""

    def __init__(self, instance: "Instance") -> None:
        self._instance = instance
        self._hours = cache(self._open_together)
        self._calendars_of = cache(instance.calendars_of)
        self._always_fits = cache(self._fits_any_calendar)

    def doubtful_steps(self, job: Job) -> Iterator[int]:
        """Yield the places of the operations that may find no working time."""
        has_resources = bool(self._instance.resources)
        for place, step in enumerate(job.operations if self._instance.calendars else ()):
            if (has_resources and step.needs) or not (
                step.pause or all(self._always_fits(choice.duration) for choice in step.choices)
            ):
                yield place

    def fits(self, job: Job, place: int, factory: Label) -> bool:
        step = job.operations[place]
        release = round(max(job.release, step.release) * FINE_SCALE)
        for choice in self._instance.usable_choices(step, factory):
            hours, length = self._of(choice, factory), choice.duration_in(factory) * FINE_SCALE
            # Work that may pause needs any open time here. The solver finds out if it is enough.
            if not length or (step.pause and hours.periods):
                return True
            if hours.unbroken(hours.worked(release), round(length)) is not None:
                return True
        return False

    def why_not(self, job: Job, place: int, factory: Label) -> str:
        where = f"job {job.name} operation {place}"
        choices = self._instance.usable_choices(job.operations[place], factory)
        if not any(self._of(choice, factory).periods for choice in choices):
            needs = " and ".join(map(str, choices[0].needs))
            return (
                f"{where} needs machine {choices[0].machine} and {needs}, whose calendars are "
                "never open together. Give them a shift in common."
            )
        held = "its machine and resources" if choices[0].needs else "its machine"
        return (
            f"{where} may not pause, and fits into no open period of {held}. Let it pause, split "
            "it, or lengthen a shift."
        )

    def _of(self, choice: Operation, factory: Label) -> WorkingTime:
        return self._hours(*self._calendars_of(choice.machine, tuple(choice.needs), factory))

    def _open_together(self, *names: str) -> WorkingTime:
        if len(names) == 1:
            instance = self._instance
            return WorkingTime.of(instance.calendars[names[0]], instance.clock, FINE_SCALE)
        return reduce(and_, map(self._hours, names), WorkingTime())

    def _fits_any_calendar(self, duration: Duration) -> bool:
        lengths = [duration] if isinstance(duration, (int, float)) else duration.values()
        periods = (self._hours(name).longest_recurring for name in self._instance.calendars)
        return round(max(lengths, default=0) * FINE_SCALE) <= min(periods, default=FOREVER)
