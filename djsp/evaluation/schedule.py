"""Validate a schedule wherever it is: in memory, in a table or in a file."""

from dataclasses import replace
from typing import Any

from ..model import Instance, MachineOrders, Objective, Result, Schedule
from ..model.origin import cut_at_origin
from ..validation import Report, check


def validate(
    instance: Instance | Any,
    schedule: Schedule | Result | MachineOrders | Any,
    *,
    factories: int | None = None,
    tolerance: float | None = None,
    objective: Objective | None = None,
    actual: Any = None,
    **options: Any,
) -> Report:
    """Report every violation, and for a valid schedule its makespan and critical path.

    `instance` may be whatever `read` takes, and `schedule` whatever `read_schedule` takes. Their
    `options` serve both, but `format` and `sheet` are the schedule's. An invalid schedule raises
    nothing; one that cannot be read raises InputError. The lower bound is the `objective`'s.
    `actual` is as for `replan`: it wins over the schedule, and over the instance's durations.
    """
    shared = {name: value for name, value in options.items() if name not in ("format", "sheet")}
    shop = as_instance(instance, factories, plan=schedule, **shared)
    if isinstance(schedule, Result):
        schedule = schedule.schedule
    if not isinstance(schedule, (Schedule, MachineOrders)):
        from ..formats import load_schedule

        schedule = load_schedule(schedule, shop, **options)
    objective = shop.choose_objective(objective)
    if actual is None:
        return check(shop, schedule, tolerance=tolerance, objective=objective)
    from .down_time import with_report

    shop, plan, _, down = with_report(shop, schedule, actual, tolerance, **options)
    report = check(*cut_at_origin(shop, plan), tolerance=tolerance, objective=objective)
    if down:
        return replace(report, violations=report.violations + down, _inspection=None)
    return report


def as_instance(source: Instance | Any, factories: int | None, **options: Any) -> Instance:
    if isinstance(source, Instance):
        return source if factories is None else source.with_factories(factories)
    from ..files.read import read

    return read(source, factories, **options)
