"""A heuristic's makespans beside the optimum, or beside what is known of it."""

from dataclasses import dataclass, field
from typing import Any

from djsp.model import Instance, Schedule, Time
from djsp.model.result import gap_percent

from . import wording
from .limits import check_limit, within


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The optimum lies from `lower_bound` to `best_makespan`, both from this comparison's runs.

    The recorded values come from the table of best known values, and prove nothing here.
    """

    instance: Instance
    method: str
    makespans: tuple[Time, ...]
    """One for each run, in the order of their seeds."""
    lower_bound: Time
    best_makespan: Time
    """The least that was found, by the runs or by the search for the optimum."""
    best_schedule: Schedule = field(repr=False)
    recorded_makespan: Time | None = None
    recorded_lower_bound: Time | None = None
    interrupted: bool = False

    @property
    def optimum(self) -> Time | None:
        """None unless it was proven."""
        return self.best_makespan if self.best_makespan == self.lower_bound else None

    @property
    def gap_percent(self) -> float | None:
        """The best run's gap to the optimum. If that is unproven, the most that it can be."""
        return _gap(min(self.makespans), self.lower_bound)

    @property
    def mean_gap_percent(self) -> float | None:
        gaps = [gap for run in self.makespans if (gap := _gap(run, self.lower_bound)) is not None]
        return sum(gaps) / len(gaps) if len(gaps) == len(self.makespans) else None

    @property
    def best_known(self) -> Time:
        """The least makespan that was found here or is recorded."""
        recorded = self.recorded_makespan
        if recorded is None or recorded < self.lower_bound:
            return self.best_makespan
        return min(self.best_makespan, recorded)

    @property
    def least_gap_percent(self) -> float | None:
        """The least that the best run's gap can be: its gap to `best_known`."""
        return _gap(min(self.makespans), self.best_known)

    def shortfall(self, max_gap: float) -> str | None:
        """Why the gap is not shown to be within `max_gap` percent, or None if it is."""
        check_limit("the largest gap", max_gap)
        if within(self.gap_percent, max_gap):
            return None
        most = wording.percent(self.gap_percent, max_gap)
        least = wording.percent(self.least_gap_percent, max_gap)
        if self.optimum is not None:
            return f"the gap to the optimum is {most}, above the limit of {max_gap:g}%."
        if not within(self.least_gap_percent, max_gap):
            return f"the gap is at least {least}, above the limit of {max_gap:g}%."
        return (
            f"the gap is between {least} and {most}, so it is not shown to be within "
            f"{max_gap:g}%. A longer --exact-time-limit may prove the optimum."
        )

    def to_dict(self) -> dict[str, Any]:
        """One of the `cases` that `djsp gap --json` prints."""
        return {
            "instance": self.instance.name,
            "factories": len(self.instance.factories),
            "method": self.method,
            "makespans": list(self.makespans),
            "optimum": self.optimum,
            "lower_bound": self.lower_bound,
            "gap_percent": self.gap_percent,
            "least_gap_percent": self.least_gap_percent,
            "mean_gap_percent": self.mean_gap_percent,
            "best_makespan": self.best_makespan,
            "recorded_makespan": self.recorded_makespan,
            "recorded_lower_bound": self.recorded_lower_bound,
            "interrupted": self.interrupted,
        }


def _gap(makespan: Time, reference: Time) -> float | None:
    # Noise that the validator forgives can put a makespan a hair below the bound.
    return gap_percent(max(makespan, reference), reference)
