"""The table of objectives."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

from .errors import InputError
from .job import Job
from .values import Time

Objective: TypeAlias = Literal["makespan", "lateness", "tardiness", "late-jobs", "flow-time"]


class Measure(NamedTuple):
    name: str
    """What the value is called in a summary, a chart or a sheet."""
    summary: str
    cost: Callable[[Any, Any], Any]
    """Of a job, from its lateness and its weight, as numbers or as arrays."""
    dated: bool = True
    """Whether only jobs with a `due_date` count. If not, every job is taken to be due at 0."""
    summed: bool = False
    """Whether the value is the sum of weighted costs. If not, it is the largest cost."""
    in_time: bool = True
    """Whether the value grows with the unit of time."""
    relative: bool = True
    """Whether a percentage of a positive value has a meaning."""
    from_release: bool = False
    """Whether each job is taken to be due at its release, whatever its own due date."""

    @property
    def needs_due_dates(self) -> bool:
        return self.dated and not self.from_release

    def due_date(self, job: Job) -> Time | None:
        """Return the moment from which the job's lateness counts, if there is one."""
        return job.release if self.from_release else job.due

    def function(self, due: Any, has_due: Any, weight: Any, offset: Any) -> "ObjectiveFunction":
        """The objective function for some jobs, whose data are numpy arrays."""
        counted = has_due if self.dated else slice(None)
        return ObjectiveFunction(self, counted, due[counted] * self.dated, weight[counted], offset)


class ObjectiveFunction(NamedTuple):
    """Gives the objective's value from an array of the jobs' completions, in any unit of time."""

    measure: Measure
    counted: Any
    """Selects the jobs that count. `due` and `weight` are of those alone."""
    due: Any
    weight: Any
    offset: Any
    """One more term of the sum or of the maximum."""

    def costs(self, completion: Any) -> Any:
        """Return the cost of each job that counts."""
        return self.measure.cost(completion[self.counted] - self.due, self.weight)

    def __call__(self, completion: Any) -> Any:
        costs = self.costs(completion)
        return costs.sum() + self.offset if self.measure.summed else costs.max(initial=self.offset)


def _weighted_tardiness(late: Any, weight: Any) -> Any:
    return weight * late * (late > 0)


OBJECTIVES: dict[Objective, Measure] = {
    "makespan": Measure("makespan", "the last completion", lambda late, _: late, dated=False),
    "lateness": Measure(
        "largest lateness", "the largest lateness", lambda late, _: late, relative=False
    ),
    "tardiness": Measure(
        "weighted tardiness", "the sum of weight × time late", _weighted_tardiness, summed=True
    ),
    "late-jobs": Measure(
        "weighted late jobs",
        "the sum of the late jobs' weights",
        lambda late, weight: weight * (late > 0),
        summed=True,
        in_time=False,
    ),
    "flow-time": Measure(
        "weighted flow time",
        "the sum of weight × time from release to completion",
        _weighted_tardiness,
        summed=True,
        from_release=True,
    ),
}


def find_objective(name: Objective) -> Measure:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise InputError(f"objective {name!r} is unknown. Use one of {', '.join(OBJECTIVES)}.")
    return OBJECTIVES[name]


def check_due_dates(jobs: Iterable[Job], objective: Objective) -> None:
    if find_objective(objective).needs_due_dates and all(job.due is None for job in jobs):
        raise InputError("no job has a due date. Add some, or use --objective makespan.")
