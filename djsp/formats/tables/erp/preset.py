"""What a preset is made of: a system's sheets, their headers, and a function for its formulas."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from ...messages import Fault, listed
from ...source import Source
from ...unread import column_option
from ..columns import Table
from ..fields import FIELDS, Field, Type
from ..headers import header_key
from ..kinds import Kind, kind_named, plain_name
from ..records import Record, Records

Headers: TypeAlias = Mapping[str, str | tuple[Type, str]]


def adapted(base: Kind, system: str, headers: Headers, **changes: Any) -> Kind:
    """Return a kind of table with a system's headers, which win over the usual ones.

    A field that only this system has, or that it spells in another way, comes with its type.
    A field without any header is one that the table does not have.
    """
    vocabulary, own_fields = {}, {}
    for name, entry in headers.items():
        words = entry if isinstance(entry, str) else entry[1]
        ranks = {word: (rank - 100, 0) for rank, word in enumerate(re.findall(r"[^ |]+", words))}
        vocabulary[name] = {**base.vocabulary.get(name, {}), **ranks} if ranks else {}
        if not isinstance(entry, str):
            own_fields[name] = FIELDS.get(name, Field(name, "", "text", {}))._replace(type=entry[0])
    vocabulary |= {name: dict(r) for name, r in base.vocabulary.items() if name not in vocabulary}
    Record.declare(own_fields)
    return base._replace(vocabulary=vocabulary, system=system, own_fields=own_fields, **changes)


class Export(NamedTuple):
    """One of a system's tables. A sign lists the headers that it must have: "name qty|quantity"."""

    kind: Kind
    signs: tuple[str, ...] = ()
    """A table that has one of these is this export, and shows which system it comes from."""
    sheets: str = ""
    """Once the system is known, so is a table whose sheet's name fits this pattern..."""
    weak_sign: str = ""
    """...and which has these headers."""

    def is_shown_by(self, table: Table) -> bool:
        return any(_has(table, sign) for sign in self.signs) and not self._is_other(table)

    def fits(self, table: Table) -> bool:
        usual = kind_named(table.grid.name)
        is_named = _is_named(table.grid.name, self.sheets) or (
            usual and usual.name == self.kind.name
        )
        return bool(
            self.sheets and is_named and _has(table, self.weak_sign)
        ) and not self._is_other(table)

    def _is_other(self, table: Table) -> bool:
        """A table that names machines holds steps, even if it has the headers of orders too."""
        machines = FIELDS["machine"].headers
        return self.kind.name == "orders" and any(column.key in machines for column in table.spare)


class Preset(NamedTuple):
    system: str
    exports: Sequence[Export]
    convert: Callable[[Source, Records], Records]
    """It rewrites the system's records into ours, and passes any others on as they are."""
    unplanned: Mapping[str, str] = {}
    """Patterns for the names of sheets that djsp does not plan with, and what they hold.

    That is empty for a mere list of names.
    """
    refused: Mapping[str, str] = {}
    """The same for those without which a plan could not be carried out."""

    def recognises(self, table: Table) -> bool:
        return any(export.is_shown_by(table) for export in self.exports)

    def names(self, sheet: str) -> bool:
        patterns = (*(export.sheets for export in self.exports), *self.unplanned, *self.refused)
        return any(_is_named(sheet, pattern) for pattern in patterns)

    def sort(
        self, source: Source, tables: Sequence[Table]
    ) -> tuple[list[Table], dict[Table, Kind]]:
        """Return the tables that may be read, and the kinds of those that are its exports."""
        source.facts["preset"] = self.system
        kept, kinds, unplanned = [], {}, dict[str, list[str]]()
        for table in tables:
            name = table.grid.name
            found = [export for export in self.exports if export.is_shown_by(table)]
            found += [export for export in self.exports if export.fits(table)]
            has_machines = any(column.key in FIELDS["machine"].headers for column in table.spare)
            if (
                not found
                and not has_machines
                and (what := _held_by(name, self.unplanned)) is not None
            ):
                unplanned.setdefault(what, []).append(name)
                continue
            if (what := _held_by(name, self.refused)) and any(c.distinct for c in table.spare):
                way_out = f"To plan without them, give {column_option(name, '-')}."
                raise Fault(table.place, f"djsp cannot plan {what}. {way_out}")
            kept.append(table)
            if found:
                kinds[table] = found[0].kind
        unplanned.pop("", None)
        for what, names in unplanned.items():
            source.note(f"djsp does not plan {what}, so it does not use {listed(names)}.")
        return kept, kinds


def _has(table: Table, sign: str) -> bool:
    keys = {key for column in table.spare for key in (column.key, header_key(column.header))}
    return not any(keys.isdisjoint(word.split("|")) for word in sign.split())


def _is_named(sheet: str, pattern: str) -> bool:
    return bool(pattern and re.fullmatch(f"(?:{pattern})s?", plain_name(sheet)))


def _held_by(sheet: str, patterns: Mapping[str, str]) -> str | None:
    return next((what for pattern, what in patterns.items() if _is_named(sheet, pattern)), None)


def with_records(records: Records, **by_kind: Sequence[Record]) -> Records:
    """Return the records with these in place of those of their kinds."""
    changed = {kind: rows for kind, rows in by_kind.items() if rows or kind in records.by_kind}
    return replace(records, by_kind={**records.by_kind, **changed})


def in_sequence(steps: Iterable[Record]) -> list[Record]:
    """Number each routing's steps, where equal or missing numbers leave the order of the rows."""
    routings: dict[object, list[Record]] = {}
    for key, rows in groupby(steps, lambda row: (row.table, row.job, row.routing, row.product)):
        routings.setdefault(key, []).extend(rows)
    numbered = []
    for own in routings.values():
        numbers = [row.operation for row in own]
        if None not in numbers:
            own.sort(key=lambda row: row.operation)
        are_usable = None not in numbers and len(set(numbers)) == len(own)
        numbered += (
            own if are_usable else [row.replace(operation=n) for n, row in enumerate(own, 1)]
        )
    return numbered
