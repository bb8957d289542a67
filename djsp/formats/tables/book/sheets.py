"""The sheets beside the orders and routings, as columns by role."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import partial

from ...messages import Fault, listed
from ...source import Source
from ..cells import Cell
from ..finding import find_table
from ..headers import known_roles, parse_header
from ..roles import assign_roles
from ..sheet import Columns, Sheet, gathered
from ..table import Table
from ..totals import TOTAL
from ..vocabulary import INSTANCE, NOTHING, Vocabulary
from . import words
from .matrix import matrix_columns
from .settings import read_settings

# Each kind's vocabulary, and the roles that it cannot do without.
_KINDS: dict[str, tuple[Vocabulary, tuple[str, ...]]] = {
    "machines": (words.MACHINES, ("machine",)),
    "shifts": (words.SHIFTS, ("shift_from", "shift_to")),
    "closed": (words.CLOSED, ("closed_from",)),
    "changeovers": (words.CHANGEOVERS, ("to_family", "from_family", "changeover")),
}
_ROLE_ENDS = re.compile(r"^(?:machine|shift|closed)_|_family$")
KINDS = (*_KINDS, "settings")


@dataclass
class Book:
    """Several sheets may be of one kind, such as Holidays and Maintenance."""

    source: Source
    settings: list[Columns] = field(default_factory=list)
    machines: list[Columns] = field(default_factory=list)
    shifts: list[Columns] = field(default_factory=list)
    closed: list[Columns] = field(default_factory=list)
    changeovers: list[Columns] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    """Those that were read."""

    def read_shop(self, sheets: Sequence[Sheet], others: Sequence[Table]) -> None:
        """What must be known before the `others`, which hold the orders and routings."""
        for sheet in _of_kind(sheets, "settings"):
            if (found := read_settings(self.source, sheet)) is not None:
                self.settings += found
                self.sheets.append(sheet)
        if any("format" in columns for columns in self.settings):
            for sheet in [*sheets, *(table.sheet for table in others)]:
                sheet.literal = not sheet.markup.failures
        for sheet in _of_kind(sheets, "machines"):
            self._read(sheet, "machines", self.machines, others)
        for sheet in _of_kind(sheets, "shifts"):
            self._read(sheet, "shifts", self.shifts)
        for sheet in _of_kind(sheets, "closed"):
            self._read(sheet, "closed", self.closed)
        stated = [c["all_factories"] for c in self.settings if "all_factories" in c]
        stated = stated or [c["factory"] for c in self.machines if "factory" in c]
        for table in others:
            table.factories = [*dict.fromkeys(n for column in stated for n in column.texts() if n)]

    def read_changeovers(self, sheets: Sequence[Sheet], machines: Collection[str]) -> None:
        """A matrix may have one of the `machines` in its title."""
        for sheet in _of_kind(sheets, "changeovers"):
            if found := matrix_columns(self.source, sheet, machines):
                self.changeovers += found
                self.sheets.append(sheet)
            else:
                self._read(sheet, "changeovers", self.changeovers)

    def _read(
        self, sheet: Sheet, kind: str, into: list[Columns], others: Sequence[Table] = ()
    ) -> None:
        vocabulary, needed = _KINDS[kind]
        table = find_table(self.source, sheet, partial(self._roles_in, vocabulary))
        if table is None:
            return
        _take_locations(table, others)
        roles = assign_roles(table, vocabulary)
        if lacking := [role for role in needed if role not in roles]:
            wanted = listed(next(iter(vocabulary[role])) for role in lacking)
            if not (sign := words.CHANGEOVER_WORDS.search(sheet.name)) or not sign["vague"]:
                self.source.note(f"to be read as {kind}, {sheet.title} lacks the headers {wanted}.")
            return
        labels = [*dict.fromkeys([min(roles.values()), roles[needed[0]]])]
        texts = {text for index in labels for text in table.column(index).texts()}
        table.keep_data_rows(labels, known={text for text in texts if not TOTAL.fullmatch(text)})
        columns = table.columns(roles, vocabulary)
        columns.pop("remark", None)
        for role, column in columns.items():
            self.source.columns.setdefault(f"{kind} {_ROLE_ENDS.sub('', role)}", column.header)
        rows = zip(*(column.texts() for column in columns.values()), strict=True)
        filled = [(row, 0) for row, cells in enumerate(rows) if any(cells)]
        times = columns["changeover"].texts() if kind == "changeovers" else []
        for row, _ in filled if times else ():
            if times[row].lower() in NOTHING - {"-", "–"}:
                raise Fault(
                    columns["changeover"].place(row), "the time is missing. Give 0 for none."
                )
        into.append({role: gathered([column], filled) for role, column in columns.items()})
        self.tables.append(table)
        self.sheets.append(sheet)

    def _roles_in(self, vocabulary: Vocabulary, row: Sequence[Cell]) -> set[str]:
        keys = {parse_header(cell).key for cell in row if isinstance(cell, str)}
        found = {role for role, names in vocabulary.items() if not keys.isdisjoint(names)}
        return found | (known_roles(row, self.source.options.columns) & vocabulary.keys())


def _of_kind(sheets: Sequence[Sheet], kind: str) -> list[Sheet]:
    return [sheet for sheet in sheets if words.sheet_kind(sheet.name) == kind]


def _take_locations(machines: Table, others: Sequence[Table]) -> None:
    """frePPLe's location is a factory. On the machines alone, it may be a corner of the hall."""
    tables = [t for t in [machines, *others] if any(h.key == "location" for h in t.headers)]
    keys = {header.key for table in tables for header in table.headers}
    if machines in tables and len(tables) > 1 and keys.isdisjoint(INSTANCE["factory"]):
        for table in tables:
            table.headers[:] = [
                header._replace(key="factory") if header.key == "location" else header
                for header in table.headers
            ]
