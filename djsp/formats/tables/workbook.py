"""Read xlsx, xls and ods, within the limits."""

import io
import pickle
import re
import struct
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path

from ...model import InputError
from ...model.limits import MAX_FILE_BYTES
from ..dates import start_of
from ..messages import listed, past_limit, quoted
from ..source import ZIP_MARK, Source
from . import markup
from .output import written_as
from .sheet import MAX_CELLS, Markup, Sheet

_BASE_MEMORY = 400 * 2**20
_MEMORY_PER_BYTE = 12
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\b[^<>]*\bt=)"e"')
_MAIN_PART = re.compile(r"(?i)/?xl[/\\]workbook.*|content\.xml")
_DAMAGED = (
    "it does not open as a workbook: it may be cut short, need a password, or be past the limit "
    "on cells. Save the table again, as xlsx or CSV."
)


def read_sheets(source: Source, beside: Callable[[str], bool]) -> list[Sheet]:
    """The sheets that have cells, or the one that was asked for and those that go `beside` it."""
    parts = _unpacked(source.data) if source.data.startswith(ZIP_MARK) else {}
    kind = source.facts["format"] = "ods" if "content.xml" in parts else "xlsx" if parts else "xls"
    size = sum(map(len, parts.values())) or len(source.data)
    data = _with_errors_as_text(parts) or source.data
    sheets = _run_calamine(data, _BASE_MEMORY + _MEMORY_PER_BYTE * size)
    try:
        if parts:
            markups = markup.of_ods(parts) if kind == "ods" else markup.of_xlsx(parts)
        else:
            markups = dict(zip((s.name for s in sheets), markup.of_xls(data), strict=False))
    except (LookupError, ValueError, SyntaxError, struct.error):
        markups = {}
        source.note("its cell formats, hidden rows and formulas could not be checked.")
    properties = parts.get("docProps/core.xml", b"")
    is_resaved = b">djsp<" not in properties or b"lastModifiedBy" in properties
    for sheet in sheets:
        sheet.is_resaved = is_resaved and not written_as(source.data)
        _mark(sheet, markups.get(sheet.name, Markup()))
    wanted, source.member = source.member or source.options.sheet, None
    if wanted is None:
        return [sheet for sheet in sheets if sheet.rows]
    chosen = [s for s in sheets if s.name.strip().casefold() == str(wanted).strip().casefold()]
    if not chosen:
        names = listed(sheet.name for sheet in sheets)
        raise InputError(f"it has no sheet {quoted(wanted)}. Its sheets are {names}.")
    return [chosen[0], *(s for s in sheets if s is not chosen[0] and s.rows and beside(s.name))]


def _mark(sheet: Sheet, found: Markup) -> None:
    found.merged = sheet.markup.merged or found.merged
    sheet.markup = found
    for row, column in [spot for spot, unit in found.units.items() if unit == markup.MOMENT]:
        del found.units[row, column]
        cells = sheet.rows[row] if row < len(sheet.rows) else ()
        if column < len(cells) and isinstance(cell := cells[column], date):
            sheet.put((row, column), start_of(cell, None))
    if not found.failures:
        return
    height = max(len(sheet.rows), *(row + 1 for row, _ in found.failures))
    width = max([*map(len, sheet.rows[:1]), *(column + 1 for _, column in found.failures)])
    if height * width > MAX_CELLS:
        raise past_limit(MAX_CELLS, "cells")
    rows = [*sheet.rows, *[()] * (height - len(sheet.rows))]
    sheet.rows = [[*cells, *[""] * (width - len(cells))] for cells in rows]
    for spot, text in found.failures.items():
        sheet.put(spot, text)


def _unpacked(data: bytes) -> dict[str, bytes]:
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if not any(map(_MAIN_PART.fullmatch, archive.namelist())):
            raise InputError("a zip archive is not read. Unpack it, and name a file in it.")
        size = sum(entry.file_size for entry in archive.infolist())
        if size > MAX_FILE_BYTES:
            raise InputError(
                f"it unpacks to {size / 2**20:,.0f} MB, past the limit of "
                f"{MAX_FILE_BYTES // 2**20} MB. Save the table as CSV."
            )
        parts = {}
        for entry in archive.infolist():
            with archive.open(entry) as part:
                parts[entry.filename] = part.read(entry.file_size)
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile and each of its compressors have errors of their own.
        raise InputError(_DAMAGED) from None
    return parts


def _with_errors_as_text(parts: dict[str, bytes]) -> bytes | None:
    """calamine reads an error as an empty cell, and stops at one that it does not know."""
    import zipfile

    if not any(b't="e"' in xml for xml in parts.values()):
        return None
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as copy:
        for name, xml in parts.items():
            copy.writestr(name, _ERROR_CELL.sub(rb'\1"str"', xml) if "sheets/" in name else xml)
    return output.getvalue()


def _run_calamine(data: bytes, memory: int) -> list[Sheet]:
    import subprocess
    from importlib.util import find_spec

    package = find_spec("python_calamine")
    if package is None or package.origin is None:
        raise InputError("workbooks need python-calamine. Install it, or save the table as CSV.")
    script = Path(__file__).with_name("workbook_process.py")
    arguments = [script, Path(package.origin).parents[1], memory, MAX_CELLS]
    try:
        done = subprocess.run(
            [sys.executable, "-I", "-S", *map(str, arguments)], input=data, capture_output=True
        )
    except OSError as error:
        raise InputError(f"the workbook reader did not start ({error}). Save it as CSV.") from None
    if done.returncode:
        if re.search(rb"MemoryError|memory allocation|capacity overflow|[Ll]imit", done.stderr):
            raise InputError(
                "its sheets span more cells than the limit allows. Delete stray cells far from "
                "the table, or save the table as CSV."
            )
        raise InputError(_DAMAGED)
    stream, sheets = io.BytesIO(done.stdout), []
    while stream.tell() < len(done.stdout):
        name, hidden, rows, merged = pickle.load(stream)
        spans = [(range(a[0], b[0] + 1), range(a[1], b[1] + 1)) for a, b in merged]
        sheets.append(Sheet("workbook", rows, name, hidden=hidden, markup=Markup(merged=spans)))
    return sheets
