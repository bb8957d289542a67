"""Draw the bars of a Gantt chart, and the marks on them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Patch

from ...model.working_hours import Span
from ..chart import Chart
from ..colours import BUSY, FAULT, FILLS, INK
from ..rows import Bar, Row
from .bar_labels import BarLabels, Box
from .figures import size_in_points
from .lettering import Lettering

MOST_BARS = 20_000
BAR_HEIGHT = 0.8
_SLICES = 300

Placed = Sequence[tuple[int, Bar]]
"""These are bars, each with the y of its row."""


def placed(rows: Mapping[int, Row]) -> Placed:
    return [(y, bar) for y, row in rows.items() for bar in row.bars]


def draw_jobs(ax: Axes, chart: Chart, rows: Mapping[int, Row], lettering: Lettering) -> None:
    bars, thin = placed(rows), thin_time(ax, chart)
    fills = [FILLS[chart.colours[bar.job]] for _, bar in bars]
    ax.add_collection(
        PolyCollection(
            [corners(box_of(y, bar)) for y, bar in bars],
            facecolors=fills,
            # A white edge parts neighbours of one colour. A thin bar needs its edge to be seen.
            edgecolors=[
                "white" if bar.right - bar.left > thin else fill
                for (_, bar), fill in zip(bars, fills, strict=True)
            ],
            linewidths=0.5,
            zorder=2,
            gid="operations",
        ),
        autolim=False,
    )
    boxes = [
        box_of(y, bar, lettering(chart.job_names[bar.job]))._replace(left=left, right=right)
        for y, bar in bars
        for left, right in _unbroken(bar, thin)
    ]
    ax.add_artist(BarLabels(ax, boxes, lettering))


def _unbroken(bar: Bar, thin: float) -> Iterator[Span]:
    """Yield the parts of a bar between those of its pauses that would run through a name."""
    pauses = bar.hours.closed_periods(max(bar.left, 0), bar.right, thin) if bar.paused else ()
    edges = [bar.left, *chain.from_iterable(pauses), bar.right]
    return zip(edges[::2], edges[1::2], strict=True)


def shade_rows(ax: Axes, chart: Chart, rows: Mapping[int, Row], lines: int) -> Artist:
    """Shade how busy each machine is over time, for more bars than can be told apart."""
    edges = np.linspace(*chart.span, _SLICES + 1)
    busy = np.zeros((lines, _SLICES))
    for y, row in rows.items():
        if len(spans := np.array(list(row.busy_spans()), dtype=float)):
            worked = np.r_[0, np.cumsum(spans[:, 1] - spans[:, 0])].repeat(2)[1:-1]
            busy[y] = np.diff(np.interp(edges, spans.ravel(), worked)) / np.diff(edges)
    ax.imshow(
        busy,
        cmap=LinearSegmentedColormap.from_list("busy", ["white", BUSY]),
        vmin=0,
        vmax=1,
        extent=(*chart.span, lines - 0.5, -0.5),
        origin="upper",
        aspect="auto",
        interpolation="nearest",
        zorder=1,
    )
    ax.hlines(np.arange(lines) + 0.5, *chart.span, color="white", linewidth=0.8, zorder=1.1)
    return Patch(color=BUSY, label="darker is busier")


def outline_critical(ax: Axes, bars: Placed, label: str) -> list[Artist]:
    path = [(y, bar) for y, bar in bars if bar.critical]
    # Outlines would run together into a black band where the bars are thin.
    crowded = len(path) > size_in_points(ax)[0] / 8
    style = {"facecolor": "none", "edgecolor": INK, "linewidth": 1.3, "zorder": 3}
    return _overlay(ax, _joined(path) if crowded else path, label, style)


def _joined(bars: Placed) -> Placed:
    """Return one bar for each run of bars that touch."""
    runs: list[tuple[int, Bar]] = []
    for y, bar in bars:
        if runs and runs[-1][0] == y and runs[-1][1].right >= bar.left:
            runs[-1] = y, runs[-1][1]._replace(right=max(bar.right, runs[-1][1].right))
        else:
            runs.append((y, bar))
    return runs


def outline_faults(ax: Axes, bars: Placed) -> list[Artist]:
    faults = [(y, bar) for y, bar in bars if bar.faults][:MOST_BARS]
    style = {"facecolor": "#FFE1E6B0", "edgecolor": FAULT, "linewidth": 1.8, "zorder": 3.4}
    return _overlay(ax, faults, "violation", style)


def mark_instants(ax: Axes, bars: Placed) -> list[Artist]:
    points = [(bar.left, box_of(y, bar).middle) for y, bar in bars if bar.left == bar.right]
    return _markers(ax, points, "takes no time", "D", 3.5, INK)


def mark_late(ax: Axes, bars: Placed, late: set[int], noun: str) -> list[Artist]:
    ends: dict[int, tuple[float, float]] = {}
    for y, bar in bars:
        if bar.job in late:
            point = bar.right, y - BAR_HEIGHT / 2
            ends[bar.job] = max(ends.get(bar.job, point), point)
    return _markers(ax, list(ends.values()), f"late {noun} ends", "v", 6, FAULT)


def _overlay(ax: Axes, bars: Placed, label: str, style: Mapping[str, Any]) -> list[Artist]:
    """Draw over the bars, and return the legend's entry where there is something to explain."""
    if not bars:
        return []
    outlines = [corners(box_of(y, bar)) for y, bar in bars]
    ax.add_collection(PolyCollection(outlines, gid=label, **style), autolim=False)
    return [Patch(label=label, **style)]


def _markers(
    ax: Axes, points: Sequence[tuple[float, float]], label: str, shape: str, size: float, ink: str
) -> list[Artist]:
    if not points:
        return []
    x, y = zip(*points, strict=True)
    style: dict[str, Any] = {"markersize": size, "color": ink, "markeredgewidth": 0}
    return [*ax.plot(x, y, shape, label=label, gid=label, zorder=5, **style)]


def thin_time(ax: Axes, chart: Chart) -> float:
    """Return the time that two points of the axis stand for."""
    return 2 * (chart.span[1] - chart.span[0]) / size_in_points(ax)[0]


def box_of(y: int, bar: Bar, name: str = "") -> Box:
    height = BAR_HEIGHT / bar.lanes
    return Box(bar.left, bar.right, y - BAR_HEIGHT / 2 + (bar.lane + 0.5) * height, height, name)


def corners(box: Box) -> list[tuple[float, float]]:
    left, right = box.left, box.right
    top, bottom = box.middle - box.height / 2, box.middle + box.height / 2
    return [(left, top), (right, top), (right, bottom), (left, bottom)]
