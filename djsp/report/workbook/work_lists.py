"""What each machine does, in order. Each machine begins a printed page."""

from itertools import pairwise

from ...formats.tables.output import Value
from ...model.schedule_index import Changeover
from ...model.values import tidy
from ..chart import Chart
from ..review import Review
from ..wording import number
from .look import Look, Sheet, label
from .times import PLAIN, Times

MOST_OPERATIONS = 50_000
_HINT = "This list is for printing. To change the plan, edit its factory's sheet."


def work_lists(review: Review, chart: Chart) -> Sheet:
    if len(review.index.rows) > MOST_OPERATIONS:
        note = f"Work lists are left out past {MOST_OPERATIONS:,} operations."
        return Sheet([("machine", "done")], Look(note=note))
    index, times = review.index, Times(review.instance.clock)
    bars = [bar for row in chart.rows for bar in row.bars]
    rows = [index.rows[bar.row] for bar in bars]
    steps = (pair for route in index.routes.values() for pair in pairwise(route))
    onward = {first: label(index.rows[then].machine) for first, then in steps}
    jobs = [index.jobs.get(row.job) for row in rows]
    unit = f" ({times.clock.unit})" if times.clock else ""

    columns: dict[str, list[Value]] = {
        "factory": [label(row.factory) if len(chart.groups) > 1 else None for row in rows],
        "machine": [label(row.machine) for row in rows],
        "start": [times.moment(row.start) for row in rows],
        "end": [times.moment(row.end) for row in rows],
        "order": [label(row.job) for row in rows],
        "operation": [row.operation for row in rows],
        f"work{unit}": [tidy(round(index.working_time(row), 6)) for row in rows],
        "changeover first": [_changeover(bar.changeover) for bar in bars],
        "goes to": [onward.get(bar.row) for bar in bars],
        "due": [times.moment(job.due) if job else None for job in jobs],
        "done": [None] * len(rows),
    }
    look = Look(
        dict.fromkeys(columns, PLAIN)
        | times.moment_formats("start", "end", "due", date="ddd dd mmm"),
        hints=dict.fromkeys(["machine", "start", "end"], _HINT),
        pages=[
            line for line, (first, then) in enumerate(pairwise(rows), 2) if first[2:4] != then[2:4]
        ],
    )
    return Sheet.of(columns, look, "done")


def _changeover(changeover: Changeover | None) -> str | None:
    if changeover is None:
        return None
    before = "" if changeover.before is None else f"{changeover.before} "
    return f"{before}to {changeover.after}: {number(changeover.duration)}"
