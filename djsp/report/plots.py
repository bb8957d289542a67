"""Describe the line charts of a page, which assets/plot.js draws."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from .markup import printable

Figure: TypeAlias = dict[str, object]

SYMBOLS = ("circle", "square", "diamond", "up", "x", "down", "star", "cross")


class Series(NamedTuple):
    name: str
    x: Sequence[float]
    y: Sequence[float]
    colour: str
    symbol: str = SYMBOLS[0]
    margins: Sequence[float] = ()
    """This is half the height of each point's error bar."""
    steps: bool = False
    """If this is set, each value holds until the next, and only the last point has a symbol."""
    dashed: bool = False


class Axis(NamedTuple):
    title: str
    from_zero: bool = False
    categories: Sequence[str] = ()
    """These are names that stand at 0, 1, 2 and so on, in place of numbers."""


def plot(series: Sequence[Series], x: Axis, y: Axis) -> Figure:
    lines = [one._replace(name=printable(one.name))._asdict() for one in series]
    return {"series": lines, "x": x._asdict(), "y": y._asdict()}
