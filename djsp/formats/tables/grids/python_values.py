"""Grids from a DataFrame, and from a list of JSON objects."""

import json
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from ....model import InputError
from ....model.limits import MAX_OPERATIONS
from ...arrays import NARROW_FLOATS
from ...messages import Fault, past_limit, quoted
from ..cells import Cell
from .grid import MAX_CELLS, MAX_ROWS, Grid

_PLAIN_TYPES = {str, int, float}


def records_grid(records: Sequence[Any], name: str) -> Grid:
    """Lay JSON objects out as rows, under a header of every field that any of them has."""
    fields: dict[str, Any] = {}
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            raise Fault(f"{name}[{index}]", f"found {quoted(record)}. Give an object with fields.")
        fields.update(record)
    if len(fields) * len(records) > MAX_CELLS:
        raise past_limit(MAX_CELLS, "cells")
    rows = []
    for record in records:
        row = tuple(map(record.get, fields))
        rows.append(row if _PLAIN_TYPES.issuperset(map(type, row)) else tuple(map(as_cell, row)))
    return Grid("records", [tuple(map(str, fields)), *rows], name, literal=True)


def frame_grid(frame: Any) -> Grid:
    """Read a DataFrame without importing pandas. Named index levels count as columns."""
    if len(frame) > MAX_ROWS or frame.size > MAX_CELLS:
        raise past_limit(MAX_OPERATIONS, "operations")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        try:
            frame = frame.reset_index()
        except ValueError as error:
            raise InputError(f"its index cannot become columns: {error}.") from None
    if narrow := [name for name, kind in frame.dtypes.items() if str(kind) in NARROW_FLOATS]:
        frame = frame.astype(dict.fromkeys(narrow, str)).astype(dict.fromkeys(narrow, float))
    plain = frame.astype(object).where(frame.notna(), "")
    for index, kind in enumerate(frame.dtypes):
        # pandas has no type for days, and shows a column of midnights without a time of day.
        moments = frame.iloc[:, index].dropna() if kind.kind == "M" else None
        if moments is not None and (moments == moments.dt.normalize()).all():
            plain.isetitem(index, [cell and cell.date() for cell in plain.iloc[:, index]])
    rows = [tuple(map(as_cell, row)) for row in plain.itertuples(index=False, name=None)]
    return Grid("frame", [tuple(map(str, frame.columns)), *rows])


def as_cell(value: Any) -> Cell:
    """Whatever is no text, number or time becomes text, which no number parser accepts."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.timetz())
    if isinstance(value, (str, int, float, date, time, timedelta)):
        return value
    if isinstance(value, (tuple, set, frozenset)) or getattr(value, "ndim", None) == 1:
        value = value.tolist() if hasattr(value, "tolist") else list(value)
    if isinstance(value, (list, dict)):
        try:
            return json.dumps(value, default=str, ensure_ascii=False, skipkeys=True)
        except (RecursionError, ValueError):
            return "[...]"
    return as_cell(value.item()) if getattr(value, "ndim", None) == 0 else str(value)
