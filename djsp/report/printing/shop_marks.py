"""Draw what a real shop adds to a Gantt chart. Each function returns its legend's entries."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby, pairwise, product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.markers import TICKRIGHT
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from ...model import Time
from ..chart import Chart, Dates, Due
from ..colours import BUSY, CHANGEOVER, CLOSED, FAULT, FILLS, INK, MUTED
from ..rows import Row
from .bar_labels import BarLabels, Box
from .bars import BAR_HEIGHT, Placed, box_of, corners, placed, thin_time
from .lettering import Lettering

# Shares of a bar's height.
_CHANGEOVER_HEIGHT, _PAUSE_HEIGHT, _GAP_HEIGHT = 0.55, 0.18, 1.2
# Closed time covers the bars and their outlines, and only the line of a pause shows on it.
_GAP_LAYER, _CLOSED_LAYER, _PAUSE_LAYER = 3.05, 3.1, 3.2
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


def draw_pauses(ax: Axes, chart: Chart, rows: Mapping[int, Row]) -> list[Artist]:
    """Where a row is open while its work pauses for something else, white covers the bar."""
    paused = [(y, bar) for y, bar in placed(rows) if bar.paused]
    gaps = [
        box_of(y, bar)._replace(left=left, right=right)
        for y, bar in paused
        for left, right in rows[y].pauses(bar)
    ]
    _fill(ax, _flattened(gaps, _GAP_HEIGHT), "white", _GAP_LAYER, "gaps")
    boxes = _flattened([box_of(y, bar) for y, bar in paused], _PAUSE_HEIGHT)
    _fill(ax, boxes, [FILLS[chart.colours[bar.job]] for _, bar in paused], _PAUSE_LAYER, "pauses")
    return [Line2D([], [], color=FILLS[0], linewidth=2, label="paused")] if paused else []


def draw_pools(ax: Axes, chart: Chart, rows: Mapping[int, Row]) -> list[Artist]:
    """Fill the row of a large resource as high as the share of its units that are held."""
    pools = {y: row.pool for y, row in rows.items() if row.pool}
    for y, pool in pools.items():
        times, held = _highest(pool.profile, thin_time(ax, chart) / 8)
        foot = y + BAR_HEIGHT / 2
        tops = foot - BAR_HEIGHT * np.minimum(held / pool.units, 1)
        ax.fill_between(times, foot, tops, step="post", color=BUSY, lw=0, zorder=2, gid="pool")
        ax.hlines([foot - BAR_HEIGHT, foot], *chart.span, color=BUSY, linewidth=0.4, zorder=2)
    overloads = [
        Box(*span, y, BAR_HEIGHT, "") for y, one in pools.items() for span in one.overloads
    ]
    _fill(ax, overloads, FAULT, _PAUSE_LAYER, "overloads")
    return [Patch(color=BUSY, label="share of units held")] if pools else []


def _highest(profile: Sequence[tuple[Time, int]], shortest: float) -> tuple[Any, Any]:
    """Return a profile's times and levels. Of steps too close to tell apart, two are kept."""
    times, held = np.array(profile, dtype=float).reshape(-1, 2).T
    if not len(times):
        return times, held
    firsts = np.unique(times // shortest, return_index=True)[1]
    lasts = np.r_[firsts[1:], len(times)] - 1
    levels = np.maximum.reduceat(held, firsts), held[lasts]
    return np.c_[times[firsts], times[lasts]].ravel(), np.column_stack(levels).ravel()


def link_critical(ax: Axes, chart: Chart, bars: Placed) -> list[Artist]:
    style = {"color": INK, "linewidth": 1, "linestyle": ":"}
    return _link(ax, chart.links, bars, "the path waits", "links", style)


def link_long_waits(ax: Axes, chart: Chart, bars: Placed) -> list[Artist]:
    style = {"color": FAULT, "linewidth": 1.6}
    return _link(ax, chart.long_waits, bars, "waits too long", "long waits", style)


def _link(
    ax: Axes,
    pairs: list[tuple[int, int]],
    bars: Placed,
    label: str,
    gid: str,
    style: dict[str, Any],
) -> list[Artist]:
    """Draw a line from the end of each pair's first row to the start of its second."""
    if not pairs:
        return []
    linked = set(chain.from_iterable(pairs))
    boxes = {bar.row: box_of(y, bar) for y, bar in bars if bar.row in linked}
    links = [
        [(boxes[first].right, boxes[first].middle), (boxes[then].left, boxes[then].middle)]
        for first, then in pairs
    ]
    ax.add_collection(LineCollection(links, zorder=3.3, gid=gid, **style), autolim=False)
    return [Line2D([], [], label=label, **style)]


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
    for _, top, bottom in _runs(rows, "kind"):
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
