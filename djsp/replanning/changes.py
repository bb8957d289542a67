"""Compare the new plan with the old one: which promises have changed, and what has moved."""

from collections.abc import Iterator, Mapping, Sequence

from ..model import Label, Move, ScheduledOperation, Time
from ..model.completion import completions
from ..model.replan import MissedWait, Promise
from .old_plan import OldPlan


def changed_promises(old: OldPlan, complete: Mapping[Label, Time]) -> tuple[Promise, ...]:
    """Return the completions that have changed, from the largest slip to the largest gain."""
    before, jobs = completions(old.promised, old.planned.schedule), old.index.jobs
    changed = [
        Promise(job, old.clean(before[job]), old.clean(after), jobs[job].due)
        for job, after in complete.items()
        if job in before and old.tolerance.differ(before[job], after)
    ]
    return tuple(sorted(changed, key=lambda promise: -promise.slip))


def missed_waits(
    old: OldPlan, latest_start: Mapping[Label, Time], rows: Sequence[ScheduledOperation]
) -> tuple[MissedWait, ...]:
    """Return the jobs' next operations that begin after their latest start, the first one first."""
    missed = [
        MissedWait(job, place, latest_start[job], start)
        for job, place, _, _, start, _ in (rows if latest_start else ())
        if job in latest_start and place == len(old.begun(job))
        if old.tolerance.exceeds(start, latest_start[job])
    ]
    return tuple(sorted(missed, key=lambda one: one.start))


def moves(old: OldPlan, rows: Sequence[ScheduledOperation]) -> Iterator[Move]:
    """Yield the operations that differ, of the jobs that are in both plans."""
    new = {row[:2]: row for row in rows}
    for job in old.instance.jobs:
        route = old.route(job.name)
        for place in range(max(len(route), len(job.operations)) if route else 0):
            before, after = route[place] if place < len(route) else None, new.get((job.name, place))
            if before is None or after is None or rows_differ(old, before, after):
                yield Move(job.name, place, before, after)


def rows_differ(old: OldPlan, first: ScheduledOperation, second: ScheduledOperation) -> bool:
    return first != second and (
        first[:4] != second[:4]
        or set(first.resources) != set(second.resources)
        or old.tolerance.differ(first.start, second.start)
        or old.tolerance.differ(first.end, second.end)
    )
