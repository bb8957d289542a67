"""Check a schedule, and gather what a picture may say about it."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from .. import validation
from ..model import (
    InputError,
    Instance,
    Job,
    Label,
    MachineOrders,
    Objective,
    Replan,
    Result,
    Schedule,
    ScheduledOperation,
    Time,
)
from ..model.completion import LateJob, job_costs, late_jobs, objective_value
from ..model.objectives import OBJECTIVES
from ..model.origin import as_checked
from ..model.schedule import Breakdown, PlanState
from ..model.schedule_index import ScheduleIndex
from ..model.support import JOB_SHOP
from ..validation import Report, Violation
from ..validation.columns import finite
from ..validation.objectives import check_objective
from .delays import Delays, critical_path_to, delays
from .occupancy import Occupancy
from .wording import length, number


@dataclass(frozen=True)
class Review:
    """This is a checked schedule. `report` is None for one that came without its instance."""

    instance: Instance
    schedule: Schedule
    report: Report | None
    result: Result | None = None
    notes: tuple[str, ...] = ()
    """A reader must be told these in order not to be misled."""
    objective: Objective = "makespan"
    traced: bool = True
    """Whether the critical path is wanted, which may cost a graph."""
    reported: tuple[Breakdown, ...] = ()
    """These are a report's breakdowns, which the plan itself need not know of."""

    @property
    def violations(self) -> tuple[Violation, ...]:
        return () if self.report is None else self.report.violations

    @cached_property
    def index(self) -> ScheduleIndex:
        """This holds the rows that can be drawn, with plain numbers for their times."""
        plan = self.schedule
        rows = map(_drawable, plan.operations)
        return ScheduleIndex(self.instance, rows, state=plan.state, families=plan.families)

    @cached_property
    def occupancy(self) -> Occupancy:
        return Occupancy(self.index)

    @cached_property
    def stoppages(self) -> ScheduleIndex:
        """This index has the breakdowns of both the plan and a report."""
        own = self.index.state.breakdowns if self.index.state else ()
        both = tuple(dict.fromkeys([*own, *self.reported]))
        if both == own:
            return self.index
        return ScheduleIndex(self.instance, state=PlanState(0, breakdowns=both))

    @cached_property
    def makespan(self) -> Time:
        """This is worked out from the operations, whatever the schedule claims."""
        if self.report is not None and self.report.makespan is not None:
            return self.report.makespan
        return max((operation.end for operation in self.index.rows.values()), default=0)

    @cached_property
    def late_jobs(self) -> tuple[LateJob, ...]:
        if self.report is not None and self.report.valid and self.now is None:
            return self.report.late_jobs
        return late_jobs(self.instance, self.index.schedule)

    @cached_property
    def critical_path(self) -> list[int]:
        """These rows decide the makespan, or else the completion of the `costliest_job`."""
        if self.report is None or self.violations or not self.traced:
            return []
        # The validator's path knows nothing of due dates, nor of the waits that a replan imposes.
        job = self.costliest_job or (None if self.now is None else self._costliest("makespan"))
        if job is not None:
            return critical_path_to(self.index, job)
        path = map(self.index.normalised, self.report.critical_path)
        return list(dict.fromkeys(self.index.numbers[row[:2]] for row in path))

    @cached_property
    def costliest_job(self) -> Job | None:
        """Except under the makespan, this job counts most in the value, if any does."""
        return self._costliest(self.objective) if OBJECTIVES[self.objective].dated else None

    def _costliest(self, objective: Objective) -> Job | None:
        """In a sum only jobs with a cost count, and of two with the same the later is taken."""
        index = self.index
        costs = job_costs(self.instance, index.schedule, objective)
        ranks = {job: (cost, 0.0) for job, cost in costs.items()}
        if OBJECTIVES[objective].summed:
            late = {one.job: one.lateness for one in late_jobs(self.instance, index.schedule)}
            ranks = {job: (cost, late.get(job, 0)) for job, cost in costs.items() if cost}
        job = max(ranks, key=ranks.__getitem__, default=None)
        return None if job is None else index.jobs[job]

    def delays_of(self, job: Label) -> Delays | None:
        """Say where a late job's time went. Only a valid schedule can tell."""
        if job in self._delays and self._delays[job] is None:
            self._delays[job] = delays(self.occupancy, job)
        return self._delays.get(job)

    @cached_property
    def _delays(self) -> dict[Label, Delays | None]:
        late = self.late_jobs if self.report is not None and self.report.valid else ()
        return dict.fromkeys(one.job for one in late)

    @cached_property
    def value_and_bound(self) -> tuple[Time, Time]:
        """These are a valid schedule's. Without a result, the bound is one that needs no search."""
        assert self.report is not None
        if self.result is not None:
            return self.result.value, self.result.lower_bound
        if not OBJECTIVES[self.objective].dated:
            return self.makespan, self.report.lower_bound
        from ..bounds import lower_bound

        value = objective_value(self.instance, self.schedule, self.objective)
        return value or 0, lower_bound(self.report.instance, self.objective)

    @property
    def is_plain(self) -> bool:
        return JOB_SHOP.covers(self.instance.features, self.objective)

    @property
    def now(self) -> Time | None:
        """Return for a replan, the moment up to which the old plan was kept."""
        return None if self.schedule.state is None else self.schedule.state.now

    @property
    def replan(self) -> Replan | None:
        """Return the result that tells what has changed. A plan's file does not."""
        return self.result if isinstance(self.result, Replan) else None

    @property
    def has_makespan(self) -> bool:
        """An empty schedule has no makespan, and neither have orders that cannot be given times."""
        return bool(self.index.rows) and (self.report is None or self.report.makespan is not None)

    @property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.instance.jobs)

    @cached_property
    def noun(self) -> str:
        """A planner's workbook has orders for products, where other instances have jobs."""
        return "order" if any(job.product for job in self.instance.jobs) else "job"

    @property
    def title(self) -> str:
        return self.instance.name or "Schedule"


def review(
    value: Result | Schedule | MachineOrders,
    instance: Instance | None = None,
    tolerance: float | None = None,
    *,
    objective: Objective | None = None,
    traced: bool = True,
) -> Review:
    """Check a schedule, and measure it by `objective`, else by its own or by the instance's.

    A result's bound counts only for the instance and the objective that it was proven for.
    Unless `traced`, a valid schedule is spared the graph, and has no critical path.
    """
    if not isinstance(instance, Instance | None):
        raise InputError("the instance must be an Instance. Make one with djsp.read.")
    if isinstance(value, MachineOrders) and instance is not None:
        return _review_orders(instance, value, _objective(instance, objective, None))
    if not isinstance(value, Result | Schedule):
        raise InputError(
            f"a picture shows a Result or a Schedule, not {type(value).__name__}. "
            "Make one with djsp.solve or djsp.read_schedule."
        )
    schedule = value.schedule if isinstance(value, Result) else value
    shop = instance or value.instance
    if shop is None:
        return Review(Instance([]), schedule, None)
    objective = _objective(shop, objective, value.objective)
    checked = (shop, schedule) if schedule.state is None else as_checked(shop, schedule)
    report = validation.check(*checked, tolerance=tolerance, objective="makespan")
    if report.schedule is not None and checked[1] is schedule:
        # The report's rows say which of several identical machines and units each one had.
        schedule = replace(schedule, operations=report.schedule.operations)
    if isinstance(value, Result) and (shop, objective) == (value.instance, value.objective):
        return Review(shop, schedule, report, value, objective=objective, traced=traced)
    # Under due dates or after a replan, what the makespan could have been is beside the point.
    is_beside = OBJECTIVES[objective].dated or schedule.state is not None
    notes = () if is_beside or not traced else _needless_waits(report)
    return Review(shop, schedule, report, notes=notes, objective=objective, traced=traced)


def _drawable(row: ScheduledOperation) -> ScheduledOperation | None:
    """Return a row with plain numbers, or None if it has no place on a time axis."""
    job, place, factory, machine, *times = row
    if type(place) is type(times[0]) is type(times[1]) is int:
        return row
    start, end = map(finite, times)
    if start is None or end is None:
        return None
    place = int(stated) if (stated := finite(place)) is not None else -1
    return ScheduledOperation(job, place, factory, machine, start, end, row.resources)


def _objective(shop: Instance, asked: Objective | None, planned: Objective | None) -> Objective:
    """A plan is still drawn where its due dates are gone, but the user cannot ask for them."""
    if asked is not None:
        check_objective(shop, asked)
    dated = any(job.due is not None and job.operations for job in shop.jobs)
    chosen = shop.choose_objective(asked, planned)
    return chosen if dated or not OBJECTIVES[chosen].needs_due_dates else "makespan"


def _needless_waits(report: Report) -> tuple[str, ...]:
    if report.compact_makespan in (None, report.makespan):
        return ()
    shortest = length(report.compact_makespan or 0, report.instance.clock)
    return (
        f"With no needless waiting, the same orders would give a makespan of {shortest}. "
        "The critical path is the one that they would then have.",
    )


def _review_orders(instance: Instance, orders: MachineOrders, objective: Objective) -> Review:
    from .sketch import sketch

    report = validation.check(instance, orders, objective="makespan")
    if report.schedule is not None:
        return Review(instance, report.schedule, report, objective=objective)
    schedule = sketch(instance, orders)
    index = ScheduleIndex(instance, schedule.operations)

    def located(violation: Violation) -> Violation:
        keys = ((index.job_label(job), place) for job, place in violation.operations)
        return replace(violation, rows=tuple(index.numbers[k] for k in keys if k in index.numbers))

    report = replace(report, violations=tuple(map(located, report.violations)))
    note = "These orders cannot be given times. The chart is a sketch that keeps them where it can."
    return Review(instance, schedule, report, notes=(note,), objective=objective)


def with_breakdowns(
    review: Review, breakdowns: tuple[Breakdown, ...], violations: tuple[Violation, ...]
) -> Review:
    """Add a report's breakdowns, and the violations of the work that lies in them."""
    if not violations or review.report is None:
        return replace(review, reported=breakdowns)
    report = replace(review.report, violations=review.violations + violations, _inspection=None)
    return replace(review, report=report, notes=(), reported=breakdowns)


def with_claims(review: Review, path: Path) -> Review:
    """Add a note on the bound and status that a JSON schedule states, where it states any.

    Anyone can write those, so they are only quoted.
    """
    try:
        document = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return review
    if not isinstance(document, dict):
        return review
    stated = (one for key, one in OBJECTIVES.items() if key == document.get("objective"))
    name, claims = next(stated, OBJECTIVES["makespan"]).name, []
    if (bound := finite(document.get("lower_bound"))) is not None:
        claims.append(f"no {name} is below {number(bound)}")
    if document.get("status") == "optimal":
        claims.append(f"its {name} is optimal")
    if not claims:
        return review
    given = ", given what had begun" if "replan" in document else ""
    note = f"The file states that {' and that '.join(claims)}{given}. That was not checked here."
    return replace(review, notes=(*review.notes, note))
