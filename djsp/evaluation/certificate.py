"""Confirm an optimum with a SAT solver, and leave files from which others can check it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ..formats.files import PathLike
from ..model import (
    InputError,
    Instance,
    MachineOrders,
    Objective,
    Result,
    Schedule,
    SolverError,
    Time,
)
from ..model.objectives import OBJECTIVES
from ..validation import Report, check
from ..validation.sat_encoding import SatEncoding, check_supported, next_better
from ..validation.sat_solver import SOLVER, decide, solver_class
from ..validation.tolerance import Tolerance
from ..validation.validator import compacted
from .certificate_folder import CertificateFolder
from .schedule import as_instance, validate

DEFAULT_TIME_LIMIT = 600.0

Verdict: TypeAlias = Literal["optimal", "invalid", "not-optimal", "undecided"]


@dataclass(frozen=True, repr=False)
class Certificate:
    """This is what `certify` found. It is true only if the schedule is optimal."""

    status: Verdict
    report: Report
    """This is the validator's report on the given schedule."""
    better: Schedule | None = None
    """This valid schedule beats the given one. It need not be optimal."""
    better_value: Time | None = None
    variables: int = 0
    clauses: int = 0
    seconds: float = 0
    files: tuple[Path, ...] = ()

    @property
    def value(self) -> Time | None:
        """This is the given schedule's value, or None if it is invalid."""
        return self.report.value

    @property
    def optimal(self) -> bool:
        return self.status == "optimal"

    def __bool__(self) -> bool:
        return self.optimal

    def to_dict(self) -> dict[str, Any]:
        """Return what `djsp certify --json` prints."""
        return {
            "status": self.status,
            "valid": self.report.valid,
            "optimal": self.optimal,
            "objective": self.report.objective,
            "value": self.value,
            "makespan": self.report.makespan,
            "better_value": self.better_value,
            "violations": [] if self.report.valid else self.report.to_dict()["violations"],
            "solver": SOLVER,
            "variables": self.variables,
            "clauses": self.clauses,
            "seconds": round(self.seconds, 3),
            "files": list(map(str, self.files)),
        }

    def __str__(self) -> str:
        if not self.report.valid:
            return str(self.report)
        value = f"{OBJECTIVES[self.report.objective].name} {self.value}"
        if self.better is not None:
            return f"not optimal: {value} is valid, but a schedule of {self.better_value} exists"
        if self.optimal:
            return f"optimal: {value} is valid, and no better schedule exists"
        return f"undecided: {value} is valid, but time ran out before it was proven or beaten"

    def __repr__(self) -> str:
        return f"Certificate(status={self.status!r}, value={self.value})"


def certify(
    instance: Instance | Any,
    schedule: Schedule | Result | MachineOrders | Any,
    *,
    factories: int | None = None,
    objective: Objective | None = None,
    folder: PathLike | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    tolerance: float | None = None,
    force: bool = False,
    clock: Callable[[], float] = time.monotonic,
) -> Certificate:
    """Validate a schedule, and have a SAT solver refute that a better one exists.

    `instance` and `schedule` may be whatever `validate` takes. `folder` gets the formula, and the
    solver's proof or a better schedule. Without `force`, another formula's proof is not replaced.
    `time_limit` is in seconds of `clock`: `time.process_time` counts CPU seconds.
    """
    began = clock()
    if not (isinstance(time_limit, Real) and 0 <= time_limit < math.inf):
        raise InputError(f"the time limit is {time_limit!r}. Give a number of seconds, 0 or more.")
    shop = as_instance(instance, factories)
    if objective is None and isinstance(schedule, Result):
        objective = schedule.objective
    objective = shop.choose_objective(objective)
    check_supported(shop, objective)
    solver_class()
    report = validate(shop, schedule, tolerance=tolerance, objective=objective)
    if report.value is None:
        return Certificate("invalid", report, seconds=clock() - began)

    # The value without idle time is a sum of the instance's own times, and so has no noise.
    tight, value = _without_idle_time(report, tolerance)
    saving = None if folder is None else CertificateFolder(folder)
    status: Verdict = "not-optimal"
    size = 0, 0
    if not Tolerance(shop, tolerance).exceeds(report.value, value):
        encoding = SatEncoding(shop, objective, next_better(shop, objective, value))
        size = encoding.formula.variables, encoding.formula.clause_count
        if saving:
            saving.put_formula(encoding.formula, force=force)
        answer = decide(
            encoding.formula, lambda: clock() - began > time_limit, with_proof=bool(saving)
        )
        if answer is None:
            status = "undecided"
        elif answer.solution is None:
            status = "optimal"
            if saving:
                saving.put_proof(answer.proof)
        else:
            found = check(shop, encoding.schedule(answer.solution), objective=objective)
            if found.value is None or found.value >= value:
                raise SolverError(f"the SAT solver's schedule is no better, but {found}")
            tight, value = _without_idle_time(found, None)
    better = (tight, value) if status == "not-optimal" else (None, None)
    if saving and better[0] is not None:
        saving.put_schedule(better[0])
    files = tuple(saving.files if saving else ())
    return Certificate(status, report, *better, *size, clock() - began, files)


def _without_idle_time(report: Report, tolerance: float | None) -> tuple[Schedule, Time]:
    tight = compacted(report, tolerance)
    value = check(report.instance, tight, tolerance=tolerance, objective=report.objective).value
    assert value is not None
    return tight, value
