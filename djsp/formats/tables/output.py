"""Write rows as CSV or as a workbook, so that a label stays text."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from ...model import InputError
from .cells import escaped

Value: TypeAlias = str | int | float | date | None
Rows: TypeAlias = Sequence[Sequence[Value]]
"""The header, then the data."""

TO_THE_SECOND = "yyyy-mm-dd hh:mm:ss"

_SHEET_ROWS = 2**20
_CELL_CHARACTERS = 32767
_ROWS_MEASURED = 200
# With a fixed date the same data gives the same bytes, and any program that saves the file shows.
_CREATED = datetime(2000, 1, 1)
_UNCHANGED = re.compile(rf">{_CREATED.date()}T[^<]*</dcterms:modified>.*category>djsp-(\w+)<")


class Style(NamedTuple):
    """How each kind of cell looks in one column, as the properties of XlsxWriter's formats."""

    header: Mapping[str, Any] = {"bold": True}
    text: Mapping[str, Any] = {}
    number: Mapping[str, Any] = {}
    moment: Mapping[str, Any] = {"num_format": TO_THE_SECOND}
    day: Mapping[str, Any] = {"num_format": "yyyy-mm-dd"}


Dress: TypeAlias = Callable[[Any, Any], Sequence[Style]]
"""Sets up a sheet, given XlsxWriter's workbook and worksheet, and returns each column's style."""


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


def workbook_bytes(
    sheets: Mapping[str, Rows], dress: Mapping[str, Dress] | None = None, holds: str = "instance"
) -> bytes:
    """A workbook with a sheet for each table. Text never becomes a formula, a number or a link.

    It says in its properties what it `holds`, for `written_as`.
    """
    from xlsxwriter import Workbook  # type: ignore[import-untyped]

    from .column_sheet import ColumnSheet

    if (longest := max(map(len, sheets.values()))) > _SHEET_ROWS:
        raise InputError(f"a sheet cannot hold {longest:,} rows. Write .csv or .json instead.")
    output = io.BytesIO()
    workbook = Workbook(output, {"in_memory": True})
    workbook.set_properties({"author": "djsp", "category": f"djsp-{holds}", "created": _CREATED})
    for title, rows in sheets.items():
        sheet = workbook.add_worksheet(title, ColumnSheet)
        sheet.freeze_panes(1, 0)
        for place, width in enumerate(_widths(rows)):
            sheet.set_column(place, place, width)
        styles = dress[title](workbook, sheet) if dress else [Style()] * len(rows[0])
        for (name, *cells), style in zip(zip(*rows, strict=True), styles, strict=True):
            sheet.append_column([_Header(name), *cells], _storing(workbook, style))
    workbook.close()
    return output.getvalue()


def written_as(workbook: bytes) -> str | None:
    """What `workbook_bytes` put into a workbook, if no other program has saved it since."""
    from zipfile import ZipFile

    try:
        with ZipFile(io.BytesIO(workbook)) as parts, parts.open("docProps/core.xml") as part:
            found = _UNCHANGED.search(part.read(2000).decode("latin-1"))
    except Exception:  # A damaged archive can fail in any way.
        return None
    return found[1] if found else None


class _Header(str):
    """The name of a column, which has a style of its own."""


def _storing(workbook: Any, style: Style) -> Callable[[Any], tuple[Any, Any]]:
    """The function that gives a value's content and format, in a column of that style."""

    @cache
    def look(kind: str, quoted: bool = False) -> Any:
        return workbook.add_format({**getattr(style, kind), "quote_prefix": quoted})

    def store(value: Any) -> tuple[Any, Any]:
        if isinstance(value, str) or not _fits_a_cell(value):
            text = _text(str(value), formulas=False)
            kind = "header" if isinstance(value, _Header) else "text"
            # With Excel's quote prefix, text such as =A1 stays text even when its cell is edited.
            return text, look(kind, not text[:1].isalnum())
        if isinstance(value, date):
            return value, look("moment" if isinstance(value, datetime) else "day")
        return value, look("number")

    return store


def _fits_a_cell(value: float | date) -> bool:
    """Whether a cell holds it exactly. It has no room for many digits, or for a time zone."""
    if isinstance(value, date):
        return value.year > 1900 and getattr(value, "tzinfo", None) is None
    if isinstance(value, float):
        return float(f"{value:.16g}") - value == 0
    return abs(value) < 10**15


def _text(label: str, formulas: bool) -> str:
    text = escaped(label, formulas)
    if len(text) > _CELL_CHARACTERS:
        raise InputError(f"a cell cannot hold {len(text):,} characters. Write .json instead.")
    return text


def _widths(rows: Rows) -> Iterable[int]:
    for column in zip(*rows[:_ROWS_MEASURED], strict=True):
        longest = max(len(str(value).encode("gb18030", "replace")) for value in column)
        yield min(max(longest + 3, 10), 50)
