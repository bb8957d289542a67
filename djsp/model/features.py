"""What an instance states beyond the paper's problem, releases, due dates and deliveries."""

from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING

from .operation import Operation

if TYPE_CHECKING:
    from .instance import Instance


class Feature(StrEnum):
    """Each reads as it would in a message."""

    CHOICES = "machine choices"
    COUNTS = "machine counts"
    CHANGEOVERS = "changeovers"
    CLOSED_TIME = "calendars"
    WAITS = "waits"
    STEP_RELEASES = "release times of operations"
    ASSEMBLIES = "jobs that come after others"
    NO_PAUSE = "operations that may not pause"
    FAMILIES = "families"
    WEIGHTS = "weights"
    SPARE_CALENDARS = "calendars that no machine uses"

    @property
    def binds(self) -> bool:
        """Whether it alone changes which schedules are valid."""
        return self not in (self.NO_PAUSE, self.FAMILIES, self.WEIGHTS, self.SPARE_CALENDARS)


def features_of(instance: "Instance", steps: Sequence[Operation]) -> tuple[Feature, ...]:
    """`steps` are the operations that are not plain."""
    jobs, machines = instance.jobs, instance.machine_details
    closes = bool(instance.calendar) or any(machine.calendar for machine in machines)
    present = {
        Feature.CHOICES: any(len(step.choices) > 1 for step in steps),
        Feature.COUNTS: any(machine.count != 1 for machine in machines),
        Feature.CHANGEOVERS: any(machine.changeovers for machine in machines),
        Feature.CLOSED_TIME: closes,
        Feature.WAITS: any(step.wait for step in steps),
        Feature.STEP_RELEASES: any(step.release for step in steps),
        Feature.ASSEMBLIES: any(job.after for job in jobs),
        Feature.NO_PAUSE: not all(step.pause for step in steps),
        Feature.FAMILIES: any(job.family is not None for job in jobs)
        or any(step.family is not None for step in steps),
        Feature.WEIGHTS: any(job.weight != 1 for job in jobs),
        Feature.SPARE_CALENDARS: bool(instance.calendars) and not closes,
    }
    return tuple(feature for feature, found in present.items() if found)
