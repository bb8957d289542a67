"""Dates that look like numbers: a spreadsheet's count of days, 20270104, or 14.01 with no year."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta

from ...source import Source
from ..cells import Cell, Measured, cell_text
from ..columns import Column
from ..fields import MOMENTS, Field
from .quantities import QuantityParser

DAYS_AROUND = 1000
"""A date further from the origin is taken for a mistake."""

_DAY_ZERO = datetime(1899, 12, 30)
_NO_DATE = r"(?:0+[-./]0+[-./]0+|0{8})(?: 0+:00(?::00)?)?"
"""As SAP leaves a date empty."""
_SAYS_DATE = r"(?i)date|datum|termin|期"


def with_dates_restored(
    source: Source, column: Column, field: Field, origin: datetime | None, parser: QuantityParser
) -> Column:
    if field.type not in MOMENTS or column.unit or Measured in map(type, column.cells):
        return column
    column = _with(column, {c: "" for c in set(column.cells) if _is_no_date(c)})
    column = _with(column, _serial_dates(source, column, field, origin))
    if column.grid.literal or field.levels in ("plan", "report"):
        return column
    return _with(column, _yearless_dates(source, column, origin, parser))


def _is_no_date(cell: Cell) -> bool:
    return isinstance(cell, str) and "00" in cell and bool(re.fullmatch(_NO_DATE, cell.strip()))


def _with(column: Column, dates: dict[Cell, Cell]) -> Column:
    return (
        replace(column, cells=[dates.get(cell, cell) for cell in column.cells]) if dates else column
    )


def _serial_dates(
    source: Source, column: Column, field: Field, origin: datetime | None
) -> dict[Cell, Cell]:
    """They are dates where every number of the column is one near the origin."""
    dates: dict[Cell, Cell] = {}
    for cell in dict.fromkeys(column.cells):
        if re.fullmatch(r"-?\d+(?:[.,]\d+)?", text := cell_text(cell)):
            day = serial_date(text)
            if day is None or (origin and abs(day.toordinal() - origin.toordinal()) >= DAYS_AROUND):
                return {}
            dates[cell] = day
    if not dates:
        return {}
    example = next(f"{cell_text(cell)} as {day}" for cell, day in dates.items())
    if origin is None:
        if re.search(_SAYS_DATE, column.header):
            source.note(f"{column.name} is read as numbers. To read {example}, give --origin.")
        return {}
    is_as_djsp_writes = column.header in ("start", "end") and field.levels != "report"
    if column.grid.literal or is_as_djsp_writes:
        source.note(
            f"{column.name} has numbers that may be dates without their format. They are read as "
            "numbers. Write a date as 2027-01-04."
        )
        return {}
    source.note(
        f"{column.name} is read as dates without their format: {example}. For times since the "
        'origin, end the header with their unit, such as "(minutes)".'
    )
    return dates


def serial_date(text: str) -> date | None:
    """Return the date in a spreadsheet's count of days, or in 20270104."""
    if re.fullmatch(r"[3-6]\d{4}(?:[.,]\d+)?", text):
        days = float(text.replace(",", "."))
        moment = _DAY_ZERO + timedelta(seconds=round(days * 86400))
        return moment.date() if days.is_integer() else moment
    with suppress(ValueError):
        return date.fromisoformat(text) if re.fullmatch(r"20\d{6}", text) else None
    return None


def _yearless_dates(
    source: Source, column: Column, origin: datetime | None, parser: QuantityParser
) -> dict[Cell, Cell]:
    """They are dates where no number is written so. Each gets the year nearest to the origin."""
    options, says_date = source.options, re.search(_SAYS_DATE, column.header)
    texts = {cell: cell_text(cell) for cell in dict.fromkeys(column.cells)}
    pairs = {cell: pair for cell in texts if (pair := _day_and_month(cell))}
    if not pairs:
        return {}
    has_commas = "," in (*parser.marks, options.decimal)
    # Where points are decimal marks, 14.1 alone is no reason to doubt.
    is_short = not has_commas and all(texts[cell][-2] == "." for cell in pairs)
    day_first = all(month <= 12 for _, month in pairs.values())
    others = (text for cell, text in texts.items() if cell not in pairs)
    has_numbers = any(re.fullmatch(r"(?!0$)-?[\d,]++(?:\.\d+)?", text) for text in others)
    if (is_short and not (says_date and origin)) or has_numbers or not (day_first or says_date):
        return {}
    typed = [texts[cell] for cell in pairs if isinstance(cell, str)]
    is_evident = any(text[0] == "0" or text[-1] == "." or has_commas for text in typed)
    if day_first and (is_evident or (origin and options.date_order == "dmy")):
        source.note(f"{column.name} has no years. Those nearest to the origin are taken.")
        year, now = (origin.year, origin.month) if origin else (2000, 6)
        return {
            cell: f"{day}.{month}.{year + (now - month > 6) - (month - now > 6)}"
            for cell, (day, month) in pairs.items()
        }
    first = next(iter(pairs))
    doubt = (
        f"{texts[first]} may be a date or a number. Give it a year, or give --date-order dmy and "
        "--origin for day and month, or --decimal point for a number."
    )
    if origin and not options.decimal and not is_short:
        raise column.fault_at(first, doubt)
    if says_date and not options.decimal:
        source.note(f"{column.name} is read as numbers, but {doubt}")
    return {}


def _day_and_month(cell: Cell) -> tuple[int, int] | None:
    """Return the two numbers, if they could be those. A spreadsheet keeps 14.10 as 14.1."""
    if match := re.fullmatch(r"(\d\d?)\.(\d\d?)\.?", cell_text(cell)):
        first, second = int(match[1]), int(match[2].ljust(2 * isinstance(cell, float), "0"))
        if 0 < min(first, second) <= 12 and max(first, second) <= 31:
            return first, second
    return None
