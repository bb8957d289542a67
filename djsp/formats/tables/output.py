"""Write rows as CSV or as a workbook, so that a label stays text."""

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

from ...model import InputError
from .cells import escaped
from .sheet import letters

if TYPE_CHECKING:
    from .xlsx_rows import Body

Value: TypeAlias = str | int | float | datetime | None
Rows: TypeAlias = Sequence[Sequence[Value]]
"""The header, then the data."""
Dress: TypeAlias = Callable[[Any, list[Any]], "Body"]
"""Styles openpyxl's sheet and its header's cells, and says how the rows below are to look."""

_SHEET_ROWS = 2**20
_CELL_CHARACTERS = 32767
_ROWS_MEASURED = 200


def csv_bytes(rows: Rows, delimiter: str = ",") -> bytes:
    """With a byte-order mark only beyond ASCII, where Excel would garble names without one."""
    texts: dict[str, str] = {}

    def cell(value: Value) -> Value:
        if isinstance(value, str):
            return texts.get(value) or texts.setdefault(value, _text(value, formulas=True))
        return value.isoformat(" ") if isinstance(value, datetime) else value

    output = io.StringIO()
    writer = csv.writer(output, delimiter=delimiter, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows(map(cell, row) for row in islice(rows, 1, None))
    text = output.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def workbook_bytes(sheets: Mapping[str, Rows], dress: Mapping[str, Dress] | None = None) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    from .xlsx_rows import Body, rows_xml, styled_cell, with_rows

    for rows in sheets.values():
        _check_fit(rows)
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "djsp"
    bodies = []
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, width in enumerate(_widths(rows)):
            sheet.column_dimensions[letters(column)].width = width
        header = [styled_cell(sheet, str(name)) for name in rows[0]]
        for cell in header:
            cell.font = Font(name="Calibri", size=11, bold=True)
        body = dress[title](sheet, header) if dress else Body()
        sheet.append(header)
        bodies.append((sheet, rows_xml(sheet, rows, body)))
    output = io.BytesIO()
    workbook.save(output)
    return with_rows(output.getvalue(), {sheet.path: xml for sheet, xml in bodies})


def _check_fit(rows: Rows) -> None:
    if len(rows) > _SHEET_ROWS:
        raise InputError(f"a sheet cannot hold {len(rows):,} rows. Write .csv or .json instead.")
    for label in {value for row in rows for value in row if isinstance(value, str)}:
        _text(label, formulas=False)


def _text(label: str, formulas: bool) -> str:
    text = escaped(label, formulas)
    if len(text) > _CELL_CHARACTERS:
        raise InputError(f"a cell cannot hold {len(text):,} characters. Write .json instead.")
    return text


def _widths(rows: Rows) -> Iterable[int]:
    for column in zip(*rows[:_ROWS_MEASURED], strict=True):
        longest = max(len(str(value).encode("gb18030", "replace")) for value in column)
        yield min(max(longest + 3, 10), 50)
