"""Draw the Gantt chart in plain letters, for a terminal."""

from itertools import pairwise
from math import ceil

from ..model import Time
from ..model.working_hours import ALWAYS_OPEN, Span
from .chart import Chart, Due, Group
from .rows import Row, time_by_period

_KEY = "# work, ~ changeover, - paused, . closed, ^ due, ! missed"
_POOL_KEY = ", 1-9 tenths of the units at work"
_COLUMNS = 60
_MOST_RESOURCE_ROWS = 40
# Of a letter's time. Less than one shift on weekdays, or a long plan would seem all closed.
_LEAST_OPEN = 0.2


def text_chart(chart: Chart) -> list[tuple[str, str, str, str]]:
    """Return each line's factory, machine, strip of time and utilisation."""
    first, last = chart.span
    edges = [first + (last - first) * column / _COLUMNS for column in range(_COLUMNS + 1)]
    chart = chart.abridged(_MOST_RESOURCE_ROWS)

    def line(group: Group, row: Row) -> tuple[str, str, str, str]:
        return group.title, row.label, f"|{_strip(row, edges)}|", f"{chart.utilisation(row):4.0%}"

    lines = []
    for group in chart.groups:
        lines += [line(group, row) for row in group.machines]
        if group.resources:
            lines.append((group.title, "", f" {group.resource_title.lower()}:", ""))
            lines += [line(group, row) for row in group.resources]
        for dates in group.dates:
            lines.append((group.title, dates.label, f"|{_due_strip(dates.marks, chart.span)}|", ""))
    return lines


def text_key(chart: Chart) -> str:
    return _KEY + _POOL_KEY * any(row.pool for row in chart.rows)


def _strip(row: Row, edges: list[Time]) -> str:
    """Each letter stands for what takes up most of its working time, if it has enough."""
    spans = [*row.busy_spans(), *row.changeover_spans()]
    times = zip(
        row.load(edges), time_by_period(ALWAYS_OPEN, spans, edges), pairwise(edges), strict=True
    )
    letters = []
    for load, occupied, period in times:
        shares = {"#": load.work, "~": load.changeovers, " ": load.available - load.taken}
        shares["-"] = load.paused
        if load.available < _LEAST_OPEN * (period[1] - period[0]) * row.units:
            paused = occupied - load.taken
            shares = {"-": paused, ".": row.hours.closed_time(*period) - paused}
        elif row.pool:
            shares = {" 123456789#"[min(ceil(round(10 * load.share(load.work), 6)), 10)]: 1}
        letters.append(max(shares, key=shares.__getitem__))
    return "".join(letters)


def _due_strip(dues: list[Due], span: Span) -> str:
    (first, last), signs = span, [" "] * _COLUMNS
    for due in sorted(dues, key=lambda due: due.late):
        if first <= due.time <= last:
            column = int((due.time - first) / (last - first) * _COLUMNS)
            signs[min(column, _COLUMNS - 1)] = "!" if due.late else "^"
    return "".join(signs)
