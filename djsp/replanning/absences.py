"""Find the old plan's rows that a closed period in an operator's or a tool's calendar interrupts.

Such an absence is news, as a breakdown is, and no contradiction. A plan does not record the
calendars that it was made for, so an absence shows only in rows that are short of working time.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from ..model import Calendar, ScheduledOperation, Time
from ..model.schedule import OperationKey
from ..model.schedule_index import ScheduleIndex
from ..validation.tolerance import Tolerance

_Absence = tuple[str, Time, Time]
"""This is a calendar's name, and one of its closed periods."""


class Interruptions(NamedTuple):
    """Work cannot have begun in an absence, or be pinned there. Those are contradictions."""

    short: set[OperationKey]
    """These rows have lost working time, which is no fault if they have not begun."""
    running: dict[OperationKey, Time]
    """These began before the absence, and were to have so much working time."""


def interruptions(
    plan: ScheduleIndex, now: Time, tolerance: Tolerance, pinned: Collection[OperationKey]
) -> Interruptions:
    found = Interruptions(set(), {})
    if not plan.instance.resources or not any(c.closed for c in plan.instance.calendars.values()):
        return found
    for row in plan.rows.values():
        if not (absences := _absences(plan, row)):
            continue
        choice, starts_in_one = plan.choice(row), any(one[1] <= row.start for one in absences)
        duration = choice.duration_in(row.factory) if choice and choice.runs_in(row.factory) else 0
        is_short = tolerance.exceeds(duration, plan.working_time(row))
        if is_short and not (starts_in_one and row[:2] in pinned):
            found.short.add(row[:2])
        is_running = tolerance.exceeds(now, row.start) and tolerance.exceeds(row.end, now)
        if starts_in_one or not is_running:
            continue
        if work := _planned_work(plan, row, absences, duration, tolerance):
            found.running[row[:2]] = work
    return found


def _absences(plan: ScheduleIndex, row: ScheduledOperation) -> list[_Absence]:
    instance = plan.instance
    resources = filter(None, map(plan.resource, row.resources))
    names = dict.fromkeys(instance.calendar_of(one, row.factory) for one in resources)
    return [
        (name, start, end)  # type: ignore[misc]
        for name in filter(None, names)
        for start, end in instance.calendars[name].closed
        if start < row.end and row.start < end  # type: ignore[operator]
    ]


def _planned_work(
    plan: ScheduleIndex,
    row: ScheduledOperation,
    absences: list[_Absence],
    duration: Time,
    tolerance: Tolerance,
) -> Time | None:
    """Return a running row's work without the absences that are new, if any is.

    Its length may be the real one, and not the book's. Then only one in which it ends shows.
    """
    if not tolerance.differ(plan.working_time(row), duration):
        return None
    for new in [absences, *([one] for one in absences)]:
        if not tolerance.differ(_work_without(plan, row, new), duration):
            return duration
    at_its_end = [one for one in absences if row.end <= one[2]]
    return _work_without(plan, row, at_its_end) if at_its_end else None


def _work_without(plan: ScheduleIndex, row: ScheduledOperation, absences: list[_Absence]) -> Time:
    calendars = {
        name: Calendar(one.shifts, [span for span in one.closed if (name, *span) not in absences])
        for name, one in plan.instance.calendars.items()
    }
    shop = replace(plan.instance, jobs=(), calendars=calendars)
    return ScheduleIndex(shop, state=plan.state).working_time(row)
