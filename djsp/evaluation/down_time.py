"""Find the work that a plan puts on a machine or a unit while its own record has that as taken.

It may be down, or a cancelled job may still be running on it.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..formats.actuals import read_report
from ..model import Instance, Label, MachineOrders, Schedule, Time
from ..model.actual import Actual
from ..model.origin import cut_at_origin
from ..model.schedule import Breakdown, PlanState
from ..model.schedule_index import MachineKey, ScheduleIndex
from ..validation import Violation, timed
from ..validation.tolerance import Tolerance
from ..validation.violation import Code
from ..validation.wording import moment
from .as_run import named
from .reported_plan import with_actuals


class Reported(NamedTuple):
    """These are the shop and the plan as they were run, and the report's breakdowns."""

    instance: Instance
    plan: Schedule
    breakdowns: tuple[Breakdown, ...]
    violations: tuple[Violation, ...]
    """This work lies in a breakdown or in a cancelled job's, which the validator cannot know."""


def with_report(
    instance: Instance,
    plan: Schedule | MachineOrders,
    given: Any,
    tolerance: float | None,
    **options: Any,
) -> Reported:
    """Lay a report over a plan. Only a report that is a replanned schedule has breakdowns."""
    plan = plan if isinstance(plan, Schedule) else timed(instance, plan)
    actuals, state = read_report(given, instance, plan, **options)
    instance, plan = with_actuals(instance, plan, actuals, state)
    if state is None or not (state.breakdowns or state.still_running):
        return Reported(instance, plan, (), ())
    shop, cut = cut_at_origin(instance, plan)
    found = _work_while_taken(shop, cut, state, actuals, Tolerance(shop, tolerance))
    return Reported(instance, plan, state.breakdowns, tuple(found))


def _work_while_taken(
    instance: Instance,
    plan: Schedule,
    state: PlanState,
    actuals: Sequence[Actual],
    tolerance: Tolerance,
) -> Iterator[Violation]:
    """Work that has begun is taken as it ran, so only the rest can be at fault."""
    index = ScheduleIndex(instance, plan.operations)
    taken = list(_taken(ScheduleIndex(instance, state=state), actuals))
    begun: dict[Label, int] = {}
    for actual in (one for one in actuals if one.has_begun):
        job = index.job_label(actual.job)
        begun[job] = max(begun.get(job, -1), actual.operation)
    for number, stated in index.rows.items():
        if stated.operation <= begun.get(stated.job, -1):
            continue
        # A row that leaves out its resources holds those of which there is only one.
        row = stated._replace(resources=stated.resources or index.needs(stated))
        held = index.held_by(row)
        for key, since, until, code, reason in (one for one in taken if one[0] in held):
            lost = row._replace(start=max(row.start, since), end=min(row.end, until))
            length = index.working_time(lost) if code == "machine-down" else lost.end - lost.start
            if lost.start < lost.end and tolerance.exceeds(length, 0):
                unit = index.unit_named(key[1])
                place = f"is on {key[0]}/{key[1]}" if unit is None else f"holds {key[0]}/{unit}"
                yield Violation(
                    code,
                    f"{named(row, instance)} {place}, which {reason} until "
                    f"{moment(until, instance.clock)}.",
                    jobs=(row.job,),
                    operations=(row[:2],),
                    factory=row.factory,
                    machine=row.machine,
                    start=lost.start,
                    end=lost.end,
                    rows=(number,),
                    lines=tuple(plan.lines[number : number + 1]) if plan.lines else (),
                    resource=unit,
                )


def _taken(
    index: ScheduleIndex, actuals: Sequence[Actual]
) -> Iterator[tuple[MachineKey, Time, Time, Code, str]]:
    """A cancelled job that is back in the book, or of which there is news, is left out."""
    assert index.state is not None
    for breakdown in index.state.breakdowns:
        yield breakdown[:2], breakdown.start, breakdown.end, "machine-down", "is down"
    reported = {index.key(actual[:2]) for actual in actuals if actual.has_begun}
    for row in index.state.still_running:
        if row.job not in index.jobs and row[:2] not in reported:
            for key in index.held_by(row):
                code: Code = "overlap" if key == row[2:4] else "resource-overload"
                yield key, row.start, row.end, code, f"the cancelled job {row.job} holds"
