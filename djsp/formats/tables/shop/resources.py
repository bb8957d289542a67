"""A shop's operators, tools and other resources, and the ways to meet each step's needs."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, islice, product
from math import prod

from ....model.limits import MAX_CHOICES, MAX_NEEDS
from ....model.operation import Needs
from ....model.values import Frozen
from ...labels import spelling, suggestion, typed
from ...messages import Fault, listed, quoted
from ...source import Source
from ...unread import column_option
from ..cells import split_names
from ..columns import Table
from ..fields import NEEDS
from ..kinds import may_list_resources
from ..records import Record, Records
from ..records.need_cells import CREWS, Need
from ..words import EVERY
from .counts import Counts
from .routings import Routing, needs_of


class Resources:
    """Those that are listed, and those that the orders' routings need."""

    def __init__(
        self,
        source: Source,
        records: Records,
        routings: Iterable[Routing],
        machines: Collection[str],
    ) -> None:
        self.source, self.records = source, records
        self.counts = Counts("resource", records.factories)
        self._machines = {spelling(name) for name in machines if not name.isdecimal()}
        self._spellings: dict[str, str] = {}
        """Each name as it was first spelt. "Ann" and "ann" are one person."""
        self._skills: dict[str, dict[str, None]] = {}
        """Those who have each skill, by its spelling."""
        self._unlisted: dict[str, tuple[Record, str]] = {}
        """The first row and the field that name each."""
        self.operators: set[str] = set()
        """Those that a column of operators names."""
        for row in records["resources"]:
            self._list(row)
        tables = {
            row.table for row in (*records["routes"], *records["routings"], *records["orders"])
        }
        is_stated = records["resources"] or any(name in t for t in tables for name in NEEDS)
        rows = (
            (row for own in dict.fromkeys(routings) for row in own.step_rows) if is_stated else ()
        )
        asking: dict[tuple[object, ...], Record] = {}
        for row in rows:
            asking.setdefault(needs_of(row), row)
        self._twofold = _in_both(asking.values(), "operator", "tool")
        ways = {needs: self._ways_of(row) for needs, row in asking.items() if any(needs)}
        self.names = [n for n in (*self.counts.listed, *self._unlisted) if self.counts.most(n)]
        self.labels = typed(self.names)
        self._ways = {
            needs: [
                Frozen((self.labels[n], count) for n, count in way.items()) or None for way in own
            ]
            for needs, own in ways.items()
        }
        self._check_list()

    def ways(self, row: Record) -> Sequence[Needs | None]:
        """Return each set of resources with which a row's step could be done, or only None."""
        return self._ways.get(needs_of(row), (None,))

    def knows(self, text: str) -> bool:
        return spelling(text) in self._spellings

    def named_by(self, row: Record, field: str) -> list[str]:
        """Return the resources of a shift or a closed period, but for those that nothing needs."""
        text = getattr(row, field)
        if not self.knows(text) and text.lower() in EVERY:
            raise row.fault(
                field, f"{quoted(text)} is unclear. Name them, or give them a calendar."
            )
        found = []
        for name in [text] if self.knows(text) else split_names(text):
            if self.knows(name):
                found.append(self._spelt(name))
            elif spelling(name) not in self.records.spare_resources:
                hint = suggestion(name, self.names) or " Add it to the sheet Resources."
                if self.knows(re.sub(r"#\d+$", "", name)):
                    hint = " A row holds for a whole group. Give this one a name of its own."
                raise row.fault(field, f"the resource {quoted(name)} is unknown.{hint}")
        return [name for name in found if name in self.labels]

    def _spelt(self, name: str, is_exact: bool = False) -> str:
        first = self._spellings.setdefault(spelling(name), name)
        return name if is_exact or name in self.counts.listed else first

    def _list(self, row: Record) -> None:
        name = self._spelt(row.resource, self.records.is_ours)
        first = self.counts.listed.get(name, row)
        if first.table is not row.table and not row.kind.system:
            problem = f"{quoted(name)} is also at {first.place('resource')}."
            raise row.fault("resource", f"{problem} Give each resource a name of its own.")
        self.counts.add_listed(row, name)
        for skill in split_names(row.skills or ""):
            self._skills.setdefault(spelling(skill), {})[name] = None

    def _ways_of(self, row: Record) -> list[Counter[str]]:
        """Each group of a cell is met in one of its ways, and the factories must have enough."""
        groups = [
            (field, [way for need in group for way in self._meeting(row, field, need)])
            for field, group in self._groups(row)
        ]
        self.operators.update(n for f, own in groups if "operator" in f for way in own for n in way)
        field = groups[0][0] if groups else ""
        if prod(len(ways) for _, ways in groups) > MAX_CHOICES:
            problem = f"its needs can be met in more ways than the limit of {MAX_CHOICES:,}."
            raise row.fault(field, f"{problem} List those that are alike as one, with a count.")
        sums = (sum(mix, Counter[str]()) for mix in product(*(ways for _, ways in groups)))
        ways = list({frozenset(way.items()): way for way in sums}.values())
        if max(map(len, ways)) > MAX_NEEDS:
            raise row.fault(field, f"it is past the limit of {MAX_NEEDS} different resources.")
        if possible := [way for way in ways if not self._lacking(way)]:
            return possible
        name = self._lacking(ways[0])[0]
        field = next(field for field, own in groups if any(name in way for way in own))
        found = f"no factory has more than {self.counts.most(name)}. Raise the count"
        if name not in self.counts.listed:
            found = "no sheet says how many there are. List it with a count on a sheet Resources"
        raise row.fault(field, f"the step needs {ways[0][name]} of {quoted(name)}, but {found}.")

    def _lacking(self, way: Counter[str]) -> list[str]:
        return [name for name, count in way.items() if count > self.counts.most(name)]

    def _groups(self, row: Record) -> Iterator[tuple[str, Sequence[Need]]]:
        """Yield what a row needs. A head count says how many of its operator that is."""
        operators: Sequence[Sequence[Need]] = row.operator or ()
        heads = row.operator_count
        if heads and not operators:
            yield "operator_count", [Need(self._crew(row), heads)]
        elif heads is not None and heads != sum(group[0].number for group in operators):
            if len(operators) > 1 or operators[0][0].number != 1:
                problem = f"{quoted(row.text('operator'))} are not {heads:g}. Correct one of them."
                raise row.fault("operator_count", problem)
            is_any = len(operators[0]) > 1 and heads in range(MAX_NEEDS)  # Any two of these three.
            same = [[need._replace(number=heads) for need in operators[0]]]
            operators = [operators[0]] * heads if is_any else same
        yield from (("operator", group) for group in operators)
        yield from (
            (field, group) for field in ("tool", "needs") for group in getattr(row, field) or ()
        )

    def _crew(self, row: Record) -> str:
        header = row.table["operator_count"].header
        if name := next(filter(self.knows, [header, *CREWS]), None):
            return name
        raise row.fault(
            "operator_count",
            'no sheet says how many operators there are. List "operator" with a count on a sheet '
            f"Resources. To plan without them, give {column_option(header, '-')}.",
        )

    def _meeting(self, row: Record, field: str, need: Need) -> list[Counter[str]]:
        """Return the ways to meet one need: by its resource, or by any who have that skill."""
        if need.number % 1 or need.number < 0:
            problem = f"the step needs {need.number:g} of {quoted(need.name)}."
            raise row.fault(field, f"{problem} Give a whole number, of shares if need be.")
        name, number, key = need.name, int(need.number), spelling(need.name)
        if self._spellings.get(key) not in self.counts.listed:
            if members := self._skills.get(key):
                crews = combinations_with_replacement(members, min(number, MAX_CHOICES))
                return list(map(Counter, islice(crews, MAX_CHOICES + 1)))
            name = f"{field} {name}" if key in self._twofold else name
        is_other = need.is_exact or self._is_listed_apart(key)
        if field in ("tool", "needs") and key in self._machines and not is_other:
            raise row.fault(
                field,
                f"{quoted(name)} is a machine, and a step cannot hold two. Make it a resource in "
                "every step that uses it. If this is another thing, list it on a sheet Tools.",
            )
        name = self._spelt(name, need.is_exact)
        if name not in self.counts.listed:
            self._unlisted.setdefault(name, (row, field))
        return [Counter({name: number})]

    def _is_listed_apart(self, key: str) -> bool:
        """Whether a sheet lists this name that, unlike one called Resources, lists no machines."""
        row = self.counts.listed.get(self._spellings.get(key, ""))
        return row is not None and not may_list_resources(row.table.grid.name)

    def _check_list(self) -> None:
        rows = self.records["resources"]
        is_named = self._ways or self.records.spare_resources or self.records.is_ours
        if rows and not is_named and not rows[0].kind.system:
            raise Fault(
                rows[0].table.place,
                "no step needs one of these, so the plan may double-book a tool or an operator. "
                'Name them beside the steps, in a column "operator", "tool" or "needs". To plan '
                f"without them, give {column_option(rows[0].table.grid.name, '-')}.",
            )
        for table in dict.fromkeys(row.table for row in rows if not row.kind.system):
            self._check_spare(table)
        people = [name for name in self._unlisted if name in self.operators]
        sites = self.source.options.factories or len(self.records.factories)
        doubtful = list(self._unlisted) if rows else people * (sites > 1)
        if doubtful:
            row, field = self._unlisted[doubtful[0]]
            self.source.note(
                f"{row.place(field)}: no sheet of resources lists {listed(doubtful)}, so each "
                "factory is taken to have one of each."
                + next(filter(None, (suggestion(n, self.counts.listed) for n in doubtful[:20])), "")
            )

    def _check_spare(self, table: Table) -> None:
        """A step may name a listed person in another way, and would then get a second one."""
        unlisted = {spelling(name): name for name in self._unlisted if not name.isdecimal()}
        for column in table.spare:
            for key in unlisted.keys() & map(spelling, [column.header, *column.distinct]):
                raise Fault(
                    table.place,
                    f"a step needs {quoted(unlisted[key])}, which stands only in the column "
                    f'{column.name}. Put it among the names, or in a column "skills" beside each '
                    "who has it. For a column of names, give "
                    f"{column_option('resource', column.header)}.",
                )


def _in_both(rows: Collection[Record], *fields: str) -> set[str]:
    """Return the names that stand in each of these columns: operator 1 is not tool 1."""
    return set.intersection(
        *(
            {
                spelling(need.name)
                for row in rows
                for group in getattr(row, f) or ()
                for need in group
            }
            for f in fields
        )
    )
