"""A plan in which one operation at a time is lifted and put into a free gap."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from ..model.problem import Problem, Solution

Ticks: TypeAlias = int | Fraction
"""An old plan may start an operation between two of the solvers' ticks."""

# A search for a gap gives up after this many, so that a pass over a plan takes linear time.
_MOST_GAPS = 64


class Wishes(NamedTuple):
    """The old plan's factory for each job and start for each operation; None for new ones."""

    factory: list[int | None]
    start: list[Ticks | None]


class Timetable:
    """Starts empty: `assign` each job to a factory, then `put` each of its operations."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.routes = [problem.route(job) for job in range(problem.jobs)]
        self.job: list[int] = problem.job.tolist()
        self.factory = [0] * problem.jobs
        self.start: list[Ticks] = [0] * problem.operations
        self._machine: list[int] = problem.machine.tolist()
        self._duration = [0] * problem.operations
        self._ready = [0] * problem.operations
        self._delivery = [0] * problem.jobs
        self._busy: defaultdict[tuple[int, int], list[tuple[Ticks, Ticks]]] = defaultdict(list)

    @classmethod
    def of(cls, problem: Problem, factory: Sequence[int], start: Sequence[Ticks]) -> "Timetable":
        plan = cls(problem)
        for job, chosen in enumerate(factory):
            plan.assign(job, chosen)
        for op in sorted(range(len(start)), key=start.__getitem__):
            plan.put(op, start[op])
        return plan

    def assign(self, job: int, factory: int) -> None:
        """None of the job's operations may be on a machine."""
        problem, route = self.problem, self.routes[job]
        kind, ops = problem.kind[factory], slice(route.start, route.stop)
        duration = problem.duration[kind, ops]
        machine_ready = problem.machine_ready[kind, problem.machine[ops]] * (duration > 0)
        self.factory[job] = factory
        self._duration[ops] = duration.tolist()
        self._ready[ops] = np.maximum(machine_ready, problem.release[job]).tolist()
        self._delivery[job] = int(problem.delivery[kind, job])

    def put(self, op: int, start: Ticks) -> None:
        self.start[op] = start
        if self._duration[op]:
            insort(self._lane(op), (start, self.end(op)))

    def lift(self, op: int) -> None:
        if self._duration[op]:
            lane = self._lane(op)
            del lane[bisect_left(lane, (self.start[op],))]

    def end(self, op: int) -> Ticks:
        return self.start[op] + self._duration[op]

    def completion(self, job: int) -> Ticks:
        return self.end(self.routes[job][-1]) + self._delivery[job]

    @property
    def value(self) -> Ticks:
        return max([self.problem.floor, *map(self.completion, range(len(self.routes)))])

    def earliest(self, op: int) -> Ticks:
        """The first start that the job and the machine's hold allow, whatever else is on it."""
        if op == self.routes[self.job[op]].start:
            return self._ready[op]
        return max(self._ready[op], self.end(op - 1))

    def latest(self, op: int, limit: Ticks) -> Ticks:
        """The last start that delays neither the job's next operation nor a value of `limit`."""
        job = self.job[op]
        by = limit - self._delivery[job] if op == self.routes[job][-1] else self.start[op + 1]
        return by - self._duration[op]

    def gap_from(self, op: int, time: Ticks) -> Ticks:
        """The first start from `time` on at which a lifted operation fits."""
        lane, duration = self._lane(op), self._duration[op]
        if not duration or not lane:
            return time
        first = max(0, bisect_left(lane, (time,)) - 1)
        for start, end in lane[first : first + _MOST_GAPS]:
            if time + duration <= start:
                return time
            time = max(time, end)
        return max(time, lane[-1][1])

    def gap_until(self, op: int, time: Ticks) -> Ticks:
        """The last start up to `time` at which a lifted operation fits. It may be negative."""
        lane, duration = self._lane(op), self._duration[op]
        if not duration or not lane:
            return time
        stop = bisect_left(lane, (time + duration,))
        for start, end in reversed(lane[max(0, stop - _MOST_GAPS) : stop]):
            if end <= time:
                return time
            time = min(time, start - duration)
        return min(time, lane[0][0] - duration)

    def slid(self, op: int, time: Ticks) -> Ticks:
        """The start nearest to `time` for a lifted operation that passes no other."""
        lane = self._lane(op) if self._duration[op] else []
        place = bisect_left(lane, (self.start[op],))
        if place > 0:
            time = max(time, lane[place - 1][1])
        return min(time, lane[place][0] - self._duration[op]) if place < len(lane) else time

    def insert(self, job: int, factory: int, starts: Sequence[Ticks | None] | None = None) -> None:
        """Put a lifted job into the first gaps, from `starts` on if given. Nothing else moves."""
        self.assign(job, factory)
        for op in self.routes[job]:
            wished = starts[op] if starts else None
            self.put(op, self.gap_from(op, max(self.earliest(op), wished or 0)))

    def lift_job(self, job: int) -> None:
        for op in self.routes[job]:
            self.lift(op)

    def by_start(self) -> list[int]:
        return sorted(range(len(self.start)), key=self.start.__getitem__)

    def left_shifted(self) -> Solution:
        factory = np.array(self.factory, dtype=np.int64)
        return self.problem.left_shifted(factory, np.array(self.by_start(), dtype=np.int64))

    def _lane(self, op: int) -> list[tuple[Ticks, Ticks]]:
        return self._busy[self.factory[self.job[op]], self._machine[op]]
