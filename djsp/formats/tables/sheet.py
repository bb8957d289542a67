"""A grid of cells from any source, and how to point at a place in it."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from operator import itemgetter
from typing import Any, Literal, TypeAlias, cast

from ...model import InputError
from ...model.limits import MAX_OPERATIONS
from ..arrays import NARROW_FLOATS
from ..dates import unit_of
from ..messages import Fault, listed, past_limit, quoted
from .cells import Cell, cell_text, trimmed, unescaped
from .vocabulary import NOTHING

MAX_ROWS = MAX_OPERATIONS + 1000
MAX_CELLS = 15 * MAX_OPERATIONS

_PLAIN_TYPES = {str, int, float}


@dataclass
class Markup:
    """What a workbook says beside its values. Rows and columns count from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)
    failures: dict[tuple[int, int], str] = field(default_factory=dict)
    """Text for the formulas that failed or have no result, which would read as empty or as 0."""
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    """The word that a cell's format shows beside its number, or "h:mm"."""


@dataclass
class Sheet:
    kind: Literal["text", "workbook", "frame", "records"]
    rows: Sequence[Sequence[Cell]]
    name: str = ""
    lines: Sequence[int] | None = None
    """Each row's line in the file, where that is not its position from 1."""
    delimiter: str = ""
    hidden: bool = False
    markup: Markup = field(default_factory=Markup)
    literal: bool = False
    """Whether a program wrote every label, so that "Total" or "none" is a name like any other."""
    is_resaved: bool = True
    """Whether the file shows that djsp was not the last to write it."""
    file: str = ""
    """Its own, where it is one of a folder's."""
    ends_in_mid_line: bool = False

    @property
    def title(self) -> str:
        """Empty where a file has only one table."""
        sheet = f"sheet {quoted(self.name)}" if self.kind == "workbook" else ""
        return ", ".join(filter(None, [self.file, sheet]))

    def line(self, row: int) -> int:
        return row + 1 if self.lines is None else self.lines[row]

    def place(self, row: int, column: int | None = None, header: str = "") -> str:
        if self.kind == "workbook":
            spot = f"row {row + 1}" if column is None else f"cell {letters(column)}{row + 1}"
            return f"{self.title}, {spot}"
        if self.kind == "records":
            return f"{self.name}[{max(row - 1, 0)}]" + (f", {quoted(header)}" if header else "")
        start = f"line {self.line(row)}" if self.kind == "text" else f"row {max(row - 1, 0)}"
        start = f"{self.file}, {start}" if self.file else start
        return start if column is None else f"{start}, column {column_name(column, header)}"

    def put(self, spot: tuple[int, int], cell: Cell, unit: str | None = None) -> None:
        """Change a cell of a workbook, whose rows are lists."""
        cast(list[Cell], self.rows[spot[0]])[spot[1]] = cell
        if unit:
            self.markup.units[spot] = unit

    def column(self, rows: Sequence[int], index: int, header: str, unit: str | None) -> "Column":
        try:
            cells = list(map(itemgetter(index), map(self.rows.__getitem__, rows)))
        except IndexError:
            cells = [self.rows[row][index] if index < len(self.rows[row]) else "" for row in rows]
        column = Column(header, cells, lambda at: self.place(rows[at], index, header), self, unit)
        if self.markup.units:
            column.state_units([self.markup.units.get((row, index)) for row in rows])
        return column


@dataclass(eq=False)
class Column:
    """The cells that play one role, with each one's place for messages."""

    header: str
    cells: list[Cell]
    place: Callable[[int], str]
    sheet: Sheet
    unit: str | None = None
    units: list[str | None] | None = None
    """Each cell's own, where they differ from the column's. They may be words that are unknown."""

    def state_units(self, words: Sequence[str | None]) -> None:
        """Take a word for each cell. A unit that every value has becomes the column's."""
        meaning = {word: unit_of(word) or word for word in set(words) if word}
        units = [
            meaning[word] if word else own
            for word, own in zip(words, self.units or [None] * len(words), strict=True)
        ]
        pairs = set(zip(units, self.cells, strict=True))
        stated = {unit for unit, cell in pairs if cell_text(cell).lower() not in NOTHING}
        if len(stated) == 1 and self.unit in (None, *stated) and unit_of(*stated):
            self.unit, self.units = stated.pop(), None
        elif any(stated):
            self.units = units

    def distinct(self) -> dict[Cell, Cell]:
        """Each different cell and its trimmed value, so that none is parsed twice."""
        return {cell: trimmed(cell) for cell in dict.fromkeys(self.cells)}

    def texts(self) -> list[str]:
        """The cells as labels. JSON is taken to the letter."""
        exact = self.sheet.kind == "records"
        text = {
            cell: cell if exact and isinstance(cell, str) else unescaped(cell_text(cell))
            for cell in set(self.cells)
        }
        return list(map(text.__getitem__, self.cells))

    def continued(self) -> list[str]:
        """The texts, where an empty cell continues the one above."""
        texts = self.texts()
        for row in range(1, len(texts)):
            texts[row] = texts[row] or texts[row - 1]
        return texts

    def setting(self) -> str | None:
        """The one value of a column that speaks for the whole shop."""
        values = list(dict.fromkeys(filter(None, texts := self.texts())))
        if len(values) > 1:
            problem = f"found both {listed(values[:2])}. It takes one value for the whole table."
            raise Fault(self.place(texts.index(values[1])), problem)
        return values[0] if values else None

    def place_of(self, text: str) -> str:
        """That of the first cell with this text."""
        return self.place(self.texts().index(text))

    def fault(self, cell: Cell, problem: str) -> Fault:
        return Fault(self.place(self.cells.index(cell)), problem)


def gathered(columns: Sequence[Column], spots: Sequence[tuple[int, int]]) -> Column:
    """One column of the cells at `spots`, each a row and a position in `columns`."""
    first = columns[0]
    cells = [columns[at].cells[row] for row, at in spots]
    whole = Column(
        first.header, cells, lambda n: columns[spots[n][1]].place(spots[n][0]), first.sheet
    )
    if all(column.unit == first.unit and not column.units for column in columns):
        whole.unit = first.unit
    else:
        units = [column.units or [None] * len(column.cells) for column in columns]
        whole.units = [units[at][row] or columns[at].unit for row, at in spots]
    return whole


Columns: TypeAlias = dict[str, Column]
"""Columns of equal length, by role. A role for one factory is spelt "duration:North"."""


def letters(column: int) -> str:
    before, letter = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + letter)


def column_name(column: int, header: str) -> str:
    return quoted(header) if header else letters(column)


def records_sheet(records: Sequence[Any], name: str) -> Sheet:
    """JSON objects as rows, under a header of every field that any of them has."""
    fields: dict[str, Any] = {}
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            raise Fault(f"{name}[{index}]", f"found {quoted(record)}. Give an object with fields.")
        fields.update(record)
    if len(fields) * len(records) > MAX_CELLS:
        raise past_limit(MAX_CELLS, "cells")
    columns = [[record.get(name) for record in records] for name in fields]
    plain = [
        cells if _PLAIN_TYPES.issuperset(map(type, cells)) else list(map(as_cell, cells))
        for cells in columns
    ]
    rows = zip(*plain, strict=True) if plain else [()] * len(records)
    return Sheet("records", [tuple(map(str, fields)), *rows], name, literal=True)


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame, without importing pandas. Named index levels count as columns."""
    if len(frame) > MAX_ROWS or frame.size > MAX_CELLS:
        raise past_limit(MAX_OPERATIONS, "operations")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        try:
            frame = frame.reset_index()
        except ValueError as error:
            raise InputError(f"its index cannot become columns: {error}.") from None
    if narrow := [name for name, kind in frame.dtypes.items() if str(kind) in NARROW_FLOATS]:
        frame = frame.astype(dict.fromkeys(narrow, str)).astype(dict.fromkeys(narrow, float))
    plain = frame.astype(object).where(frame.notna(), "")
    for index, kind in enumerate(frame.dtypes):
        # pandas has no type for days, and shows a column of midnights without a time of day.
        moments = frame.iloc[:, index].dropna() if kind.kind == "M" else None
        if moments is not None and (moments == moments.dt.normalize()).all():
            plain.isetitem(index, [cell and cell.date() for cell in plain.iloc[:, index]])
    rows = [tuple(map(as_cell, row)) for row in plain.itertuples(index=False, name=None)]
    return Sheet("frame", [tuple(map(str, frame.columns)), *rows])


def as_cell(value: Any) -> Cell:
    """Whatever is no text, number or time becomes text, which no number parser accepts."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz())
    if isinstance(value, (str, int, float, date, time, timedelta)):
        return value
    if isinstance(value, (list, dict)):
        try:
            return json.dumps(value, default=str, ensure_ascii=False, skipkeys=True)
        except (RecursionError, ValueError):
            return "[...]"
    return as_cell(value.item()) if getattr(value, "ndim", None) == 0 else str(value)
