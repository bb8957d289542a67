"""An order: a route that runs whole in one factory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .operation import Operation
from .values import Label, Time


@dataclass(frozen=True, slots=True)
class Job:
    """`factories`, if given, are the ones it may use. It starts once the jobs `after` are complete.

    Changeovers go by `family`, which is the job's name unless it or an operation gives one.
    """

    name: Label
    operations: Sequence[Operation]
    release: Time = 0
    due: Time | None = None
    factories: Sequence[Label] | None = None
    delivery: Time | Mapping[Label, Time] = 0
    family: Label | None = None
    weight: Time = 1
    after: Sequence[Label] = ()

    def delivery_from(self, factory: Label) -> Time:
        delivery = self.delivery
        return delivery if isinstance(delivery, (int, float)) else delivery.get(factory, 0)

    def time_after(self, factory: Label) -> Time:
        """From its last end to its completion."""
        return (self.operations[-1].wait if self.operations else 0) + self.delivery_from(factory)

    def family_of(self, step: Operation) -> str:
        """The family of one of its operations, as text."""
        if step.family is not None:
            return str(step.family)
        return str(self.name if self.family is None else self.family)

    def may_use(self, factory: Label) -> bool:
        """By what the job itself states. `Instance.allows` knows the factory's machines too."""
        if self.factories is not None and factory not in self.factories:
            return False
        for step in self.operations:
            if not isinstance(step[1], (int, float)) and not Operation.of(step).runs_in(factory):
                return False
        return True

    @property
    def names_factories(self) -> bool:
        """Whether anything about this job is stated by factory."""
        if self.factories is not None or not isinstance(self.delivery, (int, float)):
            return True
        for step in self.operations:
            for _, duration in (step,) if type(step) is Operation else Operation.of(step).choices:
                if not isinstance(duration, (int, float)):
                    return True
        return False
