"""Text in cells: what is trimmed on reading, and how a label is kept safe on writing."""

import json
import re
import unicodedata
from contextlib import suppress
from datetime import date, time, timedelta
from typing import NamedTuple, TypeAlias

from ...model import Label
from ..messages import quoted

Bare: TypeAlias = str | int | float | date | time | timedelta
"""An empty cell is the empty string. A `date` that is no `datetime` shows no time of day."""


class Measured(NamedTuple):
    """A value with a unit of its own, from its cell's format or from a column of units."""

    value: Bare
    unit: str


Cell: TypeAlias = Bare | Measured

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
_STEP = re.compile(
    r"['#]?(?:(?:o|op|operation|step|task|seq|no|s|t|工序|第)[ ._#-]*|j\d+[ _-]?(?:op?|t)"
    r"|[jo]?\d+[-_/])?(-?\d{1,15}(?:[.,]\d{1,9})?)"
    r"(?:[.)]|st|nd|rd|th|道|道工序|步|[.):]? (?:- )?[^\W\d].*)?",
    re.IGNORECASE,
)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def trimmed(cell: Cell) -> Bare:
    """Return a cell's value without its unit, and without spaces or invisible characters."""
    if isinstance(cell, Measured):
        cell = cell.value
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():  # macOS stores é as e and an accent.
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return cell.strip()


def cell_text(cell: Cell) -> str:
    """A workbook stores 7 as 7.0."""
    value = trimmed(cell)
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def letters(column: int) -> str:
    """Return a spreadsheet's name for a column, counted from 0."""
    before, letter = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + letter)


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


def split_names(text: str) -> list[str]:
    """Return the names in "North; South", or in a JSON list."""
    if text.startswith("["):
        with suppress(ValueError, RecursionError):
            return [str(name) for name in json.loads(text)]
    parts = re.split(r"[;,|/、，；或\n]| or | oder ", text)
    return [name for part in parts if (name := part.strip())]


def step_number(cell: Cell) -> int | float | None:
    """Return the number in 2, "020", "O2", "J1-O2", "2nd" or "20 Milling"."""
    if (match := _STEP.fullmatch(cell_text(cell))) is None:
        return None
    number = float(match[1].replace(",", "."))
    return int(number) if number.is_integer() else number


def step_words(text: str) -> str:
    """Return the name in "20 Milling"."""
    match = _STEP.fullmatch(text)
    return text[match.end(1) :].lstrip(".): -") if match and " " in text[match.end(1) :] else ""
