"""A real shop as solvers see it. `Problem` is the leaner view of one without its features."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .objectives import OBJECTIVES, Objective
from .open_time import OpenTime
from .problem import Ints

ABSENT = -1
"""The duration of a choice that a factory lacks."""
FRESH, UNNAMED = 0, 1
"""The families of a machine that has done nothing yet, and of work that its table leaves out."""
NO_DUE = 2**61
INFEASIBLE = 2**62
"""The value of a plan that does not fit into the open time, and the bound if none does."""


class Rank(NamedTuple):
    """Of two plans the one with the lower rank is preferred."""

    value: int
    overrun: int
    """The operations that found no open time."""
    late_jobs: int
    tardiness: int
    finish: int


class Plan(NamedTuple):
    factory: Ints
    """By job."""
    choice: Ints
    """By operation, as are the rest."""
    unit: Ints
    start: Ints
    end: Ints
    rank: Rank

    @property
    def value(self) -> int:
        return self.rank.value


@dataclass(frozen=True, eq=False)
class Plant:
    """Integer arrays, no labels and no name. A *unit* is one copy of a machine in one factory.

    Every job has at least one operation. Factories of one `kind` are alike in every way. An
    operation of duration 0 occupies no unit, needs no changeover, leaves the unit's family as it
    was, and ignores calendars.
    """

    objective: Objective
    kind: Ints
    """By factory."""

    first_op: Ints
    """Job j owns the operations from first_op[j] to before first_op[j + 1], in route order."""
    due: Ints
    """By job, or NO_DUE."""
    weight: Ints
    """By job. All are 1 unless the objective is a sum."""
    parts: tuple[tuple[int, ...], ...]
    """By job: those that must be complete before it starts."""
    assembly_order: Ints
    """The jobs, each behind its parts."""
    allowed: NDArray[np.bool_]
    """By kind and job."""
    delivery: Ints
    """By kind and job."""

    release: Ints
    """By operation: its own or its job's, whichever is later."""
    wait: Ints
    """By operation."""
    pause: NDArray[np.bool_]
    """By operation."""
    first_choice: Ints
    """Operation o has the choices from first_choice[o] to before first_choice[o + 1]."""

    machine: Ints
    """By choice."""
    family: Ints
    """By choice: its row and column in its machine's changeovers."""
    duration: Ints
    """By kind and choice, or ABSENT where it cannot be used."""

    changeovers: tuple[Ints, ...]
    """By machine, family before and family after. They take open time, and may always pause."""
    count: Ints
    """By kind and machine."""
    calendar: Ints
    """By kind and machine: an index into `calendars`."""
    calendars: tuple[OpenTime, ...]
    """The first is always open. One that closes for good opens again beyond the horizon."""

    ready: Ints
    """By unit: neither work nor a changeover starts earlier."""
    last_family: Ints
    """By unit: what it did before the plan begins."""

    floor: int
    """What work outside the plan adds to a sum, or else a value that no plan is below."""
    horizon: int
    """No plan without needless waiting completes later, unless it fits into no open time."""

    @property
    def jobs(self) -> int:
        return len(self.due)

    @property
    def operations(self) -> int:
        return len(self.wait)

    @property
    def machines(self) -> int:
        return len(self.changeovers)

    @property
    def factories(self) -> int:
        return len(self.kind)

    @property
    def kinds(self) -> int:
        return len(self.duration)

    @property
    def summed(self) -> bool:
        return OBJECTIVES[self.objective].summed

    @cached_property
    def job(self) -> Ints:
        """By operation."""
        return np.repeat(np.arange(self.jobs, dtype=np.int64), np.diff(self.first_op))

    @cached_property
    def operation(self) -> Ints:
        """By choice."""
        return np.repeat(np.arange(self.operations, dtype=np.int64), np.diff(self.first_choice))

    @cached_property
    def first_unit(self) -> Ints:
        """By factory and machine. Its other copies follow."""
        counts = self.count[self.kind]
        return np.cumsum(counts, dtype=np.int64).reshape(counts.shape) - counts

    @cached_property
    def unit_place(self) -> tuple[Ints, Ints]:
        """The units' factories, and their machines."""
        groups = np.repeat(np.arange(self.first_unit.size), self.count[self.kind].ravel())
        return np.divmod(groups, max(self.machines, 1))

    @cached_property
    def unit_calendar(self) -> Ints:
        return np.repeat(self.calendar[self.kind].ravel(), self.count[self.kind].ravel())

    @cached_property
    def shortest(self) -> Ints:
        """By kind and operation: the least duration, or 0 where the job is not allowed."""
        duration = np.where(self.duration == ABSENT, INFEASIBLE, self.duration)
        least = np.minimum.reduceat(duration, self.first_choice[:-1], axis=1)
        return np.where(self.allowed[:, self.job], least, 0)

    def route(self, job: int) -> range:
        return range(self.first_op[job], self.first_op[job + 1])

    def choices(self, op: int) -> range:
        return range(self.first_choice[op], self.first_choice[op + 1])

    def units(self, factory: int, machine: int) -> range:
        first = self.first_unit[factory, machine]
        return range(first, first + self.count[self.kind[factory], machine])

    def placed(self, unit: Ints) -> tuple[Ints, Ints]:
        """The jobs' factories and the operations' choices, from the operations' units."""
        # A machine that a factory lacks shares its first unit with the next, and so is passed over.
        group = np.searchsorted(self.first_unit.ravel(), unit, side="right") - 1
        factory, machine = np.divmod(group, max(self.machines, 1))
        return factory[self.first_op[:-1]], np.flatnonzero(self.machine == machine[self.operation])

    def completions(self, factory: Ints, end: Ints) -> Ints:
        """By job."""
        last = self.first_op[1:] - 1
        return end[last] + self.wait[last] + self.delivery[self.kind[factory], np.arange(self.jobs)]

    def value(self, completion: Ints) -> int:
        measure = OBJECTIVES[self.objective]
        late = completion - self.due if measure.dated else completion
        counted = self.due != NO_DUE if measure.dated else slice(None)
        costs = measure.cost(late[counted], self.weight[counted])
        return int(costs.sum() + self.floor if measure.summed else costs.max(initial=self.floor))

    def plan(self, factory: Ints, choice: Ints, unit: Ints, start: Ints, end: Ints) -> Plan:
        """Copy the arrays and attach their rank. The rules are not checked."""
        arrays = [np.array(one, dtype=np.int64) for one in (factory, choice, unit, start, end)]
        completion = self.completions(arrays[0], arrays[-1])
        late = np.maximum(completion - self.due, 0)
        overrun = int((arrays[-1] > self.horizon).sum())
        value = INFEASIBLE if overrun else self.value(completion)
        preferences = (late > 0).sum(), late @ self.weight, completion.max(initial=0)
        factory, choice, unit, start, end = arrays
        return Plan(factory, choice, unit, start, end, Rank(value, overrun, *map(int, preferences)))
