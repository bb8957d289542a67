"""Which rows below a header hold data, and are not empty, a remark, a total or a header again."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from ...dates import unit_in_prose
from ...messages import Fault, quoted
from ...source import Source
from ..cells import cell_text
from ..headers import FIELD_OF, parse_header
from .table import Table
from .totals import total_rows

_RULE = re.compile(r"(?:[-=_:+` ]{3,})?")  # Empty, or a line drawn under a header or a table.


def data_rows(
    source: Source,
    table: Table,
    labels: Sequence[str],
    time: str | None = None,
    known: Collection[str] = (),
    needed: Collection[str] = (),
) -> Table:
    """Return the table with its rows of data alone.

    `labels` are the fields of the job, the machine and the operation, as far as it has them.
    `time` is the one that a total adds up, and `known` are names for certain. A line of text must
    reach the columns of all these fields, and those that are `needed`.
    """
    if table.grid.literal:
        return table
    table = _without_remarks(source, table, labels[:2][-1])
    _refuse_a_table_below(table)
    if totals := total_rows(table, labels, time, known):
        more = f", nor are {len(totals) - 1:,} more totals" * (len(totals) > 1)
        _note_row(source, table, table.rows[totals[0]], more)
        table = table.take(sorted(set(range(len(table.rows))).difference(totals)))
    if table.grid.kind == "text":
        _check_widths(
            table, max(table[field].index for field in [*labels, *needed, time or labels[0]])
        )
    return table


def _without_remarks(source: Source, table: Table, key: str) -> Table:
    """Only a row whose `key` is empty can be one. A lone cell in it may still be a job's name."""
    grid, unit = table.grid, table.unit
    blank = {text for text in {*table[key].texts} if _RULE.fullmatch(text)}
    keyed = [text not in blank for text in table[key].texts]
    last = max((at for at, has_key in enumerate(keyed) if has_key), default=-1)
    header, width, in_footer = grid.rows[table.header_row], _span(table).stop, False
    kept = []
    for at, row in enumerate(table.rows):
        if keyed[at]:
            kept += [at] * (grid.rows[row] != header)
            continue
        texts, is_short = _texts(table, row), len(grid.rows[row]) < width
        in_footer |= at > last and not texts
        if all(map(_RULE.fullmatch, texts)) and (len(texts) != 1 or is_short):
            continue
        is_comment = is_short and texts[0].startswith("#")
        is_remark = len(texts) == 1 and (in_footer or (is_short and texts[0].count(" ") > 1))
        if not (is_comment or is_remark):
            kept.append(at)
        elif not unit and (stated := unit_in_prose(texts)):
            unit = stated
        elif not is_comment:
            _note_row(source, table, row)
    return replace(table.take(kept), unit=unit)


def _span(table: Table) -> slice:
    """Return its part of a grid's row, which another table may share."""
    indices = [column.index for column in (*table.columns.values(), *table.spare)]
    return slice(min(indices), max(indices) + 1)


def _texts(table: Table, row: int) -> list[str]:
    return [text for text in map(cell_text, table.grid.rows[row][_span(table)]) if text]


def _note_row(source: Source, table: Table, row: int, more: str = "") -> None:
    source.note(f"{table.grid.place(row)} ({quoted(_texts(table, row)[0])}) is not used{more}.")


def _refuse_a_table_below(table: Table) -> None:
    for row in (row for above, row in pairwise(table.rows) if row > above + 1):
        keys = [parse_header(text).key for text in _texts(table, row)]
        if len(keys) > 1 and all(key in FIELD_OF for key in keys):
            problem = "a second table starts here. Put it beside the first, or on another sheet."
            raise Fault(table.grid.place(row), problem)


def _check_widths(table: Table, last_needed: int) -> None:
    """Some programs leave out a row's empty cells at the end, but not in the last row only."""
    grid = table.grid
    width = len(grid.rows[table.header_row])
    odd = [row for row in table.rows if len(grid.rows[row]) != width]
    is_cut_off = grid.ends_in_mid_line and len(table.rows) > 1 and odd == [table.rows[-1]]
    least = width if is_cut_off or grid.delimiter == " " else last_needed + 1
    for row in odd:
        if len(grid.rows[row]) < least:
            advice = "The line may be cut short"
        elif any(map(cell_text, grid.rows[row][width:])):
            advice = "Put quotes around a value that holds the delimiter, or head the column"
        else:
            continue
        found = f"found {len(grid.rows[row])} cells under {width} headers"
        raise Fault(grid.place(row), f"{found}. {advice}.")
