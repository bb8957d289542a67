"""Put what really happened into a plan, so that the validator can check the whole."""

import warnings
from dataclasses import replace
from typing import Any, Unpack

from ..formats.actuals import read_actuals
from ..formats.loading import Keywords
from ..model import (
    DjspWarning,
    Instance,
    MachineOrders,
    Schedule,
    ScheduledOperation,
)
from ..model.actual import Actual
from ..model.origin import without_waived_units
from ..model.schedule import PlanState
from ..model.schedule_index import ScheduleIndex
from ..validation import timed
from ..validation.tolerance import Tolerance
from ..validation.wording import count, listing, moment
from .as_run import as_run, named
from .past import Past
from .resources_used import with_all_named
from .waits import with_late_starts


def with_actuals(
    instance: Instance,
    plan: Schedule | MachineOrders,
    given: Any,
    state: PlanState | None = None,
    **options: Unpack[Keywords],
) -> tuple[Instance, Schedule]:
    """Put a report's rows into a plan, and return that with the instance as it was run.

    The report's `state`, or else the plan's, tells which longest waits can no longer be met.
    """
    plan = plan if isinstance(plan, Schedule) else timed(instance, plan)
    actuals = read_actuals(given, instance, plan, **options)
    index, tolerance = ScheduleIndex(instance, plan.operations), Tolerance(instance)
    named_rows = with_all_named(instance, plan, tolerance)

    def is_known(actual: Actual) -> bool:
        return index.job_label(actual.job) in index.jobs

    if gone := [*{one.job: None for one in actuals if one.has_begun and not is_known(one)}]:
        _warn(f"the real times of job {listing(gone)} are not used: the instance has no such job.")
    planned_rows = ScheduleIndex(instance, named_rows, tolerance.slack, names_units=True)
    past = Past(planned_rows, tolerance, list(filter(is_known, actuals)))
    real = {row[:2]: row for route in past.routes.values() for row in route}

    rows, changed, overdue = [], [], []
    for planned in index.rows.values():
        row = real.pop(planned[:2], planned)
        rows.append(row)
        has_other_times = any(map(tolerance.differ, row[4:], planned[4:]))
        if has_other_times or not _same_machine(index, row, planned):
            changed.append(row)
        elif row is planned and tolerance.exceeds(past.now, row.start):
            overdue.append(row)
    if changed := [*changed, *real.values()]:
        _warn(
            f"what really happened is checked in place of {count(len(changed), 'row')} of the "
            f"plan, such as {named(changed[0], instance)}."
        )
    if overdue:
        _warn(
            f"the plan has {count(len(overdue), 'row')} that had still not begun at "
            f"{moment(past.now, instance.clock)}, such as {named(overdue[0], instance)}. Replan."
        )
    claim = None if changed else plan.claimed_makespan
    known = {key for key, actual in past.actuals.items() if actual.is_recalled}
    shop = as_run(instance, past.routes, past.returns, known.__contains__)
    recorded = state or plan.state
    if late := {index.key(k): t for k, t in recorded.late_starts.items()} if recorded else {}:
        before, shop = shop, with_late_starts(shop, past.routes, late)
        if shop is not before:
            jobs = listing([job for job, _ in late])
            _warn(
                f"by the plan's own record, a longest wait of job {jobs} "
                "can no longer be met. That work must begin by the time that it records."
            )
    whole = replace(plan, operations=[*rows, *real.values()], claimed_makespan=claim, instance=shop)
    begun = [row[:2] for route in past.routes.values() for row in route]
    return shop, without_waived_units(shop, whole, begun)


def _same_machine(
    index: ScheduleIndex, real: ScheduledOperation, planned: ScheduledOperation
) -> bool:
    """The plan may leave open which of several identical machines it means."""
    names = real.machine, index.work_centre_name(real.machine)
    has_its_units = not planned.resources or index.needs(real) == index.needs(planned)
    return real.factory == planned.factory and planned.machine in names and has_its_units


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=4)
