"""The limits that a build may put on a valid schedule."""

import math
from dataclasses import dataclass
from numbers import Real

from djsp.model import InputError

from . import wording
from .report import Report


@dataclass(frozen=True)
class Limits:
    """A makespan or gap that equals its limit passes."""

    max_makespan: float | None = None
    max_gap: float | None = None

    def __post_init__(self) -> None:
        check_limit("the largest makespan", self.max_makespan)
        check_limit("the largest gap", self.max_gap)

    def broken_by(self, report: Report) -> dict[str, str]:
        """A message for each limit that a valid schedule exceeds, by the limit's name."""
        makespan, broken = report.makespan, {}
        if not report.valid or makespan is None:
            return {}
        if self.max_makespan is not None and makespan - self.max_makespan > report.tolerance:
            broken["max-makespan"] = (
                f"the makespan is {wording.number(makespan)}, "
                f"above the limit of {wording.number(float(self.max_makespan))}."
            )
        if self.max_gap is not None and not within(report.gap_percent, self.max_gap):
            broken["max-gap"] = (
                f"the makespan {wording.number(makespan)} is "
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
