"""Find the tables on a file's grids: under a title, and side by side."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from ....model import InputError
from ...dates import unit_in_prose, unit_of
from ...labels import loosely
from ...messages import past_limit
from ...source import Source
from ...unread import is_left_out, risk
from ..cells import Cell, cell_text
from ..fields import FIELDS, INSTANCE
from ..grids.grid import MAX_CELLS, Grid
from ..headers import field_named, fields_in, parse_header
from ..kinds import SHOP_KINDS, kind_named
from ..words import PIECES
from .table import Column, Table
from .units import owner_of_units

_ROWS_SEARCHED = 60
_MAX_COLUMNS = 16384
_OWNERS = FIELDS["resource"].headers


def find_tables(source: Source, grids: Sequence[Grid]) -> list[Table]:
    """Return every table, without the sheets and columns that the user has left out."""
    grids = [grid for grid in grids if is_sheet_wanted(source, grid.name)]
    tables = [table for grid in grids if (table := _find_table(source, grid)) is not None]
    if not tables:
        raise InputError("it has no cells.")
    return [
        replace(part, spare=[column for column in part.spare if not _is_unwanted(source, column)])
        for table in tables
        for part in _side_by_side(table)
    ]


def is_sheet_wanted(source: Source, name: str) -> bool:
    """With --column operation=- a sheet Operation stays, since that is the name of a role."""
    return not is_left_out(source, name) or field_named(name) in INSTANCE


def _is_unwanted(source: Source, column: Column) -> bool:
    names = (column.header or column.name, f"{column.grid.name}.{column.header}")
    # Without its column of people, a sheet of their shifts or absences would hold for the shop.
    is_owner = kind_named(column.grid.name) in SHOP_KINDS and column.key in _OWNERS
    return is_left_out(source, *names[is_owner:])


def _find_table(source: Source, grid: Grid) -> Table | None:
    """The header is the first of the rows that name the most fields, else the first wide row."""
    searched = _ROWS_SEARCHED if grid.kind in ("text", "workbook") else 1
    candidates = list(islice(grid.filled_rows(), 1 if grid.literal else searched))
    if not candidates:
        return None
    if max(len(grid.rows[row]) for row in candidates) > _MAX_COLUMNS:
        raise past_limit(_MAX_COLUMNS, "columns")
    kind = kind_named(grid.name)
    vocabulary = kind.vocabulary if kind else {}

    def likeness(row: int) -> tuple[int, int]:
        cells = grid.rows[row]
        keys = {parse_header(cell).key for cell in cells if vocabulary and isinstance(cell, str)}
        own = {field for field, ranks in vocabulary.items() if not keys.isdisjoint(ranks)}
        count = max(len(own), len(fields_in(cells, source.options.columns)))
        if count > 1 or (kind in SHOP_KINDS and own and len(cells) == 1):
            return count, 0
        return 0, min(3, sum(cell != "" for cell in cells))

    best = max(candidates, key=likeness)
    rows = range(best + 1, len(grid.rows))
    if len(rows) * len(grid.rows[best]) > MAX_CELLS:
        raise past_limit(MAX_CELLS, "cells")
    units = row_of_units(grid.rows[rows[0]]) if rows and searched > 1 and not grid.literal else None
    rows = rows if units is None else rows[1:]
    columns = [
        Column.of(grid, rows, at, cell_text(cell)) for at, cell in enumerate(grid.rows[best])
    ]
    columns = [replace(c, unit=(units or {}).get(c.index, c.unit)) for c in columns]
    titles = [" ".join(map(cell_text, grid.rows[row])) for row in candidates if row < best]
    return Table(grid, best, rows, columns, unit=unit_in_prose([*titles, grid.name]))


def row_of_units(row: Sequence[Cell]) -> dict[int, str] | None:
    """Return the columns' units, if the row below a header holds nothing else, and names no job."""
    words = {index: cell_text(cell).strip("()[]-–") for index, cell in enumerate(row)}
    if words and owner_of_units(words[0]) in ("", "time"):
        words[0] = ""  # The row's own caption.
    words = {i: "" if re.fullmatch(PIECES, w, re.IGNORECASE) and i else w for i, w in words.items()}
    units = {index: unit for index, word in words.items() if (unit := unit_of(word))}
    if 0 in units or len(units) < sum(map(bool, words.values())):
        return None
    dashes = any(cell_text(cell) in ("-", "–") for cell in row[1:])
    return units if units or dashes else None


def _side_by_side(table: Table) -> Iterator[Table]:
    """A second table begins with the gap before its own column of jobs or machines."""
    columns = table.spare
    keys: dict[str, Column] = {}
    cuts, gap = [0], 0
    for column in columns if kind_named(table.grid.name) not in SHOP_KINDS else ():
        field = next((f for f in ("job", "machine") if column.key in INSTANCE[f]), None)
        key = keys.get(field or "job")
        if re.fullmatch(r"|Unnamed: \d+", column.header):
            gap = column.index + 1
        elif key and _is_own_key(columns, column, field, key, gap):
            cuts.append(gap if gap > max(key.index, cuts[-1]) else column.index)
        elif field:
            keys.setdefault(field, column)
    for first, last in pairwise([*cuts, len(columns)]):
        yield replace(table, spare=columns[first:last])


def _is_own_key(
    columns: Sequence[Column], column: Column, field: str | None, key: Column, gap: int
) -> bool:
    """Whether a column names what the column `key` does, but in rows of its own."""
    apart = gap > key.index
    if field == "machine" and any(c.key in INSTANCE["duration"] for c in columns[column.index :]):
        return False  # The next step of a row that holds a whole job.
    is_unknown = column.index == gap and not (
        fields_in([column.header], None) or risk(column.header)
    )
    if not (field == "job" or (apart and (field or is_unknown))):
        return False
    if apart and column.key == key.key:
        return True
    own, other = ([*map(loosely, one.texts)] for one in (column, key))
    names = [name for name in own if name]
    shared = set(names).intersection(other)
    if all(name in ("", beside) for name, beside in zip(own, other, strict=True)):
        return False
    if apart and field:
        return bool(shared)
    # Without both a gap and a header to go by, numbers may agree by chance.
    return len(shared) == len(names) and (apart or not all(map(str.isdecimal, names)))
