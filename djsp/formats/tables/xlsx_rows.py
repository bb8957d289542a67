"""The rows below a sheet's header, as XML. openpyxl writes the rest, but is slow at cells."""

import io
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from html import escape
from typing import Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.utils.datetime import to_excel

from .cells import escaped
from .sheet import letters

_END_OF_ROWS = b"</sheetData>"


class Body(NamedTuple):
    """How the rows below a header look."""

    style: Callable[[Any, int], None] | None = None
    """Given openpyxl's cell and its column. It serves every cell of that type in the column."""
    heights: Mapping[int, float] = {}
    """In points, where the header is row 0."""
    note: Any = None
    """A cell of text, to stand below the rows."""


def rows_xml(sheet: Any, rows: Sequence[Sequence[Any]], body: Body) -> bytes:
    numbers = list(map(str, range(2, len(rows) + 1)))
    columns = [
        _column_xml(sheet, place, values, numbers, body)
        for place, values in enumerate(zip(*rows[1:], strict=True))
    ]
    heights = {row: f' ht="{height}" customHeight="1"' for row, height in body.heights.items()}
    lines = [
        f'<row r="{row + 1}"{heights.get(row, "")}>{"".join(cells)}</row>'
        for row, cells in enumerate(zip(*columns, strict=True), 1)
    ]
    if body.note is not None:
        row, content = len(rows) + 2, _content(body.note.value)
        lines.append(f'<row r="{row}"><c r="A{row}" s="{body.note.style_id}"{content}</c></row>')
    return "".join(lines).encode()


def with_rows(workbook: bytes, rows: Mapping[str, bytes]) -> bytes:
    """`rows` are those to add, by the path of their sheet."""
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as headers,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as whole,
    ):
        for name in headers.namelist():
            before, end, after = headers.read(name).partition(_END_OF_ROWS)
            whole.writestr(name, b"".join([before, rows.get(f"/{name}", b""), end, after]))
    return output.getvalue()


def styled_cell(sheet: Any, value: Any) -> Any:
    cell: Any = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        cell.data_type = "s"
        cell.quotePrefix = _needs_quote(value)
    return cell


def _column_xml(
    sheet: Any, place: int, values: Sequence[Any], numbers: Sequence[str], body: Body
) -> Iterator[str]:
    letter = letters(place)
    styles: dict[tuple[type, bool], int] = {}
    written: dict[tuple[type, Any], str] = {}

    def rest_of_cell(value: Any) -> str:
        kind = type(value), _needs_quote(value)
        if kind not in styles:
            cell = styled_cell(sheet, value)
            if body.style:
                body.style(cell, place)
            styles[kind] = cell.style_id
        return f' s="{styles[kind]}"{_content(value)}</c>'

    for number, value in zip(numbers, values, strict=True):
        if value is None:
            yield ""
            continue
        if (key := (type(value), value)) not in written:
            written[key] = rest_of_cell(_storable(value))
        yield f'<c r="{letter}{number}"{written[key]}'


def _needs_quote(value: Any) -> bool:
    """So that editing the cell leaves it text."""
    return isinstance(value, str) and not value[:1].isalnum()


def _storable(value: Any) -> Any:
    """Text stands in for what a cell cannot hold exactly: many digits, or a time zone."""
    if isinstance(value, str):
        return escaped(value, formulas=False)
    if isinstance(value, datetime):
        return value.isoformat(" ") if value.tzinfo or value.year <= 1900 else value
    if isinstance(value, float):
        return value if float(f"{value:.16g}") - value == 0 else repr(value)
    return value if abs(value) < 10**15 else str(value)


def _content(value: Any) -> str:
    if isinstance(value, str):
        return f' t="inlineStr"><is><t>{escape(value, quote=False)}</t></is>'
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, datetime):
        value = to_excel(value)  # type: ignore[no-untyped-call]
    return f' t="n"><v>{value:.16g}</v>'
