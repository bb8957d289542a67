"""Draw the Gantt chart for print."""

from dataclasses import dataclass
from math import ceil

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from ...model import Instance, Result, Schedule
from ...model.values import tidy
from ..chart import Chart, Dates, lay_out
from ..colours import BAND, FILLS, INK, MUTED, NOW
from ..review import Review, review
from ..rows import Row
from ..summary import caption, path_name
from ..time_axis import axis_title, clock_axis
from ..wording import number, shorten, width
from . import bars, changes, shop_marks
from .captions import footnotes, write_footnotes, write_title_and_key
from .clock_ticks import show_clock
from .figures import file_content, new_axes, offscreen_axes, quiet_frame, size_in_points
from .lettering import Lettering, quiet_font_search

_MOST_RESOURCE_ROWS = 100  # More would leave the machines too little of the paper.


@dataclass(frozen=True)
class _Lines:
    """This is what each line of the chart holds, by its y."""

    headings: dict[int, tuple[str, str]]
    """Each has its text, and the weight of its font."""
    rows: dict[int, Row]
    dates: dict[int, Dates]

    def __len__(self) -> int:
        return len(self.headings) + len(self.rows) + len(self.dates)


@quiet_font_search()
def plot_gantt(
    value: Result | Schedule,
    instance: Instance | None = None,
    *,
    ax: Axes | None = None,
    critical_path: bool = True,
) -> Axes:
    """Draw a row for each machine, operator and tool. The x axis is in the shop's time units.

    The schedule is checked against `instance`, or else the one that it was made or read for.
    """
    reviewed = review(value, instance)
    chart = lay_out(reviewed).abridged(_MOST_RESOURCE_ROWS)
    ax = new_axes(_figure_size(reviewed, chart)) if ax is None else ax
    _draw(ax, reviewed, chart, critical_path)
    return ax


@quiet_font_search()
def gantt_file(reviewed: Review, kind: str, dpi: int = 150) -> bytes:
    chart = lay_out(reviewed).abridged(_MOST_RESOURCE_ROWS)
    ax = offscreen_axes(_figure_size(reviewed, chart))
    _draw(ax, reviewed, chart, critical_path=True)
    return file_content(ax, kind, dpi)


def _figure_size(reviewed: Review, chart: Chart) -> tuple[float, float]:
    lines = len(chart.rows) + sum(
        1 + bool(group.resources) + len(group.dates) for group in chart.groups
    )
    per_line = max(0.15, min(0.36, 6 / max(lines, 1)))
    listed = len(footnotes(reviewed))
    fullest = max((len(row.bars) for row in chart.rows), default=0)
    across = 10 if lines <= 30 and fullest <= 20 else 13 if fullest <= 40 else 16
    return across, 1.5 + min(lines * per_line, 24) + 0.22 * listed


def _draw(ax: Axes, reviewed: Review, chart: Chart, critical_path: bool) -> None:
    lines = _lines(chart)
    rows, placed = lines.rows, bars.placed(lines.rows)
    on_machines = [(y, bar) for y, bar in placed if not rows[y].is_resource]
    shaded = len(placed) > bars.MOST_BARS
    notes = footnotes(reviewed)
    names = [*(text for text, _ in lines.headings.values()), *(r.label for r in chart.rows)]
    names += [*caption(reviewed), path_name(reviewed), *notes, *(() if shaded else chart.job_names)]
    lettering = Lettering([*names, *(str(one.job) for row in chart.rows for one in row.held)])
    _time_axis(ax, reviewed, chart)

    key: list[Artist] = []
    if shaded:
        key.append(bars.shade_rows(ax, chart, rows, len(lines)))
    else:
        bars.draw_jobs(ax, chart, rows, lettering)
        key += _job_key(chart, placed, lettering)
        key += bars.mark_instants(ax, placed)
        key += shop_marks.draw_changeovers(ax, placed)
        key += shop_marks.draw_pauses(ax, chart, rows)
    key += shop_marks.draw_pools(ax, chart, rows)
    key += shop_marks.shade_closed(ax, chart, rows)
    key += changes.hatch_stoppages(ax, rows, lettering)
    if reviewed.now is not None and not shaded:
        key += changes.mark_begun(ax, placed, reviewed.now)
        key += changes.trace_moves(ax, chart, rows, on_machines)
    if critical_path:
        key += bars.outline_critical(ax, placed, lettering(path_name(reviewed)))
        key += shop_marks.link_critical(ax, chart, on_machines)
    key += bars.outline_faults(ax, placed)
    key += shop_marks.link_long_waits(ax, chart, on_machines)
    key += shop_marks.mark_dates(ax, chart, lines.dates, None if shaded else lettering)
    late = {job.job for job in reviewed.late_jobs}
    numbers = {job for job, name in enumerate(chart.jobs) if name in late}
    key += bars.mark_late(ax, on_machines, numbers, reviewed.noun)
    if reviewed.now is not None:
        key.append(ax.axvline(reviewed.now, color=NOW, linewidth=1.4, label="now", zorder=3.5))
    if reviewed.has_makespan:
        key.append(_makespan_line(ax, reviewed, placed))
    if not placed:
        ax.set_xticks([])
        ax.text(0.5, 0.5, "No operations", ha="center", color=MUTED, transform=ax.transAxes)

    _machine_axis(ax, lines, lettering)
    # Texts are wrapped before the layout, which will take the machines' names off the width.
    room = size_in_points(ax)[0] - 4 * max((width(row.label) for row in chart.rows), default=0)
    write_title_and_key(ax, reviewed, key, lettering, room)
    write_footnotes(ax, notes, lettering, room)


def _lines(chart: Chart) -> _Lines:
    """A lone factory without a name needs no heading."""
    lines = _Lines({}, {}, {})
    for group in chart.groups:
        if len(chart.groups) > 1 or group.factory != "0":
            lines.headings[len(lines)] = group.heading, "bold"
        lines.rows.update(enumerate(group.machines, len(lines)))
        if group.resources:
            lines.headings[len(lines)] = chart.resource_heading(group), "normal"
        lines.rows.update(enumerate(group.resources, len(lines)))
        lines.dates.update(enumerate(group.dates, len(lines)))
    return lines


def _makespan_line(ax: Axes, reviewed: Review, placed: bars.Placed) -> Artist:
    label = "makespan"
    if reviewed.makespan > max(bar.right for _, bar in placed):
        delivered = any(job.delivery for job in reviewed.instance.jobs)
        label += ", with delivery" if delivered else ", with a last wait"
    return ax.axvline(reviewed.makespan, color=MUTED, ls="--", linewidth=1, label=label, zorder=3.5)


def _job_key(chart: Chart, placed: bars.Placed, lettering: Lettering) -> list[Artist]:
    """Where each job has a colour of its own, its name need not fit on a bar."""
    # The space before a name keeps matplotlib from dropping one that begins with _.
    if len(chart.jobs) > len(FILLS) or all(len(name) <= 3 for name in chart.job_names):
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


def _machine_axis(ax: Axes, lines: _Lines, lettering: Lettering) -> None:
    height = max(len(lines), 1)
    per_line = size_in_points(ax)[1] / height
    size = min(9, max(5.5, per_line * 0.8))
    labels = {y: row.label for y, row in lines.rows.items()}
    labels |= {y: dates.label for y, dates in lines.dates.items()}
    named = sorted(labels)[:: ceil(size / per_line)]
    ax.set_yticks(named, [lettering(labels[y]) for y in named], fontsize=size, **lettering.style)
    ax.set_ylim(height - 0.5, -0.5)
    shop_marks.bracket_work_centres(ax, lines.rows)
    has_resources = any(row.is_resource for row in lines.rows.values())
    ax.set_ylabel("Machine or resource" if has_resources else "Machine", fontsize=9)
    ax.tick_params(axis="y", length=0, pad=6)
    ax.grid(False, axis="y")
    free_from = 0.0
    for y, (heading, weight) in lines.headings.items():
        if y < free_from:
            continue
        free_from = y + size / per_line
        ax.axhspan(y - 0.42, y + 0.42, color=BAND, linewidth=0, zorder=1.8)
        ax.annotate(
            lettering(heading),
            (0, y),
            xycoords=ax.get_yaxis_transform(),
            xytext=(4, 0),
            textcoords="offset points",
            va="center_baseline",
            fontsize=size,
            fontweight=weight,
            color=INK,
            in_layout=False,
            **lettering.style,
        )
