"""Text in cells: what is trimmed on reading, and how a label is kept safe on writing."""

import json
import re
import unicodedata
from contextlib import suppress
from datetime import date, time, timedelta
from typing import TypeAlias

from ...model import Label
from ..messages import quoted

Cell: TypeAlias = str | int | float | date | time | timedelta
"""An empty cell is the empty string."""

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""

_FAILURE = re.compile(
    r"#(?:N/?[AV]|[^\W\d]/[^\W\d]|GETTING_DATA|[¡¿]?[^\W\d][\w/ ]*[!?！？]|##+)"
    r"|(?:Err|Fehler|错误):\s?\d{3}",
    re.IGNORECASE,
)
_INVISIBLE = str.maketrans("\xa0\u2007\u2009\u202f", "    ", "\u200b\u200e\u200f\u2060\ufeff")
_FORMULA = re.compile(r"""'*[=+\-@＝＋－＠]|'+\"""")
_EXCEL_ESCAPE = re.compile(r"_x[0-9A-Fa-f]{4}_")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def trimmed(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():  # macOS stores é as e and an accent.
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return cell.strip()


def cell_text(cell: Cell) -> str:
    """A workbook stores 7 as 7.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(trimmed(cell))


def failure(text: str) -> str | None:
    """What is wrong with a cell that shows a spreadsheet's error, in any language."""
    if text == UNCALCULATED:
        return "is a formula without a saved result. Open the workbook and save it first."
    if _FAILURE.fullmatch(text):
        return f"{quoted(text)} is a spreadsheet's error. Mend the formula, or type the value."
    return None


def escaped(label: Label, formulas: bool = True) -> str:
    """A label that no spreadsheet runs and no reader trims. `unescaped` undoes it.

    An apostrophe goes before what could start a formula. A label with outer spaces or
    unprintable characters becomes an apostrophe and a JSON string.
    """
    if isinstance(label, int):
        return str(label)
    if label != trimmed(label) or not label.isprintable() or _EXCEL_ESCAPE.search(label):
        return "'" + json.dumps(label).replace("_x", "\\u005fx")
    at_risk = formulas or label.startswith(("'", '="'))
    return f"'{label}" if at_risk and _FORMULA.match(label) else label


def unescaped(text: str) -> str:
    if text.startswith("'\""):
        with suppress(ValueError):
            return str(json.loads(text[1:])) or text
    elif text.startswith("'") and _FORMULA.match(text[1:]):
        return text[1:]
    elif match := _TEXT_FORMULA.fullmatch(text):  # How exports keep the zeros of 007.
        return match[1]
    return text
