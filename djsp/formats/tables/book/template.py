"""A workbook to fill in, with a note on each column."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import partial
from typing import Any

from ..output import Rows, workbook_bytes


def template_bytes(sheets: Mapping[str, Rows], notes: Mapping[str, Mapping[str, str]]) -> bytes:
    return workbook_bytes(sheets, {name: partial(_dress, notes[name]) for name in sheets})


def _dress(notes: Mapping[str, str], sheet: Any, rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, PatternFill

    header = next(rows)
    for cell in header:
        cell.comment = Comment(notes[cell.value], "djsp", height=100, width=260)
        cell.fill = PatternFill("solid", fgColor="DDE6F0")
    yield header
    for row in rows:
        cells: list[Any] = [WriteOnlyCell(sheet, value) for value in row]
        for cell in cells:
            cell.alignment = Alignment(horizontal="left")
            if isinstance(cell.value, datetime):
                cell.number_format = "yyyy-mm-dd hh:mm"
        yield cells
