"""Write a schedule's page, which is one file that works offline."""

from itertools import islice

from ..model import Result
from . import colours
from .chart import Chart, Group, lay_out
from .history import search_curves
from .markup import asset, data_block, document, escape, paragraph, section, table
from .page_data import LISTED_LATE_JOBS, LISTED_VIOLATIONS, chart_data
from .plots import Axis, Series, plot
from .review import Review
from .summary import facts, subtitle
from .wording import length, moment

_ASSETS = (
    "schedule.css",
    "times.js",
    "hours.js",
    "bars.js",
    "marks.js",
    "frame.js",
    "gantt.js",
    "details.js",
    "explore.js",
    "controls.js",
)
_LISTED_ROWS = 2000


def schedule_page(review: Review) -> str:
    chart = lay_out(review)
    body = [
        paragraph(subtitle(review)),
        _facts(review),
        *(paragraph(note, "warning") for note in review.notes),
        _violations(review),
        asset("gantt.html"),
        data_block("schedule", chart_data(review, chart)),
        _utilisation(chart),
        _late_jobs(review),
        _search(review.result),
    ]
    return document(review.title, "\n".join(body), _ASSETS)


def _facts(review: Review) -> str:
    cards = "".join(
        f'<div class="{fact.tone}"><dt>{escape(fact.name)}</dt><dd>{escape(fact.value)}</dd>'
        f'<dd class="note">{escape(fact.remark)}</dd></div>'
        for fact in facts(review)
    )
    return f'<dl id="facts">{cards}</dl>'


def _violations(review: Review) -> str:
    if not review.violations:
        return ""
    items = "".join(
        f"<li><b>{violation.code}</b>: {escape(violation.message)}</li>\n"
        for violation in review.violations[:LISTED_VIOLATIONS]
    )
    more = len(review.violations) - LISTED_VIOLATIONS
    return section(
        "Violations",
        f'<ol id="violations">{items}</ol>',
        paragraph(f"And {more:,} more: djsp validate --json lists all.") if more > 0 else "",
    )


def _utilisation(chart: Chart) -> str:
    if not chart.rows:
        return ""
    changes = any(bar.changeover for row in chart.rows for bar in row.bars)
    blocks, room = [], _LISTED_ROWS
    for group in chart.groups:
        if room > 0:
            blocks.append(_meters(chart, group, room, changes))
            room -= len(group.rows)
    note = "The share of the makespan in which each machine works."
    if any(row.hours.closes for row in chart.rows):
        note = "The share of its working time, up to the makespan, in which each machine works."
    if changes:
        note += " Changeovers come on top, in grey."
    if len(chart.rows) > _LISTED_ROWS:
        note += f" These are the first {_LISTED_ROWS:,}: for another, point at its row above."
    layout = "alone" if len(chart.groups) == 1 else "several"
    meters = f'<div id="utilisation" class="{layout}">{"".join(blocks)}</div>'
    return section("Utilisation", paragraph(note), meters)


def _meters(chart: Chart, group: Group, most: int, changes: bool) -> str:
    shares = [chart.utilisation(row) for row in group.rows]
    overall = f"mean {sum(shares) / len(shares):.0%}" if shares else "idle"
    items = []
    for row, share in islice(zip(group.rows, shares, strict=True), most):
        change = chart.changeover_share(row)
        items.append(
            f'<li><span title="{escape(row.machine)}">{escape(row.label)}</span>'
            f'<i style="--share:{share:.1%};--used:{share + change:.1%}"></i><b>{share:.0%}</b>'
            + (f'<b class="note">+{change:.0%}</b></li>' if changes else "</li>")
        )
    return f"<div><h3>{escape(group.title)} · {overall}</h3><ul>{''.join(items)}</ul></div>\n"


def _late_jobs(review: Review) -> str:
    if not review.has_due_dates:
        return ""
    late, clock = review.late_jobs, review.instance.clock
    if not late:
        return section("Late jobs", paragraph("No scheduled job is late."))
    header = ["Job", "Due", "Complete", "Late by"]
    header += ["Mostly waited for"] if review.delays else []
    rows = (
        (
            job.job,
            moment(job.due, clock),
            moment(job.completion, clock),
            length(job.lateness, clock),
            *([review.delays[job.job].main] if review.delays else []),
        )
        for job in late[:LISTED_LATE_JOBS]
    )
    more = len(late) - LISTED_LATE_JOBS
    return section(
        "Late jobs",
        f'<div id="late">{table(header, rows)}</div>',
        paragraph(f"And {more:,} more that are less late.") if more > 0 else "",
    )


def _search(result: Result | None) -> str:
    if result is None:
        return ""
    best, bound, quantity = search_curves(result)
    series = [
        Series(name, [round(s, 4) for s in seconds], values, colour, steps=True, dashed=dashed)
        for (name, seconds, values), colour, dashed in zip(
            (best, bound), colours.LINES, (False, True), strict=False
        )
    ]
    seconds = Axis("Seconds of search", from_zero=True)
    return section("The search", plot(series, seconds, Axis(quantity)))
