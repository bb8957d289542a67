"""Find the tables on a file's sheets, and name those that are not used."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from ...model import InputError
from ..dates import unit_in_prose
from ..labels import loosely
from ..messages import listed, past_limit, quoted
from ..source import Source
from ..unread import risk, unused
from . import delimited
from .cells import Cell, cell_text, trimmed
from .headers import known_roles, parse_header
from .sheet import Sheet, frame_sheet
from .table import Table
from .units import row_of_units
from .vocabulary import INSTANCE

_ROWS_SEARCHED = 60
_MAX_COLUMNS = 16384
_NO_HEADER = re.compile(r"|Unnamed: \d+")


def sheets_of(source: Source, beside: Callable[[str], bool] = lambda name: False) -> list[Sheet]:
    """Where one sheet is asked for, it comes first, and `beside` tells which others to keep."""
    if source.facts.get("format") == "workbook":
        from .workbook import read_sheets

        return read_sheets(source, beside)
    return [
        delimited.read_sheet(source) if "format" in source.facts else frame_sheet(source.document)
    ]


def find_tables(source: Source, sheets: Sequence[Sheet]) -> list[Table]:
    tables = [table for sheet in sheets if (table := find_table(source, sheet)) is not None]
    if not tables:
        raise InputError("it has no cells.")
    return [part for table in tables for part in _side_by_side(table)]


def filled_rows(sheet: Sheet) -> Iterator[int]:
    return (row for row, cells in enumerate(sheet.rows) if any(trimmed(c) != "" for c in cells))


def find_table(
    source: Source, sheet: Sheet, roles_in: Callable[[Sequence[Cell]], set[str]] | None = None
) -> Table | None:
    """The header is the first of the rows that name the most roles, else the first wide row."""
    searched = _ROWS_SEARCHED if sheet.kind in ("text", "workbook") else 1
    candidates = list(islice(filled_rows(sheet), searched))
    if not candidates:
        return None
    if max(len(sheet.rows[row]) for row in candidates) > _MAX_COLUMNS:
        raise past_limit(_MAX_COLUMNS, "columns")

    def likeness(row: int) -> tuple[int, int]:
        cells = sheet.rows[row]
        count = len(roles_in(cells) if roles_in else known_roles(cells, source.options.columns))
        return (count, 0) if count > 1 else (0, min(3, sum(c != "" for c in cells)))

    best = max(candidates, key=likeness)
    headers = [parse_header(cell) for cell in sheet.rows[best]]
    rows = list(range(best + 1, len(sheet.rows)))
    if rows and searched > 1 and (units := row_of_units(sheet.rows[rows[0]])) is not None:
        headers = [h._replace(unit=units.get(index, h.unit)) for index, h in enumerate(headers)]
        del rows[0]
    titles = [" ".join(map(cell_text, sheet.rows[row])) for row in candidates if row < best]
    unit = unit_in_prose([*titles, sheet.name])
    return Table(source, sheet, best, headers, rows, range(len(headers)), unit)


def _side_by_side(table: Table) -> Iterator[Table]:
    """A second table begins with the gap before its own column of jobs or machines."""
    keys: dict[str, int] = {}
    cuts, gap = [0], 0
    for index, header in enumerate(table.headers):
        role = next((r for r in ("job", "machine") if header.key in INSTANCE[r]), None)
        key = keys.get(role or "job")
        if _NO_HEADER.fullmatch(header.text):
            gap = index + 1
        elif key is not None and _is_own_key(table, index, role, key, gap):
            cuts.append(gap if gap > max(key, cuts[-1]) else index)
        elif role:
            keys.setdefault(role, index)
    for span in (range(*ends) for ends in pairwise([*cuts, len(table.headers)])):
        headers = [h if at in span else parse_header("") for at, h in enumerate(table.headers)]
        yield replace(table, headers=headers, span=span, joined={})


def _is_own_key(table: Table, index: int, role: str | None, key: int, gap: int) -> bool:
    """Whether a column names what the column `key` does, but in rows of its own."""
    header, apart = table.headers[index], gap > key
    if role == "machine" and any(h.key in INSTANCE["duration"] for h in table.headers[index:]):
        return False  # The next step of a row that holds a whole job.
    is_unknown = index == gap and not known_roles([header.text], None) and not risk(header.text)
    if not (role == "job" or (apart and (role or is_unknown))):
        return False
    if apart and header.key == table.headers[key].key:
        return True
    own, other = ([*map(loosely, table.column(at).texts())] for at in (index, key))
    names = [name for name in own if name]
    shared = set(names).intersection(other)
    if all(name in ("", beside) for name, beside in zip(own, other, strict=True)):
        return False
    if apart and role:
        return bool(shared)
    # Without both a gap and a header to go by, numbers may agree by chance.
    return len(shared) == len(names) and (apart or not all(map(str.isdecimal, names)))


def note_tables(
    source: Source, tables: Sequence[Table], used: Sequence[Table], is_plan: bool = False
) -> None:
    if used[0].sheet.title:
        source.facts["sheet"] = ", ".join(dict.fromkeys(table.sheet.name for table in used))
    for table in (table for table in tables if table not in used):
        headers = [header.text for header in table.headers if header.text]
        name, signs = (
            table.sheet.file or f"the sheet {quoted(table.sheet.name)}",
            [table.sheet.name, *headers],
        )
        if any(table.sheet is other.sheet for other in used):
            name, signs = f"the second table, headed {listed(headers)},", headers
        of_machines = table.roles & {"job", "machine"} == {"machine"}
        harm = risk(*signs) or ("ignore what it says about machines" if of_machines else None)
        source.note(unused(name, None if is_plan else harm))
