"""A plant as plain lists, and where a plan has its work, for moving one operation at a time."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from ..model.plant import ABSENT, NO_DUE, Plant
from ..model.problem import Ints
from .hours import NEVER, Hours, as_stated, hours_of


class Wishes(NamedTuple):
    """A factory for each job, and a unit and a start for each operation. None leaves it open."""

    factory: list[int | None]
    unit: list[int | None]
    start: list[int | None]


class Shop:
    """It has `finer` ticks to each of the plant's, as an old plan may start between two of them."""

    def __init__(self, plant: Plant, finer: int = 1, pins: Mapping[int, int] | None = None) -> None:
        self.plant, self.finer = plant, finer
        self.pins = pins or {}
        """The unit of each operation that must start exactly at its release."""
        self.routes = [range(*ends) for ends in pairwise(plant.first_op.tolist())]
        self.job: list[int] = plant.job.tolist()
        self.release, self.wait = self._ticks(plant.release), self._ticks(plant.wait)
        self.pause: list[bool] = plant.pause.tolist()
        self.due = [NEVER if due == NO_DUE else due * finer for due in plant.due.tolist()]
        self.before: list[tuple[int, ...]] = [(op - 1,) for op in range(plant.operations)]
        """By operation: the one before it in its route, or else the last ones of its parts."""
        self.after: list[tuple[int, ...]] = [(op + 1,) for op in range(plant.operations)]
        users: list[list[int]] = [[] for _ in self.routes]
        for route, parts in zip(self.routes, plant.parts, strict=True):
            self.before[route[0]] = tuple(self.routes[part][-1] for part in parts)
            for part in parts:
                users[part].append(route[0])
        for route, firsts in zip(self.routes, users, strict=True):
            self.after[route[-1]] = tuple(firsts)

        factory, machine = plant.unit_place
        calendars = [hours_of(as_stated(one, plant.horizon), finer) for one in plant.calendars]
        tables = [table if table.any() else None for table in plant.changeovers]
        self.unit_factory: list[int] = factory.tolist()
        self.unit_machine: list[int] = machine.tolist()
        self.hours: list[Hours] = [calendars[index] for index in plant.unit_calendar.tolist()]
        self.changeovers = [tables[index] for index in self.unit_machine]
        """By unit, in the plant's ticks. None where it needs none."""
        self.ready = self._ticks(plant.ready)
        self.last_family: list[int] = plant.last_family.tolist()
        self._kind: list[int] = plant.kind.tolist()
        self._first_choice: list[int] = plant.first_choice.tolist()
        self._machine: list[int] = plant.machine.tolist()
        self._family: list[int] = plant.family.tolist()
        for op, unit in self.pins.items():
            duration, _ = self.terms(op, unit) or (0, 0)
            self.release[op] = self.hours[unit].first_start(self.release[op], duration, pause=True)

    def terms(self, op: int, unit: int) -> tuple[int, int] | None:
        """The operation's duration and family on a unit, if that can do it."""
        machine = self.unit_machine[unit]
        for choice in range(self._first_choice[op], self._first_choice[op + 1]):
            if self._machine[choice] == machine:
                duration = self.plant.duration.item(self._kind[self.unit_factory[unit]], choice)
                return None if duration == ABSENT else (duration * self.finer, self._family[choice])
        return None

    def units(self, op: int, factory: int) -> Iterator[int]:
        """Those that can do the operation."""
        plant, kind = self.plant, self._kind[factory]
        for choice in range(self._first_choice[op], self._first_choice[op + 1]):
            if plant.duration.item(kind, choice) != ABSENT:
                first = plant.first_unit.item(factory, self._machine[choice])
                yield from range(first, first + plant.count.item(kind, self._machine[choice]))

    def allows(self, job: int, factory: int) -> bool:
        return bool(self.plant.allowed.item(self._kind[factory], job))

    def delivery(self, job: int, factory: int) -> int:
        return int(self.plant.delivery.item(self._kind[factory], job)) * self.finer

    def _ticks(self, times: Ints) -> list[int]:
        plain: list[int] = times.tolist()
        return plain if self.finer == 1 else [time * self.finer for time in plain]
