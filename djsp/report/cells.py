"""Give orders, promises and moves as columns of values, which the page and the workbook share.

A shop's times stand there as a planner reads them: as dates, days and hours, if it has a clock.
"""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple, TypeAlias

from ..formats.tables.output import Value
from ..model import Clock, Label, Move, Time
from ..model.clock import UNIT_SECONDS
from ..model.replan import Promise
from ..model.values import tidy
from .review import Review
from .wording import calendar_moment, step_header, step_text, units_text

Columns: TypeAlias = dict[str, list[Value]]
"""These are the cells of a table, by their headers. None is an empty cell."""


class Times(NamedTuple):
    """This turns a shop's times into the values of cells."""

    clock: Clock | None

    def moment(self, time: Time | None) -> Value:
        """Return a time as the shop's wall clock shows it, to the second."""
        when = None if time is None else calendar_moment(time, self.clock)
        if when is None or not when.microsecond:
            return when or time
        whole = when.replace(microsecond=0)
        return whole + timedelta(seconds=round(when.microsecond / 1e6))

    def length(self, time: Time, unit: str) -> Time:
        """Return a length in the unit, or as it is where the shop has none."""
        factor = UNIT_SECONDS[self.clock.unit] / UNIT_SECONDS[unit] if self.clock else 1
        return tidy(round(time * factor, 9))

    def header(self, name: str, unit: str | None = None) -> str:
        """Return a header with a unit, by default the shop's own, if the shop has one."""
        return f"{name} ({unit or self.clock.unit})" if self.clock else name

    @property
    def lateness(self) -> str:
        """This is the header of how late an order is."""
        return "days late" if self.clock else "late by"


def label(name: Label | None) -> str | None:
    """A name is text even where it is a number, so that a column of names lines up."""
    return None if name is None else str(name)


def filled(columns: Columns, *kept: str) -> Columns:
    """Leave out the columns that are empty, unless they are to be `kept`."""
    return {
        name: cells
        for name, cells in columns.items()
        if name in kept or any(cell is not None for cell in cells)
    }


def order_columns(review: Review, names: Sequence[Label]) -> Columns:
    index, times = review.index, Times(review.instance.clock)
    late, complete = {job.job: job.lateness for job in review.late_jobs}, index.completions
    dues = [index.jobs[name].due for name in names]
    return {
        "order": list(map(label, names)),
        "promised": [times.moment(complete.get(name)) for name in names],
        "due": list(map(times.moment, dues)),
        "hard deadline": [times.moment(index.jobs[name].deadline) for name in names],
        times.lateness: [
            times.length(late.get(name, 0), "days")
            if due is not None and name in complete
            else None
            for name, due in zip(names, dues, strict=True)
        ],
        "mostly waited for": [
            spent.main if (spent := review.delays_of(name)) else None for name in names
        ],
    }


def promise_columns(promises: Sequence[Promise], clock: Clock | None) -> Columns:
    times = Times(clock)
    return {
        "order": [label(one.job) for one in promises],
        "change": ["slipped" if one.slip > 0 else "gained" for one in promises],
        times.header("by", "hours"): [times.length(abs(one.slip), "hours") for one in promises],
        "promised before": [times.moment(one.before) for one in promises],
        "promised": [times.moment(one.after) for one in promises],
        "due": [times.moment(one.due) for one in promises],
        times.lateness: [
            None if one.due is None else times.length(max(one.after - one.due, 0), "days")
            for one in promises
        ],
    }


def move_columns(review: Review, moves: Sequence[Move]) -> Columns:
    jobs, times = review.index.jobs, Times(review.instance.clock)
    has_factories = len(review.instance.factories) > 1
    columns: Columns = {
        "order": [label(move.job) for move in moves],
        step_header(jobs.values()): [step_text(jobs[move.job], move.operation) for move in moves],
    }
    for side, rows in ("old", [m.before for m in moves]), ("new", [m.after for m in moves]):
        columns[f"{side} machine"] = [
            None if row is None else f"{row.factory}/" * has_factories + str(row.machine)
            for row in rows
        ]
        columns[f"{side} resources"] = [
            (row and units_text(row.resources, review.index.resource_name)) or None for row in rows
        ]
        columns[f"{side} start"] = [None if r is None else times.moment(r.start) for r in rows]
    return columns
