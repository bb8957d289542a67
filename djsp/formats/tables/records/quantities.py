"""One cell as a time: a number, a number with a unit, 1:30, or a date."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ....model import InputError, Time
from ...dates import SECONDS, UNITS, as_moment, evident_order, parse_day_or_moment, unit_of
from ...messages import quoted
from ...options import ReadOptions
from ...text.rows import NUMBER
from ..cells import UNCALCULATED, Cell, Measured, failure, trimmed, unescaped
from ..columns import Column

_LONGEST_VALUE = 400
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(r"(-?)(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_HOURS_AND_MINUTES = re.compile(
    r"(\d{1,9})(?: ?h ?(\d\d)|:(\d\d) ?(?:h|hrs?|hours))", re.IGNORECASE
)
_PART = re.compile(r" ?(\d[\d.,]*) ?([^\W\d]+)\.?")
_DAYS_AND_CLOCK = re.compile(r"(\d{1,9}) (?:(?:d|days?),? )?(\d+:.+)")
_POINTED_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.\d\d")
_BELOW_HOURS = ("m:ss", "seconds", "minutes")
_DAYS_ZERO = (datetime(1899, 12, 31), datetime(1904, 1, 1))
"""Those of the two systems of dates that spreadsheets have."""


class Length(NamedTuple):
    """A time that carries its unit. `unit` is None for 1:30, which belongs to no single one."""

    seconds: float
    unit: str | None = None


Quantity: TypeAlias = Time | Length | date


class QuantityParser:
    """It settles 1,234 and 03/04/2027 by the options, else by the table's other cells."""

    def __init__(self, options: ReadOptions, columns: Sequence[Column]) -> None:
        self.options = options
        self.columns = columns
        self.assumed: dict[str, str] = {}
        """For "h:mm" and "m:ss", the first value like 1:30 that might have been the other."""

    def parse(self, cell: Cell, column: Column) -> Quantity:
        own = unit_of(cell.unit) or cell.unit if isinstance(cell, Measured) else None
        cell = trimmed(cell)
        if isinstance(cell, (date, time, timedelta)):
            return _time_cell(cell, own, column.unit)
        quantity = self._text(cell, column, own or column.unit) if isinstance(cell, str) else cell
        if own in (None, "h:mm") or not isinstance(quantity, (int, float)):
            return quantity
        if own not in SECONDS:
            raise InputError(f"has the unit {quoted(own)}. Use seconds, minutes, hours or days.")
        if column.unit in SECONDS and column.unit != own:
            raise InputError(f"is in {own}, under a header in {column.unit}. Correct one of them.")
        return Length(quantity * SECONDS[own], own)

    def _text(self, cell: str, column: Column, unit: str | None) -> Quantity:
        if len(cell) < 16 and cell.isascii() and cell.isdigit():
            return int(cell)
        text = unicodedata.normalize("NFKC", unescaped(cell)).replace("−", "-").removeprefix("'")
        if len(text) <= _LONGEST_VALUE:
            if (number := self._number(text, column)) is not None:
                return number
            if (found := self._length(text, column, unit) or self._date(text)) is not None:
                return found
        advice = "Mend the formula that gave it" if failure(cell) else "Give one value, such as 5"
        problem = f"{quoted(cell)} is not a number. {advice}."
        raise InputError(failure(cell) if cell == UNCALCULATED else problem)

    def _number(self, text: str, column: Column) -> float | None:
        plain, grouped = NUMBER.fullmatch(text), _GROUPED.fullmatch(text)
        if grouped and not (plain and self._decimal_mark(text, column) == grouped[1]):
            text = text.replace(grouped[1], "")
        elif not plain:
            return None
        return float(text.replace(",", "."))

    def _decimal_mark(self, text: str, column: Column) -> str:
        if self.options.decimal or len(self.marks) == 1:
            return self.options.decimal or next(iter(self.marks))
        usual = "," if column.grid.delimiter == ";" else "."
        if usual in text and not self.marks:
            return usual
        raise InputError(
            f"{quoted(text)} is ambiguous: the mark may group thousands or start decimals. "
            'Name the decimal mark with --decimal "." or --decimal ",".'
        )

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks of the cells that can be read in only one way."""
        marks: set[str] = set()
        for text in self._texts():
            plain, grouped = NUMBER.fullmatch(text), _GROUPED.fullmatch(text)
            if plain and not grouped:
                marks.update(mark for mark in ".," if mark in text)
            elif grouped and not plain and grouped[1] in ".,":
                marks.add("." if grouped[1] == "," else ",")
        return marks

    def _length(self, text: str, column: Column, unit: str | None) -> Length | None:
        if match := _HOURS_AND_MINUTES.fullmatch(text):
            return Length(int(match[1]) * 3600 + int(match[2] or match[3]) * 60)
        days = 0
        if match := _DAYS_AND_CLOCK.fullmatch(text):
            days, text = (int(match[1]), match[2]) if _CLOCK.fullmatch(match[2]) else (0, text)
        if match := _CLOCK.fullmatch(text):
            seconds: float = int(match[2]) * 3600 + int(match[3]) * 60
            if match[4]:
                seconds += float(match[4].replace(",", "."))
            elif unit in _BELOW_HOURS:
                seconds //= 60
                if unit == "minutes" and len(match[2]) == 1:
                    self.assumed.setdefault("m:ss", text)
            elif unit not in ("h:mm", "hours"):
                self.assumed.setdefault("h:mm", text)
            return Length(days * 86400 + (-seconds if match[1] else seconds))
        return self._with_units(text, column)

    def _with_units(self, text: str, column: Column) -> Length | None:
        """Parse 4h, 30 min or 1h 30m."""
        parts = _PART.findall(text)
        if not parts or _PART.sub("", text) or any(name.lower() not in UNITS for _, name in parts):
            return None
        units = [UNITS[name.lower()] for _, name in parts]
        seconds = 0.0
        for (digits, _), unit in zip(parts, units, strict=True):
            if (amount := self._number(digits, column)) is None or units.count(unit) > 1:
                return None
            seconds += amount * SECONDS[unit]
        return Length(seconds, units[0] if len(units) == 1 else None)

    def _date(self, text: str) -> date | None:
        try:
            return parse_day_or_moment(text, lambda: self.options.date_order or self._date_order)
        except InputError as error:
            raise InputError(f"is unclear: {error}") from None

    @cached_property
    def _date_order(self) -> str | None:
        orders = {order for text in self._texts() if (order := evident_order(text))}
        pointed = [match for match in map(_POINTED_DATE.match, self._texts()) if match]
        if len(orders) > 1 or len({int(m[2]) > 12 for m in pointed if int(m[1]) != int(m[2])}) > 1:
            raise InputError(
                "some dates have the day first and some the month. Write them all one way."
            )
        return next(iter(orders), None)

    def _texts(self) -> Iterator[str]:
        for column in self.columns:
            for value in map(trimmed, dict.fromkeys(column.cells)):
                if isinstance(value, str) and len(value) <= _LONGEST_VALUE:
                    yield value


def as_length(cell: date | time | timedelta) -> timedelta | None:
    """Return a time cell as a length, or None for a date.

    A spreadsheet keeps 26:00 as a date just after its day zero, unless its format counts days.
    """
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    if cell.year > _DAYS_ZERO[-1].year:
        return None
    spans = (as_moment(cell).replace(tzinfo=None) - zero for zero in _DAYS_ZERO)
    return next((span for span in spans if 0 <= span.days < 60), None)


def _time_cell(cell: date | time | timedelta, shown: str | None, unit: str | None) -> Length | date:
    if (length := as_length(cell)) is None:
        assert isinstance(cell, date)
        return cell
    # A spreadsheet takes a typed 120:00 for hours, whatever the header says.
    if unit in _BELOW_HOURS and length >= timedelta(hours=1 if shown == "h:mm" else 24):
        raise InputError(
            f"is a time cell of {length.total_seconds() / 3600:g} hours, under a header that "
            'counts less. Type a plain number, or end the header with "(h:mm)".'
        )
    return Length(length.total_seconds())
