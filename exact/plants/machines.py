"""A machine runs one operation at a time, on each of its copies, with changeovers between.

All times are on the machine's open time, where changeovers and work take just their lengths.
"""

import math
from collections import Counter, defaultdict
from itertools import combinations, permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from djsp.model.plant import Plant
from djsp.model.problem import Ints

from ..cpsat import Condition, Interval, Model, Variable
from .tasks import Option

Copies: TypeAlias = dict[tuple[int, int], dict[int, Variable]]
"""By factory and choice, then by unit. Left out where any free copy will do."""

_MOST_PAIRS = 20_000


class _Unit(NamedTuple):
    ready: int
    last_family: int


def add_machines(model: Model, plant: Plant, options: list[Option]) -> Copies:
    queues = defaultdict(list)
    for option in options:
        if option.duration:
            queues[option.factory, int(plant.machine[option.choice])].append(option)
    pairs = sum(math.comb(len(queue), 2) for queue in queues.values())
    machines = _Machines(model, plant, in_pairs=pairs <= _MOST_PAIRS)
    for (factory, machine), queue in queues.items():
        machines.add(factory, machine, queue)
    return machines.copies


class _Machines:
    def __init__(self, model: Model, plant: Plant, *, in_pairs: bool) -> None:
        """Without a literal for each order CP-SAT branches on times, which may go tick by tick."""
        self._model, self._plant, self._in_pairs = model, plant, in_pairs
        self._family: list[int] = plant.family.tolist()
        self._job: list[int] = plant.job.tolist()
        self._orders: dict[tuple[int, int, int], Variable] = {}
        self.copies: Copies = {}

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
        ready = [unit.ready for unit in units.values()]
        self._limit_load(options, ready)
        paired = self._in_pairs and len(units) == 1
        # Where factories are chosen, intervals beside the pairs only slow a refutation down.
        if changing or not paired or plant.factories == 1:
            self._limit_to_copies(options, ready)
        if not (changing or paired):
            return
        direct = self._detours_are_no_quicker(table, before, options)
        for unit, queue in self._choose_copies(options, units).items():
            if len(units) > 1:
                self._limit_to_copies(queue, [units[unit].ready])
            (self._pairs if direct else self._circuit)(table, units[unit], queue)

    def _limit_load(self, options: list[Option], ready: list[int]) -> None:
        """Implied, but it acts before any order is chosen."""
        first = min(option.starts[0] for option in options)
        last = max(option.starts[-1] + option.duration for option in options)
        room = sum(max(0, last - max(first, time)) for time in ready)
        if sum(option.duration for option in options) > room:
            self._model.add(sum(option.duration * option.chosen for option in options) <= room)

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
        for one, other in combinations(queue, 2):
            ways = [pair for pair in permutations((one, other)) if self._can_follow(table, *pair)]
            if not any(self._follows_anyway(table, *pair) for pair in ways):
                orders = [self._order(table, *pair) for pair in ways]
                self._model.add_bool_or(~one.chosen, ~other.chosen, *orders)

    def _circuit(self, table: Ints, unit: _Unit, queue: list[Option]) -> None:
        """Node 0 is the unit's state before and after. An operation that is elsewhere loops."""
        model = self._model
        arcs: list[tuple[int, int, Condition]] = [(0, 0, model.boolean())]
        for node, option in enumerate(queue, 1):
            first = model.boolean()
            arcs += [(0, node, first), (node, 0, model.boolean()), (node, node, ~option.chosen)]
            self._first(table, unit, option, first)
        for (tail, one), (head, other) in permutations(enumerate(queue, 1), 2):
            if self._can_follow(table, one, other):
                follows = model.boolean()
                arcs.append((tail, head, follows))
                model.add_implication(follows, self._order(table, one, other))
        model.add_circuit(arcs)

    def _first(self, table: Ints, unit: _Unit, option: Option, condition: Condition) -> None:
        begin = unit.ready + table.item(unit.last_family, self._family[option.choice])
        if begin > option.starts[0]:
            self._model.add(option.begin >= begin).only_enforce_if(condition)

    def _order(self, table: Ints, one: Option, other: Option) -> Variable:
        """Machines and factories share it where they can, and so share what is learnt of it."""
        gap = self._gap(table, one, other)
        if (key := (one.begin.index, other.begin.index, gap)) not in self._orders:
            self._orders[key] = self._model.boolean()
            self._model.add(one.begin + gap <= other.begin).only_enforce_if(self._orders[key])
        return self._orders[key]

    def _can_follow(self, table: Ints, one: Option, other: Option) -> bool:
        backwards = self._job[one.op] == self._job[other.op] and one.op > other.op
        return not backwards and one.starts[0] + self._gap(table, one, other) <= other.starts[-1]

    def _follows_anyway(self, table: Ints, one: Option, other: Option) -> bool:
        gap = self._gap(table, one, other)
        by_route = self._job[one.op] == self._job[other.op] and gap == one.duration
        return by_route or one.starts[-1] + gap <= other.starts[0]

    def _gap(self, table: Ints, one: Option, other: Option) -> int:
        """From one's start to the other's."""
        return one.duration + table.item(self._family[one.choice], self._family[other.choice])
