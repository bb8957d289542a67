"""Fill the report sheets of a plan's workbook: the orders, the work lists and the load.

They give a shop's times as a planner reads them: as dates, days and hours, if it has a clock.
"""

from datetime import datetime, timedelta
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from ...formats.tables.output import Value
from ...model import Clock, Time
from ...model.clock import UNIT_SECONDS
from ...model.schedule_index import Changeover
from ...model.values import tidy
from ..chart import Chart, time_by_period
from ..delays import Cause
from ..review import Review
from ..time_axis import DAY, ClockAxis, clock_axis
from ..wording import calendar_moment, count, number
from .look import Look, Sheet, label

PLAIN = "General"
DATE = "ddd yyyy-mm-dd"
# What is a minute late must not look on time.
DECIMALS = '[=0]0;[<0.01]"<0.01";#,##0.00'

MOST_OPERATIONS = 50_000
_HINT = "This list is for printing. To change the plan, edit its factory's sheet."

MOST_ROWS = 50_000
_WEEK = 7 * DAY


class Times(NamedTuple):
    """This turns a shop's times into the values and formats of cells."""

    clock: Clock | None

    def moment(self, time: Time | None) -> Value:
        """Return a time as the shop's wall clock shows it, to the second."""
        when = None if time is None else calendar_moment(time, self.clock)
        if when is None:
            return time
        whole = when.replace(microsecond=0)
        return whole + timedelta(seconds=round(when.microsecond / 1e6))

    def length(self, time: Time, unit: str) -> Time:
        """Return a length in the unit, or as it is where the shop has none."""
        factor = UNIT_SECONDS[self.clock.unit] / UNIT_SECONDS[unit] if self.clock else 1
        return tidy(round(time * factor, 9))

    def header(self, name: str, unit: str) -> str:
        return f"{name} ({unit})" if self.clock else name

    def moment_formats(self, *headers: str, date: str = DATE) -> dict[str, str]:
        if self.clock is None or self.clock.origin is None:
            return dict.fromkeys(headers, PLAIN)
        seconds = ":ss" if self.clock.unit == "seconds" else ""
        return dict.fromkeys(headers, f"{date} hh:mm{seconds}")

    def length_formats(self, *headers: str) -> dict[str, str]:
        return dict.fromkeys(headers, DECIMALS if self.clock else PLAIN)


def orders(review: Review) -> Sheet:
    """The late ones come first, the latest at the top. The others follow as they are complete."""
    index, times = review.index, Times(review.instance.clock)
    late = {job.job: job.lateness for job in review.late_jobs}
    complete = index.completions
    names = sorted(index.jobs, key=lambda n: (-late.get(n, 0), n not in complete, complete.get(n)))
    jobs = [index.jobs[name] for name in names]
    weighed = any(job.weight != 1 for job in jobs)
    lateness = "days late" if times.clock else "late by"
    columns: dict[str, list[Value]] = {
        "order": list(map(label, names)),
        "promised": [times.moment(complete.get(name)) for name in names],
        "due": [times.moment(job.due) for job in jobs],
        lateness: [
            times.length(late.get(name, 0), "days")
            if job.due is not None and name in complete
            else None
            for name, job in zip(names, jobs, strict=True)
        ],
        "mostly waited for": [
            review.delays[name].main if name in review.delays else None for name in names
        ],
        "factory": [label(index.factory_of(name)) for name in names],
        "family": [label(job.family) for job in jobs],
        "weight": [job.weight if weighed else None for job in jobs],
    }
    formats = times.moment_formats("promised", "due") | times.length_formats(lateness)
    look = Look(formats | {"weight": PLAIN}, alarm=lateness, note=_caveat(review))
    return Sheet.of(columns, look, "order", "promised")


def late_jobs(review: Review) -> Sheet:
    """List each late job's time from release to completion, by cause."""
    times, late = Times(review.instance.clock), review.late_jobs
    columns: dict[str, list[Value]] = {
        "late job": [label(job.job) for job in late],
        "due": [times.moment(job.due) for job in late],
        "complete": [times.moment(job.completion) for job in late],
        "late by": [job.lateness for job in late],
    }
    spent = [review.delays[job.job] for job in late] if review.delays else []
    for cause in Cause:
        if any(cause in one.times for one in spent):
            columns[str(cause)] = [one.total(cause) for one in spent]
    unit = f" Times are in {times.clock.unit}." if times.clock else ""
    note = f"The causes add up to the time from release to completion.{unit}" if spent else ""
    formats = dict.fromkeys(columns, PLAIN) | times.moment_formats("due", "complete")
    return Sheet.of(columns, Look(formats, note=note))


def _caveat(review: Review) -> str:
    if review.report is not None and not review.report.valid:
        violations = count(review.report.violation_count, "violation")
        return f"This schedule is not valid: djsp validate lists its {violations}."
    if review.has_due_dates and review.instance.clock is None:
        return "For dates and days late, give --origin and --time-unit."
    return ""


def work_lists(review: Review, chart: Chart) -> Sheet:
    """List what each machine does, in order. Each machine begins a printed page."""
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


def load(review: Review, chart: Chart) -> Sheet:
    """List each machine's load against its working hours, week by week."""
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
