"""What a workbook says beside its values, and calamine does not pass on.

openpyxl reads it from xlsx, xlrd from xls, and ElementTree from ods.
"""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from itertools import chain, islice, product
from typing import Any
from zipfile import ZipFile

from ..cells import UNCALCULATED
from .grid import Grid

DAY, TIME_OF_DAY = "a date alone", "a date with a time of day"

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|[_*].|\[[^]]*\]|([^\x00-\x7f])')
_STYLE = re.compile(rb""" s=["'](\d+)""")
_SIGNS = (
    *(b"<f>", b"<f ", b"<f/", b":f>", b":f ", b't="e"', b"t='e'"),
    *(b'hidden="1', b'hidden="t', b"hidden='", b' ht="0"'),
)
_SIGNED_BY_XLWT = b"\x5c\x00\x70\x00None"
"""xlwt calculates nothing, and gives each formula an empty text as its result."""
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_LONG_TIME = r"PT(2[4-9]|[3-9]\d|\d{3,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S"
_MOST_COLUMNS = 2**14
_MOST_ROWS = 2**21
_MOST_REPEATS = 100


@dataclass
class Markup:
    """That of one sheet. A cell is given by its row and its column, from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)
    failures: dict[tuple[int, int], str] = field(default_factory=dict)
    """A text for each formula that failed or has no result, and would read as empty or as 0."""
    shown: dict[tuple[int, int], str] = field(default_factory=dict)
    """What a cell's format shows: a word beside its number, "h:mm", `DAY` or `TIME_OF_DAY`."""
    lengths: dict[tuple[int, int], timedelta] = field(default_factory=dict)
    """These are the time cells of a day or more in ods, which calamine gives as text."""
    has_no_days: bool = False
    """Whether every date shows a time of day, so that `shown` need not say it of each."""


@lru_cache(maxsize=256)
def _shown_by(number_format: str) -> str:
    code = number_format.partition(";")[0].lower()
    if re.fullmatch(r"\[?h+\]?:mm", code):
        return "h:mm"
    if re.search("[dmyhs]", codes := _LITERAL.sub("", code)):  # Its words are no units.
        return "" if not re.search("[dy]", codes) else TIME_OF_DAY if "h" in codes else DAY
    text = "".join(map("".join, _LITERAL.findall(number_format.partition(";")[0])))
    return " ".join(re.findall(r"[^\W\d]+", text))


def of_xlsx(data: bytes, grids: Sequence[Grid]) -> dict[str, Markup]:
    """Only openpyxl's own parsers tell hidden rows without holding every cell in memory."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            is_formula = element.find(FORMULA_TAG) is not None
            return {**super().parse_cell(element), "is_formula": is_formula}

    with warnings.catch_warnings(action="ignore"):  # They speak of what would be lost on saving.
        reader: Any = ExcelReader(io.BytesIO(data), keep_links=False)
        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        shown = [_shown_by(code) for code in _number_formats(reader.wb)]
        # Libraries that calculate nothing store 0 as each result, and leave the work to Excel.
        settings = reader.archive.read(reader.parser.workbook_part_name)
        is_stale = bool(re.search(rb"fullCalcOnLoad=.[1t]", settings))
        parts = {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}
        markups = {}
        for grid in grids:
            xml = reader.archive.read(parts[grid.name])
            parser = Parser(io.BytesIO(xml), defaultdict(lambda: "text"), data_only=True)
            used = {shown[int(style)] for style in set(_STYLE.findall(xml))} | {shown[0]}
            # openpyxl takes twenty times as long as calamine, so most sheets are spared it.
            rows = None if _needs_each_cell(xml, used, grid) else 1
            markups[grid.name] = markup = _xlsx_sheet(parser, rows, shown, is_stale)
            markup.has_no_days = TIME_OF_DAY in used and DAY not in used
    return markups


def _number_formats(book: Any) -> Iterator[str]:
    from openpyxl.cell.read_only import ReadOnlyCell

    sheet = book.create_sheet()
    for style in range(len(book._cell_styles)):
        yield str(ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format)


def _needs_each_cell(xml: bytes, formats: set[str], grid: Grid) -> bool:
    """Whether a sheet may have units, formulas, errors, hidden rows, or both days and midnights."""
    if formats - {"", DAY, TIME_OF_DAY}:
        return True
    start = xml.find(b"sheetData")
    if any(xml.find(sign, start) >= 0 for sign in _SIGNS):
        return True
    return {DAY, TIME_OF_DAY} <= formats and date in map(type, chain(*grid.rows))


def _xlsx_sheet(parser: Any, rows: int | None, shown: Sequence[str], is_stale: bool) -> Markup:
    markup = Markup()
    for cell in chain.from_iterable(cells for _, cells in islice(parser.parse(), rows)):
        spot, value = (cell["row"] - 1, cell["column"] - 1), cell["value"]
        has_no_result = value is None and (is_stale or cell["data_type"] != "str")
        if cell["data_type"] == "e":
            markup.failures[spot] = value or "#ERROR!"
        elif cell["is_formula"] and (has_no_result or (is_stale and value == 0)):
            markup.failures[spot] = UNCALCULATED
        elif word := shown[cell["style_id"] or 0]:
            markup.shown[spot] = word
    for number, row in parser.row_dimensions.items():
        if row.get("hidden") in ("1", "true") or row.get("ht") == "0":
            markup.hidden_rows.add(int(number) - 1)
    for column in parser.column_dimensions.values():
        if column.get("hidden") in ("1", "true") or column.get("width") == "0":
            markup.hidden_columns.append(range(int(column["min"]) - 1, int(column["max"])))
    return markup


def of_xls(data: bytes) -> dict[str, Markup]:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    shown = [_shown_by(book.format_map[xf.format_key].format_str or "") for xf in book.xf_list]
    is_stale = _SIGNED_BY_XLWT in data
    markups = {}
    for sheet in book.sheets():
        markup = markups[sheet.name] = Markup()
        markup.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        hidden = (column for column, info in sheet.colinfo_map.items() if info.hidden)
        markup.hidden_columns = [range(column, column + 1) for column in hidden]
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    markup.failures[row, column] = xlrd.error_text_from_code[cell.value]
                elif is_stale and cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    markup.failures[row, column] = UNCALCULATED
                elif word := shown[cell.xf_index]:
                    markup.shown[row, column] = word
    return markups


def of_ods(data: bytes) -> dict[str, Markup]:
    """A cell holds the text that it shows, so the styles need not be read."""
    # odfpy would give the same elements, in ten times as long, and it has no wheel.
    from xml.etree.ElementTree import iterparse

    markups = {}
    with ZipFile(io.BytesIO(data)).open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table":
                markups[element.attrib[f"{_TABLE}name"]] = _ods_sheet(element)
                element.clear()
    return markups


def _ods_sheet(sheet: Any) -> Markup:
    markup = Markup()
    for columns, fields, _ in _ods_runs(sheet.iter(f"{_TABLE}table-column"), "columns"):
        if fields.get("visibility", "visible") != "visible":
            markup.hidden_columns.append(columns)
    for rows, fields, line in _ods_runs(sheet.iter(f"{_TABLE}table-row"), "rows"):
        if fields.get("visibility", "visible") != "visible":
            markup.hidden_rows.update(rows)
        for columns, cell, content in _ods_runs(line, "columns"):
            texts = (text for part in content.findall(_PARAGRAPH) for text in part.itertext())
            _mark_ods_cell(markup, rows, columns, cell, "".join(texts))
    return markup


def _ods_runs(elements: Iterable[Any], kind: str) -> Iterator[tuple[range, dict[str, str], Any]]:
    """Yield the rows or columns that each element stands for, its attributes, and itself."""
    start, most = 0, _MOST_ROWS if kind == "rows" else _MOST_COLUMNS
    for element in elements:
        fields = {name.rpartition("}")[2]: value for name, value in element.items()}
        stop = min(start + int(fields.get(f"number-{kind}-repeated", 1)), most)
        yield range(start, stop), fields, element
        start = stop


def _mark_ods_cell(
    markup: Markup, rows: range, columns: range, cell: dict[str, str], text: str
) -> None:
    down, across = (int(cell.get(f"number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
    if down * across > 1:
        top, left = rows.start, columns.start
        markup.merged.append((range(top, top + down), range(left, left + across)))
    if parts := re.fullmatch(_LONG_TIME, cell.get("time-value", "")):
        hours, minutes, seconds = map(float, parts.groups())
        length = timedelta(hours=hours, minutes=minutes, seconds=seconds)
        markup.lengths |= dict.fromkeys(product(rows, columns), length)
    failure = shown = ""
    if cell.get("string-value") == "":
        failure = text
    elif "formula" in cell and "value-type" not in cell and not text:
        failure = UNCALCULATED
    elif "time-value" in cell and text.count(":") == 1 and cell["time-value"].endswith("M00S"):
        shown = "h:mm"
    elif "date-value" in cell and ":" in text:
        shown = TIME_OF_DAY
    elif "value" in cell:
        shown = " ".join(re.findall(r"[^\W\d]+", re.sub(r"[Ee][-+]\d+", "", text)))
    if failure:
        markup.failures |= dict.fromkeys(product(rows[:_MOST_REPEATS], columns), failure)
    elif shown:
        markup.shown |= dict.fromkeys(product(rows, columns), shown)
