"""Draw what a real shop adds to a Gantt chart. Each function returns its legend's entries."""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise, product
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.markers import TICKRIGHT
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from ..chart import Chart, Dates, Due, Row
from ..colours import CHANGEOVER, CLOSED, FAULT, FILLS, INK, MUTED
from .bar_labels import BarLabels, Box
from .bars import Placed, box_of, corners, thin_time
from .lettering import Lettering

# Shares of a bar's height.
_CHANGEOVER_HEIGHT, _PAUSE_HEIGHT = 0.55, 0.18
# Closed time covers the bars and their outlines, and only the line of a pause shows on it.
_CLOSED_LAYER, _PAUSE_LAYER = 3.1, 3.2
_DATE_MARKERS = {"due": "^", "deadline": "s"}


def shade_closed(ax: Axes, chart: Chart, rows: Mapping[int, Row]) -> list[Artist]:
    first, last = ax.get_xlim()
    shortest = thin_time(ax, chart) / 8
    boxes = [
        Box(left, right, (top + bottom) / 2, bottom - top, "")
        for row, top, bottom in _runs(rows, "hours")
        for left, right in row.hours.closed_periods(max(first, 0), last, shortest)
    ]
    _fill(ax, boxes, CLOSED, _CLOSED_LAYER, "closed")
    return [Patch(color=CLOSED, label="closed")] if boxes else []


def draw_changeovers(ax: Axes, bars: Placed) -> list[Artist]:
    boxes = [
        box_of(y, bar)._replace(left=change.start, right=change.end)
        for y, bar in bars
        if (change := bar.changeover) and change.start < change.end
    ]
    _fill(ax, _flattened(boxes, _CHANGEOVER_HEIGHT), CHANGEOVER, 2, "changeovers")
    _fill(ax, _flattened(boxes, _PAUSE_HEIGHT), CHANGEOVER, _PAUSE_LAYER, "paused changeovers")
    return [Patch(color=CHANGEOVER, label="changeover")] if boxes else []


def draw_pauses(ax: Axes, chart: Chart, bars: Placed) -> list[Artist]:
    paused = [(y, bar) for y, bar in bars if bar.paused]
    boxes = _flattened([box_of(y, bar) for y, bar in paused], _PAUSE_HEIGHT)
    _fill(ax, boxes, [FILLS[chart.colours[bar.job]] for _, bar in paused], _PAUSE_LAYER, "pauses")
    return [Line2D([], [], color=FILLS[0], linewidth=2, label="paused")] if paused else []


def link_critical(ax: Axes, chart: Chart, bars: Placed) -> list[Artist]:
    boxes = {bar.row: box_of(y, bar) for y, bar in bars if bar.critical}
    links = [
        [(boxes[first].right, boxes[first].middle), (boxes[then].left, boxes[then].middle)]
        for first, then in chart.links
    ]
    if not links:
        return []
    style: dict[str, Any] = {"color": INK, "linewidth": 1, "linestyle": ":"}
    ax.add_collection(LineCollection(links, zorder=3.3, gid="links", **style), autolim=False)
    return [Line2D([], [], label="the path waits", **style)]


def mark_dates(
    ax: Axes, chart: Chart, lines: Mapping[int, Dates], lettering: Lettering | None
) -> list[Artist]:
    """Draw each date in its job's colour, and with `lettering` the name where there is room."""
    first, last = ax.get_xlim()
    shown = [
        (y, due) for y, line in lines.items() for due in line.marks if first <= due.time <= last
    ]
    key: list[Artist] = []
    for (kind, marker), late in product(_DATE_MARKERS.items(), (False, True)):
        label, edge, width = (f"{kind}, missed", FAULT, 1.2) if late else (kind, MUTED, 0.5)
        if alike := [(y, due) for y, due in shown if (lines[y].kind, due.late) == (kind, late)]:
            ax.scatter(
                [due.time for _, due in alike],
                [y for y, _ in alike],
                s=28,
                c=[FILLS[chart.colours[due.job]] for _, due in alike],
                marker=marker,
                edgecolors=edge,
                linewidths=width,
                zorder=5,
                clip_on=False,
                gid=label,
            )
            key.append(Line2D([], [], ls="", marker=marker, mfc="none", mec=edge, label=label))
    if shown and lettering:
        clear = 2.5 * thin_time(ax, chart)
        ends = [due.time if y == own else last for (own, _), (y, due) in pairwise(shown)]
        boxes = [
            Box(due.time + clear, end - clear, y, 1, lettering(chart.job_names[top.job]))
            for (y, due), top, end in zip(shown, _on_top(shown, clear), [*ends, last], strict=True)
        ]
        ax.add_artist(BarLabels(ax, boxes, lettering, centred=False))
    return key


def _on_top(marks: list[tuple[int, Due]], reach: float) -> Iterator[Due]:
    """Yield the due date that is seen at each mark: a missed one covers those next to it."""
    missed: dict[int, Due] = {}
    for y, due in marks:
        if due.late:
            missed[y] = due
        yield missed[y] if y in missed and due.time - missed[y].time <= reach else due


def bracket_work_centres(ax: Axes, rows: Mapping[int, Row]) -> None:
    beside = ax.get_yaxis_transform() + ScaledTranslation(-3.5 / 72, 0, ax.figure.dpi_scale_trans)
    for _, top, bottom in _runs(rows, "work_centre"):
        if bottom - top > 1:
            ends = [top + 0.2, bottom - 0.2]
            style: dict[str, Any] = {"color": MUTED, "linewidth": 0.8, "clip_on": False}
            style |= {"marker": TICKRIGHT, "markersize": 2, "markeredgewidth": 0.8}
            ax.add_artist(Line2D([0, 0], ends, transform=beside, gid="like", **style))


def _runs(rows: Mapping[int, Row], field: str) -> Iterator[tuple[Row, float, float]]:
    """Yield each run of rows that agree in a field: its first row, its top and its bottom."""
    for _, run in groupby(
        range(max(rows, default=-1) + 1), lambda y: getattr(rows.get(y), field, y)
    ):
        if (ys := list(run))[0] in rows:
            yield rows[ys[0]], ys[0] - 0.5, ys[-1] + 0.5


def _flattened(boxes: list[Box], share: float) -> list[Box]:
    return [box._replace(height=box.height * share) for box in boxes]


def _fill(ax: Axes, boxes: list[Box], colours: str | list[str], layer: float, name: str) -> None:
    if boxes:
        outlines = list(map(corners, boxes))
        drawn = PolyCollection(outlines, facecolors=colours, linewidths=0, zorder=layer, gid=name)
        ax.add_collection(drawn, autolim=False)
