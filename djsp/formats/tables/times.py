"""Columns of times, brought to one unit."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from itertools import repeat
from typing import Any, TypeAlias

from ...model import Clock, InputError, Time
from ...model.limits import MAX_TOTAL_TIME
from ...model.values import as_time, tidy
from ..dates import SECONDS, end_of, start_of
from ..messages import Fault, quoted
from ..source import Source
from .cells import Cell, cell_text, trimmed
from .headers import parse_header
from .quantities import Length, Quantity, QuantityParser
from .serial_dates import DAYS_AROUND, restore_dates
from .sheet import Column
from .vocabulary import LENGTHS, MOMENTS, NOTHING, PIECES
from .yearless import add_years

_Entry: TypeAlias = tuple[Cell, str | None]
"""A cell and its own unit."""

_MOMENTS = {*MOMENTS, "start", "end", "start_time", "end_time"}
_PIECES = re.compile(rf"(?<=\d) ?(?:{PIECES})\.?$", re.IGNORECASE)
_SPOKEN = {
    "release": "release time",
    "due": "due date",
    "delivery": "delivery time",
    "piece_time": "time per piece",
    "closed_from": "closed period's start",
    "closed_to": "closed period's end",
}
_CLOCK_NOTES = {
    "h:mm": 'hours and minutes. For minutes and seconds, end the header with "(mm:ss)".',
    "m:ss": 'minutes and seconds. For hours and minutes, end the header with "(h:mm)".',
}


class Times:
    """Parses every column first, since any of them may hold the clue to the unit.

    `columns` gives each column's role. `unit` is the one that plain numbers are known to have.
    `counts` are columns of other numbers, which share the decimal mark.
    """

    def __init__(
        self,
        source: Source,
        columns: Mapping[Column, str],
        unit: str | None,
        counts: Iterable[Column] = (),
        origin: datetime | None = None,
    ) -> None:
        for column, role in columns.items():
            if role in _MOMENTS and not (column.unit or column.units):
                restore_dates(source, column, origin)
        self.source = source
        self.roles = columns
        parser = self.parser = QuantityParser(source.options, [*columns, *counts])
        self.whole = {column: cells for column in columns if (cells := _whole_numbers(column))}
        self.quantities = {column: self._parse(parser, column) for column in columns}
        for spelling, text in parser.assumed.items():
            source.note(f"{text} is read as {_CLOCK_NOTES[spelling]}")
        self.unit = unit or self._evident_unit()

    def values(self, column: Column, clock: Clock | None, signed: bool) -> list[Time | None]:
        """In the shop's unit, with None for an empty cell."""
        role = self.roles[column]
        if column in self.whole:
            if clock is None or self.unit in (None, clock.unit):
                return list(self.whole[column])
            return [self._convert(number, column, clock) for number in self.whole[column]]
        times: dict[_Entry, Time] = {}
        for entry, quantity in self.quantities[column].items():
            try:
                value = self._convert(quantity, column, clock)
                times[entry] = as_time(value, f"the {_spoken(role)}", signed=signed)
            except InputError as error:
                raise _fault(column, entry, str(error)) from None
        return list(map(times.get, _entries(column)))

    def numbers(self, column: Column, role: str) -> list[Time | None]:
        """A column of `counts`."""
        numbers: dict[Cell, Time] = {}
        for cell, value in column.distinct().items():
            if cell_text(value).lower() in NOTHING:
                continue
            try:
                bare = _PIECES.sub("", value) if isinstance(value, str) else value
                number = self.parser.parse(bare, column, None)
            except InputError as error:
                raise column.fault(cell, f"the {_spoken(role)} {error}") from None
            try:
                shown = number if isinstance(number, (int, float)) else cell_text(cell)
                numbers[cell] = as_time(shown, f"the {_spoken(role)}")
            except InputError as error:
                raise column.fault(cell, str(error)) from None
        return list(map(numbers.get, column.cells))

    def check_offsets(self, origin: datetime) -> None:
        """Shifts follow the clock on the wall, which only a time zone can tell."""
        for column, quantities in self.quantities.items():
            for entry, moment in quantities.items():
                if isinstance(moment, datetime) and moment.utcoffset() != origin.utcoffset():
                    raise _fault(
                        column,
                        entry,
                        f"{moment.isoformat()} has another offset than the origin, "
                        f"{origin.isoformat()}, so the clock of the shifts is unknown. Name the "
                        'shop\'s zone, such as --time-zone Europe/Berlin, or as "time zone" in '
                        "Settings.",
                    )

    def has_only_dates(self, column: Column) -> bool:
        return all(isinstance(value, date) for value in self.quantities[column].values())

    def _parse(self, parser: QuantityParser, column: Column) -> dict[_Entry, Quantity]:
        if whole := self.whole.get(column):  # The extremes tell all that is asked of such a column.
            return {(number, None): number for number in (min(whole), max(whole))}
        role, quantities = self.roles[column], {}
        if role in MOMENTS and not (column.unit or column.units or column.sheet.literal):
            add_years(self.source, column, {*parser.marks, self.source.options.decimal})
        for entry in dict.fromkeys(_entries(column)):
            if isinstance(value := trimmed(entry[0]), str) and value.lower() in NOTHING:
                continue
            try:
                quantities[entry] = parser.parse(value, column, entry[1])
            except InputError as error:
                may_be_a_date = role in _MOMENTS and "is not a number" in str(error)
                hint = " Write a date as 2027-01-14 14:30." * may_be_a_date
                raise _fault(column, entry, f"{_spoken(role)} {error}{hint}") from None
        return quantities

    def _evident_unit(self) -> str | None:
        """The unit of the durations' header, else of another, else of the cells themselves."""
        ranked = sorted(self.roles, key=lambda column: _rank(self.roles[column]))
        headed = [column.unit for column in ranked if column.unit in SECONDS]
        lengths = {
            quantity.unit: (column, entry)
            for column, quantities in self.quantities.items()
            for entry, quantity in quantities.items()
            if isinstance(quantity, Length)
        }
        bare = [column for column in ranked if self.has_bare_numbers(column)]
        if headed:
            if bare and "(" in parse_header(bare[0].header).name.replace("[", "("):
                raise Fault(
                    bare[0].place(0),
                    f"{quoted(bare[0].header)} may count in a unit that djsp does not know, and "
                    f"other columns are in {headed[0]}. Give its unit with --time-unit.",
                )
            if bare and self.roles[bare[0]] in LENGTHS:
                self.source.note(
                    f"the column {quoted(bare[0].header)} is taken to be in {headed[0]}, like the "
                    "one that states a unit. If it is not, give --time-unit."
                )
            return headed[0]
        if lengths and bare:
            column, entry = next(iter(lengths.values()))
            raise _fault(
                column,
                entry,
                f"{quoted(cell_text(entry[0]))} is a length of time, but {quoted(bare[0].header)} "
                "has numbers without a unit. Give theirs, such as --time-unit minutes.",
            )
        units = [unit or "minutes" for unit in lengths]
        return "minutes" if len(units) > 1 else next(iter(units), None)

    def has_bare_numbers(self, column: Column) -> bool:
        return column.unit not in SECONDS and any(
            isinstance(value, (int, float)) and value for value in self.quantities[column].values()
        )

    def _convert(self, quantity: Quantity, column: Column, clock: Clock | None) -> Time:
        role = self.roles[column]
        if isinstance(quantity, date):
            return self._date(quantity, role, clock or Clock())
        origin = clock.origin if clock and role in _MOMENTS else None
        unit_seconds = SECONDS[clock.unit if clock else self.unit or "minutes"]
        if isinstance(quantity, Length):
            if origin and origin.time() != time() and quantity.unit is None:
                raise InputError(
                    f"the {_spoken(role)} may be a time of day or a time since the origin. Give "
                    "a date with it, or a plain number."
                )
            return tidy(quantity.seconds / unit_seconds)
        if (seconds := SECONDS.get(column.unit or self.unit or "", unit_seconds)) != unit_seconds:
            number = as_time(quantity, f"the {_spoken(role)}", signed=True)
            return tidy(number * seconds / unit_seconds)
        return quantity

    def _date(self, moment: date, role: str, clock: Clock) -> Time:
        if role not in _MOMENTS:
            hint = " If these are due dates, give --column due=HEADER." * (role == "delivery")
            raise InputError(f"the {_spoken(role)} is a date. Give a length of time.{hint}")
        if clock.origin is None:
            raise InputError(
                "dates need a moment for time 0. Give --origin with the plan's start, such as "
                f"--origin {moment:%Y-%m-%d}T06:00."
            )
        edge = end_of if role in ("due", "closed_to") else start_of
        value = clock.time(edge(moment, clock.origin))
        if abs(value) * SECONDS[clock.unit] > DAYS_AROUND * SECONDS["days"]:
            self.source.note(
                f"a {_spoken(role)} is read as one in {moment.year}, years from the origin. Check "
                "--origin, and give years four digits."
            )
        if role in ("release", "step_release") and value < 0:
            self.source.note("a release date before the origin counts as time 0.")
            return 0
        return value


def _rank(role: str) -> int:
    return LENGTHS.index(role) if role in LENGTHS else len(LENGTHS)


def _entries(column: Column) -> Iterable[_Entry]:
    return zip(column.cells, column.units or repeat(None), strict=False)


def _fault(column: Column, entry: _Entry, problem: str) -> Fault:
    return Fault(column.place(list(_entries(column)).index(entry)), problem)


def _whole_numbers(column: Column) -> list[int]:
    """The quick way through the usual column: only plain whole numbers. Else nothing."""
    cells: list[Any] = [] if column.unit or column.units else column.cells
    types = set(map(type, cells))
    if types == {str} and all(cells) and max(map(len, cells)) < 15:
        digits = "".join(cells)
        cells = list(map(int, cells)) if digits.isascii() and digits.isdigit() else []
    elif types != {int}:
        return []
    return cells if cells and 0 <= min(cells) <= max(cells) <= MAX_TOTAL_TIME else []


def _spoken(role: str) -> str:
    return _SPOKEN.get(role, role.replace("_", " "))
