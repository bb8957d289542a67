"""For the tests of your own scheduler, under pytest, unittest or any other runner."""

import os
from typing import Any

from .evaluation.schedule import validate
from .model import Instance, MachineOrders, Objective, Result, Schedule
from .validation import Report
from .validation.limits import Limits

__all__ = ["assert_valid"]

__unittest = True  # unittest leaves this module's frames out of a failure.


def assert_valid(
    instance: Instance | Any,
    schedule: Schedule | Result | MachineOrders | Any,
    *,
    factories: int | None = None,
    max_makespan: float | None = None,
    max_gap: float | None = None,
    max_value: float | None = None,
    objective: Objective | None = None,
    tolerance: float | None = None,
    **options: Any,
) -> Report:
    """Raise AssertionError, with the violations, unless the schedule is valid and within limits.

    `max_value` limits the objective's value, and `max_gap` the percent by which that lies above the
    report's lower bound. The rest is as for `djsp.validate`.
    """
    __tracebackhide__ = True  # So does pytest.
    report = validate(
        instance, schedule, factories=factories, tolerance=tolerance, objective=objective, **options
    )
    limits = Limits(max_makespan, max_gap, max_value, report.objective)
    subject = os.fspath(schedule) if isinstance(schedule, (str, os.PathLike)) else "the schedule"
    if not report.valid:
        raise AssertionError(f"{subject} is {report}")
    if broken := limits.broken_by(report):
        raise AssertionError(f"{subject} is valid, but {' Also, '.join(broken.values())}")
    return report
