"""A feature is what an instance states beyond the paper's problem, releases and due dates."""

from collections.abc import Sequence
from enum import StrEnum

from .job import Job
from .machine import Machine
from .operation import Operation


class Feature(StrEnum):
    """Each feature's value is its name as a message shows it."""

    CHOICES = "machine choices"
    COUNTS = "machine counts"
    CHANGEOVERS = "changeovers"
    CLOSED_TIME = "calendars"
    WAITS = "waits"
    STEP_RELEASES = "release times of operations"
    ASSEMBLIES = "jobs that come after others"
    PERMUTATION = "one order of jobs on all machines"
    DEADLINES = "deadlines"
    NO_PAUSE = "operations that may not pause"
    FAMILIES = "families"
    WEIGHTS = "weights"
    SPARE_CALENDARS = "calendars that no machine uses"

    @property
    def binds(self) -> bool:
        """Whether this feature alone changes which schedules are valid."""
        return self not in (self.NO_PAUSE, self.FAMILIES, self.WEIGHTS, self.SPARE_CALENDARS)


def features_of(
    jobs: Sequence[Job],
    steps: Sequence[Operation],
    machines: Sequence[Machine],
    *,
    defines_calendars: bool,
    has_default_calendar: bool,
    permutation: bool,
) -> tuple[Feature, ...]:
    """Return the features of a shop. `steps` are those of its operations that are not plain."""
    closes = has_default_calendar or any(machine.calendar for machine in machines)
    present = {
        Feature.CHOICES: any(step.alternatives for step in steps),
        Feature.COUNTS: any(machine.count != 1 for machine in machines),
        Feature.CHANGEOVERS: any(machine.changeovers for machine in machines),
        Feature.CLOSED_TIME: closes,
        Feature.WAITS: any(step.wait for step in steps),
        Feature.STEP_RELEASES: any(step.release for step in steps),
        Feature.ASSEMBLIES: any(job.after for job in jobs),
        Feature.PERMUTATION: permutation,
        Feature.DEADLINES: any(job.deadline is not None for job in jobs),
        Feature.NO_PAUSE: not all(step.pause for step in steps),
        Feature.FAMILIES: any(job.family is not None for job in jobs)
        or any(step.family is not None for step in steps),
        Feature.WEIGHTS: any(job.weight != 1 for job in jobs),
        Feature.SPARE_CALENDARS: defines_calendars and not closes,
    }
    return tuple(feature for feature, found in present.items() if found)
