"""Columns of times brought to one unit, and the other numbers, which share their decimal mark."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

from ....model import Clock, InputError, Time
from ....model.limits import MAX_TOTAL_TIME
from ....model.values import as_time, tidy
from ...dates import SECONDS
from ...messages import Fault, quoted
from ...source import Source
from ..cells import Cell, cell_text, trimmed
from ..columns import Column
from ..fields import MOMENTS, TIMES, Field
from ..headers import parse_header
from ..words import LONGEST_WAITS, PIECES
from .lost_dates import DAYS_AROUND, serial_date, with_dates_restored
from .quantities import Length, Quantity, QuantityParser

_CLOCK_NOTES = {
    "h:mm": 'hours and minutes. For minutes and seconds, end the header with "(mm:ss)".',
    "m:ss": 'minutes and seconds. For hours and minutes, end the header with "(h:mm)".',
}
_OTHER_TYPES = ("number", "signed number", "percent", "date")
_MOST_AS_A_SHARE = 2
"""An efficiency above this is a percentage, even without its sign."""


class Times:
    """Every column of times is parsed first, since any of them may hold the clue to the unit.

    `unit` is the one that plain numbers are known to have.
    """

    def __init__(
        self,
        source: Source,
        fields: Mapping[Column, Field],
        unit: str | None,
        origin: datetime | None = None,
    ) -> None:
        self.source, self.fields = source, fields
        timed = [column for column, field in fields.items() if field.type in TIMES]
        counts = [column for column, field in fields.items() if field.type in _OTHER_TYPES]
        self._parser = QuantityParser(source.options, [*timed, *counts])
        self._moments = {column: _iso_moments(column, fields[column]) for column in timed}
        self._restored = {
            column: column
            if self._moments[column]
            else with_dates_restored(
                source, _in_figures(column, fields[column]), fields[column], origin, self._parser
            )
            for column in timed
        }
        self._whole = {column: _whole_numbers(own) for column, own in self._restored.items()}
        self._quantities = {column: self._parsed(column) for column in timed}
        for spelling, text in self._parser.assumed.items():
            source.note(f"{text} is read as {_CLOCK_NOTES[spelling]}")
        self.unit = unit or self._evident_unit()

    def values(
        self, column: Column, clock: Clock | None, signed: bool = False
    ) -> list[Time | None]:
        """Return a column's times in the shop's unit, with None for an empty cell."""
        field, own = self.fields[column], self._restored[column]
        if whole := self._whole[column]:
            if clock is None or self.unit in (None, clock.unit):
                return list(whole)
            return [self._converted(number, column, clock) for number in whole]
        times: dict[Cell, Time] = {}
        signed |= field.type in ("moment", "deadline")
        for cell, quantity in self._quantities[column].items():
            try:
                value = self._converted(quantity, column, clock)
                times[cell] = as_time(value, f"the {field}", signed=signed)
            except InputError as error:
                raise own.fault_at(cell, str(error)) from None
        if clock and (moments := self._moments[column]):
            with suppress(InputError):  # The slow way then finds the cell.
                return list(clock.times(moments))
            stated = dict(zip(column.cells, moments, strict=True))
            times = column.parsed(lambda cell: clock.time(stated[cell]))
        return list(map(times.get, own.cells))

    def numbers(self, column: Column) -> list[Time | None]:
        return column.each_cell(lambda cell: self._number(column, cell, rf"(?:{PIECES})\.?"))

    def shares(self, column: Column) -> list[float | None]:
        """Return 0.85 for 85%, for 85 and for 0.85."""

        def share(cell: Cell) -> float:
            if not (number := self._number(column, cell, "%")):
                raise InputError(f"the {self.fields[column]} is 0. Give a share, such as 85%.")
            return number / 100 if number > _MOST_AS_A_SHARE or "%" in str(cell) else number

        return column.each_cell(share)

    def dates(self, column: Column) -> list[date | None]:
        def day(cell: Cell) -> date:
            found = serial_date(cell_text(cell)) or self._quantity(column, trimmed(cell))
            if isinstance(found, date):
                return found
            raise InputError(f"{quoted(cell_text(cell))} is no date. Write it like 2027-01-14.")

        return column.each_cell(day)

    def has_only_dates(self, column: Column) -> bool:
        return all(isinstance(value, date) for value in self._quantities[column].values())

    def has_bare_numbers(self, column: Column) -> bool:
        values = self._quantities[column].values()
        return column.unit not in SECONDS and any(isinstance(v, (int, float)) and v for v in values)

    def odd_offset(self, clock: Clock) -> Fault | None:
        """Return the error for the first date that shifts could not follow without a time zone."""
        for column, quantities in self._quantities.items():
            for cell, moment in quantities.items():
                try:
                    if isinstance(moment, date):
                        clock.check_offset(moment)
                except InputError as error:
                    return self._restored[column].fault_at(cell, str(error))
        return None

    def _number(self, column: Column, cell: Cell, ending: str) -> Time:
        value = trimmed(cell)
        bare = re.sub(rf"(?i)(?<=\d) ?{ending}$", "", value) if isinstance(value, str) else value
        number = self._quantity(column, bare)
        shown = number if isinstance(number, (int, float)) else cell_text(cell)
        field = self.fields[column]
        return as_time(shown, f"the {field}", signed=field.type == "signed number")

    def _quantity(self, column: Column, cell: Cell) -> Quantity:
        field = self.fields[column]
        try:
            return self._parser.parse(cell, column)
        except InputError as error:
            may_be_a_date = field.type in MOMENTS and "is not a number" in str(error)
            hint = " Write a date as 2027-01-14 14:30." * may_be_a_date
            raise InputError(f"{field} {error}{hint}") from None

    def _parsed(self, column: Column) -> dict[Cell, Quantity]:
        if whole := self._whole[column]:  # The extremes tell all that is asked of such a column.
            return {number: number for number in (min(whole), max(whole))}
        if self._moments[column]:
            texts: Any = column.cells
            return {text: datetime.fromisoformat(text) for text in (min(texts), max(texts))}
        return self._restored[column].parsed(lambda cell: self._quantity(column, cell))

    def _evident_unit(self) -> str | None:
        """Return the unit of the durations' header, else of another, else of the cells."""
        ranked = sorted(self._quantities, key=lambda column: _rank(self.fields[column]))
        headed = [column.unit for column in ranked if column.unit in SECONDS]
        lengths = {
            quantity.unit: (column, cell)
            for column, quantities in self._quantities.items()
            for cell, quantity in quantities.items()
            if isinstance(quantity, Length)
        }
        bare = next(filter(self.has_bare_numbers, ranked), None)
        if headed:
            if bare and "(" in parse_header(bare.header).name.replace("[", "("):
                raise Fault(
                    bare.place(0),
                    f"{bare.name} may count in a unit that djsp does not know, and other columns "
                    f"are in {headed[0]}. Give its unit with --time-unit.",
                )
            if bare and self.fields[bare].type == "length":
                self.source.note(
                    f"the column {bare.name} is taken to be in {headed[0]}, like the one that "
                    "states a unit. If it is not, give --time-unit."
                )
            return headed[0]
        if lengths and bare:
            column, cell = next(iter(lengths.values()))
            raise self._restored[column].fault_at(
                cell,
                f"{quoted(cell_text(cell))} is a length of time, but {bare.name} has numbers "
                "without a unit. Give theirs, such as --time-unit minutes.",
            )
        units = [unit or "minutes" for unit in lengths]
        return "minutes" if len(units) > 1 else next(iter(units), None)

    def _converted(self, quantity: Quantity, column: Column, clock: Clock | None) -> Time:
        field = self.fields[column]
        if isinstance(quantity, date):
            return self._time_at(quantity, field, clock or Clock())
        origin = clock.origin if clock and field.type in MOMENTS else None
        unit_seconds = SECONDS[clock.unit if clock else self.unit or "minutes"]
        if isinstance(quantity, Length):
            if origin and origin.time() != time() and quantity.unit is None:
                raise InputError(
                    f"the {field} may be a time of day or a time since the origin. Give a date "
                    "with it, or a plain number."
                )
            return tidy(quantity.seconds / unit_seconds)
        if (seconds := SECONDS.get(column.unit or self.unit or "", unit_seconds)) != unit_seconds:
            return tidy(as_time(quantity, f"the {field}", signed=True) * seconds / unit_seconds)
        return quantity

    def _time_at(self, moment: date, field: Field, clock: Clock) -> Time:
        if field.type not in MOMENTS:
            hint = " If these are due dates, give --column due=HEADER." * (field.name == "delivery")
            raise InputError(f"the {field} is a date. Give a length of time.{hint}")
        if clock.origin is None:
            raise InputError(
                "dates need a moment for time 0. Give --origin with the plan's start, such as "
                f"--origin {moment:%Y-%m-%d}T06:00."
            )
        value = clock.end_of(moment) if field.type == "deadline" else clock.time(moment)
        if abs(value) * SECONDS[clock.unit] > DAYS_AROUND * SECONDS["days"]:
            self.source.note(
                f"a {field} is read as one in {moment.year}, years from the origin. Check "
                "--origin, and give years four digits."
            )
        if field.type == "earliest" and value < 0:
            self.source.note("a release date before the origin counts as time 0.")
            return 0
        return value


def _in_figures(column: Column, field: Field) -> Column:
    """A longest wait may be given in words."""
    if field.name != "max_wait":
        return column
    rows = zip(column.cells, column.texts, strict=True)
    return replace(column, cells=[LONGEST_WAITS.get(text.lower(), cell) for cell, text in rows])


def _rank(field: Field) -> tuple[bool, bool, bool]:
    return field.name != "duration", field.type != "length", field.name == "delivery"


def _whole_numbers(column: Column) -> list[int]:
    """The usual column has only plain whole numbers, and this is the quick way through it."""
    cells: Any = [] if column.unit else column.cells
    types = set(map(type, cells))
    if types == {str} and all(cells) and max(map(len, cells)) < 15:
        digits = "".join(cells)
        cells = list(map(int, cells)) if digits.isascii() and digits.isdigit() else []
    elif types != {int}:
        return []
    return list(cells) if cells and 0 <= min(cells) <= max(cells) <= MAX_TOTAL_TIME else []


def _iso_moments(column: Column, field: Field) -> list[datetime]:
    """A plan's usual dates are all like 2027-01-14 14:30, and this is the quick way through them.

    An order's dates may need more care, such as for a release before the origin.
    """
    cells: Any = column.cells if field.levels == "plan" and field.type in MOMENTS else []
    try:
        has_hours = {cell[13:14] for cell in cells} == {":"}
        return list(map(datetime.fromisoformat, cells)) if has_hours else []
    except (TypeError, ValueError):
        return []
