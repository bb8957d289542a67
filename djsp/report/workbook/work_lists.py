"""List what each machine has to do, in the shop floor's words. Filled in, the list is a report."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ...formats.schedules.plan_workbook import OUTSIDE
from ...model import Job, Label, ScheduledOperation, Time
from ...model.job import RoutingStep
from ...model.schedule_index import Changeover, ScheduleIndex
from ...model.values import tidy
from ..cells import Columns, Times, label
from ..chart import Chart
from ..review import Review
from ..wording import number, step_header
from .look import PLAIN, Look, Sheet, moment_formats

MOST_OPERATIONS = 50_000

_PLANNED = "This is the plan. Report real times at the right, or edit the factory's sheet."
_HINTS = {
    **dict.fromkeys(["start", "end"], _PLANNED),
    "machine": "If it ran on another machine, name that here.",
    "done": "Type x when it is done. Then give this workbook to djsp replan as --actual.",
}


class _Line(NamedTuple):
    """This is one step on a work list."""

    row: ScheduledOperation
    step: RoutingStep | None
    work: Time | None = None
    changeover: str | None = None
    goes_to: Label | None = None
    status: str | None = None


def work_lists(review: Review, chart: Chart) -> Sheet:
    """Each machine begins a printed page, and so do each factory's outside steps."""
    index, times = review.index, Times(review.instance.clock)
    if len(index.rows) > MOST_OPERATIONS:
        note = f"Work lists are left out past {MOST_OPERATIONS:,} operations."
        return Sheet([("machine", "done")], Look(note=note))
    machines = (
        (group.factory, machine)
        for group in chart.groups
        for machine in (*(row.machine for row in group.rows), None)
    )
    page = {machine: place for place, machine in enumerate(machines)}

    def page_of(line: _Line) -> int:
        is_outside = line.step is not None and line.step.outside is not None
        return page[str(line.row.factory), None if is_outside else str(line.row.machine)]

    lines = sorted(_lines(index), key=lambda line: (page_of(line), line.row[4:]))
    rows, jobs = [line.row for line in lines], [index.jobs.get(line.row.job) for line in lines]
    has_quantities = any(job and job.quantity for job in jobs)
    news = [
        "actual start",
        "actual end",
        "pieces done" if has_quantities else times.header("remaining"),
        "done",
    ]
    columns: Columns = {
        "factory": [label(row.factory) if len(chart.groups) > 1 else None for row in rows],
        "machine": [label(row.machine) for row in rows],
        "start": [times.moment(row.start) for row in rows],
        "end": [times.moment(row.end) for row in rows],
        "order": [label(row.job) for row in rows],
        "product": [label(job.product) if job else None for job in jobs],
        "quantity": [job.quantity if job else None for job in jobs],
        step_header(index.jobs.values()): list(map(_number, lines, jobs)),
        "step name": [line.step.name if line.step else None for line in lines],
        times.header("work"): [line.work for line in lines],
        "changeover first": [line.changeover for line in lines],
        "goes to": [label(line.goes_to) for line in lines],
        "due": [times.moment(job.due) if job else None for job in jobs],
        "status": [line.status for line in lines],
        **{name: [None] * len(lines) for name in news},
    }
    look = Look(
        dict.fromkeys(columns, PLAIN) | moment_formats(times, "start", "end", "due", date="dd mmm"),
        hints=_HINTS,
        pages=[n for n, (a, b) in enumerate(pairwise(map(page_of, lines)), 2) if a != b],
        blank=news[:2],
    )
    return Sheet.of(columns, look, *news)


def _number(line: _Line, job: Job | None) -> Time | None:
    """A step without a number of its own goes by its place, where the plan can tell that."""
    if line.step is not None and (line.step.number is not None or line.step.outside is not None):
        return line.step.number
    return None if job is None and line.status else line.row.operation


def _lines(index: ScheduleIndex) -> Iterator[_Line]:
    """Yield the work that is not finished."""
    state = index.state
    for row in state.still_running if state else ():
        yield _Line(row, None, status="cancelled")
    for name, numbers in index.routes.items():
        route = list(_route(index, index.jobs.get(name), numbers))
        for line, following in zip(route, [*route[1:], None], strict=True):
            is_over = state is not None and line.status and line.row.end <= state.now
            if not is_over:
                yield line._replace(goes_to=following and _destination(following))


def _destination(line: _Line) -> Label:
    step = line.step
    return (
        f"{step.name} ({OUTSIDE})" if step and step.name and line.work is None else line.row.machine
    )


def _route(index: ScheduleIndex, job: Job | None, numbers: list[int]) -> Iterator[_Line]:
    """Yield a job's steps in order, with the outside ones between its operations."""
    begun = index.state.begun if index.state else frozenset()
    outside = [step for step in job.steps if step.outside is not None] if job else []
    if job and outside:
        first = index.rows[numbers[0]]
        has_left = index.state is not None
        yield from _outside(
            outside, first._replace(operation=-1, end=min(first.start, 0)), job.release, has_left
        )
    for number_in_plan in numbers:
        row = index.rows[number_in_plan]
        step, has_begun = job.step_of(row.operation) if job else None, row[:2] in begun
        # An operation without a step of its own only makes an outside step wait for something.
        if step is not None or not outside:
            work = tidy(round(index.working_time(row), 6))
            changeover = None if has_begun else index.changeover(number_in_plan)
            yield _Line(row, step, work, _text(changeover), status="running" if has_begun else None)
        if outside:
            is_sent = index.state is not None and has_begun and row.end <= index.state.now
            yield from _outside(outside, row, tidy(row.end + index.lag_after(row)), is_sent)


def _outside(
    steps: list[RoutingStep], before: ScheduledOperation, back: Time, is_sent: bool
) -> Iterator[_Line]:
    """Yield the outside steps that follow an operation, of which the last ends at `back`."""
    own = [step for step in steps if step.operation == before.operation]
    end = back - sum(step.outside or 0 for step in own)
    for step in own:
        start, end = max(end, before.end), end + (step.outside or 0)
        row = before._replace(machine=OUTSIDE, start=tidy(start), end=tidy(max(start, end)))
        yield _Line(row, step, status="sent" if is_sent else None)


def _text(changeover: Changeover | None) -> str | None:
    if changeover is None:
        return None
    before = "" if changeover.before is None else f"{changeover.before} "
    return f"{before}to {changeover.after}: {number(changeover.duration)}"
