"""A plan that was edited to the real times may still hold rows that the edits have overtaken."""

import warnings
from collections.abc import Collection

from ..evaluation.as_run import Routes, named
from ..evaluation.bookings import Bookings, on_units
from ..model import DjspWarning, Instance, Label, ScheduledOperation, Time
from ..model.job import assembly_order
from ..model.schedule import OperationKey
from ..validation import Violation
from ..validation.tolerance import Tolerance
from ..validation.wording import count

_SIGNS_OF_AN_EDIT = ("wrong-duration", "wrong-machine")


def without_stale_rows(
    book: Instance,
    plan: Routes,
    begun: Routes,
    now: Time,
    edits: Collection[Violation],
    recalled: Collection[OperationKey],
) -> dict[Label, list[ScheduledOperation]]:
    """Edited and recalled rows stand. No other can have begun while its machine or job was busy.

    Nor can it while one of those rows held its operator or its tool.
    """
    tolerance = Tolerance(book)
    bookings, parts_of = Bookings(tolerance), {job.name: job.after for job in book.jobs}
    units = Bookings(tolerance)
    edited = {*recalled, *(edit.operations[0] for edit in edits if edit.code in _SIGNS_OF_AN_EDIT)}
    past: dict[Label, list[ScheduledOperation]] = {}
    doubtful: list[ScheduledOperation] = []
    for job, rows in begun.items():
        sure = max((row.operation + 1 for row in rows if row[:2] in edited), default=0)
        past[job] = list(rows[:sure])
        doubtful += (row for row in rows[sure:] if tolerance.exceeds(now, row.start))
        for row in past[job]:
            bookings.book(row)
            for booking in on_units(row):
                units.book(booking)

    def could_begin(row: ScheduledOperation) -> bool:
        own = past[row.job]
        parts = [] if own else [part for part in parts_of.get(row.job, ()) if part in plan]
        before = own[-1:] + [other for part in parts for other in past[part][-1:]]
        return (
            len(own) == row.operation
            and all(other.factory == row.factory for other in own[-1:])
            and all(len(past[part]) == len(plan[part]) for part in parts)
            and not any(tolerance.exceeds(other.end, row.start) for other in before)
            and not bookings.clashes(row)
            and not any(map(units.clashes, on_units(row)))
        )

    turn = {book.jobs[index].name: place for place, index in enumerate(assembly_order(book.jobs))}
    doubtful.sort(key=lambda row: (row.start, row.end, turn.get(row.job, 0), row.operation))
    stale = []
    for row in doubtful:
        if could_begin(row):
            past[row.job].append(row)
            bookings.book(row)
        else:
            stale.append(row)
    if stale:
        warnings.warn(
            f"{count(len(stale), 'operation')}, such as {named(stale[0], book)}, cannot have begun "
            "as the plan says, and will be planned again.",
            DjspWarning,
            stacklevel=5,
        )
    return past
