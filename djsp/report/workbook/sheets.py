"""Fill the report sheets of a plan's workbook: the changes, the orders and the load."""

from datetime import datetime
from math import ceil, floor

from ...formats.tables.output import Value
from ...model import Clock, Replan, Time
from ...model.clock import UNIT_SECONDS
from ..cells import Columns, Times, label, move_columns, order_columns, promise_columns
from ..changes import machine_news, order_news, promises_title
from ..chart import Chart
from ..delays import Cause
from ..review import Review
from ..rows import Row
from ..time_axis import DAY, ClockAxis, clock_axis
from ..wording import count, moment
from .look import DATE, PLAIN, Look, Sheet, length_formats, moment_formats

MOST_ROWS = 50_000
_WEEK = 7 * DAY


def changes(review: Review, replan: Replan) -> Sheet:
    """List the promises that slipped or gained, with the rest of the news below them."""
    times = Times(review.instance.clock)
    notes = [
        f"{promises_title(replan)}. Replanned at {moment(replan.now, times.clock)}.",
        *order_news(replan),
        *machine_news(review),
    ]
    formats = moment_formats(times, "promised before", "promised", "due")
    formats |= length_formats(times, times.header("by", "hours"), times.lateness)
    look = Look(formats, alarm=times.lateness, note="\n".join(notes))
    kept = "order", "change", "promised before", "promised"
    return Sheet.of(promise_columns(replan.promises, times.clock), look, *kept)


def moves(review: Review, replan: Replan) -> Sheet:
    note = f"The list ends at {MOST_ROWS:,} moves." if len(replan.moved) > MOST_ROWS else ""
    look = Look(moment_formats(Times(review.instance.clock), "old start", "new start"), note=note)
    return Sheet.of(move_columns(review, replan.moved[:MOST_ROWS]), look, "old start")


def orders(review: Review) -> Sheet:
    """The late ones come first, the latest at the top. The others follow as they are complete."""
    index, times = review.index, Times(review.instance.clock)
    late = {job.job: job.lateness for job in review.late_jobs}
    complete = index.completions
    names = sorted(index.jobs, key=lambda n: (-late.get(n, 0), n not in complete, complete.get(n)))
    jobs = [index.jobs[name] for name in names]
    weighed = any(job.weight != 1 for job in jobs)
    more: Columns = {
        "factory": [label(index.factory_of(name)) for name in names],
        "product": [label(job.product) for job in jobs],
        "quantity": [job.quantity for job in jobs],
        "family": [None if job.family == job.product else label(job.family) for job in jobs],
        "weight": [job.weight if weighed else None for job in jobs],
    }
    formats = moment_formats(times, "promised", "due", "hard deadline")
    formats |= length_formats(times, times.lateness)
    formats |= {"quantity": PLAIN, "weight": PLAIN}
    look = Look(formats, alarm=times.lateness, note=_caveat(review))
    return Sheet.of(order_columns(review, names) | more, look, "order", "promised")


def late_jobs(review: Review) -> Sheet:
    """List each late job's time from release to completion, by cause."""
    times, late = Times(review.instance.clock), review.late_jobs
    columns: Columns = {
        "late job": [label(job.job) for job in late],
        "due": [times.moment(job.due) for job in late],
        "promised": [times.moment(job.completion) for job in late],
        "late by": [job.lateness for job in late],
    }
    spent = [found for job in late if (found := review.delays_of(job.job))]
    for cause in Cause:
        if any(cause in one.times for one in spent):
            columns[str(cause)] = [one.total(cause) for one in spent]
    unit = f" Times are in {times.clock.unit}." if times.clock else ""
    note = f"The causes add up to the time from release to completion.{unit}" if spent else ""
    formats = dict.fromkeys(columns, PLAIN) | moment_formats(times, "due", "promised")
    return Sheet.of(columns, Look(formats, note=note))


def _caveat(review: Review) -> str:
    if review.report is not None and not review.report.valid:
        violations = count(review.report.violation_count, "violation")
        return f"This schedule is not valid: djsp validate lists its {violations}."
    if review.has_due_dates and review.instance.clock is None:
        return "For dates and days late, give --origin and --time-unit."
    return ""


def load(review: Review, chart: Chart) -> Sheet:
    """List the load of each machine, operator and tool against its working hours, week by week."""
    times = Times(review.instance.clock)
    weeks, edges, note = _periods(chart, times.clock)
    lines = [
        (group.factory, row, week, one)
        for group in chart.groups
        for row in group.rows
        for week, one in zip(weeks, row.load(edges), strict=True)
    ]
    loads = [one for *_, one in lines]
    figures = {
        "open": [one.available for one in loads],
        "work": [one.work for one in loads],
        "changeovers": [one.changeovers for one in loads],
        "held in pauses": [one.paused for one in loads] if any(one.paused for one in loads) else [],
        "free": [one.available - one.taken for one in loads],
    }
    lengths: Columns = {
        times.header(name, "hours"): [times.length(figure, "hours") for figure in column]
        for name, column in figures.items()
        if column
    }
    columns: Columns = {
        "factory": [factory for factory, *_ in lines],
        "machine": [None if row.is_resource else row.name for _, row, _, _ in lines],
        "operator or tool": [_resource_name(row) for _, row, _, _ in lines],
        "week": [week for _, _, week, _ in lines],
        **lengths,
        "load": [round(one.share(one.taken), 6) if one.available else None for one in loads],
    }
    bottlenecks = [
        f"{group.title}: the bottleneck is {text} up to the makespan."
        for group in chart.groups
        if (text := chart.bottleneck(group))
    ]
    note = "\n".join(filter(None, [*bottlenecks, note]))
    formats = length_formats(times, *lengths) | {"load": "0%"}
    formats |= {"week": DATE if isinstance(weeks[0], datetime) else PLAIN}
    return Sheet.of(columns, Look(formats, meter="load", note=note if chart.rows else ""), "load")


def _resource_name(row: Row) -> str | None:
    return row.label if row.pool else row.name if row.is_resource else None


def _periods(chart: Chart, clock: Clock | None) -> tuple[list[Value], list[Time], str]:
    """Return the periods' names, the times between them, and why they are not weeks."""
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
