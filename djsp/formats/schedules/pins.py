"""The column in which a planner pins rows."""

from collections.abc import Iterator

from ..messages import Fault, quoted
from ..tables.sheet import Columns
from ..tables.vocabulary import NO, NOTHING, YES


def pin_marks(columns: Columns) -> Iterator[bool]:
    """By row."""
    if (column := columns.get("pinned")) is None:
        yield from [False] * len(columns["start"].cells)
        return
    for row, text in enumerate(column.texts()):
        word = text.lower().removesuffix(".0")
        is_set = word in YES or word in ("pin", "pinned", "×", "✔")
        if not (is_set or word in NO or word in NOTHING):
            raise Fault(
                column.place(row), f"pinned is {quoted(text)}. Give yes, or leave it empty."
            )
        yield is_set
