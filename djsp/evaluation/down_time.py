"""Find the work that a plan puts on a machine while a report has that machine as broken."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..formats.actuals import read_report
from ..model import Instance, Label, MachineOrders, Schedule
from ..model.actual import Actual
from ..model.origin import cut_at_origin
from ..model.schedule import Breakdown
from ..model.schedule_index import ScheduleIndex
from ..validation import Violation, timed
from ..validation.tolerance import Tolerance
from ..validation.wording import moment
from .as_run import named, with_actuals


class Reported(NamedTuple):
    """These are the shop and the plan as they were run, and the report's breakdowns."""

    instance: Instance
    plan: Schedule
    breakdowns: tuple[Breakdown, ...]
    violations: tuple[Violation, ...]
    """This work lies in a breakdown, which the validator cannot know."""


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
    instance, plan = with_actuals(instance, plan, actuals)
    if state is None or not state.breakdowns:
        return Reported(instance, plan, (), ())
    shop, cut = cut_at_origin(instance, plan)
    found = work_while_down(shop, cut, state.breakdowns, actuals, Tolerance(shop, tolerance))
    return Reported(instance, plan, state.breakdowns, tuple(found))


def work_while_down(
    instance: Instance,
    plan: Schedule,
    breakdowns: Sequence[Breakdown],
    actuals: Sequence[Actual],
    tolerance: Tolerance,
) -> Iterator[Violation]:
    """Work that has begun is taken as it ran, so only the rest can be at fault."""
    index = ScheduleIndex(instance, plan.operations)
    begun: dict[Label, int] = {}
    for actual in (one for one in actuals if one.has_begun):
        job = index.job_label(actual.job)
        begun[job] = max(begun.get(job, -1), actual.operation)
    for factory, machine, since, until in breakdowns:
        broken = index.factory_label(factory), index.machine_label(machine)
        for number, row in index.rows.items():
            if row[2:4] != broken or row.operation <= begun.get(row.job, -1):
                continue
            lost = row._replace(start=max(row.start, since), end=min(row.end, until))
            if lost.start < lost.end and tolerance.exceeds(index.working_time(lost), 0):
                yield Violation(
                    "machine-down",
                    f"{named(row, instance)} is on {factory}/{machine}, which is down until "
                    f"{moment(until, instance.clock)}.",
                    jobs=(row.job,),
                    operations=(row[:2],),
                    factory=row.factory,
                    machine=row.machine,
                    start=lost.start,
                    end=lost.end,
                    rows=(number,),
                    lines=tuple(plan.lines[number : number + 1]) if plan.lines else (),
                )
