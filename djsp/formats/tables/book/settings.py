"""The sheet that states the origin, the unit, the factories and the usual calendar."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from ...messages import Fault, listed, quoted
from ...source import Source
from ..cells import cell_text
from ..factories import split_names
from ..finding import filled_rows
from ..headers import parse_header
from ..sheet import Column, Columns, Sheet
from .words import OWN_FORMAT, SETTINGS

_Spots: TypeAlias = list[tuple[int, int]]

_ROLE_OF = {name: role for role, names in SETTINGS.items() for name in names}
_CAPTIONS = {"setting", "settings", "parameter", "name", "key", "einstellung", "设置", "参数"}


def read_settings(source: Source, sheet: Sheet) -> list[Columns] | None:
    """A table of one row for each setting. None if the sheet has no setting of ours."""
    found, unknown = [], []
    for name, spots in _entries(sheet):
        key = parse_header(name).key
        if key in _ROLE_OF and spots:
            found.append(_setting(sheet, _ROLE_OF[key], name, spots))
        elif spots and key not in _CAPTIONS:
            unknown.append(name)
    found = [columns for columns in found if columns]
    if unknown and found:
        source.note(f"these settings of {sheet.title} are not used: {listed(unknown)}.")
    return found if found or not unknown else None


def _entries(sheet: Sheet) -> Iterator[tuple[str, _Spots]]:
    """Each name, with its values beside it or, under a header of names, below it."""
    lines = [
        [(row, index) for index, cell in enumerate(sheet.rows[row]) if cell_text(cell)]
        for row in filled_rows(sheet)
    ]

    def text(spot: tuple[int, int]) -> str:
        return cell_text(sheet.rows[spot[0]][spot[1]])

    names = ([spot for spot in line if parse_header(text(spot)).key in _ROLE_OF] for line in lines)
    first = next(filter(None, names), [])
    if len(first) < 2 and any(len(line) > 1 for line in lines):
        if any(line[1:] == first for line in lines if first):
            lines = [line[::-1] for line in lines]  # The names stand on the right.
        yield from ((text(line[0]), line[1:]) for line in lines)
        return
    for row, index in next((line for line in lines if first and first[0] in line), []):
        below = [spot for line in lines for spot in line if spot[0] > row and spot[1] == index]
        yield text((row, index)), below


def _setting(sheet: Sheet, role: str, name: str, spots: _Spots) -> Columns:
    def column(own: Sequence[tuple[int, int]]) -> Column:
        cells = [sheet.rows[row][index] for row, index in own]
        return Column(name, cells, lambda at: sheet.place(*own[min(at, len(own) - 1)]), sheet)

    value = column(spots[:1])
    (text,) = value.texts()
    if role == "format":
        if text != OWN_FORMAT and text.startswith(OWN_FORMAT.rstrip("1")):
            raise Fault(value.place(0), f"{quoted(text)} is from a later djsp. Upgrade djsp.")
        return {role: value} if text == OWN_FORMAT else {}
    if role == "calendar" and len(spots) > 1:
        return {role: value, "factory": column(spots[1:2])}
    if role == "factories" and len(spots) == 1:
        if text.isdecimal():
            return {"factory_count": value}
        value.cells = [*split_names(text)]
        return {"all_factories": value}
    return {"all_factories": column(spots)} if role.endswith("factories") else {role: value}
