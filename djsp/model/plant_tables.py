"""The parts of a `Plant` that are derived: its tables of changeovers, and its horizon."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .job import Job
from .limits import MAX_CHANGEOVER_CELLS
from .machine import Machine
from .plant import ABSENT, FRESH, NO_DUE, UNNAMED, Plant
from .problem import Ints
from .scale import to_ticks
from .values import Label

# A plan that overruns may end a few horizons late, and its sums must still fit into 64 bits.
_LARGEST_SUM = NO_DUE // 4


class Families:
    """Numbers the families on each machine. Those that its changeovers leave out share a row."""

    def __init__(
        self, machines: Sequence[Machine], jobs: Sequence[Job], also: Iterable[tuple[Label, str]]
    ) -> None:
        """`also` are (machine, family) that no job has, but that need a row."""
        self._named = {m.name: {name for pair in m.changeovers for name in pair} for m in machines}
        self._rows: dict[Label, dict[Label | None, int]] = {m.name: {None: FRESH} for m in machines}
        self.by_choice = np.array(
            [
                self.row(choice.machine, job.family_of(step))
                for job in jobs
                for step in job.operations
                for choice in step.choices
            ],
            dtype=np.int64,
        )
        for machine, family in also:
            self.row(machine, family)
        if sum((len(rows) + 1) ** 2 for rows in self._rows.values()) > MAX_CHANGEOVER_CELLS:
            raise InputError(
                f"the machines' tables of changeovers are past the limit of "
                f"{MAX_CHANGEOVER_CELLS:,} cells in all. Use fewer families."
            )
        self._tables = [self._table(machine) for machine in machines]
        self.times = np.concatenate([np.zeros(1), *(table[table > 0] for table in self._tables)])

    def row(self, machine: Label, family: str | None) -> int:
        if family is not None and family not in self._named[machine]:
            return UNNAMED
        rows = self._rows[machine]
        return rows.setdefault(family, len(rows) + 1)

    def tables(self, scale: int) -> tuple[Ints, ...]:
        return tuple(to_ticks(table, scale) for table in self._tables)

    def _table(self, machine: Machine) -> NDArray[np.float64]:
        rows = self._rows[machine.name]
        table = np.zeros((len(rows) + 1, len(rows) + 1))
        for (first, second), time in machine.changeovers.items():
            if first in rows and second in rows:
                table[rows[first], rows[second]] = time
        return table


def finished(plant: Plant) -> Plant:
    """Take away the choices that cannot be used, and set the horizon."""
    duration = np.where(plant.count[:, plant.machine] > 0, plant.duration, ABSENT)
    unbroken = ~plant.pause[plant.operation] & (duration > 0)
    for kind, choice in np.argwhere(unbroken & (plant.calendar[:, plant.machine] > 0)).tolist():
        hours = plant.calendars[plant.calendar[kind, plant.machine[choice]]]
        earliest = hours.worked(int(plant.release[plant.operation[choice]]))
        if hours.unbroken(earliest, int(duration[kind, choice])) is None:
            duration[kind, choice] = ABSENT
    runs = np.logical_or.reduceat(duration != ABSENT, plant.first_choice[:-1], axis=1)
    allowed = plant.allowed & np.logical_and.reduceat(runs, plant.first_op[:-1], axis=1)
    if not allowed.any(axis=0).all():
        raise InputError(
            "an operation that may not pause fits into no open period that is left. Let it pause, "
            "split it, or lengthen a shift."
        )
    duration = np.where(allowed[:, plant.job[plant.operation]], duration, ABSENT)
    plant = replace(plant, duration=duration, allowed=allowed)
    horizon = _horizon(plant)
    overdue = max(0, -int(plant.due.min(initial=0)))
    if (horizon + overdue) * max(1, int(plant.weight.sum())) + abs(plant.floor) > _LARGEST_SUM:
        raise InputError(
            "the plan's length times the sum of the weights is past the limit. Use a larger time "
            "unit, fewer decimals or smaller weights."
        )
    calendars = tuple(hours.reopened(horizon + 1) for hours in plant.calendars)
    return replace(plant, calendars=calendars, horizon=horizon)


def _horizon(plant: Plant) -> int:
    """Once everything is released and every calendar has settled, one operation at a time."""
    into = [table.max(axis=0) for table in plant.changeovers]
    first = np.cumsum([0, *map(len, into)])
    changeover = np.concatenate([np.zeros(0), *into])[first[plant.machine] + plant.family]
    span = np.where(plant.duration > 0, plant.duration + changeover, 0.0)
    for index, hours in enumerate(plant.calendars):
        if hours.repeated:
            weeks = np.ceil(span / hours.weekly) + 2 * ~plant.pause[plant.operation]
            span = np.where(plant.calendar[:, plant.machine] == index, weeks * hours.week, span)
    longest = np.maximum.reduceat(span.max(axis=0), plant.first_choice[:-1])
    settled = (hours.settled for hours in plant.calendars)
    begin = max(int(plant.release.max(initial=0)), int(plant.ready.max(initial=0)), *settled)
    lengths = np.concatenate([longest, plant.wait, plant.delivery.max(axis=0)])
    return begin + sum(map(int, lengths.tolist()))
