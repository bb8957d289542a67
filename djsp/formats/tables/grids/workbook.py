"""Read xlsx, xls and ods within the limits. calamine gives the values, and `markup` the rest."""

import io
import pickle
import re
import sys
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

from ....model import InputError
from ....model.limits import MAX_FILE_BYTES
from ...dates import as_moment
from ...messages import past_limit
from ...source import ZIP_MARK, Source
from ..cells import Measured
from . import markup
from .grid import MAX_CELLS, Grid

_BASE_MEMORY = 400 * 2**20
_MEMORY_PER_BYTE = 12
_MAIN_PART = re.compile(r"(?i)/?xl[/\\]workbook.*|content\.xml")
_DAMAGED = (
    "it does not open as a workbook: it may be cut short, need a password, or be past the limit "
    "on cells. Save the table again, as xlsx or CSV."
)


def read_workbook(source: Source) -> list[Grid]:
    data = source.data
    parts = _part_sizes(data) if data.startswith(ZIP_MARK) else {}
    kind = source.facts["format"] = "ods" if "content.xml" in parts else "xlsx" if parts else "xls"
    size = sum(parts.values()) or len(data)
    grids = _run_calamine(data, _BASE_MEMORY + _MEMORY_PER_BYTE * size)
    try:
        if kind == "xlsx":
            markups = markup.of_xlsx(data, grids)
        else:
            markups = markup.of_ods(data) if kind == "ods" else markup.of_xls(data)
    except (ImportError, MemoryError):
        raise
    except Exception:  # These libraries are stricter than calamine, and have errors of their own.
        source.note("its cell formats, hidden rows and formulas could not be checked.")
        markups = {}
    return [_marked(grid, markups[grid.name]) if grid.name in markups else grid for grid in grids]


def _marked(grid: Grid, found: markup.Markup) -> Grid:
    """Put what the markup says of single cells into those cells."""
    height = max([len(grid.rows), *(row + 1 for row, _ in found.failures)])
    width = max([0, *map(len, grid.rows[:1]), *(column + 1 for _, column in found.failures)])
    if height * width > MAX_CELLS:
        raise past_limit(MAX_CELLS, "cells")
    given = [*grid.rows, *[()] * (height - len(grid.rows))]
    rows = [[*cells, *[""] * (width - len(cells))] for cells in given]
    for cells in rows if found.has_no_days else ():
        if date in map(type, cells):
            cells[:] = [as_moment(cell) if isinstance(cell, date) else cell for cell in cells]
    for (row, column), length in found.lengths.items():
        rows[row][column] = length
    for (row, column), shown in found.shown.items():
        cell = rows[row][column] if row < height and column < width else ""
        if shown == markup.TIME_OF_DAY:
            if isinstance(cell, date):
                rows[row][column] = as_moment(cell)
        elif shown != markup.DAY and not isinstance(cell, (str, Measured)):
            rows[row][column] = Measured(cell, shown)
    for (row, column), text in found.failures.items():
        rows[row][column] = text
    return replace(
        grid,
        rows=rows,
        hidden_rows=found.hidden_rows,
        hidden_columns=found.hidden_columns,
        merged=grid.merged or found.merged,
        has_failures=bool(found.failures),
    )


def _part_sizes(data: bytes) -> dict[str, int]:
    """Return what each part of a zipped workbook unpacks to. zipfile never gives more than that."""
    try:
        sizes = {
            part.filename: part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist
        }
    except Exception:  # A damaged archive can fail in any way.
        raise InputError(_DAMAGED) from None
    if not any(map(_MAIN_PART.fullmatch, sizes)):
        raise InputError("a zip archive is not read. Unpack it, and name a file in it.")
    if (size := sum(sizes.values())) > MAX_FILE_BYTES:
        raise InputError(
            f"it unpacks to {size / 2**20:,.0f} MB, past the limit of "
            f"{MAX_FILE_BYTES // 2**20} MB. Save the table as CSV."
        )
    return sizes


def _run_calamine(data: bytes, memory: int) -> list[Grid]:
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
    stream, grids = io.BytesIO(done.stdout), []
    while stream.tell() < len(done.stdout):
        name, hidden, rows, merged = pickle.load(stream)
        spans = [(range(a[0], b[0] + 1), range(a[1], b[1] + 1)) for a, b in merged]
        grids.append(Grid("workbook", rows, name, hidden=hidden, merged=spans))
    return grids
