"""The sheet that states the clock, the objective, the factories and the usual calendar."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from ...messages import listed, quoted
from ...source import Source
from ..cells import cell_text, split_names
from ..columns import Column, Table
from ..grids.grid import Grid
from ..headers import parse_header
from ..kinds import OWN_FORMAT, SETTINGS, Kind

_Spot: TypeAlias = tuple[int, int]

_FIELD_OF = {name: field for field, names in SETTINGS.vocabulary.items() for name in names}
_CAPTIONS = {"setting", "settings", "parameter", "name", "key", "einstellung", "设置", "参数"}


def read_settings(source: Source, grid: Grid, kind: Kind = SETTINGS) -> list[Table]:
    """Return a table of one row for each setting."""
    found, unknown = [], []
    for name, spots in _entries(grid):
        key = parse_header(name).key
        if key in _FIELD_OF and spots:
            columns = _setting(grid, _FIELD_OF[key], name, spots)
            rows = [spots[0][0]] * len(next(iter(columns.values())).cells) if columns else []
            found.append(Table(grid, spots[0][0], rows, [], columns))
        elif spots and key not in _CAPTIONS and not re.fullmatch(kind.ignored, key):
            unknown.append(name)
    if unknown and found:
        source.note(f"these settings of {grid.title} are not used: {listed(unknown)}.")
    return found


def states_own_format(grid: Grid) -> bool:
    """Whether it is the settings of a workbook that djsp wrote."""
    stated = (spots[0] for name, spots in _entries(grid) if name.lower() == "format" and spots)
    return any(cell_text(grid.rows[row][index]) == OWN_FORMAT for row, index in stated)


def _entries(grid: Grid) -> Iterator[tuple[str, list[_Spot]]]:
    """Yield each name, with its values beside it or, under a header of names, below it."""
    lines = [
        [(row, index) for index, cell in enumerate(grid.rows[row]) if cell_text(cell)]
        for row in grid.filled_rows()
    ]

    def text(spot: _Spot) -> str:
        return cell_text(grid.rows[spot[0]][spot[1]])

    names = ([spot for spot in line if parse_header(text(spot)).key in _FIELD_OF] for line in lines)
    first = next(filter(None, names), [])
    if len(first) < 2 and any(len(line) > 1 for line in lines):
        if any(line[1:] == first for line in lines if first):
            lines = [line[::-1] for line in lines]  # The names stand on the right.
        yield from ((text(line[0]), line[1:]) for line in lines)
        return
    for row, index in next((line for line in lines if first and first[0] in line), []):
        below = [spot for line in lines for spot in line if spot[0] > row and spot[1] == index]
        yield text((row, index)), below


def _setting(grid: Grid, field: str, name: str, spots: Sequence[_Spot]) -> dict[str, Column]:
    def column(own: Sequence[_Spot]) -> Column:
        cells = [grid.rows[row][index] for row, index in own]
        return Column(name, cells, lambda at: grid.place(*own[min(at, len(own) - 1)]), grid)

    value = column(spots[:1])
    (text,) = value.texts
    if field == "format":
        if text != OWN_FORMAT and text.startswith(OWN_FORMAT.rstrip("1")):
            raise value.fault(text, f"{quoted(text)} is from a later djsp. Upgrade djsp.")
        return {}
    if field == "origin" and text.lower() in ("now", "today"):  # --origin must then say when.
        return {}
    if field == "calendar" and len(spots) > 1:
        return {field: value, "factory": column(spots[1:2])}
    if field == "factories" and len(spots) == 1:
        if text.isdecimal():
            return {"factory_count": value}
        return {"all_factories": replace(value, cells=split_names(text))}
    return {"all_factories": column(spots)} if field.endswith("factories") else {field: value}
