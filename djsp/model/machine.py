"""Machines, and the other resources that an operation may hold, have counts and calendars."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .values import Frozen, Label, Time


@dataclass(frozen=True, slots=True)
class Resource:
    """A resource is an operator, a tool or anything else that is held and given back.

    `count` and `calendar` hold in every factory, or are given by factory. A factory that `count`
    leaves out has no such resource.
    """

    name: Label
    count: int | Mapping[Label, int] = 1
    calendar: str | Mapping[Label, str] | None = None

    def count_in(self, factory: Label) -> int:
        return self.count if isinstance(self.count, int) else self.count.get(factory, 0)

    def copies_in(self, factory: Label) -> tuple[Label, ...]:
        """Return the names in a schedule: mill if the factory has one, else mill#1, mill#2, ..."""
        count = self.count_in(factory)
        return (self.name,) if count == 1 else self._numbered(count)

    @property
    def numbered_copies(self) -> tuple[str, ...]:
        """These are the numbered names, such as mill#2, that any factory has."""
        return self._numbered(self.most) if self.most > 1 else ()

    @property
    def most(self) -> int:
        """This is the highest count in any factory."""
        return self.count if isinstance(self.count, int) else max(self.count.values(), default=0)

    @property
    def names_factories(self) -> bool:
        return isinstance(self.count, Mapping) or isinstance(self.calendar, Mapping)

    def _numbered(self, count: int) -> tuple[str, ...]:
        return tuple(f"{self.name}#{number}" for number in range(1, count + 1))


@dataclass(frozen=True, slots=True)
class Machine(Resource):
    """A `Machine` describes a work centre: one machine, or several identical parallel ones.

    `changeovers` gives the time between two operations by (family before, family after), where
    None is before the machine's first. An `Instance` keeps the families as text.
    """

    changeovers: Mapping[tuple[Label | None, Label], Time] = field(default_factory=Frozen)
