"""A report holds the verdict on one schedule."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from djsp.model import InputError, Instance, Objective, Schedule, ScheduledOperation, Time
from djsp.model.collecting import collector_paused
from djsp.model.completion import LateJob
from djsp.model.objectives import OBJECTIVES
from djsp.model.result import gap_percent

from . import wording
from .graph import schedule_graph
from .inspection import Inspection
from .longest_path import LongestPath, longest_path
from .objectives import late_jobs, objective_values
from .violation import Violation

_SHOWN_VIOLATIONS = 20


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """A report holds every violation, and for a valid schedule its figures.

    Each figure is worked out when it is first asked for, so a test pays only for the rules.
    """

    instance: Instance
    schedule: Schedule | None
    """It has times and numbered machines. It is None for orders that cannot be timed."""
    violations: tuple[Violation, ...]
    tolerance: float
    makespan: Time | None
    """This is the latest completion of the rows that were matched, not the one that is claimed."""
    objective: Objective = "makespan"
    """`value`, the bounds and the gaps speak of this objective."""
    _inspection: Inspection | None = field(default=None, compare=False)
    """A valid schedule's figures come from this."""
    _known_path: LongestPath | None = field(default=None, compare=False)
    """Orders without times got them along this path."""

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        # So that `assert djsp.validate(...)` cannot pass an invalid schedule.
        return self.valid

    @property
    def violation_count(self) -> int:
        """This counts the listed violations, and the overlaps that were too many to list."""
        return sum(1 + violation.unlisted for violation in self.violations)

    @property
    def value(self) -> Time | None:
        """This is the objective's value, or None for an invalid schedule."""
        if not self.valid:
            return None
        return self.makespan if self.objective == "makespan" else self.objectives[self.objective]

    @cached_property
    def objectives(self) -> Mapping[Objective, Time]:
        """These are the values that go by due dates, and the flow time if it is the `objective`."""
        return objective_values(self._inspection, self.objective) if self._inspection else {}

    @cached_property
    def late_jobs(self) -> tuple[LateJob, ...]:
        return late_jobs(self._inspection) if self._inspection else ()

    @property
    def compact_makespan(self) -> Time | None:
        """The same factories and orders give this makespan when nothing waits needlessly."""
        if self._inspection is None or self.makespan is None:
            return None
        shorter = self._inspection.tolerance.exceeds(self.makespan, self._path.length)
        return self._path.length if shorter else self.makespan

    @cached_property
    def critical_path(self) -> tuple[ScheduledOperation, ...]:
        """This chain of operations decides `compact_makespan`. It has the schedule's times."""
        if (inspection := self._inspection) is None or self.schedule is None:
            return ()
        renamed = self.schedule is not inspection.schedule
        operations = self.schedule.operations if renamed else inspection.operations
        return tuple(operations[inspection.rows[node]] for node in self._path.nodes)

    @property
    def critical_links(self) -> tuple[str, ...]:
        """These say what else holds up each of those operations, such as "changeover 20"."""
        return tuple(self._path.links) if self._inspection else ()

    @cached_property
    def _path(self) -> LongestPath:
        assert self._inspection is not None
        with collector_paused():
            return self._known_path or longest_path(schedule_graph(self._inspection))

    @cached_property
    def lower_bound(self) -> Time:
        """No schedule of the instance has a smaller value. It is found without search."""
        from djsp.bounds import lower_bound

        try:
            bound = lower_bound(self.instance, self.objective)
        except InputError:  # The times do not fit the solvers' integers, but can still be checked.
            dues = (job.due for job in self.instance.jobs if job.due is not None and job.operations)
            return -min(dues) if self.objective == "lateness" else 0
        # Where times were rounded for it, the bound may be a hair above a valid value.
        value, noise = self.value, self.tolerance * self.instance.operation_count
        return value if value is not None and 0 < bound - value <= noise else bound

    @property
    def gap_percent(self) -> float | None:
        """A valid value lies so far above `lower_bound`, where a percentage has a meaning."""
        if self.value is None or not OBJECTIVES[self.objective].relative:
            return None
        return gap_percent(self.value, self.lower_bound)

    @cached_property
    def recorded_lower_bound(self) -> Time | None:
        """djsp's records have this bound for the instance's data. Nothing here proves it."""
        from djsp.instances import best_known

        if self.objective != "makespan" or self.value is None:
            return None
        record = best_known(self.instance)
        # A valid schedule below the bound would show that the record is wrong.
        return record.lower_bound if record and record.lower_bound <= self.value else None

    @property
    def recorded_gap_percent(self) -> float | None:
        """A valid value lies so far above `recorded_lower_bound`."""
        bound = self.recorded_lower_bound
        return None if bound is None or self.value is None else gap_percent(self.value, bound)

    def to_dict(self) -> dict[str, Any]:
        """Return what `djsp validate --json` prints."""
        return {
            "valid": self.valid,
            "makespan": self.makespan,
            "objective": self.objective,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "gap_percent": self.gap_percent,
            "recorded_lower_bound": self.recorded_lower_bound,
            "recorded_gap_percent": self.recorded_gap_percent,
            "compact_makespan": self.compact_makespan,
            "tolerance": self.tolerance,
            "violation_count": self.violation_count,
            "violations": [_violation_dict(violation) for violation in self.violations],
            "critical_path": [_plain(operation._asdict()) for operation in self.critical_path],
            "critical_links": list(self.critical_links),
            "late_jobs": [job._asdict() for job in self.late_jobs],
            "objectives": dict(self.objectives),
        }

    def __str__(self) -> str:
        if self.valid:
            return f"valid, makespan {self.makespan}"
        shown = self.violations[:_SHOWN_VIOLATIONS]
        lines = [f"invalid, {wording.count(self.violation_count, 'violation')}"]
        for violation in shown:
            where = f"line {violation.lines[-1]}: " if violation.lines else ""
            lines.append(f"  {where}{wording.printable(str(violation))}")
        if self.violation_count > len(shown):
            lines.append(f"  and {self.violation_count - len(shown):,} more")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return (
            f"Report(valid={self.valid}, makespan={self.makespan}, "
            f"violations={self.violation_count})"
        )


class InvalidScheduleError(InputError):
    """A schedule that had to be valid is not. `report` has the violations."""

    def __init__(self, subject: str, report: Report) -> None:
        super().__init__(subject, report)
        self.subject, self.report = subject, report

    def __str__(self) -> str:
        return f"{self.subject} is {self.report}"


_VIOLATION_FIELDS = [entry.name for entry in fields(Violation)]


def _violation_dict(violation: Violation) -> dict[str, Any]:
    stated = {name: _plain(getattr(violation, name)) for name in _VIOLATION_FIELDS}
    if violation.resource is None:
        del stated["resource"]
    return stated


def _plain(value: Any) -> Any:
    """Return a value as JSON holds it: a schedule built in Python may have numpy's types."""
    if value is None or type(value) in (int, str, float):
        return value
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.__index__() if hasattr(value, "__index__") else str(value)
