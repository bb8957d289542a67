"""Find the work that a plan puts on a machine while a report has that machine as broken."""

from collections.abc import Iterator, Sequence

from ..model import Instance, Label, Schedule
from ..model.actual import Actual
from ..model.schedule import Breakdown
from ..model.schedule_index import ScheduleIndex
from ..validation import Violation
from ..validation.tolerance import Tolerance
from ..validation.wording import moment
from .as_run import named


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
