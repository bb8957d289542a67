"""Each machine's load against its open hours, week by week."""

from datetime import datetime
from itertools import pairwise
from math import ceil, floor

from ...formats.tables.output import Value
from ...model import Clock, Time
from ...model.clock import UNIT_SECONDS
from ..chart import Chart, time_by_period
from ..review import Review
from ..time_axis import DAY, ClockAxis, clock_axis
from .look import Look, Sheet
from .times import DATE, PLAIN, Times

MOST_ROWS = 50_000
_WEEK = 7 * DAY


def load(review: Review, chart: Chart) -> Sheet:
    times = Times(review.instance.clock)
    weeks, edges, note = _periods(chart, times.clock)
    lengths = [times.header(name, "hours") for name in ("open", "work", "changeovers", "free")]
    rows: list[tuple[Value, ...]] = [("factory", "machine", "week", *lengths, "load")]
    for group in chart.groups:
        for row in group.rows:
            hours = row.hours
            work = time_by_period(hours, row.busy_spans(), edges)
            changes = time_by_period(hours, row.changeover_spans(), edges)
            for week, period, *used in zip(weeks, pairwise(edges), work, changes, strict=True):
                available = hours.working_time(*period)
                figures = available, *used, available - sum(used)
                share = round(sum(used) / available, 6) if available else None
                amounts = (times.length(figure, "hours") for figure in figures)
                rows.append((group.factory, row.machine, week, *amounts, share))
    formats = times.length_formats(*lengths) | {"load": "0%"}
    formats |= {"week": DATE if isinstance(weeks[0], datetime) else PLAIN}
    return Sheet(rows, Look(formats, meter="load", note=note if chart.rows else ""))


def _periods(chart: Chart, clock: Clock | None) -> tuple[list[Value], list[Time], str]:
    """Their names, the times between them, and why they are not weeks."""
    bars = [bar for row in chart.rows for bar in row.bars]
    first = max(0, min((bar.begins for bar in bars), default=0))
    last = max([first, *(bar.right for bar in bars)])
    whole: tuple[list[Value], list[Time]] = ["whole plan"], [0, max(0, chart.makespan)]
    if clock is None:
        return *whole, "For the load by week, give --time-unit."
    dated = clock_axis(clock, (first, last))
    # Weeks begin on Mondays, or else at time 0.
    axis = dated or ClockAxis(0, UNIT_SECONDS[clock.unit])
    begin = floor(axis.reading(first) / _WEEK)
    end = max(ceil(axis.reading(last) / _WEEK), begin + 1)
    if (end - begin) * max(len(chart.rows), 1) > MOST_ROWS:
        return *whole, f"The load by week is left out past {MOST_ROWS:,} rows."
    starts = [axis.time_at(week * _WEEK) for week in range(begin, end + 1)]
    names = map(axis.moment, starts[:-1]) if dated else range(begin + 1, end + 1)
    return list(names), [max(0, start) for start in starts], ""
