"""A workbook to fill in, with a note on each column."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ..output import Rows, Style, workbook_bytes

_LEFT = {"align": "left"}
_STYLE = Style(
    header={"bold": True, "bg_color": "#DDE6F0"},
    text=_LEFT,
    number=_LEFT,
    moment={**_LEFT, "num_format": "yyyy-mm-dd hh:mm"},
    day={**_LEFT, "num_format": "yyyy-mm-dd"},
)


def template_bytes(sheets: Mapping[str, Rows], notes: Mapping[str, Mapping[str, str]]) -> bytes:
    """`notes` has a text for each header of each sheet."""
    dress = {
        title: partial(_dress, [notes[title][str(header)] for header in rows[0]])
        for title, rows in sheets.items()
    }
    return workbook_bytes(sheets, dress, holds="template")


def _dress(notes: list[str], _workbook: Any, sheet: Any) -> list[Style]:
    for place, note in enumerate(notes):
        sheet.write_comment(0, place, note, {"author": "djsp", "width": 260, "height": 100})
    return [_STYLE] * len(notes)
