"""A machine runs one operation at a time, on each of its copies, with changeovers between.

All times are on the machine's open time, where changeovers and work take just their lengths.
"""

from collections import Counter
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from djsp.model.plant import Plant
from djsp.model.problem import Ints

from ..cpsat import Condition, Interval, Model, Variable
from .tasks import Option


class _Unit(NamedTuple):
    ready: int
    last_family: int


class Machines:
    def __init__(self, model: Model, plant: Plant) -> None:
        self._model, self._plant = model, plant
        self._family: list[int] = plant.family.tolist()
        self._orders: dict[tuple[int, int], Variable] = {}
        self.copies: dict[tuple[int, int], dict[int, Variable]] = {}
        """By factory and choice, then by unit. Left out where any free copy will do."""

    def add(self, factory: int, machine: int, options: list[Option]) -> None:
        """`options` are all that would occupy this machine in this factory."""
        plant, table = self._plant, self._plant.changeovers[machine]
        hours = plant.calendars[plant.calendar[plant.kind[factory], machine]]
        units = {
            unit: _Unit(hours.worked(int(plant.ready[unit])), int(plant.last_family[unit]))
            for unit in plant.units(factory, machine)
        }
        families = sorted({self._family[option.choice] for option in options})
        before = sorted({*families, *(unit.last_family for unit in units.values())})
        changing = table[np.ix_(before, families)].any()
        self._limit_to_copies(options, [unit.ready for unit in units.values()])
        if not changing:
            return
        sequence = (
            self._pairs if self._detours_are_no_quicker(table, before, options) else self._circuit
        )
        for unit, queue in self._choose_copies(options, units).items():
            if len(units) > 1:
                self._limit_to_copies(queue, [units[unit].ready])
            sequence(table, units[unit], queue)

    def _limit_to_copies(self, options: list[Option], ready: list[int]) -> None:
        """Work that never needs more copies than there are can always be dealt out to them."""
        model, first = self._model, min((option.starts[0] for option in options), default=0)
        intervals: list[Interval] = [
            model.new_fixed_size_interval_var(0, time, "") for time in ready if time > first
        ]
        if len(intervals) + len(options) <= len(ready):
            return
        intervals += (
            model.new_optional_fixed_size_interval_var(one.begin, one.duration, one.chosen, "")
            for one in options
        )
        if len(ready) == 1:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, [1] * len(intervals), len(ready))

    def _choose_copies(
        self, options: list[Option], units: dict[int, _Unit]
    ) -> dict[int, list[Option]]:
        """Of copies in the same state, the n-th operation needs none beyond the n-th."""
        if len(units) == 1:
            return dict.fromkeys(units, options)
        queues: dict[int, list[Option]] = {}
        seen: Counter[_Unit] = Counter()
        for unit, state in units.items():
            queues[unit] = [
                o._replace(chosen=self._model.boolean()) for o in options[seen[state] :]
            ]
            seen[state] += 1
            for option in queues[unit]:
                self.copies.setdefault((option.factory, option.choice), {})[unit] = option.chosen
        for option in options:
            literals = self.copies[option.factory, option.choice].values()
            self._model.add_exactly_one(~option.chosen, *literals)
        return queues

    def _detours_are_no_quicker(
        self, table: Ints, before: list[int], options: list[Option]
    ) -> bool:
        """If so, a changeover holds between any two operations, and not only between neighbours."""
        shortest: dict[int, int] = {}
        for option in options:
            family = self._family[option.choice]
            shortest[family] = min(option.duration, shortest.get(family, option.duration))
        after = list(shortest)
        direct = table[np.ix_(before, after)]
        return all(
            (direct <= table[before, via, None] + duration + table[via, after]).all()
            for via, duration in shortest.items()
        )

    def _pairs(self, table: Ints, unit: _Unit, queue: list[Option]) -> None:
        for option in queue:
            self._first(table, unit, option, option.chosen)
        for one, other in combinations(sorted(queue, key=lambda option: option.op), 2):
            if (one.op, other.op) not in self._orders:
                self._orders[one.op, other.op] = self._model.boolean()
            order = self._orders[one.op, other.op]
            self._follow(table, one, other, order, one.chosen, other.chosen)
            self._follow(table, other, one, ~order, one.chosen, other.chosen)

    def _circuit(self, table: Ints, unit: _Unit, queue: list[Option]) -> None:
        """Node 0 is the unit's state before and after. An operation that is elsewhere loops."""
        model, job = self._model, self._plant.job.tolist()
        arcs: list[tuple[int, int, Condition]] = [(0, 0, model.boolean())]
        for node, option in enumerate(queue, 1):
            first = model.boolean()
            arcs += [(0, node, first), (node, 0, model.boolean()), (node, node, ~option.chosen)]
            self._first(table, unit, option, first)
        for (tail, one), (head, other) in permutations(enumerate(queue, 1), 2):
            backwards = job[one.op] == job[other.op] and one.op > other.op
            if not backwards and one.starts[0] + self._gap(table, one, other) <= other.starts[-1]:
                follows = model.boolean()
                arcs.append((tail, head, follows))
                self._follow(table, one, other, follows)
        model.add_circuit(arcs)

    def _first(self, table: Ints, unit: _Unit, option: Option, condition: Condition) -> None:
        begin = unit.ready + table.item(unit.last_family, self._family[option.choice])
        if begin > option.starts[0]:
            self._model.add(option.begin >= begin).only_enforce_if(condition)

    def _follow(self, table: Ints, one: Option, other: Option, *conditions: Condition) -> None:
        gap = self._gap(table, one, other)
        self._model.add(one.begin + gap <= other.begin).only_enforce_if(*conditions)

    def _gap(self, table: Ints, one: Option, other: Option) -> int:
        """From one's start to the other's."""
        return one.duration + table.item(self._family[one.choice], self._family[other.choice])
