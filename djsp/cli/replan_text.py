"""Say what a replan has changed, in words and as JSON."""

from collections.abc import Sequence
from typing import Any

from ..model import Clock, Move, Replan, ScheduledOperation
from ..model.schedule_index import ScheduleIndex
from ..report.changes import promises_title, slip_text
from ..report.wording import step_header, step_text, units_text
from ..validation.wording import count, listing, moment, span
from .summary import MOST_ROWS, section
from .terminal import table


def promises(result: Replan) -> list[str]:
    """Return the lines that lead the summary: the orders that slipped or gained."""
    if not result.promises:
        return [f"{promises_title(result)}.", ""]
    clock = result.instance.clock
    rows = [
        (one.job, slip_text(one, clock), moment(one.before, clock), moment(one.after, clock))
        for one in result.promises
    ]
    header = "order", "change", "promised before", "promised"
    return [*section(promises_title(result), header, rows)[1:], ""]


def changes(result: Replan) -> list[str]:
    clock = result.instance.clock
    overdue = sum(move.before.start < result.now for move in result.moved if move.before)
    rows = [
        ("now", moment(result.now, clock)),
        ("already begun", count(result.frozen, "operation")),
        ("overdue to begin", count(overdue, "operation") if overdue else ""),
        ("new jobs", listing(result.added)),
        ("finished jobs", listing(result.finished)),
        ("cancelled jobs", listing(result.unfinished)),
    ]
    rows += [
        ("still running", f"job {job} on {factory}/{machine} until {moment(end, clock)}")
        for job, _, factory, machine, _, end in result.still_running
    ]
    rows += [
        ("down", f"{factory}/{machine} until {moment(end, clock)}")
        for factory, machine, _, end in result.breakdowns
    ]
    lines = ["", *table(row for row in rows if row[1])]
    if result.missed_waits:
        lines += _missed_waits(result)
    if result.deviations:
        title = f"{count(len(result.deviations), 'operation')} ran otherwise than planned"
        lines += _moves(result, result.deviations, title, ("planned", "actual"))
    if not result.moved:
        return [*lines, "", "Nothing moved."]
    title = f"{count(len(result.moved), 'operation')} moved"
    return lines + _moves(result, result.moved, title, ("from", "to"))


def _missed_waits(result: Replan) -> list[str]:
    jobs, clock = {job.name: job for job in result.instance.jobs}, result.instance.clock
    shown, total = result.missed_waits[:MOST_ROWS], len(result.missed_waits)
    rows = [
        (job, step_text(jobs[job], place), moment(latest, clock), moment(start, clock))
        for job, place, latest, start in shown
    ]
    header = "job", step_header(jobs[one.job] for one in shown), "was to begin by", "begins"
    return section(f"{count(total, 'longest wait')} can no longer be met", header, rows, total)


def _moves(result: Replan, moves: Sequence[Move], title: str, sides: tuple[str, str]) -> list[str]:
    index, shown = ScheduleIndex(result.instance), moves[:MOST_ROWS]
    jobs = index.jobs
    clock, whole = result.instance.clock, moves is result.deviations
    rows = [
        (
            job,
            step_text(jobs[job], place),
            _place(old, new, clock, whole) + _units(old, new, index),
            _place(new, old, clock, whole) + _units(new, old, index),
        )
        for job, place, old, new in shown
    ]
    header = ("job", step_header(jobs[move.job] for move in shown), *sides)
    return section(title, header, rows, len(moves))


def _place(
    row: ScheduledOperation | None,
    other: ScheduledOperation | None,
    clock: Clock | None,
    whole: bool,
) -> str:
    if row is None:
        return "not in the route"
    if whole or (other is not None and other[:5] == row[:5] and other.end != row.end):
        return f"{row.factory}/{row.machine} at {span(row.start, row.end, clock)}"
    return f"{row.factory}/{row.machine} at {moment(row.start, clock)}"


def _units(
    row: ScheduledOperation | None, other: ScheduledOperation | None, index: ScheduleIndex
) -> str:
    """Say with whom and what a row is done, where the other plan differs in that."""
    if row is None or not row.resources or (other and {*other.resources} == {*row.resources}):
        return ""
    return f" with {units_text(row.resources, index.resource_name)}"


def document(result: Replan) -> dict[str, Any]:
    from ..formats import result_document

    def place(row: ScheduledOperation | None) -> dict[str, Any] | None:
        return row and {
            key: one for key, one in row._asdict().items() if key not in ("job", "operation")
        }

    def moves(some: Sequence[Move]) -> list[dict[str, Any]]:
        return [
            {"job": job, "operation": operation, "before": place(before), "after": place(after)}
            for job, operation, before, after in some
        ]

    optional = {
        "finished": result.finished,
        "deviations": moves(result.deviations),
        "missed_waits": [one._asdict() for one in result.missed_waits],
    }
    fields = {
        "now": result.now,
        "frozen": result.frozen,
        "added": result.added,
        "cancelled": result.cancelled,
        "still_running": [row._asdict() for row in result.still_running],
        "moved": moves(result.moved),
        **{name: some for name, some in optional.items() if some},
    }
    changed = [{**one._asdict(), "slip": one.slip} for one in result.promises]
    return {**result_document(result), "promises": changed, "replan": fields}
