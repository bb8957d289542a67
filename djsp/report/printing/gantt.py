"""The Gantt chart for print."""

from collections.abc import Mapping
from math import ceil

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from ...model import Instance, Result, Schedule
from ...model.values import tidy
from ..chart import Chart, Group, Row, lay_out
from ..colours import BAND, FILLS, INK, MUTED, NOW
from ..review import Review, review
from ..summary import caption
from ..time_axis import axis_title, clock_axis
from ..wording import number, shorten, width
from . import bars
from .captions import footnotes, write_footnotes, write_title_and_key
from .clock_ticks import show_clock
from .lettering import Lettering, quiet_font_search
from .paper import file_content, new_axes, offscreen_axes, quiet_frame, size_in_points


@quiet_font_search()
def plot_gantt(
    value: Result | Schedule,
    instance: Instance | None = None,
    *,
    ax: Axes | None = None,
    critical_path: bool = True,
) -> Axes:
    """A row to a machine, grouped by factory. The x axis is in the shop's time units.

    The schedule is checked against `instance`, or else the one that it was made or read for.
    """
    reviewed = review(value, instance)
    chart = lay_out(reviewed)
    ax = new_axes(_figure_size(reviewed, chart)) if ax is None else ax
    _draw(ax, reviewed, chart, critical_path)
    return ax


@quiet_font_search()
def gantt_file(reviewed: Review, kind: str, dpi: int = 150) -> bytes:
    chart = lay_out(reviewed)
    ax = offscreen_axes(_figure_size(reviewed, chart))
    _draw(ax, reviewed, chart, critical_path=True)
    return file_content(ax, kind, dpi)


def _figure_size(reviewed: Review, chart: Chart) -> tuple[float, float]:
    lines = len(chart.rows) + len(chart.groups)
    per_line = max(0.15, min(0.36, 6 / max(lines, 1)))
    listed = len(footnotes(reviewed))
    fullest = max((len(row.bars) for row in chart.rows), default=0)
    across = 10 if lines <= 30 and fullest <= 20 else 13 if fullest <= 40 else 16
    return across, 1.5 + min(lines * per_line, 24) + 0.22 * listed


def _draw(ax: Axes, reviewed: Review, chart: Chart, critical_path: bool) -> None:
    headings, rows = _lines(chart)
    lines = max(len(headings) + len(rows), 1)
    placed = [(y, bar) for y, row in rows.items() for bar in row.bars]
    shaded = len(placed) > bars.MOST_BARS
    notes = footnotes(reviewed)
    names = [*(group.heading for group in headings.values()), *(row.label for row in chart.rows)]
    lettering = Lettering([*caption(reviewed), *notes, *names, *(() if shaded else chart.jobs)])

    key: list[Artist] = []
    if shaded:
        key.append(bars.shade_rows(ax, chart, rows, lines))
    else:
        bars.draw_jobs(ax, chart, placed, lettering)
        key += _job_key(chart, placed, lettering)
        key += bars.mark_instants(ax, placed)
    key += bars.outline_critical(ax, placed) if critical_path else []
    key += bars.outline_faults(ax, placed)
    late = {str(job.job) for job in reviewed.late_jobs}
    key += bars.mark_late(ax, placed, {job for job, name in enumerate(chart.jobs) if name in late})
    if reviewed.now is not None:
        key.append(ax.axvline(reviewed.now, color=NOW, linewidth=1.4, label="now", zorder=3.5))
    if reviewed.has_makespan:
        key.append(_makespan_line(ax, chart, placed))
    if not placed:
        ax.set_xticks([])
        ax.text(0.5, 0.5, "No operations", ha="center", color=MUTED, transform=ax.transAxes)

    _time_axis(ax, reviewed, chart)
    _machine_axis(ax, headings, rows, lines, lettering)
    # Texts are wrapped before the layout, which will take the machines' names off the width.
    room = size_in_points(ax)[0] - 4 * max((width(row.label) for row in chart.rows), default=0)
    write_title_and_key(ax, reviewed, key, lettering, room)
    write_footnotes(ax, notes, lettering, room)


def _lines(chart: Chart) -> tuple[dict[int, Group], dict[int, Row]]:
    """The headings and the rows, by their y. A lone factory without a name needs no heading."""
    headings: dict[int, Group] = {}
    rows: dict[int, Row] = {}
    for group in chart.groups:
        if len(chart.groups) > 1 or group.factory != "0":
            headings[len(headings) + len(rows)] = group
        rows.update(enumerate(group.rows, len(headings) + len(rows)))
    return headings, rows


def _makespan_line(ax: Axes, chart: Chart, placed: bars.Placed) -> Artist:
    delivered = chart.makespan > max(bar.right for _, bar in placed)
    label = "makespan, with delivery" if delivered else "makespan"
    return ax.axvline(chart.makespan, color=MUTED, linestyle="--", linewidth=1, label=label)


def _job_key(chart: Chart, placed: bars.Placed, lettering: Lettering) -> list[Artist]:
    """Where each job has a colour of its own, its name need not fit on a bar."""
    # The space before a name keeps matplotlib from dropping one that begins with _.
    if len(chart.jobs) > len(FILLS) or all(len(name) <= 3 for name in chart.jobs):
        return []
    return [
        Patch(color=FILLS[chart.colours[job]], label=f" {lettering(shorten(chart.jobs[job], 36))}")
        for job in sorted({bar.job for _, bar in placed})
    ]


def _time_axis(ax: Axes, reviewed: Review, chart: Chart) -> None:
    first, last = chart.span
    quiet_frame(ax)
    ax.set_xlim(first - (last - first) * 0.004, last + (last - first) * 0.012)
    ax.set_xlabel(axis_title(reviewed.instance.clock, chart.span), fontsize=9)
    ax.tick_params(axis="x", labelsize=8)
    if clock := clock_axis(reviewed.instance.clock, chart.span):
        show_clock(ax, clock)
    else:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: number(tidy(float(time)))))


def _machine_axis(
    ax: Axes,
    headings: Mapping[int, Group],
    rows: Mapping[int, Row],
    lines: int,
    lettering: Lettering,
) -> None:
    per_line = size_in_points(ax)[1] / lines
    size = min(9, max(5.5, per_line * 0.8))
    named = list(rows)[:: ceil(size / per_line)]
    labels = [lettering(rows[y].label) for y in named]
    ax.set_yticks(named, labels, fontsize=size, **lettering.style)
    ax.set_ylim(lines - 0.5, -0.5)
    ax.set_ylabel("Machine", fontsize=9)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")
    free_from = 0.0
    for y, group in headings.items():
        if y < free_from:
            continue
        free_from = y + size / per_line
        ax.axhspan(y - 0.42, y + 0.42, color=BAND, linewidth=0, zorder=1.8)
        ax.annotate(
            lettering(group.heading),
            (0, y),
            xycoords=ax.get_yaxis_transform(),
            xytext=(4, 0),
            textcoords="offset points",
            va="center_baseline",
            fontsize=size,
            fontweight="bold",
            color=INK,
            in_layout=False,
            **lettering.style,
        )
