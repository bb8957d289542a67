"""How many of each machine or resource the factories have."""

from collections.abc import Sequence

from ....model import Label
from ....model.limits import MAX_COUNT
from ...messages import quoted
from ..records import Record


class Counts:
    """One that no row counts is there once in each factory. `noun` says what they are."""

    def __init__(self, noun: str, factories: Sequence[Label]) -> None:
        self._noun, self._factories = noun, factories
        self.listed: dict[str, Record] = {}
        """The first row of each on a sheet that lists them."""
        self._counts: dict[str, dict[Label | None, int]] = {}
        """By factory, with None for all the others."""
        self._rows: dict[str, Record] = {}

    def add_listed(self, row: Record, name: str) -> None:
        """On a sheet that lists them an empty count is 1."""
        self.listed.setdefault(name, row)
        count = 1 if row.machine_count is None else row.machine_count
        self.add(row, name, 0 if row.active is False or row.deleted else count)

    def add(self, row: Record, name: str, count: float) -> None:
        if not isinstance(count, int) or count > MAX_COUNT:
            problem = f"the count is {count:g}. Give a whole number from 0 to {MAX_COUNT:,}."
            raise row.fault("machine_count", problem)
        self._rows.setdefault(name, row)
        own = self._counts.setdefault(name, {})
        if any(own.setdefault(site, count) != count for site in row.factory or [None]):
            problem = f"{self._noun} {quoted(name)} already has another count. Give one."
            raise row.fault("machine_count", problem)

    def most(self, name: str) -> int:
        """Return the highest count that is stated for any factory."""
        return max(self._counts.get(name, {None: 1}).values())

    def of(self, name: str) -> int | dict[Label, int]:
        if (own := self._counts.get(name)) is None:
            return 1
        usual = own.get(None, int(name not in self.listed))
        counts = {factory: own.get(factory, usual) for factory in self._factories}
        if not any(counts.values()):
            problem = f"no factory has the {self._noun} {quoted(name)}. Give a count of 1 or more."
            raise self._rows[name].fault("machine_count", problem)
        return counts if own.keys() - {None} else usual

    def factories_of(self, name: str) -> list[Label]:
        count = self.of(name)
        return [f for f in self._factories if isinstance(count, int) or count[f]]
