"""One row of a table, with a typed value for each field."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ....model import Clock, Label
from ....model.objectives import Objective
from ...messages import Fault
from ..columns import Table
from ..fields import FIELDS
from ..kinds import Kind


class Record:
    """Each field is an attribute, which is None where the cell is empty or there is no column."""

    def __init__(self, kind: Kind, table: Table, row: int) -> None:
        self.kind, self.table, self.row = kind, table, row

    if TYPE_CHECKING:

        def __getattr__(self, field: str) -> Any: ...

    @classmethod
    def declare(cls, fields: Iterable[str]) -> None:
        """Make these attributes, which are None until a record has a value of its own."""
        for field in fields:
            setattr(cls, field, None)

    def text(self, field: str) -> str:
        """Return a cell as it was typed."""
        return self.table[field].texts[self.row] if field in self.table else ""

    def place(self, field: str = "") -> str:
        """Return where a field's cell stands in the file, or else where the row does."""
        if field in self.table:
            return self.table[field].place(self.row)
        return self.table.grid.place(self.table.rows[self.row])

    def fault(self, field: str, problem: str) -> Fault:
        return Fault(self.place(field), problem)

    def replace(self, **values: Any) -> "Record":
        """Return a copy with these values, which still points at the same row."""
        changed = Record(self.kind, self.table, self.row)
        vars(changed).update(vars(self), **values)
        return changed


Record.declare(FIELDS)


@dataclass(frozen=True)
class Records:
    """All the records of one shop, and what holds for the whole of it."""

    by_kind: Mapping[str, Sequence[Record]]
    clock: Clock | None
    factories: Sequence[Label]
    objective: Objective | None
    permutation: bool
    all_machines: Sequence[str]
    """Those that a column or a sheet lists."""
    closed_jobs: Mapping[str, str]
    """The status of each job that was left out for it."""
    spare_machines: set[str]
    spare_resources: set[str]
    spare_families: set[str]
    """What the routings name, whether an order needs them or not."""
    is_ours: bool
    """Whether djsp wrote the tables."""
    odd_offset: Fault | None
    """The error for a shop with shifts, if a date's offset is not the origin's."""

    def __getitem__(self, kind: str) -> Sequence[Record]:
        return self.by_kind.get(kind, ())
