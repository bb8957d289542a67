"""Keep runs of operations apart whose times are fixed by the first one's (Grimes and Hebrard 2010).

Each machine that two such *runs* share forbids an interval of distances between their starts. The
intervals that overlap merge, and one literal for each says on which side the distance lies. That
takes fewer literals than the operations' pairs do, and each decides more.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from djsp.core.problem import NO_DUE, Problem

from ..cpsat import Model, Variable
from .calendars import Task


class _Place(NamedTuple):
    """An operation lasts from `begin` to `end` after the start of the operation `first`."""

    first: int
    begin: int
    end: int


class NoWaitRuns:
    def __init__(self, model: Model, problem: Problem, tasks: Mapping[int, Task]) -> None:
        self._model, self._tasks = model, tasks
        self._places: dict[int, _Place] = {}
        self._forbidden = defaultdict[tuple[int, int, int], list[tuple[int, int]]](list)
        """By the runs' first operations, and the index of the literal for being together."""
        for op in (problem.max_wait != NO_DUE).nonzero()[0].tolist():
            lag = problem.lag_after[:, op].max().item()
            one, other = _fixed_duration(tasks[op]), _fixed_duration(tasks[op + 1])
            if one is not None and other is not None and lag == problem.max_wait[op]:
                first, _, end = self._places.setdefault(op, _Place(op, 0, one))
                self._places[op + 1] = _Place(first, end + lag, end + lag + other)

    def takes(self, one: int, other: int) -> bool:
        return one in self._places and other in self._places

    def keep_apart(self, one: int, other: int, together: Variable) -> None:
        """Note that two operations must not overlap if they are `together` in a factory."""
        a, b = sorted((self._places[one], self._places[other]))
        self._forbidden[a.first, b.first, together.index].append((a.begin - b.end, a.end - b.begin))

    def add_rules(self) -> None:
        model = self._model
        for (one, other, index), intervals in self._forbidden.items():
            together = model.get_bool_var_from_proto_index(index)
            distance, beyond = self._tasks[other].start - self._tasks[one].start, []
            for low, high in _merged(intervals):
                beyond.append(literal := model.boolean())
                model.add(distance >= high).only_enforce_if(literal, together)
                model.add(distance <= low).only_enforce_if(~literal, together)
            for nearer, farther in pairwise(beyond):
                model.add_implication(farther, nearer)


def _fixed_duration(task: Task) -> int | None:
    """The time from its start to its end, if that is always the same."""
    durations = {option.duration for option in task.options}
    return durations.pop() if len(durations) == 1 and task.spans.keys() == {0} else None


def _merged(intervals: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The intervals are open, so two that only touch stay apart."""
    merged: list[tuple[int, int]] = []
    for low, high in sorted(intervals):
        if merged and low < merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return merged
