"""A job is an order: a route of operations that runs whole in one factory."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from .errors import InputError
from .operation import Operation
from .values import Frozen, Label, Time

_MOST_NAMED = 8


class RoutingStep(NamedTuple):
    """This is a step as the routing lists it and the shop floor knows it. No solver reads it."""

    number: Time | None
    name: str | None
    operation: int
    """This is its place in the job's route. An outside step has that of the operation before it."""
    outside: Time | None = None
    """An outside step, such as hardening, has this length. The route holds it as a wait."""
    setups: Mapping[str, Time] = Frozen()
    """On each machine, so much of its duration comes before the first piece."""

    def __str__(self) -> str:
        return " ".join(str(part) for part in (self.number, self.name) if part is not None)


@dataclass(frozen=True, slots=True)
class Job:
    """A job's operations run one after the other, all in one factory.

    An `Instance` also takes (machine, duration) pairs as operations, and dates as `release`,
    `due` and `deadline`. The jobs that it keeps hold `Operation` values and numbers.
    """

    name: Label
    operations: Sequence[Operation]
    release: Time = 0
    """The job starts no earlier than this."""
    due: Time | None = None
    """The job is late if it is complete after this. A `date` stands for the end of that day."""
    factories: Sequence[Label] | None = None
    """The job runs in one of these, or in any factory if this is None."""
    delivery: Time | Mapping[Label, Time] = 0
    """This time, which may be by factory, passes before the finished job counts as complete."""
    family: Label | None = None
    """Changeovers go by this family, or by the job's name if it is None."""
    weight: Time = 1
    """The objectives that add up the jobs' costs count this job so many times."""
    after: Sequence[Label] = ()
    """The job starts only when these jobs, its parts, are complete."""
    deadline: Time | None = field(default=None, kw_only=True)
    """The job must be complete by then. A `date` stands for the end of that day."""

    # The rest describes the job to the shop floor, and does not count for equality.
    product: Label | None = field(default=None, kw_only=True, compare=False, repr=False)
    quantity: Time | None = field(default=None, kw_only=True, compare=False, repr=False)
    """So many pieces are to be made."""
    steps: Sequence[RoutingStep] = field(default=(), kw_only=True, compare=False, repr=False)
    """These are the routing's own steps. There are none if it gives them no numbers or names."""
    former_parts: Sequence[Label] = field(default=(), kw_only=True, compare=False, repr=False)
    """The job also comes after these jobs, which an earlier plan had and the order book has not."""

    def step_of(self, place: int) -> RoutingStep | None:
        """Return the routing's step for an operation, if it has one."""
        own = (step for step in self.steps[place:] if step.outside is None)
        return next((step for step in own if step.operation == place), None)

    def delivery_from(self, factory: Label) -> Time:
        delivery = self.delivery
        return delivery if isinstance(delivery, (int, float)) else delivery.get(factory, 0)

    def time_after(self, factory: Label) -> Time:
        """Return the time from the end of the last operation to the job's completion."""
        return (self.operations[-1].wait if self.operations else 0) + self.delivery_from(factory)

    def times(self) -> Iterator[Time]:
        """Yield every time other than a duration that the job states, leaving out some zeros."""
        yield from (self.release, self.due or 0, self.deadline or 0)
        yield from self.delivery.values() if isinstance(self.delivery, Mapping) else [self.delivery]
        for step in self.operations:
            if not step.plain:
                yield from (step.wait, step.max_wait or 0, step.release)

    def family_of(self, step: Operation) -> str:
        """Return the family of one of its operations, as text."""
        if step.family is not None:
            return str(step.family)
        return str(self.name if self.family is None else self.family)

    def may_use(self, factory: Label) -> bool:
        """Whether the job's own data allow a factory. `Instance.allows` knows its machines too."""
        if self.factories is not None and factory not in self.factories:
            return False
        for step in self.operations:
            if type(step.duration) not in (int, float) and not step.runs_in(factory):
                return False
        return True

    @property
    def names_factories(self) -> bool:
        """Whether anything about this job is stated by factory."""
        if self.factories is not None or not isinstance(self.delivery, (int, float)):
            return True
        for step in self.operations:
            if not isinstance(step.duration, (int, float)):
                return True
            for choice in step.alternatives:
                if not isinstance(choice.duration, (int, float)):
                    return True
        return False


def assembly_order(jobs: Sequence[Job]) -> list[int]:
    """Return the jobs' places in an order in which each job follows its parts."""
    place = {job.name: index for index, job in enumerate(jobs)}
    parts = {n: [place[name] for name in job.after] for n, job in enumerate(jobs) if job.after}
    try:
        assemblies = [n for n in TopologicalSorter(parts).static_order() if n in parts]
        return [n for n in range(len(jobs)) if n not in parts] + assemblies
    except CycleError as failure:
        names = [str(jobs[index].name) for index in reversed(failure.args[1])]
        shown = names if len(names) <= _MOST_NAMED else [*names[:_MOST_NAMED], "...", names[-1]]
        raise InputError(
            f"jobs come after each other in a cycle: {' after '.join(shown)}. Remove one link."
        ) from None
