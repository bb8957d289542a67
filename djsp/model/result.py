"""What a solver returns, and what it reports on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, Literal, NamedTuple

from .completion import LateJob, late_jobs
from .instance import Instance
from .objectives import OBJECTIVES, Objective
from .schedule import Schedule
from .values import Time, tidy


def gap_percent(value: Time, reference: Time) -> float | None:
    """How far `value` lies above `reference`, or None where a percentage has no meaning."""
    if value == reference:
        return 0.0
    return 100 * (value - reference) / reference if reference > 0 else None


def is_weak(bound: Time, best: Time, objective: Objective) -> bool:
    """Whether a bound is so far below the best known value that a percentage would mislead.

    Bounds on sums can lie far below the optimum, above all where families share changeovers.
    """
    return OBJECTIVES[objective].summed and best > 2 * bound


class Parts(NamedTuple):
    """How far a split proof has come. A part is done once it cannot hold a better schedule."""

    done: int
    total: int
    seconds_left: float
    """A rough guess, which may be off by a factor of ten while the gap is wide."""


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a search. `best` is None until there is a schedule."""

    seconds: float
    best: Time | None
    lower_bound: Time
    message: str | None = None
    """Set once for something that the user should be told, such as a wait for compiling."""
    parts: Parts | None = None
    """Of the proof, once the prover is at work."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A validated schedule. `lower_bound` bounds `value`, which is that of the objective."""

    instance: Instance
    schedule: Schedule
    objective: Objective
    value: Time
    lower_bound: Time
    method: str
    seed: int
    seconds: float
    history: tuple[Progress, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """Figures that belong to one method, such as MBGA's probability matrices."""

    def __post_init__(self) -> None:
        # The schedule is often passed on alone, to be replanned or drawn.
        object.__setattr__(self, "schedule", replace(self.schedule, objective=self.objective))

    @property
    def makespan(self) -> Time:
        return self.schedule.makespan

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.value == self.lower_bound else "feasible"

    @property
    def gap(self) -> Time:
        """The most that the value can lie above the optimum."""
        return tidy(self.value - self.lower_bound)

    @property
    def gap_percent(self) -> float | None:
        """The gap as a share of the bound. None for lateness, and over a bound of 0."""
        relative = OBJECTIVES[self.objective].relative
        return gap_percent(self.value, self.lower_bound) if relative else None

    @property
    def late_jobs(self) -> tuple[LateJob, ...]:
        return late_jobs(self.instance, self.schedule)

    def _repr_html_(self) -> str:
        """Notebooks ask for this. The chart is found by name, as the model needs no other part."""
        return str(import_module("djsp.report.notebook").result_html(self))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solver. `result` holds the best schedule up to then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
