"""A sheet's header row, and the rows of data below it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from ..dates import UNITS
from ..messages import Fault, past_limit, quoted
from ..source import Source
from .cells import Cell, cell_text, trimmed
from .headers import Header, known_roles, parse_header
from .sheet import MAX_CELLS, Column, Columns, Sheet, column_name
from .steps import without_jobs

_ROWS_SEARCHED = 60
_MAX_COLUMNS = 16384
_MOST_COLUMNS_NAMED = 100
_RULE = re.compile(r"(?:[-=_:+ ]{3,})?")  # Empty, or a line drawn under a header.
TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|合计|总计|小计):?", re.IGNORECASE)
_SUBTOTAL = re.compile(
    r".+ (?:total|汇总|小计):?|total (?:time|duration|hours|minutes):?|makespan:?", re.IGNORECASE
)
_SHARED_WHEN_MERGED = {"job", "machine", "factory", "factories", "release", "due", "delivery"}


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
        try:
            cells = list(map(itemgetter(index), map(grid.__getitem__, rows)))
        except IndexError:
            cells = [grid[row][index] if index < len(grid[row]) else "" for row in rows]

        def place(position: int) -> str:
            return self.sheet.place(rows[position], index, header.text)

        return Column(header.text, cells, place, self.sheet, header.unit)

    def columns(self, roles: Mapping[str, int]) -> Columns:
        """Each role's column. A merged name or date holds in all its rows; a duration may not."""
        columns = {role: self.column(index) for role, index in roles.items()}
        shared = {
            index: columns[role].cells
            for role, index in roles.items()
            if role.partition(":")[0] in _SHARED_WHEN_MERGED
        }
        for first, last, index in self.sheet.merged:
            if index in shared and self.header_row < first < len(self.sheet.rows):
                start, stop = bisect_left(self.rows, first), bisect_right(self.rows, last)
                shared[index][start:stop] = [self.sheet.rows[first][index]] * (stop - start)
        if "operation" in columns:
            columns["operation"] = without_jobs(columns["operation"], columns["job"])
        self._note_unused(roles.values())
        return columns

    def keep_data_rows(self, key: int, needed: Collection[int]) -> None:
        """Drop empty rows, totals and footnotes. A row with a `key` cell is data, or a header."""
        grid, header = self.sheet.rows, self.sheet.rows[self.header_row]
        if len(self.rows) * len(self.headers) > MAX_CELLS:
            raise past_limit(MAX_CELLS, "cells")
        if self.sheet.kind == "records":
            return
        keys = self.column(key).cells
        texts = {cell: cell_text(cell) for cell in set(keys)}
        empty = {cell for cell, text in texts.items() if _RULE.fullmatch(text)}
        totals = {cell for cell, text in texts.items() if TOTAL.fullmatch(text)}
        others = {
            row
            for row, cell in zip(self.rows, keys, strict=True)
            if cell in empty or (cell in totals and len(self._texts(row)) < len(needed))
        }
        last = next((row for row in reversed(self.rows) if row not in others), self.header_row)
        footer = next((row for row in self.rows if row > last and not self._texts(row)), len(grid))
        self.rows = [
            row
            for row in self.rows
            if (self._is_data(row, row > footer) if row in others else grid[row] != header)
        ]
        if self.sheet.kind == "text":
            self._check_widths(len(header) if self.sheet.delimiter == " " else max(needed) + 1)

    def _note_unused(self, used: Collection[int]) -> None:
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

    def _texts(self, row: int) -> list[str]:
        return [text for text in map(cell_text, self.sheet.rows[row]) if text]

    def _is_data(self, row: int, in_footer: bool) -> bool:
        """A lone cell may be a job without operations, or the name of the job below it."""
        texts, is_short = self._texts(row), len(self.sheet.rows[row]) < len(self.headers)
        if all(map(_RULE.fullmatch, texts)) and (len(texts) != 1 or is_short):
            return False
        if is_short and texts[0].startswith("#"):
            return False
        is_total = len(texts) > 1 and (TOTAL.fullmatch(texts[0]) or _SUBTOTAL.fullmatch(texts[0]))
        is_remark = len(texts) == 1 and (in_footer or (is_short and texts[0].count(" ") > 1))
        if is_total or is_remark:
            self.source.note(f"{self.sheet.place(row)} ({quoted(texts[0])}) is not used.")
        return not (is_total or is_remark)

    def _check_widths(self, least: int) -> None:
        """Some programs leave out a row's empty cells at the end, but not in the last row only."""
        grid, width = self.sheet.rows, len(self.headers)
        odd = [row for row in self.rows if len(grid[row]) != width]
        if odd == self.rows[-1:] != self.rows and not self.source.text.endswith("\n"):
            least = width
        for row in odd:
            if len(grid[row]) < least:
                advice = "The line may be cut short"
            elif any(map(cell_text, grid[row][width:])):
                advice = "Put quotes around a value that holds the delimiter, or head the column"
            else:
                continue
            found = f"found {len(grid[row])} cells under {width} headers"
            raise Fault(self.sheet.place(row), f"{found}. {advice}.")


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
    if rows and searched > 1 and (units := _units(sheet.rows[rows[0]])) is not None:
        headers = [h._replace(unit=units.get(index, h.unit)) for index, h in enumerate(headers)]
        del rows[0]
    return Table(source, sheet, best, headers, known_roles(sheet.rows[best], named), rows)


def _units(row: Sequence[Cell]) -> dict[int, str] | None:
    """The columns' units, if the row below the header holds nothing else, and names no job."""
    words = {index: cell_text(cell).strip("()[]-–").lower() for index, cell in enumerate(row)}
    filled = {index: word for index, word in words.items() if word}
    if 0 in filled or not all(word in UNITS for word in filled.values()):
        return None
    if not filled and sum(cell_text(cell) in ("-", "–") for cell in row) < 2:
        return None
    return {index: UNITS[word] for index, word in filled.items()}


def filled_rows(sheet: Sheet) -> Iterator[int]:
    return (row for row, cells in enumerate(sheet.rows) if any(trimmed(c) != "" for c in cells))


def note_sheets(source: Source, sheets: Sequence[Sheet], used: Sequence[Sheet]) -> None:
    if used[0].kind == "workbook":
        source.facts["sheet"] = ", ".join(sheet.name for sheet in used)
    for sheet in sheets:
        if not any(sheet is other for other in used):
            source.note(f"the sheet {quoted(sheet.name)} is not used.")
