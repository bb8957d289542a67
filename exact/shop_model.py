"""The strong model's variables: each job's factory, each operation's start, and the makespan."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from djsp.bounds.windows import Windows, tightest_first
from djsp.model.problem import Problem, Solution

from .cpsat import Model, Values, Variable
from .factories import Factories


class Task(NamedTuple):
    """An operation in the model. It ends at `end + offset`."""

    job: int
    start: Variable
    end: Variable
    offset: int
    durations: dict[int, int]
    """By factory, for those in which it occupies its machine."""
    head: int
    shortest: int
    tail: int


class ShopModel:
    """Schedules with a value up to `high`, which must leave each job time to run on its own.

    Machines are not yet limited to one operation at a time: `machine_rules` adds that.
    """

    def __init__(
        self, problem: Problem, low: int, high: int, pointless: Callable[[], bool] = lambda: False
    ) -> None:
        self.problem = problem
        self.low, self.high = low, high
        self.model = Model(high, pointless)
        self.jobs: list[int] = tightest_first(problem).tolist()
        self._windows = Windows.of(problem)
        self._kind: list[int] = problem.kind.tolist()
        fits = self._windows.alone <= high
        self._factories = Factories(self.model, problem.kind, self.jobs, fits)
        self.placed = self._factories.placed
        self.makespan = self.model.integer(low, high)
        self.tasks: dict[int, Task] = {}
        self.on_machine: dict[int, list[Task]] = defaultdict(list)
        for job in self.jobs:
            self._add_route(job)

    def solution(self, values: Values) -> Solution:
        factory = self._factories.chosen(values)
        start = [values[self.tasks[op].start] for op in range(self.problem.operations)]
        return self.problem.left_shifted(factory, np.argsort(start, kind="stable"))

    def values(self, solution: Solution) -> dict[Variable, int]:
        """A solution as a value for each variable made here, its factories relabelled to fit."""
        values = {self.makespan: solution.value, **self._factories.values(solution.factory)}
        ends = solution.start + self.problem.durations_under(solution.factory)
        for op, task in self.tasks.items():
            values[task.start] = solution.start[op]
            values[task.end] = ends[op] - task.offset
        return values

    def _add_route(self, job: int) -> None:
        route, kinds = self.problem.route(job), [self._kind[f] for f in self.placed[job]]
        heads, durations, tails = (
            table[kinds, route.start : route.stop].T.tolist() for table in self._windows[:3]
        )
        for op, *times in zip(route, heads, durations, tails, strict=True):
            task = self.tasks[op] = self._task(job, *times)
            if task.durations:
                self.on_machine[int(self.problem.machine[op])].append(task)
            if op > route.start:
                before = self.tasks[op - 1]
                self.model.add(before.end + before.offset <= task.start)

        last = self.tasks[route[-1]]
        self.model.add(last.end + last.offset + last.tail <= self.makespan)
        for literal, delivery in zip(self.placed[job].values(), tails[-1], strict=True):
            if delivery > last.tail:
                delivered = last.end + last.offset + delivery
                self.model.add(delivered <= self.makespan).only_enforce_if(literal)

    def _task(self, job: int, heads: list[int], durations: list[int], tails: list[int]) -> Task:
        """The lists have an entry for each factory that the job can use."""
        model, options = self.model, self.placed[job]
        head, shortest, tail = min(heads), min(durations), min(tails)
        start = model.integer(head, self.high - tail - shortest)
        for literal, earliest in zip(options.values(), heads, strict=True):
            if earliest > head:
                model.add(start >= earliest).only_enforce_if(literal)
        end, offset = start, shortest
        if max(durations) > shortest:
            end, offset = model.integer(head + shortest, self.high - tail), 0
            model.add(start + shortest <= end)
            for literal, duration in zip(options.values(), durations, strict=True):
                model.add(start + duration == end).only_enforce_if(literal)
        occupying = {
            f: duration for f, duration in zip(options, durations, strict=True) if duration
        }
        return Task(job, start, end, offset, occupying, head, shortest, tail)
