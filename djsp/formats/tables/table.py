"""A sheet's header row, and the rows of data below it."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from ..messages import Fault, past_limit, quoted
from ..source import Source
from .cells import Cell, cell_text, trimmed
from .headers import Header, known_roles, parse_header
from .sheet import MAX_CELLS, Column, Sheet, column_name

_ROWS_SEARCHED = 60
_MAX_COLUMNS = 16384
_MOST_COLUMNS_NAMED = 100
_RULE = re.compile(r"[-=_:+ ]*")
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|合计|总计|小计):?", re.IGNORECASE)


@dataclass
class Table:
    source: Source
    sheet: Sheet
    header_row: int
    headers: list[Header]
    roles: set[str]
    """What the header seems to offer, before columns are given their roles."""
    rows: list[int]

    @property
    def place(self) -> str:
        return self.sheet.place(self.header_row)

    def column(self, index: int) -> Column:
        grid, header, rows = self.sheet.rows, self.headers[index], self.rows
        cells = [grid[row][index] if index < len(grid[row]) else "" for row in rows]

        def place(position: int) -> str:
            return self.sheet.place(rows[position], index, header.text)

        return Column(header.text, cells, place, self.sheet, header.unit)

    def keep_data_rows(self, key: int, needed: Collection[int]) -> None:
        """Drop empty rows, totals and footnotes. A row with a `key` cell is always data."""
        grid, width = self.sheet.rows, len(self.sheet.rows[self.header_row])
        header = grid[self.header_row]
        if len(self.rows) * len(needed) > MAX_CELLS:
            raise past_limit(MAX_CELLS, "cells")
        if self.sheet.kind == "records":
            return
        filled = {cell for cell in set(self.column(key).cells) if not _is_rule([cell])}
        keyed = {row for row in self.rows if key < len(grid[row]) and grid[row][key] in filled}
        last = max(keyed, default=self.header_row)
        self.rows = [
            row
            for row in self.rows
            if (grid[row] != header if row in keyed else self._is_data(row, after_all=row > last))
        ]
        if self.sheet.kind == "text":
            least = width if self.sheet.delimiter == " " else max(needed) + 1
            for row in self.rows:
                if len(grid[row]) != width:
                    self._check_width(row, least, width)

    def note_unused(self, used: Collection[int]) -> None:
        """Name every column that has a header or a value, and no role."""
        unused = {index for index, header in enumerate(self.headers) if header.text} - set(used)
        unnamed = [index for index, header in enumerate(self.headers) if not header.text]
        for row in map(self.sheet.rows.__getitem__, self.rows if unnamed else ()):
            unused.update(i for i in unnamed[: len(row)] if i < len(row) and trimmed(row[i]) != "")
        names = [column_name(index, self.headers[index].text) for index in sorted(unused)]
        if names:
            kind = "field" if self.sheet.kind == "records" else "column"
            where = f" of sheet {quoted(self.sheet.name)}" if self.sheet.kind == "workbook" else ""
            plural, verb = ("s", "are") if len(names) > 1 else ("", "is")
            shown = ", ".join(names[:_MOST_COLUMNS_NAMED])
            more = " and more" if len(names) > _MOST_COLUMNS_NAMED else ""
            self.source.note(f"the {kind}{plural} {shown}{more}{where} {verb} not used.")

    def _is_data(self, row: int, after_all: bool) -> bool:
        cells = self.sheet.rows[row]
        if _is_rule(cells):
            return False
        texts = [text for text in map(cell_text, cells) if text]
        if len(cells) < len(self.headers) and texts[0].startswith("#"):
            return False
        is_total = len(texts) > 1 and _TOTAL.fullmatch(texts[0])
        set_apart = after_all and (_is_rule(self.sheet.rows[row - 1]) or " " in texts[0].strip())
        is_footnote = len(texts) == 1 and set_apart and self._is_remark(row)
        if is_total or is_footnote:
            self.source.note(f"{self.sheet.place(row)} ({quoted(texts[0])}) is not used.")
        return not (is_total or is_footnote)

    def _is_remark(self, row: int) -> bool:
        """A lone cell may also be a job without operations, which fills its row's width."""
        grid = self.sheet.rows
        return len(grid[row]) < len(self.headers) or any(map(_is_rule, grid[row - 2 : row]))

    def _check_width(self, row: int, least: int, width: int) -> None:
        cells = self.sheet.rows[row]
        if len(cells) < least:
            advice = "The line may be cut short"
        elif any(map(cell_text, cells[width:])):
            advice = "Put quotes around a value that holds the delimiter, such as a decimal comma"
        else:
            return
        raise Fault(
            self.sheet.place(row), f"found {len(cells)} cells under {width} headers. {advice}."
        )


def find_table(source: Source, sheet: Sheet) -> Table | None:
    """The header is the first of the rows that name the most roles, else the first wide row."""
    named = source.options.columns
    searched = _ROWS_SEARCHED if sheet.kind in ("text", "workbook") else 1
    candidates = list(islice(filled_rows(sheet), searched))
    if not candidates:
        return None
    if max(len(sheet.rows[row]) for row in candidates) > _MAX_COLUMNS:
        raise past_limit(_MAX_COLUMNS, "columns")

    def likeness(row: int) -> tuple[int, int]:
        count = len(known_roles(sheet.rows[row], named))
        return (count, 0) if count > 1 else (0, min(3, sum(c != "" for c in sheet.rows[row])))

    best = max(candidates, key=likeness)
    headers = [parse_header(cell) for cell in sheet.rows[best]]
    rows = list(range(best + 1, len(sheet.rows)))
    return Table(source, sheet, best, headers, known_roles(sheet.rows[best], named), rows)


def filled_rows(sheet: Sheet) -> Iterator[int]:
    return (row for row, cells in enumerate(sheet.rows) if any(trimmed(c) != "" for c in cells))


def _is_rule(cells: Sequence[Cell]) -> bool:
    """Empty, or a line drawn under a header. A lone dash is a value."""
    texts = (text for text in map(cell_text, cells) if text)
    return all(len(text) > 2 and _RULE.fullmatch(text) for text in texts)
