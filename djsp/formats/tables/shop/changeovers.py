"""Each machine's changeovers, from rows of machine, from, to and time."""

from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

from ....model import Job, Label, Time
from ....model.limits import MAX_FAMILIES
from ...labels import note_twins, spelling, suggestion
from ...messages import listed, quoted
from ...source import Source
from ..cells import failure
from ..records import Record, Records
from ..words import EVERY, NOTHING
from .machines import Machines

_Pair: TypeAlias = tuple[Label | None, Label]

_ANY = ""
"""It stands for every family, since none has this name."""
_START = {"start", "initial", "first", "idle", "empty", "anfang", "leer", "初始", "开始"}
_MOST_WILD_FAMILIES = MAX_FAMILIES // 5


class Changeovers:
    def __init__(
        self, source: Source, records: Records, machines: Machines, jobs: Sequence[Job]
    ) -> None:
        self._families: dict[str, dict[str, None]] = {}
        """Those that may run on each machine."""
        for job in jobs if records["changeovers"] else ():
            for step in job.operations:
                for choice in step.choices:
                    self._families.setdefault(str(choice.machine), {})[job.family_of(step)] = None
        in_use = {name: None for own in self._families.values() for name in own}
        note_twins(source, in_use, "family", "families")
        # A product that no order has now may have one next week.
        self._known = {*records.spare_families, *in_use}
        self._spellings = {spelling(name): name for name in self._known}
        self._unknown: dict[str, str] = {}
        """The first cell of each family that nothing has."""
        self._rules: dict[str | None, dict[tuple[str | None, str], Time]] = {}
        for row in records["changeovers"]:
            self._add(row, machines.named_by(row))
        for name, place in list(self._unknown.items())[:1]:
            source.note(
                f"{place}: no order or product has the family {listed(self._unknown)}, so these "
                f"changeovers never occur.{suggestion(name, self._known)}"
            )

    def of(self, machine: str) -> dict[_Pair, Time]:
        """A machine's own rows win over everyone's, and a named family wins over "any"."""
        times: dict[_Pair, Time] = {}
        families = self._families.get(machine, {})
        for rules in (self._rules.get(None, {}), self._rules.get(machine, {})):
            for pair in sorted(rules, key=lambda pair: -pair.count(_ANY)):
                if _ANY not in pair:
                    times[pair] = rules[pair]
                    continue
                firsts = families if pair[0] == _ANY else [pair[0]]
                pairs = product(firsts, families if pair[1] == _ANY else [pair[1]])
                times |= {(one, other): rules[pair] for one, other in pairs if one != other}
        return times

    def _add(self, row: Record, owners: Sequence[str] | None) -> None:
        first, second = self._family(row, "from_family"), self._family(row, "to_family")
        if (time := row.changeover) is None:
            return
        if second is None:
            raise row.fault("to_family", "the next family is missing. Name it.")
        for owner in [None] if owners is None else owners:
            if self._rules.setdefault(owner, {}).setdefault((first, second), time) != time:
                problem = "an earlier cell gives this changeover another time. Keep one."
                raise row.fault("changeover", problem)
            if first == second == _ANY:
                self._check_size(row, owner)

    def _family(self, row: Record, field: str) -> str | None:
        """None is before the machine's first operation."""
        name: str | None = getattr(row, field)
        if name is None or name in self._known or row.table.grid.literal or row.kind.system:
            return name
        if name.lower() in {*EVERY, ".*"}:
            return _ANY
        if name.lower() in NOTHING or name.lower().strip("()<>") in _START:
            return None
        if problem := failure(name):
            raise row.fault(field, f"the family {problem}")
        if twin := self._spellings.get(spelling(name)):
            problem = f"the family {quoted(name)} is spelt {quoted(twin)} elsewhere."
            raise row.fault(field, f"{problem} Spell it one way.")
        self._unknown.setdefault(name, row.place(field))
        return name

    def _check_size(self, row: Record, machine: str | None) -> None:
        sizes = (len(own) for name, own in self._families.items() if machine in (None, name))
        if max(sizes, default=0) > _MOST_WILD_FAMILIES:
            raise row.fault(
                "changeover",
                f"from any family to any is limited to {_MOST_WILD_FAMILIES:,} families on a "
                'machine. Group the orders in a column "family", or give a setup time.',
            )
