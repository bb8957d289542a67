"""Work out which operators and tools did the work that has begun, where a report leaves it open."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..model import Instance, Label, Operation, Schedule, ScheduledOperation, Time
from ..model.actual import Actual
from ..model.schedule import OperationKey
from ..model.schedule_index import ScheduleIndex
from ..validation.rules import with_machines_named
from ..validation.tolerance import Tolerance
from .bookings import Bookings, on_units


class Choice(NamedTuple):
    """Work held these resources, each as a unit or by its bare name, and usually takes so long."""

    resources: tuple[Label, ...]
    duration: Time


def choice_taken(plan: ScheduleIndex, actual: Actual, factory: Label, machine: Label) -> Choice:
    """Return the choice that is nearest to what the report says, and then to the plan."""
    row, step = plan.row_of(*actual[:2]), plan.operation(*actual[:2])
    planned = row.resources if row and row.factory == factory else ()
    stated = actual.resources
    if step is None:
        return Choice(_completed(plan, stated, _counts(plan, planned), planned), 0)
    centre, usable = plan.work_centre_name(machine), plan.instance.usable_choices(step, factory)
    said, meant = _counts(plan, stated), _counts(plan, planned)

    def distance(choice: Operation) -> tuple[bool, bool, int, int, int, Time]:
        needs = Counter(choice.needs)
        return (
            choice.machine != centre,
            bool(said) and needs != said,
            (said - needs).total(),
            (meant - needs).total(),
            (needs - meant).total(),
            choice.duration_in(factory),
        )

    if (choice := min(usable, key=distance, default=None)) is None:
        return Choice(stated or planned, 0)
    duration, needs = choice.duration_in(factory), Counter(choice.needs)
    is_on_its_machine = row is not None and plan.work_centre_name(row.machine) == centre
    if planned and is_on_its_machine and said <= meant and said != needs:
        needs = meant  # The plan may itself recall an operator whom no choice names.
    if stated and actual.has_all_resources:
        return Choice(stated, duration)
    for stranger in said.keys() - needs.keys():
        needs.pop(_replaced_by(plan, stranger, needs.keys() - said.keys()), None)
    return Choice(_completed(plan, stated, needs, planned), duration)


def _counts(plan: ScheduleIndex, units: Sequence[Label]) -> Counter[Label]:
    return Counter(map(plan.resource_name, units))


def _replaced_by(plan: ScheduleIndex, stranger: Label, unnamed: Collection[Label]) -> Label:
    """Return the need that a resource has stood in for, or the resource itself if none is sure.

    It is the only one that the report does not name, or the one that it replaces in some route.
    """
    if len(unnamed) > 1:
        steps = (step for job in plan.jobs.values() for step in job.operations)
        unnamed = {
            name
            for step in steps
            for one in step.choices
            if stranger in one.needs
            for other in step.choices
            for name in other.needs
            if name in unnamed and name not in one.needs and stranger not in other.needs
        }
    return next(iter(unnamed)) if len(unnamed) == 1 else stranger


def _completed(
    plan: ScheduleIndex, stated: Sequence[Label], needs: Counter[Label], planned: Sequence[Label]
) -> tuple[Label, ...]:
    """Return the stated units, and those that are needed besides. The plan's come first."""
    named = [unit for unit in stated if unit != plan.resource_name(unit)]
    missing, units = (needs | _counts(plan, stated)) - _counts(plan, named), []
    for unit in planned:
        if unit in named:
            units.append(unit)
        elif missing[name := plan.resource_name(unit)]:
            missing[name] -= 1
            units.append(unit)
    return *units, *(unit for unit in named if unit not in units), *missing.elements()


def with_all_named(
    instance: Instance, plan: Schedule, tolerance: Tolerance
) -> Sequence[ScheduledOperation]:
    """Return a plan's rows, each with its one machine and with all the units that it holds."""
    if not instance.resources:
        return with_machines_named(instance, Schedule(plan.operations)).operations
    index = ScheduleIndex(instance, plan.operations, tolerance.slack, plan.state)
    if _names_all(index):
        return plan.operations
    named = with_machines_named(instance, Schedule(plan.operations)).operations
    rows = list(map(index.normalised, named))
    stated = {row[:2]: row.resources for row in rows}
    for number, given in enumerate(plan.operations):
        if not given.resources:
            # The validator leaves a row alone if it is in doubt, and cannot know real lengths.
            row = rows[number]
            needs = Counter(index.needs(row._replace(resources=())))
            if bool(row.resources) != bool(needs):
                rows[number] = row._replace(resources=[*needs.elements()])
                stated[row[:2]] = ()
    return with_units_named(index, tolerance, rows, stated)


def _names_all(plan: ScheduleIndex) -> bool:
    rows = plan.rows.values()
    units = {(row.factory, unit) for row in rows for unit in row.resources}
    return not (
        any(plan.machines(*key)[1:] for key in {row[2:4] for row in rows})
        or any(plan.units(*key)[1:] for key in units)
        or any(plan.needs(row) for row in rows if not row.resources)
    )


def with_units_named(
    plan: ScheduleIndex,
    tolerance: Tolerance,
    rows: Sequence[ScheduledOperation],
    certain: Mapping[OperationKey, Collection[Label]],
) -> list[ScheduledOperation]:
    """Give each row units that are free. It keeps those that are `certain`, and others if it can.

    The work that ends last chooses first, since the rest of the plan goes by what is still running.
    """
    bookings = Bookings(tolerance)
    for (factory, unit), breakdowns in plan.unit_breakdowns.items():
        for _, _, start, end in breakdowns:
            bookings.book(ScheduledOperation("", 0, factory, unit, start, end))

    def is_certain(row: ScheduledOperation, unit: Label) -> bool:
        # Work that pauses for an absent operator has that one, and no other.
        absences = plan.unit_breakdowns.get((row.factory, unit), ())
        is_paused = any(row.start < one.start < row.end for one in absences)
        is_kept = is_paused or unit in certain.get(row[:2], ())
        return is_kept and not plan.units(row.factory, unit)[1:]

    for row in rows:
        for booking in on_units(row):
            if is_certain(row, booking.machine):
                bookings.book(booking)
    named = list(rows)
    for number, row in sorted(enumerate(rows), key=lambda one: -one[1].end):
        units = list(row.resources if row.end > row.start else ())
        for place, unit in enumerate(units):
            others = units[:place] + units[place + 1 :]
            pool = [u for u in plan.units(row.factory, plan.resource_name(unit)) if u not in others]
            if pool and not is_certain(row, unit):
                options = [row._replace(machine=one) for one in pool]
                best = min(options, key=lambda one: (bookings.taken_until(one), one[3] != unit))
                bookings.book(best)
                units[place] = best.machine
        named[number] = row._replace(resources=units)
    return named
