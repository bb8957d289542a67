"""The rules read a schedule's rows as columns of plain values."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, SupportsFloat

from djsp.model import Label, ScheduledOperation, Time

ABSENT = -1
"""This stands for a row that the schedule lacks, or for none before a machine's first."""

_LABELS, _TIMES, _PLACES = {int, str}, {int, float}, {int}
_NONE: Any = [()] * len(ScheduledOperation._fields)
_PLAIN_LIMIT = 10**18


class Columns:
    """Each column goes by row. A schedule that was built in Python may hold values of any type.

    Labels of other types than int and str become text here, and times become plain numbers.
    """

    def __init__(self, rows: Sequence[ScheduledOperation]) -> None:
        jobs, places, factories, machines, starts, ends = zip(*rows, strict=True) if rows else _NONE
        if not _LABELS.issuperset(map(type, jobs + factories + machines)):
            jobs, factories, machines = (tuple(map(str, c)) for c in (jobs, factories, machines))
        if not _PLACES.issuperset(map(type, places)):
            places = tuple(map(_place, places))
        self.untimed: set[int] = set()
        """These rows have a start or end that is not a finite number."""
        times = starts + ends
        if not (_TIMES.issuperset(map(type, times)) and _are_moderate(times)):
            rows = [self._with_plain_times(number, row) for number, row in enumerate(rows)]
            *_, starts, ends = zip(*rows, strict=True)
        self.operations: Sequence[ScheduledOperation] = rows
        """These rows have the labels as they were stated, for messages."""
        self.jobs: Sequence[Label] = jobs
        self.places: Sequence[int] = places
        self.factories: Sequence[Label] = factories
        self.machines: Sequence[Label] = machines
        self.starts: Sequence[Time] = starts
        self.ends: Sequence[Time] = ends

    def _with_plain_times(self, number: int, row: ScheduledOperation) -> ScheduledOperation:
        """Make plain numbers of numpy's, decimals and fractions."""
        start, end = finite(row.start), finite(row.end)
        if start is None or end is None:
            self.untimed.add(number)
            return row
        return row._replace(start=start, end=end)


def finite(value: object) -> Time | None:
    """Return a time as a plain number, or None for NaN, infinity and what is not a number."""
    if not isinstance(value, (int, float, SupportsFloat)):
        return None
    try:
        number = float(value)
    except (OverflowError, TypeError, ValueError):
        return None
    if not math.isfinite(number):
        return None
    if isinstance(value, Integral):
        return int(value)
    return int(number) if number.is_integer() else number


def _are_moderate(times: Sequence[Time]) -> bool:
    """A NaN or an infinity carries over into the length of the vector."""
    try:
        return math.hypot(*times) < _PLAIN_LIMIT
    except OverflowError:
        return False


def _place(value: object) -> int:
    number = finite(value) if isinstance(value, Real) else None
    return number if isinstance(number, int) else ABSENT
