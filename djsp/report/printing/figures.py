"""Make the figures that all charts share: their axes, their look and their files."""

from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..colours import GRID

# Without a date, the same chart gives the same file.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def new_axes(size: tuple[float, float]) -> Axes:
    """Return axes on a figure of pyplot's, so that a notebook and plt.show() display it."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def offscreen_axes(size: tuple[float, float]) -> Axes:
    """Return axes on a figure that pyplot never hears of, which needs no screen and no closing."""
    return Figure(figsize=size, layout="constrained").add_subplot()


def file_content(ax: Axes, kind: str, dpi: int) -> bytes:
    figure, content = ax.figure, BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA.get(kind), facecolor="white")
    return content.getvalue()


def size_in_points(ax: Axes) -> tuple[float, float]:
    scale = 72 / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale


def quiet_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=GRID, linewidth=0.6)
    ax.set_axisbelow(True)
