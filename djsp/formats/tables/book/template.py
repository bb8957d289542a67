"""A workbook to fill in, with a note on each column."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from openpyxl.comments import Comment
from openpyxl.styles import Alignment, PatternFill

from ..output import Rows, workbook_bytes
from ..xlsx_rows import Body


def template_bytes(sheets: Mapping[str, Rows], notes: Mapping[str, Mapping[str, str]]) -> bytes:
    return workbook_bytes(sheets, {name: partial(_dress, notes[name]) for name in sheets})


def _dress(notes: Mapping[str, str], _sheet: Any, header: list[Any]) -> Body:
    for cell in header:
        cell.comment = Comment(notes[cell.value], "djsp", height=100, width=260)
        cell.fill = PatternFill("solid", fgColor="DDE6F0")
    return Body(_style)


def _style(cell: Any, _column: int) -> None:
    cell.alignment = Alignment(horizontal="left")
    if cell.is_date:
        cell.number_format = "yyyy-mm-dd hh:mm"
