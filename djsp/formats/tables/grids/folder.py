"""The files of a folder, as the sheets of one workbook."""

from dataclasses import replace
from pathlib import Path

from ....model import InputError
from ...files import read_bytes
from ...source import Source
from ..kinds import ORDERS, ROUTINGS, kind_named
from . import read_grids
from .grid import Grid

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_MOST_FILES = 50


def table_files(folder: Path) -> list[Path]:
    """Return those that may hold tables, without what a spreadsheet keeps beside an open file."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read the folder: {str(error.strerror).lower()}.") from None
    return [path for path in paths if path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~"]


def read_folder(source: Source, files: list[Path]) -> list[Grid]:
    kinds = [kind_named(path.stem) for path in files]
    if (ORDERS not in kinds and ROUTINGS not in kinds) or len(files) > _MOST_FILES:
        raise InputError(
            "it is a folder, but not one of tables such as Orders.csv and Routings.csv. Name a "
            "file in it."
        )
    return [grid for path in files for grid in file_grids(source, path)]


def file_grids(source: Source, path: Path) -> list[Grid]:
    part = Source(path.name, source.options, read_bytes(path))
    part.facts["format"] = "workbook" if part.is_workbook else "csv"
    with part.reading():
        grids = [grid for grid in read_grids(part) if grid.rows]
    return [
        replace(grid, name=path.stem if len(grids) == 1 else grid.name, file=path.name)
        for grid in grids
    ]
