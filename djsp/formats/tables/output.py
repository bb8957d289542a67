"""Write rows as CSV or as a workbook, so that a label stays text."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import Any, TypeAlias

from ...model import InputError
from .cells import escaped
from .sheet import letters

Value: TypeAlias = str | int | float | datetime | None
Rows: TypeAlias = Sequence[Sequence[Value]]
"""The header, then the data."""
Dress: TypeAlias = Callable[[Any, Iterator[list[Any]]], Iterator[list[Any]]]
"""Given openpyxl's sheet and the rows of cells for it, yields them as they are to look."""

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

    for rows in sheets.values():
        _check_fit(rows)
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "djsp"
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, width in enumerate(_widths(rows)):
            sheet.column_dimensions[letters(column)].width = width
        header = [_text_cell(sheet, str(name)) for name in rows[0]]
        for cell in header:
            cell.font = Font(name="Calibri", size=11, bold=True)
        body = ([_workbook_cell(sheet, value) for value in row] for row in islice(rows, 1, None))
        lines = chain([header], body)
        for line in dress[title](sheet, lines) if dress else lines:
            sheet.append(line)
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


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


def _workbook_cell(sheet: Any, value: Value) -> Any:
    """Text stands in for what a cell cannot hold exactly: many digits, or a time zone."""
    if isinstance(value, str):
        text = _text(value, formulas=False)
        return text if text[:1].isalnum() else _text_cell(sheet, text)
    if isinstance(value, datetime):
        return value.isoformat(" ") if value.tzinfo or value.year <= 1900 else value
    if isinstance(value, float):
        return value if float(f"{value:.16g}") == value else _text_cell(sheet, repr(value))
    return value if value is None or abs(value) < 10**15 else _text_cell(sheet, str(value))


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell: Any = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    cell.quotePrefix = not text[:1].isalnum()  # So that editing the cell leaves it text.
    return cell


def _widths(rows: Rows) -> Iterable[int]:
    for column in zip(*rows[:_ROWS_MEASURED], strict=True):
        longest = max(len(str(value).encode("gb18030", "replace")) for value in column)
        yield min(max(longest + 3, 10), 50)
