"""Changeovers as matrices: from the family of a row to that of a column."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from ...dates import unit_in_prose
from ...messages import Fault, listed
from ...source import Source
from ..cells import cell_text, unescaped
from ..columns import Column, Table, with_units
from ..columns.table import interleaved
from ..columns.totals import says_total
from ..grids.grid import Grid
from ..headers import parse_header
from ..kinds import CHANGEOVER_WORDS, CHANGEOVERS
from ..words import EVERY, NOTHING

_TIME = re.compile(r"[-+.,]?\d[\d.,: ]*(?:[^\W\d]+\.?)?|#.*")
_TO_FIRST = re.compile(r"(?:to|nach)\W*[/\\]", re.IGNORECASE)
_LABEL = re.compile(r"^(?:machine|maschine|设备)\b|^[\s:()-]+|[\s:()-]+$", re.IGNORECASE)


@dataclass
class _Block:
    """One matrix: the row of its header, the families that head its columns, and its rows."""

    header: int
    label: int
    """The column of the rows' families."""
    families: dict[int, str]
    titles: list[str]
    rows: list[int] = field(default_factory=list)


def read_matrices(source: Source, grid: Grid, machines: Collection[str]) -> list[Table]:
    """Return each matrix as a list, or nothing unless families head both rows and columns."""
    blocks = [block for block in _blocks(grid) if block.rows]
    shared = {
        name
        for block in blocks
        for name in {_text(grid, row, block.label) for row in block.rows}
        if name in block.families.values()
    }
    # Under a name such as "Setup times", numbers may be those of jobs and steps.
    is_vague = (sign := CHANGEOVER_WORDS.search(grid.name)) and sign["vague"]
    if not shared or (is_vague and all(map(str.isdecimal, shared))):
        return []
    return [with_units(source, _as_list(source, grid, block, machines)) for block in blocks]


def _blocks(grid: Grid) -> Iterator[_Block]:
    """Matrices may stand one below the other, each under a header and perhaps a title."""
    block: _Block | None = None
    titles: list[str] = []
    for row in grid.filled_rows():
        texts = {i: t for i in range(len(grid.rows[row])) if (t := _text(grid, row, i))}
        if block and not _heads_another(block, texts):
            block.rows.append(row)
        elif len(texts) == 1:
            titles.append(*texts.values())
        else:
            if block:
                yield block
            block, titles = _block(grid, row, texts, titles), []
            if block is None:
                return
    if block:
        yield block


def _block(grid: Grid, row: int, texts: dict[int, str], titles: list[str]) -> _Block | None:
    keys = {index: parse_header(text).key for index, text in texts.items()}
    needed = (CHANGEOVERS.vocabulary[field] for field in ("to_family", "changeover"))
    if all(any(key in ranks for key in keys.values()) for ranks in needed):
        return None  # A list.
    first = min(texts)
    has_no_corner = any(cell_text(c) for cells in grid.rows[row : row + 4] for c in cells[:first])
    label = first - has_no_corner
    beside = keys.get(first + 1, "")
    if keys[first] in CHANGEOVERS.vocabulary["machine"] and re.match("$|from|von|famil", beside):
        label = first + 1
    families = {i: t for i, t in texts.items() if i > label and not says_total(t)}
    return _Block(row, label, families, titles)


def _heads_another(block: _Block, texts: dict[int, str]) -> bool:
    if texts.get(block.label) in block.families.values():
        return False
    values = {index: text for index, text in texts.items() if index > block.label}
    times = [text for text in values.values() if _TIME.fullmatch(text) or text.lower() in NOTHING]
    return not times or values == block.families


def _as_list(source: Source, grid: Grid, block: _Block, machines: Collection[str]) -> Table:
    corner = _text(grid, block.header, block.label)
    hints = [corner, *reversed(block.titles), grid.name]
    unit = next(filter(None, (parse_header(h).unit for h in hints)), None) or unit_in_prose(hints)
    for row in block.rows:
        for index in range(block.label + 1, len(grid.rows[row])):
            if _text(grid, row, index) and not _text(grid, block.header, index):
                raise Fault(grid.place(row, index), "no family heads this column. Name one.")
    spots = [(at, n) for at in range(len(block.rows)) for n in range(len(block.families))]
    down = [at for at, _ in spots]
    times = [Column.of(grid, block.rows, index, name) for index, name in block.families.items()]
    heads = [Column.of(grid, [block.header], index) for index in block.families]
    sides = [
        Column.of(grid, block.rows, block.label, corner).take(down),
        interleaved(heads, [(0, n) for _, n in spots]),
    ]
    first, second = reversed(sides) if _TO_FIRST.match(corner) else sides
    time = interleaved([replace(column, header=grid.name, unit=unit) for column in times], spots)
    columns = {"from_family": first, "to_family": second, "changeover": time}
    names = (
        name for hint in hints for name in _readings(hint) if name in machines or name in EVERY
    )
    if block.label and any(_text(grid, row, block.label - 1) for row in block.rows):
        owners = Column.of(grid, block.rows, block.label - 1)
        columns["machine"] = replace(owners, cells=owners.continued()).take(down)
    elif (machine := next(names, None)) is not None:
        place = grid.place(block.header)
        columns["machine"] = Column("", [machine] * len(spots), lambda _: place, grid)
    elif len(machines) > 1:
        source.note(
            f"the matrix at {grid.place(block.header)} holds on every machine, since none is "
            f'named by {listed(filter(None, hints))}. Put one, or "all", in its corner.'
        )
    return Table(grid, block.header, [block.rows[at] for at in down], [], columns)


def _readings(hint: str) -> tuple[str, ...]:
    """A title such as "Changeovers: mill (min)" may name a machine."""
    bare = CHANGEOVER_WORDS.sub("", parse_header(hint).name).strip("_ ")
    return hint, bare, _LABEL.sub("", _LABEL.sub("", bare))


def _text(grid: Grid, row: int, index: int) -> str:
    cells = grid.rows[row]
    return unescaped(cell_text(cells[index])) if index < len(cells) else ""
