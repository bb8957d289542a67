"""A schedule without times: only the order of the jobs on each machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from .values import Label, Time


@dataclass(frozen=True, repr=False)
class MachineOrders:
    """For each (factory, machine), its jobs from first to last. A job is named once a visit."""

    orders: Mapping[tuple[Label, Label], Sequence[Label]]
    claimed_makespan: Time | None = field(default=None, compare=False)
    lines: Mapping[tuple[Label, Label], int] | None = field(default=None, compare=False)
    """For each (factory, machine), the line of the file that it came from, from 1."""

    def __post_init__(self) -> None:
        orders = {place: tuple(jobs) for place, jobs in self.orders.items()}
        object.__setattr__(self, "orders", MappingProxyType(orders))
        if self.lines is not None:
            object.__setattr__(self, "lines", MappingProxyType(dict(self.lines)))

    def __hash__(self) -> int:
        return hash(frozenset(self.orders.items()))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # A mapping proxy cannot be pickled.
        lines = None if self.lines is None else dict(self.lines)
        return MachineOrders, (dict(self.orders), self.claimed_makespan, lines)

    def __repr__(self) -> str:
        return f"MachineOrders(machines={len(self.orders)})"
