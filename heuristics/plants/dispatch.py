"""A first plan for a real shop at once, with no compiling: a free machine takes its next work."""

import math
from collections import defaultdict
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from djsp.model.plan_builder import PlanBuilder
from djsp.model.plant import ABSENT, Plan, Plant
from djsp.model.problem import Ints

from .priorities import balanced_factories, priorities

_MOST_OPERATIONS_IN_TRIALS = 4_000
"""More would take the time of a short search, which gains far more."""
# A free machine weighs so many of its most urgent operations, on so many of its idle copies.
_CANDIDATES, _COPIES = 6, 4
_IDLE_COST = 4.0
"""What a tick of changing over or of waiting for a long period costs, in ticks of urgency."""
_ARRIVAL, _FREED, _PICK = range(3)


def first_plan(plant: Plant) -> Plan:
    """The best of a few rules, or the first alone where the shop is large."""
    factory = balanced_factories(plant)
    rules = priorities(plant, factory)[: 1 + _MOST_OPERATIONS_IN_TRIALS // (plant.operations + 1)]
    return min((_Dispatcher(plant, factory, rule).run() for rule in rules), key=lambda p: p.rank)


class _Dispatcher:
    """A *group* is a machine in a factory: its copies share one queue."""

    def __init__(self, plant: Plant, factory: Ints, priority: NDArray[np.float64]) -> None:
        self._plant, self._builder = plant, PlanBuilder(plant, factory)
        self._priority: list[float] = priority.tolist()
        place = factory[plant.job[plant.operation]], plant.machine
        self._group: list[int] = plant.first_unit[place].tolist()
        """By choice. A group goes by its first unit."""
        self._copies: list[int] = plant.count[plant.kind][place].tolist()
        self._first_choice: list[int] = plant.first_choice.tolist()
        self._queue: defaultdict[int, list[tuple[float, int, int]]] = defaultdict(list)
        self._idle: defaultdict[int, list[int]] = defaultdict(list)
        self._booked: defaultdict[int, float] = defaultdict(float)
        """By group: where on its open time its queue would be done."""
        self._followers: defaultdict[int, list[int]] = defaultdict(list)
        self._ends_job = set((plant.first_op[1:] - 1).tolist())
        self._missing = {int(plant.first_op[job]): len(p) for job, p in enumerate(plant.parts)}
        for job, parts in enumerate(plant.parts):
            for part in parts:
                self._followers[int(plant.first_op[part + 1]) - 1].append(int(plant.first_op[job]))
        self._events: list[tuple[int, int, int, int]] = []

    def run(self) -> Plan:
        ready = self._plant.ready.tolist()
        for group, copies in set(zip(self._group, self._copies, strict=True)):
            for unit in range(group, group + copies):
                heappush(self._events, (ready[unit], _FREED, group, unit))
                self._booked[group] += self._builder.worked[unit] / copies
        for op, missing in self._missing.items():
            if not missing:
                self._expect(op)
        while self._events:
            now, event, subject, unit = heappop(self._events)
            if event == _ARRIVAL:
                self._enqueue(subject, now)
            elif event == _FREED:
                self._idle[subject].append(unit)
                self._wake(subject, now)
            elif self._queue[subject] and self._idle[subject]:
                self._pick(subject, now)
                self._wake(subject, now)
        return self._builder.plan()

    def _expect(self, op: int) -> None:
        heappush(self._events, (self._builder.arrival(op), _ARRIVAL, op, 0))

    def _enqueue(self, op: int, now: int) -> None:
        builder, offers = self._builder, []
        for choice in range(self._first_choice[op], self._first_choice[op + 1]):
            duration, group = builder.duration[choice], self._group[choice]
            if duration == 0:
                self._start(op, choice, group)
                return
            if duration != ABSENT:
                hours = builder.hours[group]
                begin = max(hours.worked(now), self._booked[group])
                # The duration counts twice, since it holds up all that comes later too.
                offers.append((hours.end_at(int(begin) + duration) + duration, choice, begin))
        _, choice, begin = min(offers)
        group = self._group[choice]
        self._booked[group] = begin + builder.duration[choice] / self._copies[choice]
        heappush(self._queue[group], (self._priority[op], op, choice))
        self._wake(group, now)

    def _wake(self, group: int, now: int) -> None:
        """A closed machine picks when it opens, from all that has come by then."""
        if self._queue[group] and self._idle[group]:
            hours = self._builder.hours[group]
            heappush(self._events, (hours.start_at(hours.worked(now)), _PICK, group, 0))

    def _pick(self, group: int, now: int) -> None:
        builder, queue, idle = self._builder, self._queue[group], self._idle[group]
        worked, urgent, best = builder.hours[group].worked(now), [], (math.inf, 0, 0, 0)
        for _ in range(_CANDIDATES):
            # Nothing starts sooner than now, so the less urgent soon cannot win.
            if not queue or queue[0][0] + _IDLE_COST * worked > best[0]:
                break
            priority, op, choice = entry = heappop(queue)
            urgent.append(entry)
            for unit in idle[:_COPIES]:
                cost = priority + _IDLE_COST * builder.opening(op, choice, unit, worked)
                best = min(best, (cost, op, choice, unit))
        _, op, choice, unit = best
        for entry in urgent:
            if entry[1] != op:
                heappush(queue, entry)
        idle.remove(unit)
        self._start(op, choice, unit)
        heappush(self._events, (max(now, builder.end[op]), _FREED, group, unit))

    def _start(self, op: int, choice: int, unit: int) -> None:
        self._builder.append(op, choice, unit)
        if op not in self._ends_job:
            self._expect(op + 1)
        for follower in self._followers.get(op, ()):
            self._missing[follower] -= 1
            if not self._missing[follower]:
                self._expect(follower)
