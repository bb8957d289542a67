"""A feature is what an instance states beyond the paper's problem, releases and due dates."""

from collections.abc import Sequence
from enum import StrEnum

from .job import Job
from .machine import Machine, Resource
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
    RESOURCES = "resources such as operators"
    LONGEST_WAITS = "longest waits"
    NO_PAUSE = "operations that may not pause"
    FAMILIES = "families"
    WEIGHTS = "weights"
    SPARE_CALENDARS = "calendars that no machine uses"
    SPARE_RESOURCES = "resources that no operation needs"

    @property
    def binds(self) -> bool:
        """Whether this feature alone changes which schedules are valid."""
        spare = self.SPARE_CALENDARS, self.SPARE_RESOURCES
        return self not in (self.NO_PAUSE, self.FAMILIES, self.WEIGHTS, *spare)


def features_of(
    jobs: Sequence[Job],
    steps: Sequence[Operation],
    machines: Sequence[Machine],
    resources: Sequence[Resource],
    *,
    defines_calendars: bool,
    has_default_calendar: bool,
    permutation: bool,
) -> tuple[Feature, ...]:
    """Return the features of a shop. `steps` are those of its operations that are not plain."""
    needed = bool(resources) and any(choice.needs for step in steps for choice in step.choices)
    used = [*machines, *resources] if needed else machines
    closes = has_default_calendar or any(one.calendar for one in used)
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
        Feature.RESOURCES: needed,
        Feature.LONGEST_WAITS: any(step.max_wait is not None for step in steps),
        Feature.NO_PAUSE: not all(step.pause for step in steps),
        Feature.FAMILIES: any(job.family is not None for job in jobs)
        or any(step.family is not None for step in steps),
        Feature.WEIGHTS: any(job.weight != 1 for job in jobs),
        Feature.SPARE_CALENDARS: defines_calendars and not closes,
        Feature.SPARE_RESOURCES: bool(resources) and not needed,
    }
    return tuple(feature for feature, found in present.items() if found)
