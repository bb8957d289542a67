"""List what each machine, operator and tool has to do, in the shop floor's words.

Filled in, the machines' lists are a report.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from ...formats.schedules.held import resources_cell
from ...formats.schedules.plan_workbook import OUTSIDE, RESOURCE_LISTS, WORK_LISTS
from ...formats.tables.output import Value
from ...model import Job, Label, ScheduledOperation, Time
from ...model.job import RoutingStep
from ...model.schedule_index import Changeover, ScheduleIndex, UnitKey
from ...model.values import tidy
from ..cells import Columns, Times, label
from ..chart import Chart
from ..review import Review
from ..wording import MOST_NAMED_UNITS, counted, number, step_header, units_text
from .look import PLAIN, Look, Sheet, moment_formats

MOST_OPERATIONS = 50_000
MOST_RESOURCE_LINES = 100_000

_PLANNED = "This is the plan. Report real times at the right, or edit the factory's sheet."
_HINTS = {
    **dict.fromkeys(["start", "end"], _PLANNED),
    "machine": "If it ran on another machine, name that here.",
    "resources": "If other operators or tools did it, name them here.",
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


def work_lists(review: Review, chart: Chart) -> dict[str, Sheet]:
    """Return the sheet of the machines' lists, and that of the operators' and tools', by title."""
    if len(review.index.rows) > MOST_OPERATIONS:
        note = f"Work lists are left out past {MOST_OPERATIONS:,} operations."
        return {WORK_LISTS.title: Sheet([("machine", "done")], Look(note=note))}
    lines = list(_lines(review.index))
    return {
        WORK_LISTS.title: _machine_lists(review, chart, lines),
        RESOURCE_LISTS.title: _resource_lists(review, chart, lines),
    }


def _machine_lists(review: Review, chart: Chart, lines: list[_Line]) -> Sheet:
    """Each machine begins a printed page, and so do each factory's outside steps."""
    index, times = review.index, Times(review.instance.clock)
    machines = (
        (group.factory, machine)
        for group in chart.groups
        for machine in (*(row.name for row in group.machines), None)
    )
    page = {machine: place for place, machine in enumerate(machines)}

    def page_of(line: _Line) -> int:
        is_outside = line.step is not None and line.step.outside is not None
        return page[str(line.row.factory), None if is_outside else str(line.row.machine)]

    lines = sorted(lines, key=lambda line: (page_of(line), line.row[4:]))
    rows, jobs = [line.row for line in lines], [index.jobs.get(line.row.job) for line in lines]
    has_quantities = any(job and job.quantity for job in jobs)
    news = [
        "actual start",
        "actual end",
        "pieces done" if has_quantities else times.header("remaining"),
        "done",
    ]
    columns: Columns = {
        "factory": _factories(chart, lines),
        "machine": [label(row.machine) for row in rows],
        **_step_columns(review, lines),
        "resources": [
            resources_cell([*counted(row.resources, index.resource_name)])
            if row.resources
            else None
            for row in rows
        ],
        "changeover first": [line.changeover for line in lines],
        "goes to": [label(line.goes_to) for line in lines],
        "due": [times.moment(job.due) if job else None for job in jobs],
        "status": [line.status for line in lines],
        **{name: [None] * len(lines) for name in news},
    }
    pages = _page_starts(map(page_of, lines))
    look = Look(
        _formats(columns, times), hints=_HINTS, pages=pages, blank=news[:2], lists={"resources": 20}
    )
    return Sheet.of(columns, look, *news)


def _resource_lists(review: Review, chart: Chart, lines: list[_Line]) -> Sheet:
    """Each unit begins a printed page. A large resource that is taken in bulk has one list."""
    index, header = review.index, RESOURCE_LISTS.header
    rows = ((group.factory, row) for group in chart.groups for row in group.resources)
    bulk = {
        (factory, row.kind)
        for factory, row in rows
        if row.pool and any(units > MOST_NAMED_UNITS for _, units in row.pool.work)
    }
    lists: dict[UnitKey, list[tuple[_Line, int]]] = defaultdict(list)
    for line in sorted((line for line in lines if line.row.resources), key=lambda one: one.row[4:]):
        factory, units = line.row.factory, line.row.resources
        names = zip(units, map(index.resource_name, units), strict=True)
        owners = Counter(name if (str(factory), name) in bulk else unit for unit, name in names)
        for owner, amount in owners.items():
            lists[factory, owner].append((line, amount))
    if sum(map(len, lists.values())) > MOST_RESOURCE_LINES:
        note = f"These lists are left out past {MOST_RESOURCE_LINES:,} lines."
        return Sheet([(header,)], Look(note=note))
    factories = {group.factory: place for place, group in enumerate(chart.groups)}
    resources = {one.name: place for place, one in enumerate(review.instance.resources)}

    def page_of(key: UnitKey) -> tuple[object, ...]:
        name = str(key[1])
        return (
            factories[str(key[0])],
            resources.get(index.resource_name(name), inf),
            len(name),
            name,
        )

    entries = [(key, *entry) for key in sorted(lists, key=page_of) for entry in lists[key]]
    lines, times = [line for _, line, _ in entries], Times(review.instance.clock)

    def others(row: ScheduledOperation, owner: Label) -> str | None:
        units = [unit for unit in row.resources if owner not in (unit, index.resource_name(unit))]
        return units_text(units, index.resource_name) or None

    columns: Columns = {
        "factory": _factories(chart, lines),
        header: [label(owner) for (_, owner), _, _ in entries],
        "units": [amount if bulk else None for _, _, amount in entries],
        "machine": [label(line.row.machine) for line in lines],
        **_step_columns(review, lines),
        "with": [others(line.row, owner) for (_, owner), line, _ in entries],
        "status": [line.status for line in lines],
    }
    pages = _page_starts(key for key, _, _ in entries)
    return Sheet.of(columns, Look(_formats(columns, times), pages=pages), header)


def _factories(chart: Chart, lines: Sequence[_Line]) -> list[Value]:
    return [label(line.row.factory) if len(chart.groups) > 1 else None for line in lines]


def _step_columns(review: Review, lines: Sequence[_Line]) -> Columns:
    """Return the columns that say when a step is, and what it is."""
    index, times = review.index, Times(review.instance.clock)
    rows, jobs = [line.row for line in lines], [index.jobs.get(line.row.job) for line in lines]
    return {
        "start": [times.moment(row.start) for row in rows],
        "end": [times.moment(row.end) for row in rows],
        "order": [label(row.job) for row in rows],
        "product": [label(job.product) if job else None for job in jobs],
        "quantity": [job.quantity if job else None for job in jobs],
        step_header(index.jobs.values()): list(map(_number, lines, jobs)),
        "step name": [line.step.name if line.step else None for line in lines],
        times.header("work"): [line.work for line in lines],
    }


def _formats(columns: Columns, times: Times) -> dict[str, str]:
    return dict.fromkeys(columns, PLAIN) | moment_formats(
        times, "start", "end", "due", date="dd mmm"
    )


def _page_starts(pages: Iterable[object]) -> list[int]:
    return [row for row, (above, own) in enumerate(pairwise(pages), 2) if above != own]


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
        row = ScheduledOperation(*before[:3], OUTSIDE, tidy(start), tidy(max(start, end)))
        yield _Line(row, step, status="sent" if is_sent else None)


def _text(changeover: Changeover | None) -> str | None:
    if changeover is None:
        return None
    before = "" if changeover.before is None else f"{changeover.before} "
    return f"{before}to {changeover.after}: {number(changeover.duration)}"
