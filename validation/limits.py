"""A build may put limits on a valid schedule."""

import math
from dataclasses import dataclass
from numbers import Real

from djsp.model import InputError, Objective
from djsp.model.objectives import find_objective

from . import wording
from .report import Report


@dataclass(frozen=True)
class Limits:
    """A figure that equals its limit passes. The gap and the value are the objective's."""

    max_makespan: float | None = None
    max_gap: float | None = None
    max_value: float | None = None
    objective: Objective = "makespan"

    def __post_init__(self) -> None:
        check_limit("the largest makespan", self.max_makespan)
        check_limit("the largest gap", self.max_gap)
        value = self.max_value
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"the largest value is {value!r}. Give a number.")
        if not find_objective(self.objective).relative and self.max_gap is not None:
            raise InputError(
                f"a gap in percent has no meaning for {self.objective}. Give --max-value instead."
            )

    def broken_by(self, report: Report) -> dict[str, str]:
        """Return a message for each limit that a valid schedule exceeds, by the limit's name."""
        if report.value is None or report.makespan is None:
            return {}
        name = "makespan" if self.objective == "makespan" else f"{self.objective} value"
        broken = {
            code: f"the {what} is {wording.number(figure)}, "
            f"above the limit of {wording.number(float(limit))}."
            for code, what, figure, limit in [
                ("max-makespan", "makespan", report.makespan, self.max_makespan),
                ("max-value", name, report.value, self.max_value),
            ]
            if limit is not None and figure - limit > report.tolerance
        }
        if self.max_gap is not None and not within(report.gap_percent, self.max_gap):
            broken["max-gap"] = (
                f"the {name} {wording.number(report.value)} is "
                f"{wording.percent(report.gap_percent, self.max_gap)} above the lower bound "
                f"{wording.number(report.lower_bound)}, and the limit is {self.max_gap:g}%. "
                "The optimum may lie above this bound: djsp gap compares with the optimum."
            )
        return broken


def check_limit(what: str, limit: object) -> None:
    if limit is not None and not (isinstance(limit, Real) and 0 <= float(limit) < math.inf):
        raise InputError(f"{what} is {limit!r}. Give a number, 0 or more.")


def within(gap: float | None, limit: float) -> bool:
    """1.1 against 1.0 is a gap of 10%, though floats make it a hair more."""
    return gap is not None and gap <= limit * (1 + 1e-9)
