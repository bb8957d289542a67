"""A schedule is what a solver or a file states. Only the validator knows whether it holds."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

from .errors import InputError
from .instance import Instance
from .objectives import Objective
from .values import Frozen, Label, Time

OperationKey: TypeAlias = tuple[Label, int]
"""It names one operation: its job, and its place in the route from 0."""


class _Booking(NamedTuple):
    job: Label
    operation: int
    factory: Label
    machine: Label
    start: Time
    end: Time


class ScheduledOperation(_Booking):
    """A row says where and when one operation runs. `operation` is its place, from 0.

    It unpacks into six values, of which `resources` is not one.
    """

    resources: tuple[Label, ...] = ()
    """It holds these operators and tools, such as welder#1. Another program may leave them out."""

    def __new__(
        cls,
        job: Label,
        operation: int,
        factory: Label,
        machine: Label,
        start: Time,
        end: Time,
        resources: Iterable[Label] = (),
    ) -> Self:
        row = tuple.__new__(cls, (job, operation, factory, machine, start, end))
        if resources:
            vars(row)["resources"] = (resources,) if isinstance(resources, str) else (*resources,)
        return row

    def _asdict(self) -> dict[str, Any]:
        held = {"resources": self.resources} if self.resources else {}
        return super()._asdict() | held

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a schedule's row cannot be changed. Use _replace({name}=...).")

    def __eq__(self, other: object) -> bool:
        """A plain tuple has no resources, and is compared with the six values alone."""
        if self.resources != getattr(other, "resources", self.resources):
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _Booking.__hash__

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self._asdict().items())
        return f"ScheduledOperation({values})"


class Breakdown(NamedTuple):
    """A machine does no work and no changeover from `start` to `end`.

    `machine` may also be a unit of a resource: an operator who is absent, or a broken tool.
    """

    factory: Label
    machine: Label
    start: Time
    end: Time


class Absence(NamedTuple):
    """This is a closed period in the calendar of an operator or a tool."""

    calendar: str
    start: Time
    end: Time


@dataclass(frozen=True)
class PlanState:
    """This is what a replanned schedule remembers, so that the next replan needs only the news.

    It is the plan's own account, which the validator does not read.
    """

    now: Time
    begun: frozenset[OperationKey] = frozenset()
    """The schedule's rows of these operations have their real times."""
    breakdowns: tuple[Breakdown, ...] = ()
    cancelled: tuple[ScheduledOperation, ...] = ()
    """This work had begun on jobs that left the order book unfinished. It may still be running."""
    finished: tuple[ScheduledOperation, ...] = ()
    """These rows of finished jobs that left the book still matter: to a changeover, or as parts."""
    returns: Mapping[OperationKey, Time] = field(default_factory=Frozen)
    """By report, a job is back then from the outside steps that lead up to this operation."""
    late_starts: Mapping[OperationKey, Time] = field(default_factory=Frozen)
    """These operations can no longer begin within their longest wait, and begin then instead."""
    absences: tuple[Absence, ...] = ()
    """The work that is running pauses for these. Any other in the order book is news."""

    @cached_property
    def still_running(self) -> tuple[ScheduledOperation, ...]:
        """These operations of cancelled jobs hold their machines and units past `now`."""
        return tuple(row for row in self.cancelled if row.end > self.now)

    def converted(self, convert: Callable[[Time], Time]) -> "PlanState":
        """Return the same state with each of its times on another clock."""

        def rows(some: Sequence[ScheduledOperation]) -> tuple[ScheduledOperation, ...]:
            return tuple(r._replace(start=convert(r.start), end=convert(r.end)) for r in some)

        return PlanState(
            convert(self.now),
            self.begun,
            tuple(b._replace(start=convert(b.start), end=convert(b.end)) for b in self.breakdowns),
            rows(self.cancelled),
            rows(self.finished),
            Frozen((key, convert(time)) for key, time in self.returns.items()),
            Frozen((key, convert(time)) for key, time in self.late_starts.items()),
            tuple(a._replace(start=convert(a.start), end=convert(a.end)) for a in self.absences),
        )


@dataclass(frozen=True, repr=False, eq=False)
class Schedule:
    """A schedule holds timed operations in any order, and only they count for equality.

    A row may also be given as a plain tuple, with the fields of `ScheduledOperation`.
    """

    operations: Sequence[ScheduledOperation]
    claimed_makespan: Time | None = None
    instance: Instance | None = None
    """The schedule was made or read for this shop, where that is known."""
    lines: Sequence[int] | None = None
    """Each operation came from this line or row of a file, counted from 1."""
    pinned: Collection[OperationKey] = frozenset()
    """Replanning must leave the rows of these (job, operation) where they are."""
    objective: Objective | None = None
    """The plan was made for this objective, where that is known."""
    state: PlanState | None = None
    """A plan that `replan` made remembers this."""
    families: Mapping[OperationKey, str] = field(default_factory=Frozen)
    """These are the families of work on machines with changeovers, which outlast their jobs."""

    def __post_init__(self) -> None:
        rows = tuple(self.operations)
        if not {ScheduledOperation}.issuperset(map(type, rows)):
            rows = tuple(map(_as_row, rows))
        object.__setattr__(self, "operations", rows)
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
            (str(job), place, str(factory), str(machine), start, end, *sorted(map(str, held)))
            for row in self.operations
            for (job, place, factory, machine, start, end), held in [(row, row.resources)]
        )

    def __repr__(self) -> str:
        return f"Schedule(operations={len(self.operations)}, makespan={self.makespan})"


def _as_row(stated: Any) -> ScheduledOperation:
    try:
        return stated if type(stated) is ScheduledOperation else ScheduledOperation(*stated)
    except TypeError:
        raise InputError(
            f"a schedule's row is {stated!r:.80}. Give {', '.join(ScheduledOperation._fields)}."
        ) from None
