"""Machine orders are a schedule without times: the sequence of the jobs on each machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from .values import Frozen, Label, Time


@dataclass(frozen=True, repr=False)
class MachineOrders:
    """Each (factory, machine) has its jobs from first to last, and names a job once a visit."""

    orders: Mapping[tuple[Label, Label], Sequence[Label]]
    claimed_makespan: Time | None = field(default=None, compare=False)
    lines: Mapping[tuple[Label, Label], int] | None = field(default=None, compare=False)
    """Each order came from this line of a file, counted from 1."""
    machines: Mapping[tuple[Label, int], Label] = field(default_factory=Frozen, compare=False)
    """These (job, operation) are known to be on these machines, where the orders leave a doubt."""
    had_times: bool = field(default=False, compare=False)
    """Whether the claim is that of times which were dropped, and so may include idle time."""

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
        details = self.claimed_makespan, lines, self.machines, self.had_times
        return MachineOrders, (dict(self.orders), *details)

    def __repr__(self) -> str:
        return f"MachineOrders(machines={len(self.orders)})"
