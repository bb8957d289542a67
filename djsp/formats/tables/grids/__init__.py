"""Stage 1: from bytes, or from a Python value, to grids of cells."""

from collections.abc import Sequence

from ....model import InputError
from ...messages import listed, quoted
from ...source import Source
from .grid import Grid
from .python_values import frame_grid
from .text import read_text


def read_grids(source: Source) -> list[Grid]:
    """Return a grid for each sheet of a workbook, or the one grid of a text or a DataFrame."""
    if source.facts.get("format") == "workbook":
        from .workbook import read_workbook

        return read_workbook(source)
    return [read_text(source) if "format" in source.facts else frame_grid(source.document)]


def chosen_sheet(source: Source, grids: Sequence[Grid]) -> Grid | None:
    """Return the sheet of a workbook that --sheet or `file#name` asks for."""
    if not source.is_workbook:
        return None
    wanted, source.member = source.member or source.options.sheet, None
    found = [g for g in grids if g.name.strip().casefold() == str(wanted).strip().casefold()]
    if wanted is not None and not found:
        names = listed(grid.name for grid in grids)
        raise InputError(f"it has no sheet {quoted(wanted)}. Its sheets are {names}.")
    return None if wanted is None else found[0]
