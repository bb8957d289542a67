"""The result of replanning is a new plan, and how it differs from the old one."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .result import Result
from .schedule import Breakdown, ScheduledOperation
from .values import Label, Time, tidy


class Move(NamedTuple):
    """A move is one operation as the two plans have it.

    `before` is None if its route has gained it, and `after` is None if the route has lost it.
    """

    job: Label
    operation: int
    before: ScheduledOperation | None
    after: ScheduledOperation | None


class Promise(NamedTuple):
    """A promise is a job's completion, which the old plan had `before` and the new one `after`."""

    job: Label
    before: Time
    after: Time
    due: Time | None

    @property
    def slip(self) -> Time:
        """The job is complete so much later than was promised. A gain is negative."""
        return tidy(self.after - self.before)


class MissedWait(NamedTuple):
    """This operation was to begin by `latest`, within a longest wait, and has this `start`."""

    job: Label
    operation: int
    latest: Time
    start: Time


@dataclass(frozen=True, kw_only=True)
class Replan(Result):
    """This result's bound and status count only the plans that keep what has begun and the pins.

    Its `instance` is the order book as it was run, with the real durations of what has begun.
    """

    now: Time
    frozen: int
    """So many of the schedule's operations have begun."""
    promises: tuple[Promise, ...] = field(default=(), repr=False)
    """These completions have changed. The largest slip comes first, and the largest gain last."""
    moved: tuple[Move, ...] = field(repr=False)
    """These operations have not begun, and differ between the plans. Their jobs are in both."""
    deviations: tuple[Move, ...] = field(default=(), repr=False)
    """These operations have begun, and run otherwise than planned."""
    added: tuple[Label, ...] = field(repr=False)
    cancelled: tuple[Label, ...] = field(repr=False)
    """These jobs of the old plan are no longer in the order book."""
    finished: tuple[Label, ...] = field(default=(), repr=False)
    """These are the jobs among `cancelled` whose work was done when they left the book."""
    still_running: tuple[ScheduledOperation, ...] = field(repr=False)
    """These operations of cancelled jobs hold a machine past `now`. The schedule omits them."""
    breakdowns: tuple[Breakdown, ...] = field(default=(), repr=False)
    """These breakdowns last beyond `now`."""
    missed_waits: tuple[MissedWait, ...] = field(default=(), repr=False)
    """These longest waits run from work that has begun, and can no longer be met."""

    @property
    def unfinished(self) -> tuple[Label, ...]:
        """These are the jobs among `cancelled` that left the book with work still to do."""
        finished = set(self.finished)
        return tuple(job for job in self.cancelled if job not in finished)
