"""Draw the Gantt chart in plain letters, for a terminal."""

from itertools import pairwise

from ..model import Time
from ..model.working_hours import ALWAYS_OPEN, Span
from .chart import Chart, Due, Row, time_by_period

KEY = "# work, ~ changeover, - paused, . closed, ^ due, ! missed"
_COLUMNS = 60
# Of a letter's time. Less than one shift on weekdays, or a long plan would seem all closed.
_LEAST_OPEN = 0.2


def text_chart(chart: Chart) -> list[tuple[str, str, str, str]]:
    """Return each line's factory, machine, strip of time and utilisation."""
    first, last = chart.span
    edges = [first + (last - first) * column / _COLUMNS for column in range(_COLUMNS + 1)]
    lines = []
    for group in chart.groups:
        for row in group.rows:
            strip = _strip(row, edges)
            lines.append((group.title, row.label, f"|{strip}|", f"{chart.utilisation(row):4.0%}"))
        for dates in group.dates:
            lines.append((group.title, dates.label, f"|{_due_strip(dates.marks, chart.span)}|", ""))
    return lines


def _strip(row: Row, edges: list[Time]) -> str:
    """Each letter stands for what takes up most of its working time, if it has enough."""
    work, changes = list(row.busy_spans()), list(row.changeover_spans())
    times = zip(
        time_by_period(row.hours, work, edges),
        time_by_period(row.hours, changes, edges),
        time_by_period(ALWAYS_OPEN, work + changes, edges),
        pairwise(edges),
        strict=True,
    )
    letters = []
    for working, changing, occupied, period in times:
        available, paused = row.hours.working_time(*period), occupied - working - changing
        shares = {"#": working, "~": changing, " ": available - working - changing}
        if available < _LEAST_OPEN * (period[1] - period[0]):
            shares = {"-": paused, ".": row.hours.closed_time(*period) - paused}
        letters.append(max(shares, key=shares.__getitem__))
    return "".join(letters)


def _due_strip(dues: list[Due], span: Span) -> str:
    (first, last), signs = span, [" "] * _COLUMNS
    for due in sorted(dues, key=lambda due: due.late):
        if first <= due.time <= last:
            column = int((due.time - first) / (last - first) * _COLUMNS)
            signs[min(column, _COLUMNS - 1)] = "!" if due.late else "^"
    return "".join(signs)
