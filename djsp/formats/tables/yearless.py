"""14.01 under "due date": a day and a month, or a number."""

import re
from collections.abc import Collection

from ..messages import quoted
from ..source import Source
from .cells import Cell, cell_text
from .sheet import Column

_POINTED = re.compile(r"(\d\d?)\.(\d\d?)\.?")
_NUMBER = re.compile(r"(?!0$)-?[\d,]++(?:\.\d+)?")
SAYS_DATE = re.compile(r"date|datum|termin|期", re.IGNORECASE)


def add_years(source: Source, column: Column, decimal_marks: Collection[str | None]) -> None:
    """They are dates where no number is written so. Each gets the year nearest to the origin."""
    options, says_date = source.options, SAYS_DATE.search(column.header)
    texts = {cell: cell_text(cell) for cell in dict.fromkeys(column.cells)}
    pairs = {cell: pair for cell in texts if (pair := _pair(cell))}
    # Where points are decimal marks, 14.1 alone is no reason to doubt.
    is_short = "," not in decimal_marks and all(texts[cell][-2] == "." for cell in pairs)
    if is_short and not (says_date and options.origin):
        return
    day_first = all(month <= 12 for _, month in pairs.values())
    has_numbers = any(_NUMBER.fullmatch(text) for cell, text in texts.items() if cell not in pairs)
    if not pairs or has_numbers or not (day_first or says_date):
        return
    typed = [texts[cell] for cell in pairs if isinstance(cell, str)]
    evident = any(text[0] == "0" or text[-1] == "." or "," in decimal_marks for text in typed)
    first, origin = next(iter(pairs)), options.origin
    if day_first and (evident or (origin and options.date_order == "dmy")):
        source.note(f"{quoted(column.header)} has no years. Those nearest to the origin are taken.")
        year, now = (origin.year, origin.month) if origin else (2000, 6)
        dates = {
            cell: f"{day}.{month}.{year + (now - month > 6) - (month - now > 6)}"
            for cell, (day, month) in pairs.items()
        }
        column.cells = [dates.get(cell, cell) for cell in column.cells]
        return
    doubt = (
        f"{texts[first]} may be a date or a number. Give it a year, or give --date-order dmy and "
        "--origin for day and month, or --decimal point for a number."
    )
    if origin and not options.decimal and not is_short:
        raise column.fault(first, doubt)
    if says_date and not options.decimal:
        source.note(f"{quoted(column.header)} is read as numbers, but {doubt}")


def _pair(cell: Cell) -> tuple[int, int] | None:
    """The two numbers, if they could be a day and a month. A spreadsheet keeps 14.10 as 14.1."""
    if match := _POINTED.fullmatch(cell_text(cell)):
        first, second = int(match[1]), int(match[2].ljust(2 * isinstance(cell, float), "0"))
        if 0 < min(first, second) <= 12 and max(first, second) <= 31:
            return first, second
    return None
