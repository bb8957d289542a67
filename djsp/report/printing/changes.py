"""Draw what a replan adds to a Gantt chart. Each function returns its legend's entries."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...model import Time
from ..chart import Chart
from ..colours import DOWN, INK, MUTED, NOW
from ..rows import Row
from .bar_labels import BarLabels, Box
from .bars import BAR_HEIGHT, Placed, box_of, corners
from .lettering import Lettering

_MOST_MOVE_LINES = 60
_HATCHED_LAYER = 3.15  # It covers closed time, and the line of a pause shows on it.


def mark_begun(ax: Axes, bars: Placed, now: Time) -> list[Artist]:
    """Draw a dark strip along the foot of each bar that has begun, up to now."""
    boxes = (box_of(y, bar) for y, bar in bars if bar.has_begun)
    strips = [
        corners(Box(left, min(right, now), middle + height * 0.4, height * 0.2, ""))
        for left, right, middle, height, _ in boxes
    ]
    if not strips:
        return []
    style: dict[str, Any] = {"facecolors": INK, "edgecolors": "white", "linewidths": 0.3}
    ax.add_collection(PolyCollection(strips, zorder=2.5, gid="begun", **style), autolim=False)
    return [Line2D([], [], color=INK, linewidth=2.5, label="begun")]


def trace_moves(ax: Axes, chart: Chart, rows: Mapping[int, Row], bars: Placed) -> list[Artist]:
    """Put a dot on each bar that moved. If they are few, a line leads there from its old start."""
    if not chart.old_places:
        return []
    tops = [y - BAR_HEIGHT / 2 for y in rows]
    starts = {bar.row: (bar.left, y - BAR_HEIGHT / 2) for y, bar in bars}
    moves = [
        ((old.start, tops[chart.machine_places[old[1:3]]]), starts[old.row])
        for old in chart.old_places
    ]
    dot: dict[str, Any] = {"ls": "", "marker": "o", "markersize": 3.5, "color": NOW, "zorder": 4.5}
    before, after = zip(*moves, strict=True)
    key: list[Artist] = []
    if len(moves) <= _MOST_MOVE_LINES:
        arcs = [_arc(*move, across=chart.span[1] - chart.span[0]) for move in moves]
        lines = LineCollection(arcs, colors=NOW, linewidths=0.8, zorder=4.4, gid="moves")
        ax.add_collection(lines, autolim=False)
        key += ax.plot(*zip(*before, strict=True), mfc="white", label="moved from", **dot)
    return [*key, *ax.plot(*zip(*after, strict=True), label="moved to", gid="moved", **dot)]


def _arc(start: tuple[Time, float], end: tuple[Time, float], across: Time) -> Any:
    """Return the points of an arc. Straight lines along one row would hide each other."""
    share = np.linspace(0, 1, 16)
    rise = min(abs(end[0] - start[0]) / across * 10, 0.5)
    return np.linspace(start, end, len(share)) - np.outer(4 * share * (1 - share), (0, rise))


def hatch_stoppages(ax: Axes, rows: Mapping[int, Row], lettering: Lettering) -> list[Artist]:
    """Hatch each breakdown, and each machine that a cancelled job still holds."""
    down = [Box(*span, y, BAR_HEIGHT, "") for y, row in rows.items() for span in row.breakdowns]
    held = [
        Box(one.start, one.end, y, BAR_HEIGHT, lettering(str(one.job)))
        for y, row in rows.items()
        for one in row.held
    ]
    if held:
        ax.add_artist(BarLabels(ax, held, lettering))
    return [
        *_hatched(ax, held, "cancelled, still running", MUTED, "\\" * 3),
        *_hatched(ax, down, "down", DOWN, "/" * 5),
    ]


def _hatched(ax: Axes, boxes: list[Box], label: str, colour: str, hatch: str) -> list[Artist]:
    if not (outlines := [corners(box) for box in boxes if box.left < box.right]):
        return []
    style: dict[str, Any] = {"facecolor": "white", "edgecolor": colour, "hatch": hatch}
    drawn = PolyCollection(outlines, linewidths=0.6, zorder=_HATCHED_LAYER, gid=label, **style)
    ax.add_collection(drawn, autolim=False)
    return [Patch(label=label, linewidth=0.6, **style)]
