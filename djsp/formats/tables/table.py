"""A sheet's header row, and the rows of data below it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, product

from ..dates import unit_in_prose
from ..messages import Fault, past_limit, quoted
from ..source import Source
from ..unread import risk
from .cells import cell_text
from .headers import ROLE_OF, Header, known_roles, parse_header
from .leftovers import note_columns, note_hidden
from .sheet import MAX_CELLS, Column, Columns, Sheet
from .steps import without_jobs
from .totals import total_rows
from .units import apply_unit_columns, has_numbers
from .vocabulary import LENGTHS, MOMENTS

_RULE = re.compile(r"(?:[-=_:+ ]{3,})?")  # Empty, or a line drawn under a header.
_MAIN_TIMES = {*LENGTHS, "start", "end"}
_TIMES = {*_MAIN_TIMES, *MOMENTS, "delivery"}


@dataclass(eq=False)
class Table:
    source: Source
    sheet: Sheet
    header_row: int
    headers: list[Header]
    rows: list[int]
    span: range
    """Its columns. Those of a table beside it have empty headers here."""
    unit: str | None = None
    """The one that its title states."""
    factories: Sequence[str] = ()
    """Those that other sheets name."""
    joined: dict[int, Sequence[int]] = field(default_factory=dict)

    @cached_property
    def roles(self) -> set[str]:
        """What the header seems to offer, before columns are given their roles."""
        return known_roles((header.text for header in self.headers), self.source.options.columns)

    @property
    def place(self) -> str:
        return self.sheet.place(self.header_row)

    def column(self, index: int) -> Column:
        header = self.headers[index]
        if index not in self.joined:
            return self.sheet.column(self.rows, index, header.text, header.unit)
        parts = [self.column(part) for part in self.joined[index]]
        texts = [part.continued() for part in parts]
        return replace(parts[0], cells=[*map(" ".join, zip(*texts, strict=True))])

    def join(self, text: str, parts: Sequence[int]) -> int:
        """A further column, whose cells are those of `parts` in one."""
        self.joined[len(self.headers)] = parts
        self.headers.append(parse_header(text))
        return len(self.headers) - 1

    def columns(self, roles: Mapping[str, int], offered: Collection[str] = ()) -> Columns:
        """Each role's column, with its units.

        The other columns are named in a note, which may suggest one of the roles `offered`.
        """
        kinds = {index: role.partition(":")[0].split()[0] for role, index in roles.items()}
        self._unmerge(kinds)
        columns = {role: self.column(index) for role, index in roles.items()}
        if "time_unit" in columns and len({*columns["time_unit"].texts()} - {""}) > 1:
            del columns["time_unit"]  # Not the shop's unit, but one for each row.
        used = {roles[role]: column for role, column in columns.items()}
        parts = {part for index in used for part in self.joined.get(index, ())}
        spare = {i: self.column(i) for i in self.span if i not in used and i not in parts}
        times = {index: column for index, column in used.items() if kinds[index] in _TIMES}
        main = [index for index in times if kinds[index] in _MAIN_TIMES] or list(times)
        for index in list(apply_unit_columns(spare, times, main)):
            used[index] = spare.pop(index)
            self.source.columns.setdefault("unit", used[index].header)
            if has_numbers(left := spare.get(index - 1)) and left and not risk(left.header):
                self.source.note(
                    f"the units in {quoted(used[index].header)} are taken for the times, though "
                    f"they may be those of {quoted(left.header)}. If so, delete the column."
                )
        for column in map(times.__getitem__, main):
            column.unit = column.unit or (None if column.units else self.unit)
        if "operation" in columns:
            columns["operation"] = without_jobs(columns["operation"], columns["job"])
        copies = {index for role, index in roles.items() if role.startswith("written_")}
        note_hidden(self.source, self.sheet, self.rows, used.keys() - copies)
        note_columns(self.source, spare, "start" in roles, {*offered} - roles.keys())
        return columns

    def _unmerge(self, kinds: Mapping[int, str]) -> None:
        """A merged cell holds in all its rows, and in each factory's column of one role.

        A duration over several rows may be each one's or their sum, so it is not repeated.
        """
        markup, data = self.sheet.markup, set(self.rows if self.sheet.markup.merged else ())
        for rows, span in markup.merged:
            top, left, kind = rows.start, span.start, kinds.get(span.start)
            if top not in data or left not in self.span:
                continue
            below = [row for row in rows[1 : len(self.sheet.rows)] if row in data]
            across = kind in _TIMES and any(
                kinds.get(index, kind) != kind for index in kinds if index in span
            )
            lengths = sum(other in LENGTHS for other in kinds.values())
            if across or (below and kind in LENGTHS and lengths > 1):
                problem = "a time is merged over several rows or columns. Give one in each."
                raise Fault(self.sheet.place(top, left), problem)
            alike = [left, *(index for index in kinds if index in span and kinds[index] == kind)]
            for spot in product(
                [top] if kind in {*_MAIN_TIMES, "operation"} else [top, *below], alike
            ):
                self.sheet.put(spot, self.sheet.rows[top][left], markup.units.get((top, left)))

    def keep_data_rows(
        self,
        labels: Sequence[int],
        time: int | None = None,
        known: Collection[str] = (),
        last: int = 0,
    ) -> None:
        """Drop empty rows, repeated headers, remarks and totals.

        `labels` are the columns of the job, the machine and the operation, as far as there are
        any. `time` is the one that a total adds up, and `known` are names for certain. A line
        must reach all these columns, and the `last`.
        """
        grid, header = self.sheet.rows, self.sheet.rows[self.header_row]
        if len(self.rows) * len(self.headers) > MAX_CELLS:
            raise past_limit(MAX_CELLS, "cells")
        if self.sheet.literal:
            return
        key = labels[:2][-1]
        keys = self.sheet.column(self.rows, key, "", None).cells
        empty = {cell for cell in set(keys) if _RULE.fullmatch(cell_text(cell))}
        others = {row for row, cell in zip(self.rows, keys, strict=True) if cell in empty}
        end = next((row for row in reversed(self.rows) if row not in others), self.header_row)
        footer = next((row for row in self.rows if row > end and not self._texts(row)), len(grid))
        self.rows = [
            row
            for row in self.rows
            if (self._is_data(row, row > footer) if row in others else grid[row] != header)
        ]
        self._refuse_a_table_below()
        texts = [self.column(index).texts() for index in labels]
        times = None if time is None else self.column(time)
        if totals := list(total_rows(self.rows, texts, times, set(known))):
            self.rows = sorted(set(self.rows).difference(totals))
            more = f", nor are {len(totals) - 1:,} more totals" * (len(totals) > 1)
            self._note_row(totals[0], more)
        if self.sheet.kind == "text":
            needed = max(i for i in [*labels, time or 0, last] if i not in self.joined) + 1
            self._check_widths(len(header) if self.sheet.delimiter == " " else needed)

    def _texts(self, row: int) -> list[str]:
        cells = self.sheet.rows[row][self.span.start : self.span.stop]
        return [text for text in map(cell_text, cells) if text]

    def _note_row(self, row: int, more: str = "") -> None:
        first = quoted(self._texts(row)[0])
        self.source.note(f"{self.sheet.place(row)} ({first}) is not used{more}.")

    def _is_data(self, row: int, in_footer: bool) -> bool:
        """A lone cell may be a job without operations, or the name of the job below it."""
        texts, is_short = self._texts(row), len(self.sheet.rows[row]) < self.span.stop
        if all(map(_RULE.fullmatch, texts)) and (len(texts) != 1 or is_short):
            return False
        is_comment = is_short and texts[0].startswith("#")
        is_remark = len(texts) == 1 and (in_footer or (is_short and texts[0].count(" ") > 1))
        if (is_comment or is_remark) and not self.unit and (unit := unit_in_prose(texts)):
            self.unit = unit
        elif is_remark and not is_comment:
            self._note_row(row)
        return not (is_comment or is_remark)

    def _refuse_a_table_below(self) -> None:
        for above, row in pairwise(self.rows):
            keys = [parse_header(text).key for text in self._texts(row)] if row > above + 1 else []
            if len(keys) > 1 and all(key in ROLE_OF for key in keys):
                problem = (
                    "a second table starts here. Put it beside the first, or on another sheet."
                )
                raise Fault(self.sheet.place(row), problem)

    def _check_widths(self, least: int) -> None:
        """Some programs leave out a row's empty cells at the end, but not in the last row only."""
        grid, width = self.sheet.rows, len(self.sheet.rows[self.header_row])
        odd = [row for row in self.rows if len(grid[row]) != width]
        if odd == self.rows[-1:] != self.rows and self.sheet.ends_in_mid_line:
            least = width
        for row in odd:
            if len(grid[row]) < least:
                advice = "The line may be cut short"
            elif any(map(cell_text, grid[row][width:])):
                advice = "Put quotes around a value that holds the delimiter, or head the column"
            else:
                continue
            found = f"found {len(grid[row])} cells under {width} headers"
            raise Fault(self.sheet.place(row), f"{found}. {advice}.")
