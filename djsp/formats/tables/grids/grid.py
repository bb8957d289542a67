"""A grid of cells from any source, and how to point at a place in it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ....model.limits import MAX_OPERATIONS
from ...messages import quoted
from ..cells import Cell, letters, trimmed

MAX_ROWS = MAX_OPERATIONS + 1000
MAX_CELLS = 15 * MAX_OPERATIONS


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of cells, which may differ in length. Rows and columns count from 0."""

    kind: Literal["text", "workbook", "frame", "records"]
    rows: Sequence[Sequence[Cell]]
    name: str = ""
    file: str = ""
    """The name of its own file, where it is one of a folder's."""
    literal: bool = False
    """Whether a program wrote every label, so that "Total" or "none" is a name like any other."""

    lines: Sequence[int] | None = None
    """Each row's line in a text, where that is not its position from 1."""
    delimiter: str = ""
    ends_in_mid_line: bool = False

    hidden: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Sequence[range] = ()
    merged: Sequence[tuple[range, range]] = ()
    has_failures: bool = False
    """Whether a formula failed or has no result. Its cell then holds a text that says so."""

    @property
    def title(self) -> str:
        """Its name in messages, which is empty where a file has only one grid."""
        sheet = f"sheet {quoted(self.name)}" if self.kind == "workbook" else ""
        return ", ".join(filter(None, [self.file, sheet]))

    def filled_rows(self) -> Iterator[int]:
        return (row for row, cells in enumerate(self.rows) if any(trimmed(c) != "" for c in cells))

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
        if column is None:
            return start
        return f"{start}, column {quoted(header) if header else letters(column)}"
