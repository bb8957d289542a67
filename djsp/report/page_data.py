"""Describe a chart to the page's scripts. Bars come as columns, which are small and quick."""

from collections.abc import Sequence
from typing import Any

from ..model import Job, Label
from . import colours
from .chart import Chart
from .markup import printable
from .review import Review
from .rows import Row
from .summary import path_name
from .time_axis import CLOCK_STEPS, axis_title, clock_axis
from .wording import step_header, step_text, units_text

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
                "resourceHeading": chart.resource_heading(group),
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
                "machine": printable(row.name),
                "label": row.label,
                "kind": printable(row.kind),
                "calendar": numbers.get(row.hours),
                "bars": len(row.bars),
                "breakdowns": row.breakdowns,
                "held": [(one.start, one.end, printable(one.job)) for one in row.held],
                "changeovers": round(chart.changeover_share(row), 4),
                "utilisation": round(chart.utilisation(row), 4),
                **(_resource(row) if row.is_resource else {}),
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


def _resource(row: Row) -> dict[str, Any]:
    pool = row.pool and {
        "units": row.pool.units,
        "times": [time for time, _ in row.pool.profile],
        "held": [held for _, held in row.pool.profile],
        "overloads": row.pool.overloads,
    }
    return {"isResource": True, "pool": pool}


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
    """Describe the bars row after row, and from left to right in each.

    Only its `original` on the machine's row has the details of a bar on an operator's or a tool's.
    """
    bars = [bar for row in chart.rows for bar in row.bars]
    copies = [row.is_resource for row in chart.rows for _ in row.bars]
    own = {index: bar for index, bar in enumerate(bars) if not copies[index]}
    place = {bar.row: index for index, bar in own.items()}
    rows = {n: review.index.rows[bar.row] for n, bar in own.items() if review.instance.features}
    steps = {n: step for n, row in rows.items() if (step := review.index.operation(*row[:2]))}

    def held(units: Sequence[Label]) -> str:
        return printable(units_text(units, review.index.resource_name))

    return {
        "left": [bar.left for bar in bars],
        "right": [bar.right for bar in bars],
        "job": [bar.job for bar in bars],
        "operation": [bar.operation for bar in bars],
        "critical": [index for index, bar in enumerate(bars) if bar.critical],
        "links": [(place[first], place[then]) for first, then in chart.links],
        "paused": {index: bar.paused for index, bar in enumerate(bars) if bar.paused},
        "pauses": {
            index: pauses
            for index, (row, bar) in enumerate((row, bar) for row in chart.rows for bar in row.bars)
            if bar.paused and (pauses := row.pauses(bar))
        },
        "original": [place[bar.row] for bar in bars] if any(copies) else [],
        "with": {index: held(row.resources) for index, row in rows.items() if row.resources},
        "wait": {index: step.wait for index, step in steps.items() if step.wait},
        "longestWait": {n: step.max_wait for n, step in steps.items() if step.max_wait is not None},
        "longWaits": [(place[first], place[then]) for first, then in chart.long_waits],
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
        "moved": {
            place[old.row]: (chart.machine_places[old[1:3]], *old[3:5], held(old.resources))
            for old in chart.old_places
        },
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
