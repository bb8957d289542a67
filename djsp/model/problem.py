"""The problem as solvers see it: integer arrays, no labels and no name."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]


class Solution(NamedTuple):
    factory: Ints
    """By job."""
    start: Ints
    """By operation."""
    value: int

    @property
    def rank(self) -> tuple[int]:
        return (self.value,)


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the latest (last end + delivery) over the jobs, or `floor` if that is later.

    Lateness is the same problem with due dates folded into `delivery`. Every job has at least
    one operation, and all numbers are 0 or more. Factories of one `kind` are alike in every
    way, and only they may be treated as interchangeable. An operation of duration 0 occupies no
    machine, so it does not wait for `machine_ready` either.
    """

    first_op: Ints
    """Job j owns the operations from first_op[j] to before first_op[j + 1], in route order."""
    machine: Ints
    """By operation."""
    release: Ints
    """By job."""
    kind: Ints
    """By factory."""
    duration: Ints
    """By kind and operation. Without meaning where the job is not allowed."""
    delivery: Ints
    """By kind and job."""
    allowed: NDArray[np.bool_]
    """By kind and job."""
    machine_ready: Ints
    """By kind and machine: no work on it starts earlier."""
    floor: int = 0

    @property
    def jobs(self) -> int:
        return len(self.release)

    @property
    def operations(self) -> int:
        return len(self.machine)

    @property
    def machines(self) -> int:
        return int(self.machine_ready.shape[1])

    @property
    def factories(self) -> int:
        return len(self.kind)

    @property
    def kinds(self) -> int:
        return len(self.duration)

    @cached_property
    def job(self) -> Ints:
        """By operation."""
        return np.repeat(np.arange(self.jobs, dtype=np.int64), np.diff(self.first_op))

    @cached_property
    def work(self) -> Ints:
        """By kind and job: the sum of its durations."""
        return np.add.reduceat(self.duration, self.first_op[:-1], axis=1)

    @cached_property
    def typical_duration(self) -> float:
        """The mean over the operations that take time, in the factories where they may run."""
        durations = self.duration[self.allowed[:, self.job] & (self.duration > 0)]
        return float(durations.mean()) if durations.size else 1.0

    def route(self, job: int) -> range:
        return range(self.first_op[job], self.first_op[job + 1])

    def durations_under(self, factory: Ints) -> Ints:
        """Each operation's duration when the jobs are in these factories."""
        return self.duration[self.kind[factory][self.job], np.arange(self.operations)]

    def solution(self, factory: Ints, start: Ints) -> Solution:
        """Copy the arrays and attach their value. Feasibility is not checked."""
        factory, start = np.array(factory, dtype=np.int64), np.array(start, dtype=np.int64)
        value = self.completions(factory, start).max(initial=self.floor)
        return Solution(factory, start, int(value))

    def length(self, solution: Solution) -> int:
        """From the first start to the last end."""
        ends = solution.start + self.durations_under(solution.factory)
        return int(ends.max() - solution.start.min())

    def completions(self, factory: Ints, start: Ints) -> Ints:
        """By job: its last end plus its delivery time."""
        kind, last = self.kind[factory], self.first_op[1:] - 1
        return start[last] + self.duration[kind, last] + self.delivery[kind, np.arange(self.jobs)]

    def left_shifted(self, factory: Ints, order: Ints) -> Solution:
        """Start each operation as early as possible, in an order that respects the routes."""
        job_free = self.release.tolist()
        machine_free: dict[tuple[int, int], int] = {}
        start = [0] * self.operations
        durations, jobs = self.durations_under(factory).tolist(), self.job.tolist()
        machines, factories = self.machine.tolist(), factory.tolist()
        for op in order.tolist():
            job, time = jobs[op], job_free[jobs[op]]
            if durations[op]:
                place = factories[job], machines[op]
                if place not in machine_free:
                    machine_free[place] = int(self.machine_ready[self.kind[place[0]], place[1]])
                time = max(time, machine_free[place])
                machine_free[place] = time + durations[op]
            start[op], job_free[job] = time, time + durations[op]
        return self.solution(factory, np.array(start, dtype=np.int64))
