"""Changeovers as matrices: from the family of a row to that of a column."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ...dates import unit_in_prose
from ...messages import Fault, listed
from ...source import Source
from ..cells import cell_text, unescaped
from ..finding import filled_rows
from ..headers import parse_header
from ..leftovers import note_hidden
from ..sheet import Column, Columns, Sheet, gathered
from ..totals import TOTAL
from ..vocabulary import NOTHING
from .words import CHANGEOVER_WORDS, CHANGEOVERS, EVERY

_TIME = re.compile(r"[-+.,]?\d[\d.,: ]*(?:[^\W\d]+\.?)?|#.*")
_TO_FIRST = re.compile(r"(?:to|nach)\W*[/\\]", re.IGNORECASE)
_LABEL = re.compile(r"^(?:machine|maschine|设备)\b|^[\s:()-]+|[\s:()-]+$", re.IGNORECASE)


@dataclass
class _Block:
    header: int
    label: int
    """The column of the rows' families."""
    families: dict[int, str]
    titles: list[str]
    rows: list[int] = field(default_factory=list)


def matrix_columns(source: Source, sheet: Sheet, machines: Collection[str]) -> list[Columns]:
    """Each matrix as a list. Nothing unless the same families head both rows and columns."""
    blocks = [block for block in _blocks(sheet) if block.rows]
    shared = {
        name
        for block in blocks
        for name in {_text(sheet, row, block.label) for row in block.rows}
        if name in block.families.values()
    }
    # Under a name such as "Setup times", numbers may be those of jobs and steps.
    is_vague = (sign := CHANGEOVER_WORDS.search(sheet.name)) and sign["vague"]
    if not shared or (is_vague and all(map(str.isdecimal, shared))):
        return []
    rows = [row for block in blocks for row in block.rows]
    note_hidden(source, sheet, rows, {index for block in blocks for index in block.families})
    return [_as_list(source, sheet, block, machines) for block in blocks]


def _blocks(sheet: Sheet) -> Iterator[_Block]:
    """Matrices may stand one below the other, each under a header and perhaps a title."""
    block: _Block | None = None
    titles: list[str] = []
    for row in filled_rows(sheet):
        texts = {i: t for i in range(len(sheet.rows[row])) if (t := _text(sheet, row, i))}
        if block and not _heads_another(block, texts):
            block.rows.append(row)
        elif len(texts) == 1:
            titles.append(*texts.values())
        else:
            if block:
                yield block
            block, titles = _block(sheet, row, texts, titles), []
            if block is None:
                return
    if block:
        yield block


def _block(sheet: Sheet, row: int, texts: dict[int, str], titles: list[str]) -> _Block | None:
    keys = {index: parse_header(text).key for index, text in texts.items()}
    if all(
        any(key in CHANGEOVERS[r] for key in keys.values()) for r in ("to_family", "changeover")
    ):
        return None  # A list.
    first = min(texts)
    has_no_corner = any(cell_text(c) for cells in sheet.rows[row : row + 4] for c in cells[:first])
    label = first - has_no_corner
    beside = keys.get(first + 1, "")
    if keys[first] in CHANGEOVERS["machine"] and re.match("$|from|von|famil", beside):
        label = first + 1
    families = {i: t for i, t in texts.items() if i > label and not TOTAL.fullmatch(t)}
    return _Block(row, label, families, titles)


def _heads_another(block: _Block, texts: dict[int, str]) -> bool:
    if texts.get(block.label) in block.families.values():
        return False
    values = {index: text for index, text in texts.items() if index > block.label}
    times = [text for text in values.values() if _TIME.fullmatch(text) or text.lower() in NOTHING]
    return not times or values == block.families


def _as_list(source: Source, sheet: Sheet, block: _Block, machines: Collection[str]) -> Columns:
    corner = _text(sheet, block.header, block.label)
    hints = [corner, *reversed(block.titles), sheet.name]
    unit = next(filter(None, (parse_header(h).unit for h in hints)), None) or unit_in_prose(hints)
    for row in block.rows:
        for index in range(block.label + 1, len(sheet.rows[row])):
            if _text(sheet, row, index) and not _text(sheet, block.header, index):
                raise Fault(sheet.place(row, index), "no family heads this column. Name one.")
    spots = [(at, n) for at in range(len(block.rows)) for n in range(len(block.families))]
    down = [(at, 0) for at, _ in spots]
    times = [sheet.column(block.rows, i, name, unit) for i, name in block.families.items()]
    heads = [sheet.column([block.header], index, "", None) for index in block.families]
    sides = [
        gathered([sheet.column(block.rows, block.label, corner, None)], down),
        gathered(heads, [(0, n) for _, n in spots]),
    ]
    first, second = reversed(sides) if _TO_FIRST.match(corner) else sides
    columns = {"from_family": first, "to_family": second, "changeover": gathered(times, spots)}
    columns["changeover"].header = sheet.name
    if block.label and any(_text(sheet, row, block.label - 1) for row in block.rows):
        owners = sheet.column(block.rows, block.label - 1, "", None)
        owners.cells = [*owners.continued()]
        return columns | {"machine": gathered([owners], down)}
    names = (name for hint in hints for name in _readings(hint) if name in {*machines, *EVERY})
    if (machine := next(names, None)) is not None:
        place = sheet.place(block.header)
        return columns | {"machine": Column("", [machine] * len(spots), lambda _: place, sheet)}
    if len(machines) > 1:
        source.note(
            f"the matrix at {sheet.place(block.header)} holds on every machine, since none is "
            f'named by {listed(filter(None, hints))}. Put one, or "all", in its corner.'
        )
    return columns


def _readings(hint: str) -> tuple[str, ...]:
    """A title such as "Changeovers: mill (min)" may name a machine."""
    bare = CHANGEOVER_WORDS.sub("", parse_header(hint).name).strip("_ ")
    return hint, bare, _LABEL.sub("", _LABEL.sub("", bare))


def _text(sheet: Sheet, row: int, index: int) -> str:
    cells = sheet.rows[row]
    return unescaped(cell_text(cells[index])) if index < len(cells) else ""
