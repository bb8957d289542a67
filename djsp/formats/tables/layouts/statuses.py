"""Leave out the orders and the steps that are done, cancelled, on hold or deleted."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ....model import InputError
from ...messages import Fault, listed, quoted
from ...source import Source
from ...unread import words
from ..columns import Table
from ..kinds import Kind
from ..words import NO, NOTHING, STATUSES, UNMARKED, status_of

Tables: TypeAlias = list[tuple[Kind, Table]]

_PLANNED = (None, "open", "begun")


def open_work(
    source: Source, steps: Tables, orders: Tables
) -> tuple[Tables, Tables, dict[str, str]]:
    """Return both without those rows, and the status of each job that has gone."""
    closed: dict[str, str] = {}
    for table in (table for _, table in [*orders, *steps] if "order_status" in table):
        stated = zip(table.texts("job"), _stated(source, table, "order_status"), strict=True)
        closed |= {job: str(status) for job, status in stated if job and status not in _PLANNED}
    orders = [(kind, _open_orders(source, table, closed)) for kind, table in orders]
    steps = [(kind, _open_steps(source, table, closed)) for kind, table in steps]
    for status in dict.fromkeys(closed.values()):
        names = listed(name for name, own in closed.items() if own == status)
        source.note(f"these orders are {status}, and are left out: {names}.")
    named = [table for _, table in [*steps, *orders] if "job" in table]
    if closed and not any(set(table["job"].distinct) - closed.keys() for table in named):
        fields = ("order_status", "status", "deleted", "active")
        field = next(name for name in fields if any(name in table for table in named))
        raise InputError(f"none of its orders is open. To plan them all, give --column {field}=-.")
    return (
        [(k, _without(t, closed)) for k, t in steps],
        [(k, _without(t, closed)) for k, t in orders],
        closed,
    )


def _open_orders(source: Source, table: Table, closed: dict[str, str]) -> Table:
    statuses = _statuses(source, table)
    rows = list(zip(table["job"].texts, statuses, strict=True))
    still_open = {job for job, status in rows if status in _PLANNED}
    closed |= {job: str(status) for job, status in rows if job and job not in still_open}
    return table.take([row for row, status in enumerate(statuses) if status in _PLANNED])


def _open_steps(source: Source, table: Table, closed: dict[str, str]) -> Table:
    """A status may be that of its row or, on the first row alone, that of the whole job."""
    statuses = _statuses(source, table)
    if set(statuses).issubset(_PLANNED):
        return table
    rows: dict[str, list[int]] = {}
    for row, job in enumerate(table.texts("job")):
        rows.setdefault(job, []).append(row)
    rows.pop("", None)
    for job, own in rows.items():
        first, *later = (statuses[row] for row in own)
        is_stated_once = first not in (*_PLANNED, "deleted") and not any(later)
        if is_stated_once and later and first == "done":
            raise Fault(
                table["status"].place(own[0]),
                f"job {job} or only its first step may be done. Give each of its rows a status.",
            )
        if is_stated_once or all(status not in _PLANNED for status in (first, *later)):
            closed[job] = str(first)
        elif "on hold" in (first, *later):  # The steps after it cannot be done either.
            closed[job] = "on hold"
    gone = [row for row, status in enumerate(statuses) if status not in _PLANNED]
    if steps := [row for row in gone if table.texts("job")[row] not in closed]:
        place = table.grid.place(table.rows[steps[0]])
        source.note(f"steps that are {statuses[steps[0]]} are left out, first at {place}.")
    return table.take([row for row, status in enumerate(statuses) if status in _PLANNED])


def _without(table: Table, closed: Mapping[str, str]) -> Table:
    if not closed or "job" not in table:
        return table
    return table.take([row for row, job in enumerate(table["job"].texts) if job not in closed])


def _stated(source: Source, table: Table, field: str) -> list[str | None]:
    """Return what a column of statuses says of each row."""
    if field not in table:
        return [None] * len(table.rows)
    column = table[field]
    meaning = {text: status_of(text) for text in column.distinct}
    for text, status in meaning.items():
        if status is None and text.lower() not in NOTHING - {"x"}:
            raise column.fault(
                text,
                f"the status {quoted(text)} is unknown. Write open, done, cancelled or on hold. "
                f"To plan every row, give --column {field}=-.",
            )
    is_counted = "quantity_made" in table or "quantity_left" in table
    if "begun" in meaning.values() and not is_counted:
        source.note("work that is in progress is planned in full, so the plan may be too long.")
    return list(map(meaning.get, column.texts))


def _statuses(source: Source, table: Table) -> Sequence[str | None]:
    """Return each row's, from a status, from a mark that deletes it, or from a flag that is off."""
    statuses = _stated(source, table, "status")
    if "deleted" in table:
        status = STATUSES.get(words(table["deleted"].header).removeprefix("is "), "deleted")
        # A step may be done while the next is not. The other marks may stand for the whole job.
        others = [old or "open" for old in statuses] if status == "done" else statuses
        marks = zip(table["deleted"].texts, others, strict=True)
        statuses = [status if _is_mark(text) else old for text, old in marks]
    if "active" in table:
        flags = zip(table["active"].texts, statuses, strict=True)
        statuses = ["deleted" if text.lower() in NO else old for text, old in flags]
    return statuses


def _is_mark(text: str) -> bool:
    """Under "cancelled" a date or a reason is a mark too, but "not cancelled" or "open" is none."""
    is_denied = re.fullmatch(r"(?:not|nicht) (.+)", words(text))
    if is_denied and status_of(is_denied[1]) not in _PLANNED:
        return False
    return text.lower() not in UNMARKED and words(text) not in ("open", "offen", "active", "aktiv")
