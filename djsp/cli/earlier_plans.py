"""Keep a run that was cut short from replacing the better plan of an earlier one."""

import os
import warnings
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

from ..model import DjspError, Result, Schedule, Time
from ..model.completion import objective_value
from ..model.origin import as_checked
from ..report import PICTURES


def outputs_aside(
    result: Result, paths: Sequence[Path], is_feasible: Callable[[Schedule], bool]
) -> tuple[dict[Path, Path], str]:
    """New names for the outputs that an interrupted run must leave alone, and the reason.

    `is_feasible` tells whether a valid schedule also meets this run's own conditions.
    """
    existing = [path for path in paths if path.is_file()]
    plans = [path for path in existing if path.suffix.lower() not in PICTURES]
    if better := [path for path in plans if _holds_better_plan(path, result, is_feasible)]:
        # The other files, such as plan.html beside plan.xlsx, must go on showing the same plan.
        stems = {path.with_suffix("") for path in better}
        kept = [path for path in paths if path in existing or path.with_suffix("") in stems]
        return _free_names(kept), f"{better[0]} holds a better plan"
    if existing and not plans:  # A picture cannot be read back.
        return _free_names(existing), f"{existing[0]} may show a better plan"
    return {}, ""


def _holds_better_plan(path: Path, result: Result, is_feasible: Callable[[Schedule], bool]) -> bool:
    from ..files.read import read_schedule
    from ..validation.rules import find_violations, with_machines_named

    instance = result.instance

    def rank(schedule: Schedule) -> list[Time]:
        return [objective_value(instance, schedule, o) or 0 for o in (result.objective, "makespan")]

    try:
        with warnings.catch_warnings(action="ignore"):
            plan = read_schedule(path, instance)
            if find_violations(*as_checked(instance, plan)):
                return False
            return rank(plan) < rank(result.schedule) and is_feasible(
                with_machines_named(instance, plan)
            )
    except DjspError:
        return False


def _free_names(paths: Sequence[Path]) -> dict[Path, Path]:
    """plan.interrupted.xlsx, or plan.interrupted-2.xlsx and so on, with one number for all."""

    def named(number: int) -> dict[Path, Path]:
        mark = "interrupted" if number == 1 else f"interrupted-{number}"
        return {path: path.with_suffix(f".{mark}{path.suffix}") for path in paths}

    tries = map(named, count(1))
    return next(names for names in tries if not any(map(os.path.lexists, names.values())))
