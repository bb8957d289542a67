"""Set how a sheet looks on the screen and on A4 paper."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from math import ceil
from textwrap import wrap
from typing import Any, NamedTuple

from ...formats.tables.output import TO_THE_SECOND, Rows, Style, Value
from ..cells import Columns, Times, filled
from ..colours import BAND, BUSY, FAULT, MUTED
from ..markup import printable
from ..wording import width

PLAIN = "General"
DATE = "ddd yyyy-mm-dd"
_DECIMALS = '[=0]0;[<0.01]"<0.01";#,##0.00'  # What is a minute late must not look on time.

_MOST_BREAKS = 1023  # Excel takes no more on a sheet.
_WIDEST, _WIDEST_ON_A_FORM = 32, 11  # In digits.
_LINE, _HIGHEST = 15, 409  # In points.
_A4 = 9  # Excel's number for that paper.


@dataclass(frozen=True)
class Look:
    """Columns go by their headers."""

    formats: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)
    """These are shown while a cell of the column is selected."""
    alarm: str = ""
    """A row is red where this column is above 0."""
    meter: str = ""
    """This column holds shares, which are drawn as bars."""
    pages: Sequence[int] = ()
    """These are the rows that begin a printed page, where the header is row 0."""
    hidden: Sequence[str] = ()
    blank: Sequence[str] = ()
    """These columns are for handwriting. Such a form has narrow columns, and rows of two lines."""
    lists: Mapping[str, int] = field(default_factory=dict)
    """These columns list names, which are wrapped whole, on at most so many lines."""
    filters: bool = True
    note: str = ""
    """These lines stand below the table."""

    @property
    def widest(self) -> int:
        """Text that is longer than this is wrapped."""
        return _WIDEST_ON_A_FORM if self.blank else _WIDEST

    @property
    def padding(self) -> int:
        return 1 if self.blank else 2


class Sheet(NamedTuple):
    rows: Rows
    look: Look

    @classmethod
    def of(cls, columns: Columns, look: Look, *kept: str) -> "Sheet":
        """An empty column is left out, unless it is named in `kept`."""
        shown = filled(columns, *kept)
        return cls([tuple(shown), *zip(*shown.values(), strict=True)], look)

    def dress(self, workbook: Any, sheet: Any) -> list[Style]:
        """Set up XlsxWriter's worksheet, and return the style of each column."""
        look, names = self.look, list(map(str, self.rows[0]))
        formats = list(map(look.formats.get, names))
        columns = [set(cells[1:]) - {None} for cells in zip(*self.rows, strict=True)]
        widths = list(map(partial(_width, look), names, columns))
        for place, (name, room) in enumerate(zip(names, widths, strict=True)):
            sheet.set_column(
                place, place, room + look.padding, None, {"hidden": name in look.hidden}
            )
        shown = {n: room for n, room in zip(names, widths, strict=True) if n not in look.hidden}
        self._set_up_printing(sheet, across=sum(shown.values()) + look.padding * len(shown))
        self._set_heights(sheet, shown)
        if len(self.rows) > 1:
            self._mark_columns(workbook, sheet)
        muted = workbook.add_format({"italic": True, "font_color": MUTED})
        for row, line in enumerate(look.note.splitlines(), len(self.rows) + 1):
            sheet.write_string(row, 0, printable(line), muted)
        return list(map(_style, columns, formats, (room == look.widest for room in widths)))

    def _set_up_printing(self, sheet: Any, across: int) -> None:
        sheet.set_paper(_A4)
        (sheet.set_landscape if across > 95 else sheet.set_portrait)()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)  # They show on paper too.
        sheet.set_footer("&C&A, page &P of &N", {"margin": 0.35})
        sheet.set_h_pagebreaks(list(self.look.pages[:_MOST_BREAKS]))

    def _set_heights(self, sheet: Any, widths: Mapping[str, int]) -> None:
        """Not every program makes a row as high as its text needs."""
        depths = (len(wrap(name, room)) for name, room in widths.items())
        sheet.set_row(0, _LINE * max(depths, default=1))
        widest, least = self.look.widest, 2 if self.look.blank else 1
        wrapped = [
            (place, cache(partial(_depth, widest, self.look.lists.get(name))))
            for place, name in enumerate(map(str, self.rows[0]))
            if widths.get(name) == widest
        ]
        for row, cells in enumerate(self.rows[1:] if wrapped else (), 1):
            if (depth := max(least, *(lines(cells[place]) for place, lines in wrapped))) > 1:
                sheet.set_row(row, min(_LINE * depth, _HIGHEST))

    def _mark_columns(self, workbook: Any, sheet: Any) -> None:
        from xlsxwriter.utility import xl_rowcol_to_cell  # type: ignore[import-untyped]

        look, bottom, right = self.look, len(self.rows) - 1, len(self.rows[0]) - 1
        if look.filters:
            sheet.autofilter(0, 0, bottom, right)
        for place, name in enumerate(map(str, self.rows[0])):
            if name == look.alarm:
                above_zero = f"=N({xl_rowcol_to_cell(1, place, col_abs=True)})>0"
                red = workbook.add_format({"font_color": FAULT})
                rule = {"type": "formula", "criteria": above_zero, "format": red}
                sheet.conditional_format(1, 0, bottom, right, rule)
            if name == look.meter:
                scale = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
                bar = {"type": "data_bar", "bar_color": BUSY, **scale}
                sheet.conditional_format(1, place, bottom, place, bar)
            if name in look.hints:
                hint = {"validate": "any", "input_message": look.hints[name]}
                sheet.data_validation(1, place, bottom, place, hint)


def moment_formats(times: Times, *headers: str, date: str = DATE) -> dict[str, str]:
    if times.clock is None or times.clock.origin is None:
        return dict.fromkeys(headers, PLAIN)
    seconds = ":ss" if times.clock.unit == "seconds" else ""
    return dict.fromkeys(headers, f"{date} hh:mm{seconds}")


def length_formats(times: Times, *headers: str) -> dict[str, str]:
    return dict.fromkeys(headers, _DECIMALS if times.clock else PLAIN)


def _width(look: Look, name: str, values: Collection[Value]) -> int:
    """Return room for every cell, and for each word of the header with its filter's button."""
    number_format = look.formats.get(name)
    button = 0 if look.blank else 2  # On a form it may cover a letter.
    needed = [look.widest] if name in look.blank else [len(w) + button for w in name.split()]
    for value in values:
        if isinstance(value, date):
            needed.append(len(number_format or TO_THE_SECOND) + 1 - look.padding)
        elif isinstance(value, str) or not number_format:
            needed.append(min(width(str(value)), look.widest))
        else:
            needed.append(len(f"{value:,.2f}" if "0.00" in number_format else str(value)) + 1)
    return min(max(needed), _WIDEST)


def _depth(widest: int, most_listed: int | None, value: Value) -> int:
    """Return the lines that it takes in the widest column."""
    is_long = isinstance(value, str) and 2 * len(value) > widest
    depth = ceil(width(str(value)) / widest) if is_long else 1
    if most_listed is None or depth == 1:
        return depth
    return min(max(depth, len(wrap(str(value)[: widest * most_listed], widest))), most_listed)


def _style(values: Collection[Value], number_format: str | None, wraps: bool) -> Style:
    """The header stands on the same side as what is below it."""
    left, right = {"align": "left"}, {"align": "right", "indent": 1}
    side = right if any(isinstance(value, int | float) for value in values) else left
    band = {"bold": True, "bg_color": BAND, "bottom": 1, "valign": "top", "text_wrap": True}
    # A time that is off the calendar stays a number among the dates.
    is_for_dates = "ddd" in (number_format or "")
    number = {**right, "num_format": "General" if is_for_dates else number_format}
    return Style(
        header={**side, **band},
        text={"text_wrap": wraps},
        number=number if number_format else {},
        moment={**left, "num_format": number_format or TO_THE_SECOND},
    )
