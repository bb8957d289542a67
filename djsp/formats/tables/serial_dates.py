"""Dates that have lost their format: a spreadsheet's count of days, or 20270104."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from ..messages import quoted
from ..source import Source
from .cells import Cell, cell_text
from .sheet import Column
from .yearless import SAYS_DATE

DAYS_AROUND = 1000
"""A date further from the origin is taken for a mistake."""

_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")
_COMPACT = re.compile(r"20\d{6}")
_NUMBER = re.compile(r"-?[\d.,]+")


def restore_dates(source: Source, column: Column, origin: datetime | None) -> None:
    """They are dates where every number of the column is one near the origin."""
    dates = {}
    for cell in dict.fromkeys(column.cells):
        if _NUMBER.fullmatch(cell_text(cell)):
            if (day := _date(cell)) is None or not _is_near(day, origin):
                return
            dates[cell] = day
    if not dates:
        return
    cell, day = next(iter(dates.items()))
    header, example = quoted(column.header), f"{cell_text(cell)} as {day}"
    if origin is None:
        if SAYS_DATE.search(column.header):
            source.note(f"{header} is read as numbers. To read {example}, give --origin.")
    elif column.sheet.literal or column.header in ("start", "end"):  # As djsp writes its times.
        source.note(
            f"{header} has numbers that may be dates without their format. They are read as "
            "numbers. Write a date as 2027-01-04."
        )
    else:
        source.note(
            f"{header} is read as dates without their format: {example}. For times since the "
            'origin, end the header with their unit, such as "(minutes)".'
        )
        column.cells = [dates.get(cell, cell) for cell in column.cells]


def _date(cell: Cell) -> date | None:
    if _SERIAL.fullmatch(text := cell_text(cell)):
        days = float(text.replace(",", "."))
        moment = _DAY_ZERO + timedelta(seconds=round(days * 86400))
        return moment.date() if days.is_integer() else moment
    with suppress(ValueError):
        return datetime.strptime(text, "%Y%m%d").date() if _COMPACT.fullmatch(text) else None
    return None


def _is_near(day: date, origin: datetime | None) -> bool:
    return origin is None or abs(day.toordinal() - origin.toordinal()) < DAYS_AROUND
