"""Each machine's changeovers, from lists of machine, from, to and time."""

from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import TypeAlias

from ....model import Job, Label, Time
from ....model.limits import MAX_FAMILIES
from ...labels import note_twins
from ...messages import Fault, listed, quoted
from ..cell_reader import CellReader
from ..headers import parse_header
from ..names import optional_names, spelling, suggestion
from ..sheet import Column, Columns
from .machines import Machines, continued_owners
from .words import EVERY

_Pair: TypeAlias = tuple[Label | None, Label]
_Rules: TypeAlias = dict[tuple[str | None, str], Time]

_ANY = ""
"""Stands for every family. No family has this name."""
_START = {"start", "initial", "first", "idle", "empty", "anfang", "leer", "初始", "开始"}
_MOST_WILD_FAMILIES = MAX_FAMILIES // 5


class Changeovers:
    """`products` may be families next week, though no job has them now."""

    def __init__(
        self,
        cells: CellReader,
        machines: Machines,
        jobs: Sequence[Job],
        tables: Sequence[Columns],
        products: Collection[str],
    ) -> None:
        self.cells, self.machines = cells, machines
        self._families: dict[str, dict[str, None]] = {}
        """Those that may run on each machine."""
        for job in jobs if tables else ():
            for step in job.operations:
                for machine, _ in step.choices:
                    self._families.setdefault(str(machine), {})[job.family_of(step)] = None
        in_use = {name: None for own in self._families.values() for name in own}
        self._known = {*products, *in_use}
        note_twins(cells.source, in_use, "family", "families")
        self._rules: dict[str | None, _Rules] = {}
        for table in tables:
            self._gather(table)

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

    def _gather(self, columns: Columns) -> None:
        column = columns["changeover"]
        firsts, seconds = self._side(columns["from_family"]), self._side(columns["to_family"])
        times = self.cells.times(columns, "changeover")
        for row, owners in enumerate(self._owners(columns)):
            first, second, time = firsts[row], seconds[row], times[row]
            if time is None:
                continue
            if second is None:
                raise Fault(columns["to_family"].place(row), "the next family is missing. Name it.")
            for owner in [None] if owners is None else owners:
                if self._rules.setdefault(owner, {}).setdefault((first, second), time) != time:
                    problem = "an earlier cell gives this changeover another time. Keep one."
                    raise Fault(column.place(row), problem)
                if first == second == _ANY:
                    self._check_size(owner, column.place(row))

    def _owners(self, columns: Columns) -> Iterator[Sequence[str] | None]:
        """In frePPLe each machine names a matrix, and each rule the matrix that it is part of."""
        users: dict[str, list[str]] = {}
        for table, names in self.machines.rows:
            matrices = table["matrix"].texts() if "matrix" in table else []
            for matrix, name in zip(matrices, names, strict=False):
                users.setdefault(matrix, []).append(name)
        if "matrix" not in columns:
            yield from self.machines.in_rows(continued_owners(columns, ["machine"], self.cells))
            return
        for row, matrix in enumerate(columns["matrix"].continued()):
            if not matrix or matrix not in users:
                advice = 'Name it in a column "setup matrix" of the machines.'
                raise Fault(columns["matrix"].place(row), f"no machine has this matrix. {advice}")
            yield users[matrix]

    def _side(self, column: Column) -> list[str | None]:
        """None is before the machine's first operation."""
        names, texts = optional_names(column, "family"), column.texts()
        if column.sheet.literal:
            return names
        is_frepple = parse_header(column.header).key in ("fromsetup", "tosetup")
        meanings: dict[str, str | None] = {}
        for text, name in dict(zip(texts, names, strict=True)).items():
            if text in self._known:
                meanings[text] = text
            elif text.lower() in {*EVERY, ".*"} or (is_frepple and not text):
                meanings[text] = _ANY
            else:
                meanings[text] = None if text.lower().strip("()<>") in _START else name
        self._check_families(column, [n for n in meanings.values() if n and n not in self._known])
        return [meanings[text] for text in texts]

    def _check_families(self, column: Column, unknown: list[str]) -> None:
        spelt = {spelling(name): name for name in self._known} if unknown else {}
        for name in unknown:
            if twin := spelt.get(spelling(name)):
                problem = f"the family {quoted(name)} is spelt {quoted(twin)} elsewhere."
                raise Fault(column.place_of(name), f"{problem} Spell it one way.")
        if unknown:
            self.cells.source.note(
                f"{column.place_of(unknown[0])}: no order or product has the family "
                f"{listed(unknown)}, so these changeovers never occur."
                + suggestion(unknown[0], self._known)
            )

    def _check_size(self, machine: str | None, place: str) -> None:
        sizes = (len(own) for name, own in self._families.items() if machine in (None, name))
        if max(sizes, default=0) > _MOST_WILD_FAMILIES:
            raise Fault(
                place,
                f"from any family to any is limited to {_MOST_WILD_FAMILIES:,} families on a "
                'machine. Group the orders in a column "family", or give a setup time.',
            )
