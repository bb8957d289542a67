"""Tell the finished jobs that have left the book from the cancelled, and remember what matters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..model import InputError, Job, Label, Schedule, ScheduledOperation, Time
from ..model.schedule import OperationKey, PlanState
from ..model.schedule_index import row_families
from ..model.values import Frozen
from .absences import absences_in
from .old_plan import OldPlan


class Departures:
    """These are the jobs that have left the order book, whether finished or cancelled."""

    def __init__(self, old: OldPlan) -> None:
        self._old = old
        self.jobs = [name for name in old.index.routes if name not in old.index.jobs]
        unfinished = {row.job for row in old.recalled.cancelled}
        self.finished = {
            name: last
            for name in self.jobs
            if name not in unfinished
            and (last := self._last_row(name))
            and not old.is_running(last)
        }
        """Each finished job stands here with its last row."""

    def _last_row(self, job: Label) -> ScheduledOperation | None:
        """A job that leaves the book after its planned end needs no report to count as finished."""
        planned, begun = self._old.index.route(job)[-1], self._old.begun(job)
        if begun and begun[-1].operation == planned.operation:
            return begun[-1]
        if any(map(self._old.is_running, [*begun, planned])):
            return None
        return planned._replace(start=planned.end)  # Nobody has said that it took its machine.

    def parts_ready(self, job: Job) -> Iterator[Time]:
        """Yield the end of each of a job's parts that has left the book."""
        for part in map(self._old.index.job_label, job.former_parts):
            if part not in self._old.index.routes:
                continue
            if (last := self._last_row(part)) is None:
                raise InputError(
                    f"job {job.name} comes after job {part}, which has left the order book, but is "
                    "not finished in the old plan. Report it as done with --actual, put it back, "
                    "or take it out of after."
                )
            yield last.end

    def remembered(self, schedule: Schedule, late_starts: Mapping[OperationKey, Time]) -> Schedule:
        """Return the new schedule with all that the next replan needs to know."""
        old = self._old
        parts = {old.index.job_label(part) for job in old.book.jobs for part in job.former_parts}
        cancelled = [
            row
            for job in self.jobs
            if job not in self.finished and (rows := old.begun(job))
            if rows[-1].end > 0 or job in parts
            for row in rows
        ]
        finished = [row for job, row in self.finished.items() if job in parts]
        finished += [row for row in last_work(old).values() if row.job in self.finished]
        state = PlanState(
            old.now,
            frozenset(row[:2] for row in old.frozen),
            tuple(one for one in old.breakdowns if one.end > max(0, min(one.start, old.now))),
            tuple(cancelled),
            tuple({row[:2]: row for row in finished}.values()),
            Frozen((key, time) for key, time in old.returns.items() if key[0] in old.index.jobs),
            Frozen(late_starts),
            tuple({one: None for row in old.running for one in absences_in(old.index, row)}),
        )
        families = _families(old, schedule, [*cancelled, *finished])
        return replace(schedule, state=state, families=families)


def last_work(old: OldPlan) -> dict[tuple[Label, Label], ScheduledOperation]:
    """Return the last row that has begun on each machine with changeovers."""
    index = old.index
    if not any(machine.changeovers for machine in old.book.machine_details):
        return {}
    rows = (row for job in {*index.routes, *index.jobs} for row in old.begun(job))
    busy = sorted((r for r in rows if old.tolerance.exceeds(r.end, r.start)), key=lambda r: r.end)
    last = {row[2:4]: row for row in busy}
    centres = {machine: index.work_centre(machine[1]) for machine in sorted(last, key=str)}
    return {machine: last[machine] for machine, one in centres.items() if one and one.changeovers}


def _families(
    old: OldPlan, schedule: Schedule, departed: Sequence[ScheduledOperation]
) -> Mapping[OperationKey, str]:
    known = old.index.families
    recalled = {row[:2]: known[row[:2]] for row in departed if row[:2] in known}
    return {**row_families(replace(schedule, instance=old.book)), **recalled}
