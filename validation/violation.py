"""A violation is one way in which a schedule breaks the rules."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from djsp.model import Label, Time

Code: TypeAlias = Literal[
    "missing-operation",
    "duplicate-operation",
    "unknown-operation",
    "unknown-factory",
    "split-job",
    "wrong-machine",
    "wrong-duration",
    "negative-start",
    "precedence",
    "overlap",
    "machine-down",
    "cycle",
    "wrong-makespan",
    "before-release",
    "barred-factory",
    "short-changeover",
    "interrupted",
    "before-part",
    "overtaking",
    "missed-deadline",
    "resource-overload",
    "wrong-resource",
    "waited-too-long",
]


@dataclass(frozen=True, slots=True)
class Violation:
    """A violation says what is wrong, and where. A field that does not apply is empty or None."""

    code: Code
    message: str
    jobs: tuple[Label, ...] = ()
    operations: tuple[tuple[Label, int], ...] = ()
    """These are the (job, place in its route) of the operations at fault."""
    factory: Label | None = None
    machine: Label | None = None
    start: Time | None = None
    end: Time | None = None
    """`start` to `end` is the time at fault: for an overlap, the part that is shared."""
    rows: tuple[int, ...] = ()
    """These are indexes into the schedule's `operations`."""
    lines: tuple[int, ...] = ()
    """These are the lines of the schedule's file, where it came from one."""
    unlisted: int = 0
    """It stands for so many more overlapping pairs, where there are too many to list."""
    resource: Label | None = None
    """This resource or unit is overloaded."""

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"
