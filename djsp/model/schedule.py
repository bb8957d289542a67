"""A schedule as stated, by a solver or by a file. Only the validator knows whether it holds."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .instance import Instance
from .objectives import Objective
from .values import Label, Time


class ScheduledOperation(NamedTuple):
    """`operation` is the place in the job's route, from 0."""

    job: Label
    operation: int
    factory: Label
    machine: Label
    start: Time
    end: Time


@dataclass(frozen=True, repr=False, eq=False)
class Schedule:
    """Timed operations, in any order. Two schedules are equal when their operations are."""

    operations: Sequence[ScheduledOperation]
    claimed_makespan: Time | None = None
    instance: Instance | None = None
    """The shop that it was made or read for, where that is known."""
    lines: Sequence[int] | None = None
    """For each operation, the line or row of the file that it came from, from 1."""
    pinned: Collection[tuple[Label, int]] = frozenset()
    """The (job, operation) of the rows that replanning must leave where they are."""
    objective: Objective | None = None
    """The objective that the plan was made for, where that is known."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "operations", tuple(self.operations))
        object.__setattr__(self, "pinned", frozenset(self.pinned))
        if self.lines is not None:
            object.__setattr__(self, "lines", tuple(self.lines))

    @property
    def makespan(self) -> Time:
        """The makespan that is claimed, else the latest end."""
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
