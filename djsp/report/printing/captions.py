"""Write the words around a Gantt chart. `room` is the width that they may take, in points."""

from collections.abc import Iterable
from math import ceil
from textwrap import fill

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ...validation.wording import listing
from ..changes import machine_news, promises_title, slip_text
from ..colours import FAULT, INK
from ..review import Review
from ..summary import caption
from ..wording import shorten, width
from .lettering import Lettering

_LISTED_VIOLATIONS = 8


def write_title_and_key(
    ax: Axes, reviewed: Review, key: list[Artist], lettering: Lettering, room: float
) -> None:
    longest = max((width(str(entry.get_label())) for entry in key), default=0)
    columns = max(1, min(len(key), int(room / (36 + 4.2 * longest))))
    if key:
        legend = ax.legend(
            handles=key,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            fontsize=8,
            frameon=False,
            borderaxespad=0,
        )
        for text in legend.get_texts():
            text.set(**lettering.style)
    ax.set_title(
        _in_lines(map(lettering, caption(reviewed)), room / 5.4),
        loc="left",
        fontsize=10,
        color=FAULT if reviewed.violations else INK,
        pad=10 + 13 * ceil(len(key) / columns),
        **lettering.style,
    )


def _in_lines(phrases: Iterable[str], letters: float) -> str:
    lines: list[str] = []
    for phrase in phrases:
        if lines and width(f"{lines[-1]} {phrase}") <= letters:
            lines[-1] += f" {phrase}"
        else:
            lines.append(phrase)
    return "\n".join(lines)


def footnotes(reviewed: Review) -> list[str]:
    listed = [shorten(violation, 300) for violation in reviewed.violations[:_LISTED_VIOLATIONS]]
    more = len(reviewed.violations) - len(listed)
    rest = [f"And {more:,} more: see the .html page, or djsp validate."] if more else []
    return [*_changes(reviewed), *reviewed.notes, *listed, *rest]


def _changes(reviewed: Review) -> list[str]:
    news = [shorten(text, 300) for text in machine_news(reviewed)[:_LISTED_VIOLATIONS]]
    if (replan := reviewed.replan) is None:
        return news
    clock = reviewed.instance.clock
    slips = [f"{shorten(one.job, 40)} {slip_text(one, clock)}" for one in replan.promises]
    return [": ".join(filter(None, [promises_title(replan), listing(slips)])) + ".", *news]


def write_footnotes(ax: Axes, notes: list[str], lettering: Lettering, room: float) -> None:
    if not notes:
        return
    letters = max(20, int(room / 4))
    ax.annotate(
        "\n".join(fill(lettering(note), letters, subsequent_indent="    ") for note in notes),
        (0, 0),
        xycoords=("axes fraction", ax.xaxis.label),
        xytext=(0, -4),
        textcoords="offset points",
        va="top",
        fontsize=7.5,
        linespacing=1.4,
        color=INK,
        **lettering.style,
    )
