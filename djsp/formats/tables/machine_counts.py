"""How many there are of each machine, in every factory or in each."""

from collections.abc import Iterable, Sequence

from ...model import Label
from ...model.limits import MAX_COUNT
from ..messages import Fault, quoted
from .cell_reader import CellReader
from .sheet import Columns


class MachineCounts:
    def __init__(self, cells: CellReader) -> None:
        self.cells = cells
        self._counts: dict[str, dict[Label | None, int]] = {}
        self._listed: set[str] = set()
        """Those of which a factory has none, unless it is named."""
        self._zeros: dict[str, str] = {}

    def gather(self, columns: Columns, machines: Sequence[Iterable[str]], is_list: bool) -> None:
        """In a list of machines, an empty count is 1. In routes it says nothing."""
        counts, sites = self.cells.numbers(columns, "machine_count"), self.cells.sites(columns)
        column = columns.get("machine_count", columns["machine"])
        for row, count in enumerate(counts):
            if count is None and not is_list:
                continue
            count = 1 if count is None else count
            if not isinstance(count, int) or count > MAX_COUNT:
                problem = f"the count is {count:g}. Give a whole number from 0 to {MAX_COUNT:,}."
                raise Fault(column.place(row), problem)
            for machine in machines[row]:
                own = self._counts.setdefault(machine, {})
                if any(own.setdefault(site, count) != count for site in sites[row] or [None]):
                    problem = f"machine {quoted(machine)} already has another count. Give one."
                    raise Fault(column.place(row), problem)
                if is_list:
                    self._listed.add(machine)
                if not count:
                    self._zeros.setdefault(machine, column.place(row))

    def of(self, machine: str) -> int | dict[Label, int]:
        own = self._counts.get(machine, {})
        usual = own.get(None, int(machine not in self._listed))
        counts = {factory: own.get(factory, usual) for factory in self.cells.factories.labels}
        if not any(counts.values()):
            problem = f"no factory has the machine {quoted(machine)}. Give a count of 1 or more."
            raise Fault(self._zeros[machine], problem)
        return counts if own.keys() - {None} else usual
