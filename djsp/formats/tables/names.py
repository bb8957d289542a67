"""Columns of labels."""

import re

from ..labels import loosely
from ..messages import Fault, listed, quoted
from ..source import Source
from .cells import UNCALCULATED
from .sheet import Column
from .table import TOTAL

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_NO_NAMES = {"-", "--", "–", "—", "/", "?", "n/a", "tbd", "无", '"', "〃", "同上", "ditto"}


def names(source: Source, column: Column, role: str) -> list[str]:
    """The cells as typed, with a note on those that are more likely slips than names."""
    texts = column.texts()
    distinct = dict.fromkeys(texts)
    if UNCALCULATED in distinct:
        raise Fault(
            column.place(texts.index(UNCALCULATED)),
            f"the {role} is a formula without a saved result. Open the workbook and save it again.",
        )
    spellings: dict[str, str] = {}
    for name in distinct:
        if _SPREADSHEET_ERROR.fullmatch(name):
            source.note(f"the {role} {quoted(name)} looks like a failed formula.")
        elif name.lower() in _NO_NAMES or TOTAL.fullmatch(name):
            source.note(f"{quoted(name)} is read as the name of a {role}.")
        elif (other := spellings.setdefault(loosely(name), name)) != name:
            source.note(
                f"{listed([other, name])} differ only in case, spaces or width, and count as two "
                f"{role}s."
            )
            break
    words = [name for name in distinct if name and not name.isdecimal()]
    if role == "machine" and len(words) == 1 and len(distinct) > 3:
        source.note(f"{quoted(words[0])} is read as a machine, though the others are numbers.")
    return texts


def filled_down(column: Column, texts: list[str], role: str, wanted: list[bool]) -> list[str]:
    """An empty cell continues the one above, in the rows that want a value."""
    if all(texts):
        return texts
    filled, last = [], ""
    for row, text in enumerate(texts):
        last = text or ("" if column.sheet.kind == "records" else last)
        if wanted[row] and not last:
            raise Fault(column.place(row), f"the {role} is missing. Fill it in.")
        filled.append(last if wanted[row] else text)
    return filled
