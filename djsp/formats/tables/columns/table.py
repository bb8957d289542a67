"""A table as its columns, each of which knows where its cells came from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import TypeVar, cast

from ....model import InputError
from ...dates import unit_of
from ...messages import Fault, listed, quoted
from ...text.rows import NUMBER
from ..cells import Cell, Measured, cell_text, letters, trimmed, unescaped
from ..grids.grid import Grid
from ..headers import parse_header
from ..words import NOTHING

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: Sequence[Cell]
    place: Callable[[int], str]
    """Where the cell at a position stands in the file."""
    grid: Grid
    index: int = 0
    """Its place in the grid."""
    unit: str | None = None
    """That of the numbers which have none of their own."""

    @classmethod
    def of(cls, grid: Grid, rows: Sequence[int], index: int, header: str = "") -> "Column":
        """Return these rows of one of a grid's columns."""
        try:
            cells = list(map(itemgetter(index), map(grid.rows.__getitem__, rows)))
        except IndexError:  # Some rows end early.
            cells = [grid.rows[row][index] if index < len(grid.rows[row]) else "" for row in rows]
        unit = parse_header(header).unit
        return cls(header, cells, lambda at: grid.place(rows[at], index, header), grid, index, unit)

    @property
    def key(self) -> str:
        return parse_header(self.header).key

    @property
    def name(self) -> str:
        """What a message calls it."""
        return quoted(self.header) if self.header else letters(self.index)

    @cached_property
    def texts(self) -> Sequence[str]:
        """The cells as labels. JSON is taken to the letter."""
        exact = self.grid.kind == "records"
        text = {
            cell: cell if exact and isinstance(cell, str) else unescaped(cell_text(cell))
            for cell in set(self.cells)
        }
        if all(cell is own for cell, own in text.items()):
            return cast("Sequence[str]", self.cells)
        return list(map(text.__getitem__, self.cells))

    @cached_property
    def distinct(self) -> Sequence[str]:
        """Each text once, in their order and without the empty one."""
        return list(filter(None, dict.fromkeys(self.texts)))

    @property
    def has_numbers(self) -> bool:
        return bool(self.distinct) and all(map(NUMBER.fullmatch, self.distinct))

    def each(self, parse: Callable[[str], _Value]) -> list[_Value | None]:
        """Return each cell's value, or None if it is empty. A text is parsed only once."""
        values: dict[str, _Value] = {}
        for text in self.distinct:
            try:
                values[text] = parse(text)
            except InputError as error:
                raise self.fault(text, str(error)) from None
        return list(map(values.get, self.texts))

    def parsed(self, parse: Callable[[Cell], _Value]) -> dict[Cell, _Value]:
        """Return the value of each different cell, but for those that say nothing, such as "-"."""
        values = {}
        for cell in dict.fromkeys(self.cells):
            if isinstance(value := trimmed(cell), str) and value.lower() in NOTHING:
                continue
            try:
                values[cell] = parse(cell)
            except InputError as error:
                raise self.fault_at(cell, str(error)) from None
        return values

    def each_cell(self, parse: Callable[[Cell], _Value]) -> list[_Value | None]:
        """As `each`, for a parser that must know whether a cell holds text, a number or a date."""
        return list(map(self.parsed(parse).get, self.cells))

    def continued(self) -> list[str]:
        """Return the texts, where an empty cell continues the one above."""
        texts = list(self.texts)
        for row in range(1, len(texts)) if "" in texts else ():
            texts[row] = texts[row] or texts[row - 1]
        return texts

    def second_value(self, keys: "Column") -> tuple[int, str, list[str]] | None:
        """Find the first row whose key has had another text. Return it, the key and both texts."""
        first: dict[str, str] = {}
        for row, (key, text) in enumerate(zip(keys.continued(), self.texts, strict=True)):
            if text and first.setdefault(key, text) != text:
                return row, key, [first[key], text]
        return None

    def take(self, positions: Sequence[int]) -> "Column":
        """Return the cells at these positions, which may repeat."""
        cells, place = list(map(self.cells.__getitem__, positions)), self.place
        return replace(self, cells=cells, place=lambda at: place(positions[at]))

    def measured(self, words: Iterable[str | None]) -> "Column":
        """Give each cell the unit that a word names. One that all have becomes the column's."""
        cells = [
            Measured(cell.value if isinstance(cell, Measured) else cell, word) if word else cell
            for cell, word in zip(self.cells, words, strict=True)
        ]
        if Measured not in map(type, cells):
            return self
        filled = [cell for cell in set(cells) if cell_text(cell).lower() not in NOTHING]
        units = {unit_of(cell.unit) if isinstance(cell, Measured) else None for cell in filled}
        if len(units) != 1 or None in units or self.unit not in (None, *units):
            return replace(self, cells=cells)
        bare = [cell.value if isinstance(cell, Measured) else cell for cell in cells]
        return replace(self, cells=bare, unit=units.pop())

    def fault(self, text: str, problem: str) -> Fault:
        """Return an error at the first cell with this text."""
        return Fault(self.place_of(text), problem)

    def fault_at(self, cell: Cell, problem: str) -> Fault:
        return Fault(self.place(self.cells.index(cell)), problem)

    def place_of(self, text: str) -> str:
        return self.place(self.texts.index(text))


def interleaved(columns: Sequence[Column], spots: Sequence[tuple[int, int]]) -> Column:
    """Return one column of the cells at `spots`. Each is a row, and a position in `columns`."""
    cells = [columns[at].cells[row] for row, at in spots]
    whole = replace(
        columns[0], cells=cells, place=lambda n: columns[spots[n][1]].place(spots[n][0])
    )
    if all(column.unit == whole.unit for column in columns):
        return whole
    own = zip(cells, spots, strict=True)
    units = (None if isinstance(cell, Measured) else columns[at].unit for cell, (_, at) in own)
    return replace(whole, unit=None).measured(units)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. All are spare at first, until `assign_fields` gives them fields."""

    grid: Grid
    header_row: int
    rows: Sequence[int]
    """The grid's row for each of its own."""
    spare: Sequence[Column]
    columns: Mapping[str, Column] = field(default_factory=dict)
    """By field. One for a single factory is spelt "duration:North"."""
    unit: str | None = None
    """The unit of time that its title or a footnote states."""

    def __getitem__(self, field: str) -> Column:
        return self.columns[field]

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    @property
    def place(self) -> str:
        return self.grid.place(self.header_row)

    @property
    def every_column(self) -> list[Column]:
        """In the grid's order."""
        found = {column.index: column for column in [*self.columns.values(), *self.spare]}
        return [found[index] for index in sorted(found)]

    @property
    def listed_headers(self) -> str:
        return listed((c.header for c in self.every_column if c.header), 20) or "empty cells"

    def texts(self, field: str) -> Sequence[str]:
        """Return a field's texts, which are all empty where it has no column."""
        return self.columns[field].texts if field in self.columns else [""] * len(self.rows)

    def take(self, positions: Sequence[int]) -> "Table":
        """Return the rows at these positions."""
        if len(positions) == len(self.rows) and list(positions) == list(range(len(positions))):
            return self
        return replace(
            self,
            rows=[self.rows[at] for at in positions],
            spare=[column.take(positions) for column in self.spare],
            columns={name: column.take(positions) for name, column in self.columns.items()},
        )

    def assign(self, columns: Mapping[str, Column]) -> "Table":
        """Return it with these columns for these fields, and so no longer spare."""
        taken = {column.index for column in columns.values()}
        spare = [column for column in self.spare if column.index not in taken]
        return replace(self, spare=spare, columns={**self.columns, **columns})

    def without(self, *fields: str) -> "Table":
        """Return it with the columns of these fields spare again."""
        kept = {name: column for name, column in self.columns.items() if name not in fields}
        freed = [self.columns[name] for name in fields if name in self.columns]
        return replace(self, spare=[*self.spare, *freed], columns=kept)

    def continuing(self, field: str, wanted: Sequence[bool] | None = None) -> "Table":
        """Let an empty cell of a field continue the one above, in the rows that want a value."""
        column = self.columns[field]
        if all(column.texts):
            return self
        cells, above = list(column.cells), None
        for row, text in enumerate(column.texts):
            if text:
                above = cells[row]
            elif wanted is None or wanted[row]:
                if above is None or column.grid.kind == "records":
                    raise Fault(column.place(row), f"the {field} is missing. Fill it in.")
                cells[row] = above
        return self.assign({field: replace(column, cells=cells)})
