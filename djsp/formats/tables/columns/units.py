"""What stands apart from a table's cells: merged areas, and units in a column or in a title."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...dates import unit_of
from ...messages import Fault, quoted
from ...source import Source
from ...unread import risk
from ..cells import Measured, failure, letters
from ..fields import FIELDS, TIMES
from ..headers import header_key
from .table import Column, Table

_UNIT_HEADER = (
    r"(?:units?of(?:measure(?:ment)?)?|uom)(.*)|(.*?)"
    r"(?:units?|uom|unité|unidad|(?:mass|mengen)?einh(?:eit)?|^ze|(?<=time)bas(?:is|e)|单位)"
)
_OF_TIME = r"time|dur|zeit|dauer|时间|工时|时长"


def with_units(source: Source, table: Table) -> Table:
    """Return the table with its merged cells repeated, and each time in the unit that is stated."""
    if "time_unit" in table and len(table["time_unit"].distinct) > 1:
        table = table.without("time_unit")  # It is not the shop's unit, but one for each row.
    table = _unmerged(table)
    _note_hidden(source, table)
    times = {name: column for name, column in table.columns.items() if _type(name) in TIMES}
    main = [name for name in times if _is_main_time(name)] or list(times)
    if table.grid.kind == "workbook":
        times = {name: column.measured([None] * len(table.rows)) for name, column in times.items()}
    table = _apply_unit_columns(source, table.assign(times), list(times), main)
    plain = (name for name in main if table.unit and not _has_unit(table[name]))
    return table.assign({name: replace(table[name], unit=table.unit) for name in plain})


def owner_of_units(header: str) -> str | None:
    """Return what a header says that it is the unit of, which may be nothing. Else return None."""
    if re.fullmatch(r"VGE0\d", header, re.IGNORECASE):  # SAP's, for its standard values.
        return f"vgw{header[3:]}"
    match = re.fullmatch(_UNIT_HEADER, header_key(header).rstrip("0123456789"))
    return match and re.sub("^(?:of|for)|duration", "", match[1] or match[2] or "")


def _field(name: str) -> str:
    """Return "duration" for "duration:North", and for "duration 2" of a wide table."""
    return name.partition(":")[0].split()[0]


def _type(name: str) -> str:
    return FIELDS[_field(name)].type if _field(name) in FIELDS else ""


def _is_main_time(name: str) -> bool:
    """Whether a unit that is stated for the whole table is meant for it."""
    return name in ("start", "end") or (_type(name) == "length" and _field(name) != "delivery")


def _has_unit(column: Column) -> bool:
    return bool(column.unit) or Measured in map(type, column.cells)


def _unmerged(table: Table) -> Table:
    """A merged cell holds in all its rows, and in each factory's column of one field.

    A duration over several rows may be each one's or their sum, so it is not repeated.
    """
    if not table.grid.merged:
        return table
    position = {row: at for at, row in enumerate(table.rows)}
    names = {column.index: name for name, column in table.columns.items()}
    cells = {name: list(column.cells) for name, column in table.columns.items()}
    durations = sum(_type(name) == "length" and _is_main_time(name) for name in cells)
    for rows, span in table.grid.merged:
        if rows.start not in position or (name := names.get(span.start)) is None:
            continue
        top, *below = (position[row] for row in rows[: len(table.grid.rows)] if row in position)
        covered = [other for index, other in names.items() if index in span]
        alike = [other for other in covered if _field(other) == _field(name)]
        is_across = _type(name) in TIMES and alike != covered
        if is_across or (below and _is_main_time(name) and durations > 1):
            problem = "a time is merged over several rows or columns. Give one in each."
            raise Fault(table.grid.place(rows.start, span.start), problem)
        for at in [top] if _is_main_time(name) or name == "operation" else [top, *below]:
            for other in alike:
                cells[other][at] = cells[name][top]
    return table.assign({name: replace(table[name], cells=own) for name, own in cells.items()})


def _note_hidden(source: Source, table: Table) -> None:
    grid, where = table.grid, f"sheet {quoted(table.grid.name)}"
    if grid.hidden:
        source.note(f"the {where} is hidden, and is read all the same.")
    if hidden := [row for row in table.rows if row in grid.hidden_rows]:
        count = f"{len(hidden):,} hidden row{'s' * (len(hidden) > 1)}"
        source.note(
            f"{where} has {count}, from row {hidden[0] + 1}, read like the others. To leave "
            "filtered rows out, copy the visible ones to a new sheet."
        )
    # A plan's workbook hides its copies of the times on purpose.
    used = sorted(c.index for name, c in table.columns.items() if not name.startswith("written_"))
    if unseen := [letters(i) for i in used if any(i in span for span in grid.hidden_columns)]:
        source.note(f"{where} has hidden columns, read like the others: {', '.join(unseen)}.")


def _apply_unit_columns(
    source: Source, table: Table, times: Sequence[str], main: Sequence[str]
) -> Table:
    """Give the units in spare columns to the fields `times`.

    They go to the column that their header names. Else a lone one serves the `main` times, and
    each of several serves its left neighbour.
    """
    spare = {column.index: column for column in table.spare}
    timed = {table[name].index: name for name in times}
    found = [column for column in table.spare if times and _holds_units(column, timed, spare)]
    for units in found:
        owner, left = owner_of_units(units.header), units.index - 1
        others = [c for c in table.every_column if c not in found]
        owners = [c.index for c in others if owner and owner in header_key(c.header)]
        if owner and not re.fullmatch(_OF_TIME, owner) and (owners or risk(owner)):
            served = [timed[index] for index in owners if index in timed]
        elif len(found) > 1 or (left in timed and all(table[name].unit for name in main)):
            served = [timed[left]] if left in timed else []
        else:
            served = [name for name in main if not table[name].unit] or list(main)
        if not served:
            continue
        is_given_once = owner == "time" and not any(units.texts[1:])
        words = [*units.texts[:1]] * len(table.rows) if is_given_once else units.texts
        table = table.assign({name: table[name].measured(words) for name in served})
        table = replace(table, spare=[column for column in table.spare if column is not units])
        source.columns.setdefault("unit", units.header)
        if left in spare and spare[left].has_numbers and not risk(spare[left].header):
            source.note(
                f"the units in {units.name} are taken for the times, though they may be those of "
                f"{spare[left].name}. If so, delete the column."
            )
    return table


def _holds_units(column: Column, timed: Mapping[int, str], spare: Mapping[int, Column]) -> bool:
    """A column headed "Unit" may hold pieces or metres, and H and M may be priorities."""
    texts, left = column.distinct, column.index - 1
    if owner_of_units(column.header) is not None:
        if texts and re.search(_OF_TIME, column.header.lower()):
            return True
        known = [text for text in texts if unit_of(text)]
        may_be_metres = left in spare and spare[left].has_numbers and {*known} <= {"m", "M"}
        return (bool(known) and not may_be_metres) or any(map(failure, texts))
    if not all(map(unit_of, texts)):
        return False
    plain = {unit_of(text) for text in texts if len(text) > 1 or (text, column.header) == ("h", "")}
    is_clear = plain if left in timed else plain - {"days", "weeks"}
    return bool(is_clear) and not risk(column.header)
