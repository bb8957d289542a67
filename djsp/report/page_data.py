"""Describe a chart to the page's scripts. Bars come as columns, which are small and quick."""

from typing import Any

from ..model import Job
from . import colours
from .chart import Chart
from .markup import printable
from .review import Review
from .summary import path_name
from .time_axis import CLOCK_STEPS, axis_title, clock_axis
from .wording import step_header, step_text

LISTED_VIOLATIONS = 1000
LISTED_LATE_JOBS = 2000
_COLOURS = ("INK", "MUTED", "GRID", "BAND", "FAULT", "NOW", "DOWN", "BUSY", "CLOSED", "CHANGEOVER")


def chart_data(review: Review, chart: Chart) -> dict[str, Any]:
    clock = review.instance.clock
    axis = clock_axis(clock, chart.span)
    hours = dict.fromkeys(row.hours for row in chart.rows)
    calendars = [one for one in hours if one.closes]
    numbers = {one: number for number, one in enumerate(calendars)}
    first, last = chart.span
    return {
        "makespan": chart.makespan if review.has_makespan else None,
        "now": review.now,
        "noun": review.noun,
        "stepWord": step_header(review.instance.jobs),
        "hasClosedTime": bool(review.instance.calendars and calendars),
        "span": chart.span,
        "unit": clock and clock.unit,
        "clock": axis and {**axis._asdict(), "steps": CLOCK_STEPS},
        "axisTitle": axis_title(clock, chart.span),
        "colours": {
            "fills": colours.FILLS,
            **{name.lower(): getattr(colours, name) for name in _COLOURS},
        },
        "factories": [
            {
                "name": printable(group.factory),
                "title": group.title,
                "heading": group.heading,
                "dates": [
                    {
                        "kind": dates.kind,
                        "label": dates.label,
                        "jobs": [due.job for due in dates.marks],
                        "missed": [due.job for due in dates.marks if due.late],
                    }
                    for dates in group.dates
                ],
            }
            for group in chart.groups
        ],
        "rows": [
            {
                "factory": factory,
                "machine": printable(row.machine),
                "label": row.label,
                "kind": printable(row.work_centre),
                "calendar": numbers.get(row.hours),
                "bars": len(row.bars),
                "breakdowns": row.breakdowns,
                "held": [(one.start, one.end, printable(one.job)) for one in row.held],
                "changeovers": round(chart.changeover_share(row), 4),
                "utilisation": round(chart.utilisation(row), 4),
            }
            for factory, group in enumerate(chart.groups)
            for row in group.rows
        ],
        # The axis has a margin beyond its span.
        "calendars": [one.pattern(last + (last - first) / 50) for one in calendars],
        "pathName": path_name(review).removeprefix("critical"),
        "jobs": _jobs(review, chart),
        "bars": _bars(review, chart),
        "violations": _violations(review, chart),
    }


def _jobs(review: Review, chart: Chart) -> dict[str, Any]:
    known = review.instance.jobs
    late = {job.job: job.lateness for job in review.late_jobs}
    explained = {job.job for job in review.late_jobs[:LISTED_LATE_JOBS]}
    promises = review.replan.promises if review.replan else ()
    numbers = {name: index for index, name in enumerate(chart.jobs)}
    routings: dict[int, tuple[int, Job]] = {}  # Orders of one product share their steps.
    for job in known:
        routings.setdefault(id(job.steps), (len(routings), job))
    return {
        "name": [printable(name) for name in chart.jobs],
        "colour": chart.colours,
        "complete": [review.index.completions.get(name) for name in chart.jobs],
        "release": {index: job.release for index, job in enumerate(known) if job.release},
        "due": {index: job.due for index, job in enumerate(known) if job.due is not None},
        "deadline": {n: job.deadline for n, job in enumerate(known) if job.deadline is not None},
        "lateness": {index: late[name] for index, name in enumerate(chart.jobs) if name in late},
        "weight": {index: job.weight for index, job in enumerate(known) if job.weight != 1},
        "after": {
            index: [printable(part) for part in job.after]
            for index, job in enumerate(known)
            if job.after
        },
        "delays": {
            index: [(printable(spent.words(cause)), spent.total(cause)) for cause in spent.causes]
            for index, name in enumerate(chart.jobs)
            if name in explained and (spent := review.delays_of(name))
        },
        "product": {
            index: printable(" × ".join(str(one) for one in (job.quantity, job.product) if one))
            for index, job in enumerate(known)
            if job.product
        },
        "routing": [routings[id(job.steps)][0] for job in known],
        "steps": [
            [printable(step_text(job, place)) for place in range(len(job.operations)) if job.steps]
            for _, job in routings.values()
        ],
        "promised": {numbers[one.job]: one.before for one in promises},
    }


def _bars(review: Review, chart: Chart) -> dict[str, Any]:
    """Describe the bars row after row, and from left to right in each."""
    bars = [bar for row in chart.rows for bar in row.bars]
    place = {bar.row: index for index, bar in enumerate(bars) if bar.critical or chart.old_places}
    machines = ((group.factory, row.machine) for group in chart.groups for row in group.rows)
    line = {machine: number for number, machine in enumerate(machines)}
    rows = (review.index.rows[bar.row] for bar in bars if review.instance.features)
    return {
        "left": [bar.left for bar in bars],
        "right": [bar.right for bar in bars],
        "job": [bar.job for bar in bars],
        "operation": [bar.operation for bar in bars],
        "critical": [index for index, bar in enumerate(bars) if bar.critical],
        "links": [(place[first], place[then]) for first, then in chart.links],
        "paused": {index: bar.paused for index, bar in enumerate(bars) if bar.paused},
        "wait": {index: lag for index, lag in enumerate(map(review.index.lag_after, rows)) if lag},
        "changeover": {
            index: (
                *change[:3],
                change.before and printable(change.before),
                printable(change.after),
            )
            for index, bar in enumerate(bars)
            if (change := bar.changeover)
        },
        "begun": [index for index, bar in enumerate(bars) if bar.has_begun],
        "moved": {place[old.row]: (line[old[1:3]], *old[3:]) for old in chart.old_places},
        "backwards": [index for index, bar in enumerate(bars) if bar.backwards],
        "lane": {index: (bar.lane, bar.lanes) for index, bar in enumerate(bars) if bar.lanes > 1},
        "faults": {
            index: [number for number in bar.faults if number < LISTED_VIOLATIONS]
            for index, bar in enumerate(bars)
            if bar.faults
        },
    }


def _violations(review: Review, chart: Chart) -> list[dict[str, Any]]:
    if not review.violations:
        return []
    numbers, label = {job: number for number, job in enumerate(chart.jobs)}, review.index.job_label
    return [
        {
            "message": printable(violation.message),
            "job": next(
                (numbers[job] for job in map(label, violation.jobs) if job in numbers), None
            ),
        }
        for violation in review.violations[:LISTED_VIOLATIONS]
    ]
