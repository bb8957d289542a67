"""Take a file, a folder or a DataFrame through the five stages."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...model import InputError, Instance
from ..messages import listed
from ..source import Source
from .columns import Table, check_spare, find_tables
from .columns.finding import is_sheet_wanted
from .columns.spare import check_unused_headers, check_unused_sheet
from .erp import find_preset, is_export_name
from .grids import chosen_sheet, folder, read_grids
from .grids.grid import Grid
from .grids.own_tables import is_own_table
from .kinds import ORDERS, ROUTINGS, SETTINGS, kind_named
from .layouts import lay_out
from .layouts.settings import states_own_format
from .records import read_records
from .shop import build_instance


def read_instance(source: Source, grids: Sequence[Grid], chosen: str | None = None) -> Instance:
    """`chosen` is the sheet that the user named as that of the routes."""
    grids = _marked_if_ours(grids)
    tables = find_tables(source, grids)
    preset = find_preset(tables)
    tables, exports = preset.sort(source, tables) if preset else (tables, {})
    book = lay_out(source, tables, exports, next((g for g in grids if g.name == chosen), None))
    records = read_records(source, book)
    for kind, table in book.tables:
        check_spare(source, table, kind)
    return build_instance(source, preset.convert(source, records) if preset else records)


def read(source: Source) -> Instance:
    grids = read_grids(source)
    chosen = chosen_sheet(source, grids)
    if chosen is None:
        return read_instance(source, grids)
    beside = (
        grid for grid in grids if _is_named(grid.name) and kind_named(grid.name) is not ROUTINGS
    )
    return read_instance(source, [*dict.fromkeys([chosen, *beside])], chosen.name)


def read_folder(source: Source) -> Instance:
    """Beside orders and routings, a file is read only if its name says what it holds."""
    path = Path(source.name)
    files = [file for file in folder.table_files(path) if is_sheet_wanted(source, file.stem)]
    kinds = [kind_named(file.stem) for file in files]
    if ORDERS in kinds and ROUTINGS in kinds:
        others = [file for file in files if not _is_named(file.stem)]
        for file in others:
            check_unused_sheet(file.stem, file.name)
            files.remove(file)
        for file in others:
            for table in _glance_at(source, file):
                check_unused_headers(table, file.name, [named.stem for named in files])
        if others:
            source.note(f"these files are not used: {listed(file.name for file in others)}.")
    source.stem, source.facts["format"] = path.resolve().name, "folder"
    return read_instance(source, folder.read_folder(source, files))


def _glance_at(source: Source, file: Path) -> list[Table]:
    """Return the first table of a file that is not used. One that cannot be read has none."""
    aside = Source(source.name, source.options)
    try:
        first = [replace(grid, name=file.stem) for grid in folder.file_grids(aside, file)[:1]]
        return find_tables(aside, first)
    except InputError:
        return []


def _is_named(sheet: str) -> bool:
    return kind_named(sheet) is not None or is_export_name(sheet)


def _marked_if_ours(grids: Sequence[Grid]) -> list[Grid]:
    is_ours = any(kind_named(g.name) is SETTINGS and states_own_format(g) for g in grids)
    return [
        replace(grid, literal=True)
        if (is_ours and not grid.has_failures) or is_own_table(grid)
        else grid
        for grid in grids
    ]
