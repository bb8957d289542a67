"""Plot the course of a search."""

from matplotlib.axes import Axes

from ...model import InputError, Result
from ..colours import LINES
from ..history import search_curves
from .figures import new_axes, quiet_frame
from .lettering import Lettering

_MARKERS = "os^Dv<>"


def plot_convergence(
    result: Result, *, ax: Axes | None = None, label: str | None = None, bound: bool = True
) -> Axes:
    """Plot the best value, and the lower bound, over the seconds of the search.

    To compare runs, draw them on the same axes, each with its `label`.
    """
    if not isinstance(result, Result):
        raise InputError("only a Result has the history of a search. Make one with djsp.solve.")
    ax = new_axes((7, 4)) if ax is None else ax
    best, lower, quantity = search_curves(result)
    run = sum(line.get_gid() == "best" for line in ax.lines) % len(LINES)
    ax.step(
        best.seconds,
        best.values,
        where="post",
        color=LINES[run],
        marker=_MARKERS[run],
        markevery=[-1],
        label=best.name if label is None else f"{label}",
        gid="best",
    )
    if bound:
        name = lower.name if label is None else f"{label}, lower bound"
        ax.step(lower.seconds, lower.values, "--", where="post", color=LINES[run], label=name)
    quiet_frame(ax)
    ax.set_xlim(left=0, auto=True)
    ax.set(xlabel="Seconds of search", ylabel=quantity)
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    texts = ax.legend(edgecolor="none").get_texts()
    lettering = Lettering(text.get_text() for text in texts)
    for text in texts:
        text.set(text=lettering(text.get_text()), **lettering.style)
    return ax
