"""A plan and its instance with what really happened put in, for the validator."""

import warnings
from dataclasses import replace
from typing import Any, Unpack

from ..formats.actuals import read_actuals
from ..formats.loading import Keywords
from ..model import DjspWarning, Instance, MachineOrders, Schedule, ScheduledOperation
from ..model.schedule_index import ScheduleIndex
from ..validation import timed
from ..validation.rules import dealt
from ..validation.tolerance import Tolerance
from ..validation.wording import count, listing, moment
from .as_run import as_run, named
from .past import Past


def with_actuals(
    instance: Instance, plan: Schedule | MachineOrders, given: Any, **options: Unpack[Keywords]
) -> tuple[Instance, Schedule]:
    plan = plan if isinstance(plan, Schedule) else timed(instance, plan)
    actuals = read_actuals(given, instance, plan, **options)
    index = ScheduleIndex(instance, plan.operations)
    jobs = index.jobs
    if gone := list(dict.fromkeys(one.job for one in actuals if one.job not in jobs)):
        _warn(f"the real times of job {listing(gone)} are not used: the instance has no such job.")
    past = Past(instance, dealt(instance, plan).operations, [a for a in actuals if a.job in jobs])
    real = {row[:2]: row for route in past.routes.values() for row in route}

    tolerance, rows, changed, overdue = Tolerance(instance), [], [], []
    for planned in index.rows.values():
        row = real.pop(planned[:2], planned)
        rows.append(row)
        if any(map(tolerance.differ, row[4:], planned[4:])) or not _same_machine(
            index, row, planned
        ):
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
    shop = as_run(instance, past.routes)
    return shop, replace(
        plan, operations=[*rows, *real.values()], claimed_makespan=claim, instance=shop
    )


def _same_machine(
    index: ScheduleIndex, real: ScheduledOperation, planned: ScheduledOperation
) -> bool:
    """The plan may leave open which of several identical machines it means."""
    names = real.machine, index.work_centre_name(real.machine)
    return real.factory == planned.factory and planned.machine in names


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=4)
