"""A plan and its instance with what really happened put in, for the validator."""

import warnings
from dataclasses import replace
from typing import Any, Unpack

from ..formats.actuals import read_actuals
from ..formats.loading import Keywords
from ..model import DjspWarning, Instance, MachineOrders, Schedule, ScheduledOperation
from ..validation import timed
from ..validation.rules import dealt
from ..validation.tolerance import Tolerance
from ..validation.wording import count, listing, moment
from .as_run import as_run
from .floor import named
from .past import Past


def with_actuals(
    instance: Instance, plan: Schedule | MachineOrders, given: Any, **options: Unpack[Keywords]
) -> tuple[Instance, Schedule]:
    plan = plan if isinstance(plan, Schedule) else timed(instance, plan)
    actuals = read_actuals(given, instance, plan, **options)
    jobs = {job.name for job in instance.jobs}
    if gone := list(dict.fromkeys(one.job for one in actuals if one.job not in jobs)):
        _warn(f"the real times of job {listing(gone)} are not used: the instance has no such job.")
    past = Past(instance, dealt(instance, plan).operations, [a for a in actuals if a.job in jobs])
    real = {(str(row.job), row.operation): row for route in past.routes.values() for row in route}

    tolerance, rows, changed, overdue = Tolerance(instance), [], [], []
    for planned in plan.operations:
        row = real.pop((str(planned.job), planned.operation), planned)
        rows.append(row)
        if any(map(tolerance.differ, row[4:], planned[4:])) or not _same_place(row, planned):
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


def _same_place(real: ScheduledOperation, planned: ScheduledOperation) -> bool:
    """The plan may leave open which of several like machines it means."""
    machines = str(real.machine), str(real.machine).rpartition("#")[0]
    return str(real.factory) == str(planned.factory) and str(planned.machine) in machines


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=4)
