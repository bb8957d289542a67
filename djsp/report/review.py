"""What is known of a schedule once it has been checked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ..model import (
    InputError,
    Instance,
    Label,
    MachineOrders,
    Result,
    Schedule,
    ScheduledOperation,
    Time,
)
from ..model.completion import LateJob, completions, late_jobs
from ..validation import Report, Violation, check, disjunctive_graph
from ..validation.inspection import finite
from .sketch import sketch
from .wording import length

Node = tuple[Label, int]


@dataclass(frozen=True)
class Review:
    """`report` is None for a schedule that came without its instance, and so is unchecked."""

    instance: Instance
    schedule: Schedule
    report: Report | None
    result: Result | None = None
    notes: tuple[str, ...] = ()
    """What a reader must be told in order not to be misled."""

    @property
    def violations(self) -> tuple[Violation, ...]:
        return () if self.report is None else self.report.violations

    @cached_property
    def timed(self) -> dict[int, ScheduledOperation]:
        """The operations that can be drawn, by their index, with plain numbers for times."""
        timed = {}
        for index, stated in enumerate(self.schedule.operations):
            if type(stated[1]) is type(stated[4]) is type(stated[5]) is int:
                timed[index] = ScheduledOperation(*stated)
                continue
            job, place, factory, machine, *times = stated
            start, end = map(finite, times)
            if start is not None and end is not None:
                place = int(number) if (number := finite(place)) is not None else -1
                timed[index] = ScheduledOperation(job, place, factory, machine, start, end)
        return timed

    @cached_property
    def completions(self) -> dict[str, Time]:
        complete = completions(self.instance, Schedule(list(self.timed.values())))
        return {str(job): time for job, time in complete.items()}

    @cached_property
    def makespan(self) -> Time:
        """From the operations, whatever the schedule claims."""
        if self.report is not None and self.report.makespan is not None:
            return self.report.makespan
        return max((operation.end for operation in self.timed.values()), default=0)

    @cached_property
    def late_jobs(self) -> tuple[LateJob, ...]:
        if self.report is not None and self.report.valid:
            return self.report.late_jobs
        return late_jobs(self.instance, Schedule(list(self.timed.values())))

    @property
    def critical_operations(self) -> set[tuple[str, int]]:
        """The chain that decides the objective: the makespan, unless lateness was minimised."""
        if self.report is None or self.violations:
            return set()
        path = [(step.job, step.operation) for step in self.report.critical_path]
        # The validator's path knows nothing of due dates, nor of the waits that a replan imposes.
        by_lateness = self.result is not None and self.result.objective == "lateness"
        if (by_lateness or self.now is not None) and (last := self._deciding_end(by_lateness)):
            path = list(_chain_to(last, self.instance, self.schedule))
        return {(str(job), place) for job, place in path}

    def _deciding_end(self, by_lateness: bool) -> Node | None:
        values = {
            (job.name, len(job.operations) - 1): self.completions[str(job.name)] - due
            for job in self.instance.jobs
            if job.operations and (due := job.due if by_lateness else 0) is not None
        }
        return max(values, key=values.__getitem__, default=None)

    @property
    def now(self) -> Time | None:
        """For a replan, the moment up to which the old plan was kept."""
        now: Time | None = getattr(self.result, "now", None)
        return now

    @property
    def has_makespan(self) -> bool:
        """Not so for an empty schedule, nor for orders that cannot be given times."""
        return bool(self.timed) and (self.report is None or self.report.makespan is not None)

    @property
    def has_due_dates(self) -> bool:
        return any(job.due is not None for job in self.instance.jobs)

    @property
    def title(self) -> str:
        return self.instance.name or "Schedule"


def review(
    value: Result | Schedule | MachineOrders,
    instance: Instance | None = None,
    tolerance: float | None = None,
) -> Review:
    """Check a schedule. A result's bound counts only for the instance that it was proven for."""
    if not isinstance(instance, Instance | None):
        raise InputError("the instance must be an Instance. Make one with djsp.read.")
    if isinstance(value, MachineOrders) and instance is not None:
        return _review_orders(instance, value)
    if not isinstance(value, Result | Schedule):
        raise InputError(
            f"a picture shows a Result or a Schedule, not {type(value).__name__}. "
            "Make one with djsp.solve or djsp.read_schedule."
        )
    schedule = value.schedule if isinstance(value, Result) else value
    shop = instance or value.instance
    if shop is None:
        return Review(Instance([]), schedule, None)
    result = value if isinstance(value, Result) and shop == value.instance else None
    report = check(shop, schedule, tolerance=tolerance)
    return Review(shop, schedule, report, result, _needless_waits(report) if not result else ())


def _chain_to(last: Node, instance: Instance, schedule: Schedule) -> Iterator[Node]:
    """Back from an operation, for as long as each starts the moment that another ends."""
    graph = disjunctive_graph(instance, schedule)
    node: Node | None = last
    while node is not None:
        yield node
        start = graph.nodes[node]["start"]
        before = graph.predecessors(node)
        node = next((other for other in before if graph.nodes[other].get("end") == start), None)


def _needless_waits(report: Report) -> tuple[str, ...]:
    if report.compact_makespan in (None, report.makespan):
        return ()
    shortest = length(report.compact_makespan or 0, report.instance.clock)
    return (
        f"With no needless waiting, the same orders would give a makespan of {shortest}. "
        "The critical path is the one that they would then have.",
    )


def _review_orders(instance: Instance, orders: MachineOrders) -> Review:
    report = check(instance, orders)
    if report.schedule is not None:
        return Review(instance, report.schedule, report)
    schedule = sketch(instance, orders)
    rows = {(str(job), place): row for row, (job, place, *_) in enumerate(schedule.operations)}

    def located(violation: Violation) -> Violation:
        named = ((str(job), place) for job, place in violation.operations)
        return replace(violation, rows=tuple(rows[name] for name in named if name in rows))

    report = replace(report, violations=tuple(map(located, report.violations)))
    note = "These orders cannot be given times. The chart is a sketch that keeps them where it can."
    return Review(instance, schedule, report, notes=(note,))
