"""A build may put limits on a valid schedule."""

import math
from dataclasses import dataclass
from numbers import Real

from djsp.model import InputError, Objective, Time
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
        broken: dict[str, str] = {}
        if report.makespan is None or not report.valid:
            return broken
        if self.max_makespan is not None and report.makespan - self.max_makespan > report.tolerance:
            broken["max-makespan"] = _above("makespan", report.makespan, self.max_makespan)
        if self.max_value is None and self.max_gap is None:
            return broken
        name = "makespan" if self.objective == "makespan" else f"{self.objective} value"
        value = report.value or 0
        if self.max_value is not None and value - self.max_value > report.tolerance:
            broken["max-value"] = _above(name, value, self.max_value)
        if self.max_gap is None or within(report.gap_percent, self.max_gap):
            return broken
        kind, bound, gap = "lower bound", report.lower_bound, report.gap_percent
        if (recorded := report.recorded_lower_bound) is not None and recorded > bound:
            kind, bound, gap = "recorded lower bound", recorded, report.recorded_gap_percent
        if not within(gap, self.max_gap):
            broken["max-gap"] = (
                f"the {name} {wording.number(value)} is {wording.percent(gap, self.max_gap)} above "
                f"the {kind} {wording.number(bound)}, and the limit is {self.max_gap:g}%. "
                "The optimum may lie above this bound: djsp gap compares with the optimum."
            )
        return broken

    def rests_on_record(self, report: Report) -> bool:
        """Whether a schedule is within `max_gap` only by the word of djsp's records."""
        limit = self.max_gap
        if limit is None or within(report.gap_percent, limit):
            return False
        return within(report.recorded_gap_percent, limit)


def _above(name: str, figure: Time, limit: float) -> str:
    return (
        f"the {name} is {wording.number(figure)}, "
        f"above the limit of {wording.number(float(limit))}."
    )


def check_limit(what: str, limit: object) -> None:
    if limit is not None and not (isinstance(limit, Real) and 0 <= float(limit) < math.inf):
        raise InputError(f"{what} is {limit!r}. Give a number, 0 or more.")


def within(gap: float | None, limit: float) -> bool:
    """1.1 against 1.0 is a gap of 10%, though floats make it a hair more."""
    return gap is not None and gap <= limit * (1 + 1e-9)
