"""Write a schedule's page, which is one file that works offline."""

from collections.abc import Iterator
from datetime import datetime
from statistics import fmean
from typing import NamedTuple

from ..formats.tables.output import Value
from ..model import Result
from . import colours
from .cells import Columns, Times, filled, move_columns, order_columns, promise_columns
from .changes import machine_news, order_news, promises_title
from .chart import Chart, lay_out
from .history import search_curves
from .markup import render
from .page_data import LISTED_LATE_JOBS, LISTED_VIOLATIONS, chart_data
from .plots import Axis, Figure, Series, plot
from .review import Review
from .rows import Row
from .summary import facts, subtitle
from .wording import count, number

_MOST_METERS = _MOST_ROWS = 2000


class _Table(NamedTuple):
    """Each row begins with a job's name, and `more` rows are left out."""

    header: list[str]
    rows: list[tuple[str, ...]]
    more: int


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
        has_resources=any(group.resources for group in chart.groups),
        utilisation=_utilisation(chart),
        most_meters=_MOST_METERS,
        late=_late_table(review),
        **_changes(review),
        search=review.result and _search(review.result),
    )


def _utilisation(chart: Chart) -> Iterator[list[tuple[str, list[tuple[Row, float, float]]]]]:
    """Yield each factory's headings, each with its rows' shares of work and of changeovers."""
    room = _MOST_METERS
    for group in chart.groups:
        if room <= 0:
            return
        shares = list(map(chart.utilisation, group.machines))
        overall = f"mean {fmean(shares):.0%}" if shares else "idle"
        parts = [(f"{group.title} · {overall}", group.machines)]
        parts += [(chart.resource_heading(group), group.resources)] if group.resources else []
        lists = []
        for heading, rows in parts:
            shown, room = rows[: max(room, 0)], room - len(rows)
            lists.append(
                (heading, [(r, chart.utilisation(r), chart.changeover_share(r)) for r in shown])
            )
        yield lists


def _changes(review: Review) -> dict[str, object]:
    if (replan := review.replan) is None:
        return {"headline": "", "news": machine_news(review), "promises": None, "moves": None}
    promises = promise_columns(replan.promises[:_MOST_ROWS], review.instance.clock)
    moves = move_columns(review, replan.moved[:_MOST_ROWS])
    return {
        "headline": promises_title(replan),
        "news": [*order_news(replan), *machine_news(review)],
        "promises": _table(review, promises, len(replan.promises)),
        "moves": _table(review, moves, len(replan.moved)),
        "moves_title": f"{count(len(replan.moved), 'operation')} moved",
    }


def _late_table(review: Review) -> _Table | None:
    """It has the columns of the workbook's Orders, and the lateness as its Late jobs have it."""
    listed = review.late_jobs[:LISTED_LATE_JOBS]
    columns = order_columns(review, [job.job for job in listed])
    causes = {"mostly waited for": columns.pop("mostly waited for")}
    columns[Times(review.instance.clock).header("late by")] = [job.lateness for job in listed]
    return _table(review, columns | causes, len(review.late_jobs))


def _table(review: Review, columns: Columns, total: int) -> _Table | None:
    clock, shown = review.instance.clock, filled(columns)

    def text(header: str, value: Value) -> str:
        if isinstance(value, datetime):
            return value.isoformat(" ", "seconds" if value.second else "minutes")
        if not isinstance(value, int | float):
            return str(value or "")
        if not (value and clock and ("hours" in header or "days" in header)):
            return number(value)
        return "<0.01" if value < 0.01 else f"{value:,.2f}"

    rows = list(zip(*([text(h, one) for one in cells] for h, cells in shown.items()), strict=True))
    return _Table([name.capitalize() for name in shown], rows, total - len(rows)) if rows else None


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
