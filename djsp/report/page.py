"""Write a schedule's page, which is one file that works offline."""

from collections.abc import Iterator
from statistics import fmean

from ..model import Result
from . import colours
from .chart import Chart, Row, lay_out
from .history import search_curves
from .markup import render
from .page_data import LISTED_LATE_JOBS, LISTED_VIOLATIONS, chart_data
from .plots import Axis, Figure, Series, plot
from .review import Review
from .summary import facts, subtitle
from .wording import length, moment

_MOST_METERS = 2000


def schedule_page(review: Review) -> str:
    chart = lay_out(review)
    return render(
        "schedule.html",
        review=review,
        title=review.title,
        subtitle=subtitle(review),
        facts=facts(review),
        violations=review.violations[:LISTED_VIOLATIONS],
        chart=chart,
        chart_data=chart_data(review, chart),
        has_closed_time=any(row.hours.closes for row in chart.rows),
        has_changeovers=any(bar.changeover for row in chart.rows for bar in row.bars),
        utilisation=_utilisation(chart),
        most_meters=_MOST_METERS,
        late_rows=list(_late_rows(review)),
        search=review.result and _search(review.result),
    )


def _utilisation(chart: Chart) -> Iterator[tuple[str, list[tuple[Row, float, float]]]]:
    """Yield each group's heading, and its machines with their shares of work and of changeovers."""
    room = _MOST_METERS
    for group in chart.groups:
        if room <= 0:
            return
        meters = [(row, chart.utilisation(row), chart.changeover_share(row)) for row in group.rows]
        overall = f"mean {fmean(share for _, share, _ in meters):.0%}" if meters else "idle"
        yield f"{group.title} · {overall}", meters[:room]
        room -= len(meters)


def _late_rows(review: Review) -> Iterator[list[object]]:
    clock = review.instance.clock
    for job in review.late_jobs[:LISTED_LATE_JOBS]:
        times = [moment(job.due, clock), moment(job.completion, clock), length(job.lateness, clock)]
        yield [job.job, *times, *([review.delays[job.job].main] if review.delays else [])]


def _search(result: Result) -> Figure:
    best, bound, quantity = search_curves(result)
    series = [
        Series(name, [round(s, 4) for s in seconds], values, colour, steps=True, dashed=dashed)
        for (name, seconds, values), colour, dashed in zip(
            (best, bound), colours.LINES, (False, True), strict=False
        )
    ]
    seconds = Axis("Seconds of search", from_zero=True)
    return plot(series, seconds, Axis(quantity))
