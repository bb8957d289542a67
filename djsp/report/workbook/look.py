"""How a sheet looks on the screen and on A4 paper."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import ceil
from textwrap import wrap
from typing import Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import DataBar, FormatObject, Rule
from openpyxl.styles import DEFAULT_FONT, Alignment, Border, Font, PatternFill, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from ...formats.tables.output import Rows, Value
from ...formats.tables.xlsx_rows import Body
from ...model import Label
from ..colours import BAND, BUSY, FAULT, MUTED
from ..wording import width

_MOST_BREAKS = 1023  # Excel takes no more on a sheet.
_WIDEST, _PADDING = 32, 2  # In digits.
_LINE, _HIGHEST = 15, 409  # In points.
_TO_THE_SECOND = "yyyy-mm-dd hh:mm:ss"


@dataclass(frozen=True)
class Look:
    """Columns go by their headers."""

    formats: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)
    """Shown while a cell of the column is selected."""
    alarm: str = ""
    """A row is red where this column is above 0."""
    meter: str = ""
    """A column of shares, which are drawn as bars."""
    pages: Sequence[int] = ()
    """The rows that begin a printed page, where the header is row 0."""
    hidden: Sequence[str] = ()
    filters: bool = True
    note: str = ""
    """Stands below the table."""


class Sheet(NamedTuple):
    rows: Rows
    look: Look

    @classmethod
    def of(cls, columns: Mapping[str, Sequence[Value]], look: Look, *kept: str) -> "Sheet":
        """An empty column is left out, unless it is named in `kept`."""
        shown = {
            name: cells
            for name, cells in columns.items()
            if name in kept or any(cell is not None for cell in cells)
        }
        return cls([tuple(shown), *zip(*shown.values(), strict=True)], look)

    def dress(self, sheet: Any, header: list[Any]) -> Body:
        formats = [self.look.formats.get(str(name)) for name in self.rows[0]]
        columns = list(zip(*self.rows, strict=True))
        widths = list(map(_width, columns, formats))
        for place, (name, room) in enumerate(zip(self.rows[0], widths, strict=True), 1):
            dimension = sheet.column_dimensions[get_column_letter(place)]
            dimension.width, dimension.hidden = room + _PADDING, name in self.look.hidden
        self._set_up_printing(sheet)
        self._mark_columns(sheet)
        # Not every program makes a row as high as its text needs.
        depths = (
            len(wrap(str(name), room))
            for name, room in zip(self.rows[0], widths, strict=True)
            if name not in self.look.hidden
        )
        sheet.row_dimensions[1].height = _LINE * max(depths, default=1)
        for cell, column in zip(header, columns, strict=True):
            _style_header(cell, column)
        wrapped = [column for column, room in zip(columns, widths, strict=True) if room == _WIDEST]
        heights = {
            row: min(_LINE * depth, _HIGHEST)
            for row, texts in enumerate(zip(*wrapped, strict=True))
            if (depth := max(map(_depth, texts))) > 1
        }
        note = WriteOnlyCell(sheet, self.look.note)
        note.font = _font(italic=True, color=_rgb(MUTED))
        return Body(
            lambda cell, place: _style(cell, formats[place], wraps=widths[place] == _WIDEST),
            heights,
            note if self.look.note else None,
        )

    def _set_up_printing(self, sheet: Any) -> None:
        across = sum(one.width for one in sheet.column_dimensions.values() if not one.hidden)
        sheet.page_setup.paperSize = Worksheet.PAPERSIZE_A4
        sheet.page_setup.orientation = "landscape" if across > 95 else "portrait"
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
        sheet.page_margins = PageMargins(0.5, 0.5, 0.6, 0.7, footer=0.35)
        sheet.print_title_rows = "1:1"
        sheet.print_options.gridLines = True
        sheet.oddFooter.center.text = "&A, page &P of &N"
        for row in self.look.pages[:_MOST_BREAKS]:
            sheet.row_breaks.append(Break(id=row))

    def _mark_columns(self, sheet: Any) -> None:
        look, last = self.look, len(self.rows)
        letters = {name: get_column_letter(n) for n, name in enumerate(self.rows[0], 1)}
        if last == 1:
            return
        corner = f"{get_column_letter(len(self.rows[0]))}{last}"
        if look.filters:
            sheet.auto_filter.ref = f"A1:{corner}"
        if column := letters.get(look.alarm):
            red = DifferentialStyle(font=Font(color=_rgb(FAULT)))
            rule = Rule("expression", formula=[f"N(${column}2)>0"], dxf=red)
            sheet.conditional_formatting.add(f"A2:{corner}", rule)
        if column := letters.get(look.meter):
            bar = DataBar(cfvo=[FormatObject("num", end) for end in (0, 1)], color=_rgb(BUSY))
            sheet.conditional_formatting.add(
                f"{column}2:{column}{last}", Rule("dataBar", dataBar=bar)
            )
        for name, hint in look.hints.items():
            if column := letters.get(name):
                cells = f"{column}2:{column}{last}"
                shown = DataValidation(sqref=cells, prompt=hint, showInputMessage=True)
                sheet.data_validations.append(shown)


def label(name: Label | None) -> str | None:
    """A name is text even where it is a number, so that a column of names lines up."""
    return None if name is None else str(name)


def _width(column: Sequence[Value], number_format: str | None) -> int:
    """Room for every cell, and for each word of the header with its filter's button."""
    name, *cells = column
    needed = [len(word) + 2 for word in str(name).split()]
    for value in set(cells) - {None}:
        if isinstance(value, datetime):
            needed.append(len(number_format or _TO_THE_SECOND) - 1)
        elif isinstance(value, str) or not number_format:
            needed.append(width(str(value)))
        else:
            needed.append(len(f"{value:,.2f}" if "0.00" in number_format else str(value)) + 1)
    return min(max(needed), _WIDEST)


def _style_header(cell: Any, column: Sequence[Value]) -> None:
    """It stands on the same side as what is below it."""
    side = "right" if any(isinstance(value, int | float) for value in column) else "left"
    cell.alignment = Alignment(side, "top", wrap_text=True, indent=int(side == "right"))
    cell.font = _font(bold=True)
    cell.fill = PatternFill("solid", fgColor=_rgb(BAND))
    cell.border = Border(bottom=Side("thin"))


def _depth(value: Value) -> int:
    """The lines that it takes in the widest column."""
    is_long = isinstance(value, str) and 2 * len(value) > _WIDEST
    return ceil(width(str(value)) / _WIDEST) if is_long else 1


def _style(cell: Any, number_format: str | None, *, wraps: bool) -> None:
    if isinstance(cell.value, datetime):
        cell.number_format = number_format or _TO_THE_SECOND
        cell.alignment = Alignment("left")
    elif isinstance(cell.value, str):
        cell.alignment = Alignment(wrap_text=wraps or None)
    elif number_format:
        # A time that is off the calendar stays a number among the dates.
        cell.number_format = "General" if is_date_format(number_format) else number_format
        cell.alignment = Alignment("right", indent=1)


def _font(**style: Any) -> Font:
    return Font(DEFAULT_FONT.name, DEFAULT_FONT.sz, **style)


def _rgb(colour: str) -> str:
    return f"FF{colour.removeprefix('#')}"
