"""A folder of tables, read as the sheets of one workbook."""

from pathlib import Path

from ...model import InputError, Instance
from ..files import read_bytes
from ..messages import listed
from ..source import Source
from .book.words import sheet_kind
from .finding import sheets_of
from .instances import read_sheets
from .sheet import Sheet

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_MOST_FILES = 50


def read(source: Source) -> Instance:
    folder = Path(source.name)
    files, named = _tables(folder), named_files(folder)
    kinds = {sheet_kind(path.stem) for path in named}
    if kinds >= {"orders", "routings"} and len(named) < len(files):
        others = listed(path.name for path in files if path not in named)
        source.note(f"these files are not used: {others}.")
        files = named
    if kinds.isdisjoint({"orders", "routings"}) or len(files) > _MOST_FILES:
        raise InputError(
            "it is a folder, but not one of tables such as Orders.csv and Routings.csv. Name a "
            "file in it."
        )
    source.stem, source.facts["format"] = folder.resolve().name, "folder"
    return read_sheets(source, [sheet for path in files for sheet in _sheets(source, path)])


def named_files(folder: Path) -> list[Path]:
    """Those whose names say which sheet they are."""
    return [path for path in _tables(folder) if sheet_kind(path.stem)]


def _tables(folder: Path) -> list[Path]:
    """Without those that a spreadsheet keeps beside a file that it has open."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read the folder: {str(error.strerror).lower()}.") from None
    return [path for path in paths if path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~"]


def _sheets(source: Source, path: Path) -> list[Sheet]:
    part = Source(path.name, source.options, read_bytes(path))
    part.facts["format"] = "workbook" if part.is_workbook else "csv"
    with part.reading():
        sheets = sheets_of(part)
    for sheet in sheets:
        sheet.name, sheet.file = path.stem if len(sheets) == 1 else sheet.name, path.name
    return sheets
