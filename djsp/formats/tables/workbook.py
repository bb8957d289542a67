"""Read xlsx, xls and ods, within the limits."""

import io
import pickle
import re
import sys
from pathlib import Path

from ...model import InputError
from ...model.limits import MAX_FILE_BYTES
from ..messages import listed, quoted
from ..source import ZIP_MARK, Source
from .cells import UNCALCULATED
from .sheet import MAX_CELLS, Sheet, letters

_BASE_MEMORY = 400 * 2**20
_MEMORY_PER_BYTE = 12
_ERROR_CELL = re.compile(rb'(<c\b[^<>]*\bt=)"e"')
_NO_RESULT = re.compile(
    rb'<c( r="\w+")(?![^<>]*\bt="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_ERROR = re.compile(rb' office:string-value=""(?=[^<>]*><text:p>(?:#|Err:))')
_SHEET_PART = re.compile(r"worksheets/|^content\.xml$")
# The xls records of an error value and of a formula that gave one, around the row and column.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...)\x00...\x01|\x06\x00..(...)\x00..\x02\x00.\x00\x00\x00\xff\xff",
    re.DOTALL,
)
_DAMAGED = (
    "it does not open as a workbook: it may be cut short, need a password, or be past the limit "
    "on cells. Save the table again, as xlsx or CSV."
)


def read_sheets(source: Source) -> list[Sheet]:
    """The sheets that have cells, or the one that was asked for."""
    data, size = source.data, len(source.data)
    if data.startswith(ZIP_MARK):
        source.facts["format"] = "ods" if b"opendocument" in data[:200] else "xlsx"
        data, size = _checked_archive(data)
    else:
        source.facts["format"] = "xls"
        _note_xls_failure(source)
    sheets = _run_calamine(data, _BASE_MEMORY + _MEMORY_PER_BYTE * size)
    wanted, source.member = source.member or source.options.sheet, None
    if wanted is None:
        return [sheet for sheet in sheets if sheet.rows]
    chosen = [s for s in sheets if s.name.strip().casefold() == str(wanted).strip().casefold()]
    if not chosen:
        names = listed(sheet.name for sheet in sheets)
        raise InputError(f"it has no sheet {quoted(wanted)}. Its sheets are {names}.")
    return chosen[:1]


def _checked_archive(data: bytes) -> tuple[bytes, int]:
    """The archive and its unpacked size. Failed formulas, which would read as empty, get text."""
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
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
    marked = {name: _mark_failures(xml) for name, xml in parts.items() if _SHEET_PART.search(name)}
    if all(xml == parts[name] for name, xml in marked.items()):
        return data, size
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as copy:
        for name, content in (parts | marked).items():
            copy.writestr(name, content)
    return output.getvalue(), size


def _mark_failures(xml: bytes) -> bytes:
    if b't="e"' in xml:
        xml = _ERROR_CELL.sub(rb'\1"str"', xml)
    if b"<f" in xml:
        xml = _NO_RESULT.sub(rb'<c\1 t="str"><v>' + UNCALCULATED.encode() + b"</v></c>", xml)
    return _ODS_ERROR.sub(b"", xml)


def _note_xls_failure(source: Source) -> None:
    if match := _XLS_ERROR.search(source.data):
        spot = match[1] or match[2]
        cell = f"{letters(spot[2])}{int.from_bytes(spot[:2], 'little') + 1}"
        source.note(f"failed formulas, such as in cell {cell} of a sheet, are read as empty.")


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
        sheets.append(Sheet("workbook", rows, name, hidden=hidden, merged=merged))
    return sheets
