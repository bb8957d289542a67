"""The sheets beside the orders and routings: machines, shifts, closed time and the like."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product

from ....model.calendars import WEEKDAYS
from ...labels import spelling
from ...messages import Fault, listed
from ...source import Source
from ...unread import column_option
from ..cells import split_names
from ..columns import Table, assign_fields, data_rows
from ..columns.assigning import candidates
from ..columns.totals import says_total
from ..fields import INSTANCE, NEEDS
from ..kinds import CHANGEOVER_WORDS, CHANGEOVERS, MACHINES, RESOURCES, SETTINGS, Kind
from ..words import NOTHING, YES
from .matrix import read_matrices
from .routes import finished, named_column, offers, with_parents
from .settings import read_settings

_OWNERS = {"shifts": ("calendar", "machine", "resource", "factory"), "changeovers": ("machine",)}


def read_sheet(
    source: Source, table: Table, kind: Kind, may_be_other: bool = False
) -> list[tuple[Kind, Table]]:
    """Return nothing for a sheet that lacks the headers, if it is empty or `may_be_other`."""
    if kind.name == SETTINGS.name:
        return [(SETTINGS, setting) for setting in read_settings(source, table.grid, kind)]
    table = assign_fields(source, table, kind.vocabulary)
    if lacking := [field for field in kind.needs if field not in table]:
        if may_be_other or not any(column.distinct for column in table.every_column):
            return []
        raise Fault(
            table.place,
            f"to be read as {kind.name}, it lacks the headers "
            f"{listed(_usual_header(kind, field) for field in lacking)}. Add them, or leave the "
            f"sheet out with {column_option(table.grid.name, '-')}.",
        )
    first = min(table.columns, key=lambda field: table[field].index)
    labels = [*dict.fromkeys([first, kind.needs[0]])]
    names = {text for field in labels for text in table[field].distinct if not says_total(text)}
    table = data_rows(source, table, labels, known=names)
    cells = (column.texts for field, column in table.columns.items() if field != "remark")
    table = table.take([row for row, texts in enumerate(zip(*cells, strict=True)) if any(texts)])
    table = finished(source, table, kind, prefix=kind.name)
    if kind.name in ("machines", "resources"):
        table = table.continuing(kind.needs[0])
    elif not kind.parent:
        table = _with_owners(source, table, _OWNERS.get(kind.name, ()))
    return [(kind, _with_days(table))]


def read_machines_or_resources(
    source: Source, table: Table, steps: Collection[Table]
) -> list[tuple[Kind, Table]]:
    """Read a sheet Resources, which may list machines, what steps need beside them, or both."""
    names = candidates(table, RESOURCES.vocabulary["resource"])
    is_needed = table.grid.literal or any(offers(source, own, *NEEDS) for own in steps)
    if not (names and is_needed):
        return read_sheet(source, table, MACHINES)

    def named_as(*fields: str) -> set[str]:
        columns = (
            column
            for own, field in product(steps, fields)
            for column in named_column(source, own, field) or candidates(own, INSTANCE[field])
        )
        cells = (text for column in columns for text in column.distinct)
        names = (name for text in cells for name in (text, *split_names(text)))
        return {spelling(re.sub(r"^\d+ ?[x×*] ", "", name)) for name in names}

    machines = named_as("machine") - named_as(*NEEDS)
    rows: dict[bool, list[int]] = {}
    for row, name in enumerate(names[0].continued()):
        rows.setdefault(spelling(name) in machines and not table.grid.literal, []).append(row)
    found = []
    for is_machine, own in rows.items():
        part = table.take(own)
        if len(rows) > 1:  # Some columns serve only the other part.
            part = replace(part, spare=[column for column in part.spare if column.distinct])
        found += read_sheet(source, part, MACHINES if is_machine else RESOURCES)
    return found or read_sheet(source, table, RESOURCES)


def read_changeovers(
    source: Source, table: Table, with_machines: Sequence[Table], is_beside_matrices: bool
) -> list[tuple[Kind, Table]]:
    """A matrix may be headed by one of the machines that the tables `with_machines` name."""
    texts = {text for other in with_machines for text in other.texts("machine") if text}
    machines = texts | {name for text in texts for name in split_names(text)}
    if matrices := read_matrices(source, table.grid, machines):
        return [(CHANGEOVERS, matrix) for matrix in matrices]
    # Beside a sheet of machines and one of durations, "Setup times" is a third of their kind.
    sign = CHANGEOVER_WORDS.search(table.grid.name)
    found = read_sheet(
        source, table, CHANGEOVERS, bool(is_beside_matrices and sign and sign["vague"])
    )
    for _, rules in found:
        for row, text in enumerate(rules["changeover"].texts):
            if text.lower() in NOTHING - {"-", "–"}:
                raise Fault(rules["changeover"].place(row), "the time is missing. Give 0 for none.")
    return found


def _usual_header(kind: Kind, field: str) -> str:
    ranks = kind.vocabulary[field]
    return min(ranks, key=ranks.__getitem__)


def _with_owners(source: Source, table: Table, fields: Sequence[str]) -> Table:
    """Above the first row that names an owner, a row holds for all. Below, it continues."""
    owners = [table[field] for field in fields if field in table]
    named = [any(row) for row in zip(*(column.texts for column in owners), strict=True)]
    if True in named and False in named[(first := named.index(True)) :]:
        place = owners[0].place(named.index(False, first))
        source.note(
            f'{place} is empty, and continues the row above. For every machine, write "all".'
        )
    return with_parents(table, fields)


def _with_days(table: Table) -> Table:
    """Turn a column of flags for each weekday into one of days."""
    flags = {day: table[day].texts for day in WEEKDAYS if day in table}
    if not flags:
        return table
    cells = [
        text or ", ".join(day for day in flags if flags[day][row].lower() in YES) or "never"
        for row, text in enumerate(table.texts("days"))
    ]
    days = replace(table.columns.get("days") or table[next(iter(flags))], cells=cells)
    others = {field: column for field, column in table.columns.items() if field not in flags}
    return replace(table, columns={**others, "days": days})
