"""A plan's workbook has each time as a number and as a date. A hidden copy shows which changed."""

from collections.abc import Iterator, Sequence

from ...model import Time
from ..tables.sheet import Columns
from .pins import pin_marks

AS_WRITTEN = {"start": "start as written", "end": "end as written"}
"""The hidden columns' headers."""


def as_written(columns: Columns, role: str) -> list[float | None]:
    """By row. None where it is not known."""
    if (column := columns.get(f"written_{role}")) is None:
        return [None] * len(columns["start"].cells)
    return list(map(_number, column.texts()))


def is_near(time: Time | None, written: float | None, tolerance: float) -> bool:
    return time is not None and written is not None and abs(time - written) < tolerance


def stale_ends(
    parts: Sequence[Columns], starts: Sequence[Time], ends: Sequence[Time], tolerance: float
) -> Iterator[int]:
    """The rows that were moved by their start alone: pinned ones, and those now past their end."""
    written = (
        row
        for columns in parts
        for row in zip(
            as_written(columns, "start"),
            as_written(columns, "end"),
            pin_marks(columns),
            strict=True,
        )
    )
    for row, (start, end, is_pinned) in enumerate(written):
        is_stale = is_near(ends[row], end, tolerance) and not is_near(starts[row], start, tolerance)
        if is_stale and (is_pinned or ends[row] <= starts[row]):
            yield row


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None
