"""A comparison sets a heuristic's values beside the optimum, or beside what is known of it."""

from dataclasses import dataclass, field
from typing import Any

from djsp.model import InputError, Instance, Objective, Schedule, Time
from djsp.model.objectives import OBJECTIVES, find_objective
from djsp.model.result import gap_percent
from djsp.model.values import tidy

from . import wording
from .limits import check_limit, within
from .tolerance import subtracted
from .units import amount, value_unit

_NOISE, _RELATIVE_NOISE = 1e-9, 1e-13


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The optimum lies from `lower_bound` to `best_value`, both from this comparison's runs.

    The recorded values come from the table of best known makespans, and prove nothing here.
    """

    instance: Instance
    method: str
    makespans: tuple[Time, ...]
    """There is one for each run, in the order of their seeds."""
    lower_bound: Time
    best_makespan: Time
    """This is the least that was found, by the runs or by the search for the optimum."""
    best_schedule: Schedule = field(repr=False)
    """This schedule has `best_value`."""
    recorded_makespan: Time | None = None
    recorded_lower_bound: Time | None = None
    interrupted: bool = False
    objective: Objective = "makespan"
    values: tuple[Time, ...] = ()
    """These are the runs' values of the objective. Under the makespan they need not be given."""
    best_value: Time = 0
    """This is the least value of the objective that was found."""

    def __post_init__(self) -> None:
        if self.objective == "makespan":
            vars(self).update(values=self.makespans, best_value=self.best_makespan)

    @property
    def optimum(self) -> Time | None:
        """This is the optimum if it was proven, and else None."""
        return self.best_value if self.best_value == self.lower_bound else None

    @property
    def best_known(self) -> Time:
        """This is the least value that was found here or is recorded."""
        recorded = self.recorded_makespan
        if recorded is None or recorded < self.lower_bound:
            return self.best_value
        return min(self.best_value, recorded)

    @property
    def gap(self) -> Time:
        """This is the best run's distance from the optimum, or the most that it can be."""
        return _excess(min(self.values), self.lower_bound)

    @property
    def least_gap(self) -> Time:
        """This is the least that the best run's gap can be: its distance from `best_known`."""
        return _excess(min(self.values), self.best_known)

    @property
    def mean_gap(self) -> Time:
        return tidy(sum(_excess(run, self.lower_bound) for run in self.values) / len(self.values))

    @property
    def gap_percent(self) -> float | None:
        """This is `gap` as a share of the bound. It is None for lateness and a bound of 0."""
        return self._percent(min(self.values), self.lower_bound)

    @property
    def least_gap_percent(self) -> float | None:
        return self._percent(min(self.values), self.best_known)

    @property
    def mean_gap_percent(self) -> float | None:
        shares = (self._percent(run, self.lower_bound) for run in self.values)
        gaps = [gap for gap in shares if gap is not None]
        return sum(gaps) / len(gaps) if len(gaps) == len(self.values) else None

    def shortfall(self, max_gap: float, *, absolute: bool = False) -> str | None:
        """Say why the gap is not shown to be within `max_gap`, or return None if it is.

        The limit is in percent, or if `absolute` a difference. No gap above 0 is within any
        percentage of 0.
        """
        if absolute:
            check_limit("the largest difference", max_gap)
        else:
            check_max_gap(max_gap, self.objective)
        if within(self.gap if absolute else self.gap_percent, max_gap) or self.gap == 0:
            return None
        if not absolute and self.gap_percent is not None:
            shares = self.least_gap_percent, self.gap_percent
            least, most = (wording.percent(share, max_gap) for share in shares)
            return self._too_far(least, most, f"{max_gap:g}%", within(shares[0], max_gap))
        unit = value_unit([self.instance], self.objective)
        times = self.least_gap, self.gap, float(max_gap)
        least, most, limit = (amount(wording.number(time), unit) for time in times)
        if absolute or max_gap == 0:
            return self._too_far(least, most, limit, within(self.least_gap, max_gap))
        reference = "lower bound" if self.optimum is None else "optimum"
        return (
            f"the best run is {most} above the {reference} of {wording.number(self.lower_bound)}, "
            f"which is no percentage, so it is not shown to be within {max_gap:g}%. "
            "--max-difference sets a limit that applies here."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return one of the `cases` that `djsp gap --json` prints."""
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
            "objective": self.objective,
            "values": list(self.values),
            "best_value": self.best_value,
            "gap": self.gap,
            "least_gap": self.least_gap,
            "mean_gap": self.mean_gap,
        }

    def _percent(self, value: Time, reference: Time) -> float | None:
        relative = OBJECTIVES[self.objective].relative
        above = value if _excess(value, reference) else reference
        return gap_percent(above, reference) if relative else None

    def _too_far(self, least: str, most: str, limit: str, undecided: bool) -> str:
        if self.optimum is not None:
            return f"the gap to the optimum is {most}, above the limit of {limit}."
        if not undecided:
            return f"the gap is at least {least}, above the limit of {limit}."
        return (
            f"the gap is between {least} and {most}, so it is not shown to be within "
            f"{limit}. A longer --exact-time-limit may prove the optimum."
        )


def check_max_gap(max_gap: float | None, objective: Objective) -> None:
    """A limit of 0 asks for the optimum itself, which has a meaning under every objective."""
    check_limit("the largest gap", max_gap)
    if max_gap and not find_objective(objective).relative:
        raise InputError(
            f"--max-gap is a percentage, which has no meaning under {objective}. "
            "Give --max-difference, in the instance's time unit."
        )


def _excess(value: Time, reference: Time) -> Time:
    """Noise, as from thirds of an hour, can put a value a hair to either side of the bound."""
    excess = subtracted(value, reference)
    noise = 0 if isinstance(excess, int) else max(_NOISE, _RELATIVE_NOISE * abs(value))
    return excess if excess > noise else 0
