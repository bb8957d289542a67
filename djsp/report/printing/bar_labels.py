"""Write names on the bars that have room for them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..colours import INK
from ..wording import shorten, width
from .lettering import Lettering

_LARGEST, _SMALLEST = 9.0, 5.0
_FEWEST_KEPT = 7
_ABOVE_BASELINE = 0.36


class Box(NamedTuple):
    left: float
    right: float
    middle: float
    height: float
    name: str


class BarLabels(Artist):
    """This artist chooses its labels as it is drawn, so they still fit after a new size or zoom."""

    zorder = 4

    def __init__(
        self, ax: Axes, boxes: Sequence[Box], lettering: Lettering, centred: bool = True
    ) -> None:
        super().__init__()
        self._ax, self._boxes, self._centred = ax, boxes, centred
        self._font = FontProperties(family=lettering.style["family"])
        self._widths: dict[str, float] = {}
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        """Draw straight on the renderer, since thousands of Text artists would take seconds."""
        if not self.get_visible():
            return
        labels = self.fitting()
        em = float(np.asarray(renderer.points_to_pixels(self._font.get_size_in_points())))
        pen = renderer.new_gc()
        pen.set_foreground(INK)
        for time, row, text in labels:
            x, y = self._ax.transData.transform((time, row))
            x, y = x - self._width(text) * em / 2, y - _ABOVE_BASELINE * em
            if renderer.flipy():
                y = renderer.get_canvas_width_height()[1] - y
            renderer.draw_text(pen, x, y, text, self._font, 0)
        pen.restore()

    def fitting(self) -> list[tuple[float, float, str]]:
        """Return the place and text of each label at the axes' present size and limits."""
        (first, last), (top, bottom) = sorted(self._ax.get_xlim()), sorted(self._ax.get_ylim())
        points = 72 / self._ax.figure.dpi
        per_time = self._ax.bbox.width * points / (last - first)
        per_row = self._ax.bbox.height * points / (bottom - top)
        size = min(_LARGEST, max(_SMALLEST, per_row * 0.6))
        labels = []
        for box in self._boxes:
            left, right = max(box.left, first), min(box.right, last)
            room = ((right - left) * per_time * 0.94 - 1.5) / size
            if room < 0.4 or box.height * per_row < size * 0.95 or not top < box.middle < bottom:
                continue
            if text := self._fitted(box.name, room):
                half = (right - left if self._centred else self._width(text) * size / per_time) / 2
                labels.append((left + half, box.middle, text))
        self._font.set_size(size)
        return labels

    def _fitted(self, name: str, room: float) -> str:
        whole = self._width(name)
        if whole <= room:
            return name
        for kept in range(int(width(name) * room / whole), _FEWEST_KEPT - 1, -1):
            if self._width(text := shorten(name, kept)) <= room:
                return text
        return ""

    def _width(self, text: str) -> float:
        """Return a text's width in multiples of the font's size."""
        if text not in self._widths:
            font = self._font.copy()
            font.set_size(10)
            self._widths[text] = (
                text_to_path.get_text_width_height_descent(text, font, False)[0] / 10
            )
        return self._widths[text]
