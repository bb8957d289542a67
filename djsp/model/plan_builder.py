"""Time a real shop's plan forwards. With calendars a later start never gives an earlier end."""

from collections.abc import Iterable

import numpy as np

from .open_time import OpenTime
from .plant import Plan, Plant
from .problem import Ints


def left_shifted(
    plant: Plant, factory: Ints, choice: Ints, unit: Ints, order: Iterable[int]
) -> Plan:
    """Start each operation as early as possible, in an order that respects routes and parts."""
    builder = PlanBuilder(plant, factory)
    choices, units = choice.tolist(), unit.tolist()
    for op in order:
        builder.append(op, choices[op], units[op])
    return builder.plan()


class PlanBuilder:
    """Each operation goes to the end of a unit's queue."""

    def __init__(self, plant: Plant, factory: Ints) -> None:
        self.plant, self._factory = plant, factory
        kind = plant.kind[factory]
        by_choice = kind[plant.job[plant.operation]], np.arange(len(plant.machine))
        self.duration: list[int] = plant.duration[by_choice].tolist()
        """By choice, in its job's factory."""
        self.hours: list[OpenTime] = [
            plant.calendars[index] for index in plant.unit_calendar.tolist()
        ]
        """By unit."""
        self.worked: list[int] = [
            hours.worked(t) for hours, t in zip(self.hours, plant.ready.tolist(), strict=True)
        ]
        """By unit: where on its open time it is free."""
        self.end = [0] * plant.operations
        self._start, self._choice, self._unit = (self.end.copy() for _ in range(3))
        self._last_family: list[int] = plant.last_family.tolist()
        self._family: list[int] = plant.family.tolist()
        self._tables = [plant.changeovers[machine] for machine in plant.machine.tolist()]
        self._job: list[int] = plant.job.tolist()
        self._first_op: list[int] = plant.first_op.tolist()
        self._release: list[int] = plant.release.tolist()
        self._pause: list[bool] = plant.pause.tolist()
        after = plant.wait.copy()
        after[plant.first_op[1:] - 1] += plant.delivery[kind, np.arange(plant.jobs)]
        self._after: list[int] = after.tolist()

    def arrival(self, op: int) -> int:
        """When its job is ready for it. What it follows must have been appended."""
        job = self._job[op]
        if op > self._first_op[job]:
            return max(self._release[op], self.end[op - 1] + self._after[op - 1])
        lasts = (self._first_op[part + 1] - 1 for part in self.plant.parts[job])
        return max([self._release[op], *(self.end[last] + self._after[last] for last in lasts)])

    def opening(self, op: int, choice: int, unit: int, arrived: int) -> int:
        """Where on the unit's open time the operation would start, if it has `arrived` there."""
        changeover: int = self._tables[choice].item(self._last_family[unit], self._family[choice])
        worked = max(arrived, self.worked[unit] + changeover)
        if self._pause[op]:
            return worked
        hours = self.hours[unit]
        fitted = hours.unbroken(worked, self.duration[choice])
        return max(worked, hours.worked(self.plant.horizon)) if fitted is None else fitted

    def append(self, op: int, choice: int, unit: int) -> None:
        start = end = self.arrival(op)
        if duration := self.duration[choice]:
            hours = self.hours[unit]
            worked = self.opening(op, choice, unit, hours.worked(start))
            start, end = hours.start_at(worked), hours.end_at(worked + duration)
            self.worked[unit], self._last_family[unit] = worked + duration, self._family[choice]
        self._choice[op], self._unit[op], self._start[op], self.end[op] = choice, unit, start, end

    def plan(self) -> Plan:
        lists = self._choice, self._unit, self._start, self.end
        return self.plant.plan(self._factory, *(np.array(one, dtype=np.int64) for one in lists))
