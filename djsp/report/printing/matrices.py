"""Plot MBGA's two probability matrices."""

from collections.abc import Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ...model import InputError, Result
from ..colours import INK
from ..wording import shorten, width
from .figures import new_axes, size_in_points
from .lettering import Lettering

_POINTS_FOR_A_FIGURE = 24


def plot_factory_probabilities(result: Result, *, ax: Axes | None = None) -> Axes:
    """Plot how likely MBGA came to find each job in each factory."""
    matrix = _matrix(result, "factory_probabilities")
    return _draw(result, matrix, "Factory", result.instance.factories, ax)


def plot_position_probabilities(result: Result, *, ax: Axes | None = None) -> Axes:
    """Plot how likely MBGA came to find each job at each position of its factory's order."""
    matrix = _matrix(result, "position_probabilities")
    return _draw(result, matrix, "Position", range(matrix.shape[1]), ax)


def _matrix(result: Result, name: str) -> NDArray[np.float64]:
    if not isinstance(result, Result) or name not in result.details:
        raise InputError(
            'there are no probability matrices to draw. Solve with method="mbga", on a shop that '
            "needs a search."
        )
    return np.asarray(result.details[name], dtype=float)


def _draw(
    result: Result,
    matrix: NDArray[np.float64],
    what: str,
    columns: Sequence[object],
    ax: Axes | None,
) -> Axes:
    jobs = [shorten(job.name, 24) for job in result.instance.jobs if job.operations]
    names = [shorten(name, 16) for name in columns]
    lettering = Lettering([*jobs, *names])
    if ax is None:
        margin = 2 + 0.07 * max(map(width, jobs))
        ax = new_axes((margin + min(1 + 0.45 * len(names), 8), 1.6 + min(0.22 * len(jobs), 8)))
    # One hue reads the same to colour-blind readers, and in grey.
    image = ax.imshow(
        matrix, cmap="Blues", vmin=0, origin="upper", aspect="auto", interpolation="nearest"
    )
    ax.figure.colorbar(image, ax=ax, label="Probability")
    across, down = np.divide(size_in_points(ax), (len(names), len(jobs)))
    slanted = 5 * max(map(width, names)) > max(across, 16)
    for axis, labels, step in (
        (ax.xaxis, names, ceil(16 / across)),
        (ax.yaxis, jobs, ceil(9 / down)),
    ):
        shown = [lettering(label) for label in labels[::step]]
        axis.set_ticks(range(0, len(labels), step), shown, fontsize=8, **lettering.style)
    for label in ax.get_xticklabels() if slanted else ():
        label.set(rotation=40, ha="right", rotation_mode="anchor")
    ax.set(xlabel=what, ylabel="Job", title=f"Job × {what.lower()}")
    ax.grid(False)
    if across >= _POINTS_FOR_A_FIGURE and down >= 9:
        _write_figures(ax, matrix)
    return ax


def _write_figures(ax: Axes, matrix: NDArray[np.float64]) -> None:
    for (row, column), share in np.ndenumerate(matrix):
        ink = "white" if share > 0.6 * matrix.max() else INK
        ax.text(column, row, f"{share:.2f}", ha="center", va="center", fontsize=7, color=ink)
