"""A schedule is what a solver or a file states. Only the validator knows whether it holds."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .instance import Instance
from .objectives import Objective
from .values import Label, Time


class ScheduledOperation(NamedTuple):
    """A row says where and when one operation runs. `operation` is its place, from 0."""

    job: Label
    operation: int
    factory: Label
    machine: Label
    start: Time
    end: Time


@dataclass(frozen=True, repr=False, eq=False)
class Schedule:
    """A schedule holds timed operations in any order, and only they count for equality."""

    operations: Sequence[ScheduledOperation]
    claimed_makespan: Time | None = None
    instance: Instance | None = None
    """The schedule was made or read for this shop, where that is known."""
    lines: Sequence[int] | None = None
    """Each operation came from this line or row of a file, counted from 1."""
    pinned: Collection[tuple[Label, int]] = frozenset()
    """Replanning must leave the rows of these (job, operation) where they are."""
    objective: Objective | None = None
    """The plan was made for this objective, where that is known."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "operations", tuple(self.operations))
        object.__setattr__(self, "pinned", frozenset(self.pinned))
        if self.lines is not None:
            object.__setattr__(self, "lines", tuple(self.lines))

    @property
    def makespan(self) -> Time:
        """This is the makespan that is claimed, or else the latest end."""
        if self.claimed_makespan is not None:
            return self.claimed_makespan
        return max((operation.end for operation in self.operations), default=0)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return self.operations == other.operations or self._tally() == other._tally()

    def __hash__(self) -> int:
        return hash(frozenset(self._tally()))

    def _tally(self) -> Counter[tuple[object, ...]]:
        return Counter(
            (str(job), place, str(factory), str(machine), start, end)
            for job, place, factory, machine, start, end in self.operations
        )

    def __repr__(self) -> str:
        return f"Schedule(operations={len(self.operations)}, makespan={self.makespan})"
