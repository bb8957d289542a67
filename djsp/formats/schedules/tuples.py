"""Give names to the fields of rows that come as tuples, lists or an array."""

from typing import Any

from ...model import InputError, Instance, ScheduledOperation
from ...model.limits import MAX_OPERATIONS
from ..messages import Fault, past_limit
from ..objects import with_named_fields
from ..tables.headers import fields_in

_FIELDS = ScheduledOperation._fields
_BY_WIDTH = {6: _FIELDS, 5: tuple(name for name in _FIELDS if name != "factory")}
_WITH_RESOURCES = (*_FIELDS, "resources")


def as_records(value: Any, instance: Instance | None, *, may_be_matrix: bool) -> Any:
    """Return a list of rows as dicts, and any other value as it is."""
    if getattr(value, "ndim", None) == 2 and len(value) > MAX_OPERATIONS:
        raise past_limit(MAX_OPERATIONS, "operations")
    rows = value.tolist() if getattr(value, "ndim", None) == 2 else with_named_fields(value)
    if not isinstance(rows, (list, tuple)) or not rows or isinstance(rows[0], dict):
        return rows
    if not all(isinstance(row, (list, tuple)) or getattr(row, "ndim", 0) == 1 for row in rows):
        return value
    if fields_in([cell for cell in rows[0] if isinstance(cell, str)], None) >= {"job", "start"}:
        return _named(rows[1:], tuple(map(str, rows[0])))
    if any(len(row) == len(_FIELDS) + 1 and _may_be_resources(row[-1]) for row in rows):
        padded = [(*row, None) if len(row) == len(_FIELDS) else row for row in rows]
        return _named(padded, _WITH_RESOURCES)
    if may_be_matrix and not _are_operations(rows, instance):
        return value
    if len(rows[0]) == len(_WITH_RESOURCES) and instance and instance.resources:
        return _named(rows, _WITH_RESOURCES)
    if (names := _BY_WIDTH.get(len(rows[0]))) is None:
        raise InputError(
            f"its rows have {len(rows[0])} values. Give {', '.join(_FIELDS)}, or begin with a row "
            "of names."
        )
    return _named(rows, names)


def _may_be_resources(cell: Any) -> bool:
    """No matrix has a list in a cell. Orders may have a name there, so that is not enough."""
    return isinstance(cell, (list, tuple, set, frozenset))


def _are_operations(rows: Any, instance: Instance | None) -> bool:
    """A matrix of starts or of orders has one cell for each operation, and rows have several."""
    if instance is None:
        return len(rows[0]) in _BY_WIDTH
    many = sum(map(len, rows)) > 2 * instance.operation_count
    # A ragged shop's matrix may be padded with None or NaN.
    return many and (len(rows) > len(instance.jobs) or all(map(_is_full, rows)))


def _is_full(row: Any) -> bool:
    return all(cell is not None and str(cell) != "nan" for cell in row)


def _named(rows: Any, names: tuple[str, ...]) -> list[dict[str, Any]]:
    for number, row in enumerate(rows):
        if len(row) != len(names):
            found = f"it has {len(row)} values"
            raise Fault(f"row {number}", f"{found}. Give {', '.join(names)}.")
    return [dict(zip(names, row, strict=True)) for row in rows]
