"""A new plan, and how it differs from the old one."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..model import Label, Result, ScheduledOperation, Time


class Move(NamedTuple):
    """One operation in both plans. `before` is None if a route gained it, `after` if it lost it."""

    job: Label
    operation: int
    before: ScheduledOperation | None
    after: ScheduledOperation | None


@dataclass(frozen=True, kw_only=True)
class Replan(Result):
    """A result whose bound and status count only the plans that keep what has begun and the pins.

    Its `instance` is the order book as it was run, with the real durations of what has begun.
    """

    now: Time
    frozen: int
    """How many of the schedule's operations began before `now`."""
    moved: tuple[Move, ...] = field(repr=False)
    """The changes to jobs that are in both plans, where the work has not begun."""
    added: tuple[Label, ...] = field(repr=False)
    cancelled: tuple[Label, ...] = field(repr=False)
    still_running: tuple[ScheduledOperation, ...] = field(repr=False)
    """Operations of cancelled jobs that hold a machine past `now`. The schedule omits them."""
    deviations: tuple[Move, ...] = field(default=(), repr=False)
    """The operations that began otherwise than planned, by what really happened."""
