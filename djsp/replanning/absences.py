"""Find the old plan's rows that a closed period in an operator's or a tool's calendar interrupts.

Such an absence is news, as a breakdown is, and no contradiction. It shows in rows that are short of
working time. Work that has begun may not last as the book says, so a plan remembers its absences.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple, cast

from ..model import Calendar, ScheduledOperation, Time
from ..model.schedule import Absence, OperationKey
from ..model.schedule_index import ScheduleIndex
from ..model.working_hours import Span
from ..validation.tolerance import Tolerance


class Interruptions(NamedTuple):
    """Work cannot have begun in an absence, or be pinned there. Those are contradictions."""

    short: set[OperationKey]
    """These rows have lost working time, which is no fault if they have not begun."""
    running: dict[OperationKey, Time]
    """These have begun, and were to have so much working time."""


def interruptions(
    plan: ScheduleIndex, now: Time, tolerance: Tolerance, pinned: Collection[OperationKey]
) -> Interruptions:
    found, state = Interruptions(set(), {}), plan.state
    has_closed_periods = any(calendar.closed for calendar in plan.instance.calendars.values())
    if not plan.instance.resources or not (has_closed_periods or (state and state.absences)):
        return found
    for row in plan.rows.values():
        absences, is_over = absences_in(plan, row), not tolerance.exceeds(row.end, now)
        if state and row[:2] in state.begun:
            known = [one for one in state.absences if _interrupts(one, plan, row)]
            if not is_over and set(known) != set(absences):
                found.running[row[:2]] = _work_with(plan, row, known)
        elif absences and tolerance.exceeds(work := _duration(plan, row), plan.working_time(row)):
            starts_in_one = any(one.start <= row.start for one in absences)
            if not (starts_in_one and row[:2] in pinned):
                found.short.add(row[:2])
            is_running = tolerance.exceeds(now, row.start) and not is_over and not starts_in_one
            if is_running and row.start < 0:  # Only the time since the origin can be told.
                at_its_end = [one for one in absences if row.end <= one.end]
                found.running[row[:2]] = _work_with(plan, row, set(absences) - set(at_its_end))
            elif is_running and not tolerance.exceeds(work, _work_with(plan, row, ())):
                found.running[row[:2]] = work
    return found


def absences_in(plan: ScheduleIndex, row: ScheduledOperation) -> list[Absence]:
    """Return the closed periods of a row's resources that lie in its time."""
    return [
        Absence(name, start, end)
        for name in _calendar_names(plan, row)
        for start, end in cast(list[Span], plan.instance.calendars[name].closed)
        if start < row.end and row.start < end
    ]


def _calendar_names(plan: ScheduleIndex, row: ScheduledOperation) -> Iterator[str]:
    resources = filter(None, map(plan.resource, row.resources))
    return filter(None, {plan.instance.calendar_of(one, row.factory): None for one in resources})


def _interrupts(absence: Absence, plan: ScheduleIndex, row: ScheduledOperation) -> bool:
    is_in_its_time = absence.start < row.end and max(row.start, 0) < absence.end
    return is_in_its_time and absence.calendar in _calendar_names(plan, row)


def _duration(plan: ScheduleIndex, row: ScheduledOperation) -> Time:
    choice = plan.choice(row)
    return choice.duration_in(row.factory) if choice and choice.runs_in(row.factory) else 0


def _work_with(plan: ScheduleIndex, row: ScheduledOperation, absences: Collection[Absence]) -> Time:
    """Return a row's working time if its resources had just these absences."""
    calendars = dict(plan.instance.calendars)
    for name in _calendar_names(plan, row):
        closed = [(max(one.start, 0), one.end) for one in absences if one.calendar == name]
        calendars[name] = Calendar(calendars[name].shifts, closed)
    shop = replace(plan.instance, jobs=(), calendars=calendars)
    return ScheduleIndex(shop, state=plan.state).working_time(row)
