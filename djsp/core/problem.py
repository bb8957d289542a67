"""The problem and its solutions as solvers see them: integer arrays, with no labels and no name.

An operation is done in one of its *modes*, and a mode occupies a *work centre*: a group of
identical parallel machines, of which each factory has some number. Precedence is a set of *arcs*
between operations, each with a time lag. Factories that are alike in every way are of one *kind*,
and only those may be treated as interchangeable.

A mode may also hold operators, tools or other resources. These are numbered on from the work
centres, and their *units* along with the machines, so that each looks like a work centre on which
no mode runs. Whatever reads only a mode's work centre solves a relaxation.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..model.features import Feature
from ..model.objectives import OBJECTIVES, Measure, Objective, ObjectiveFunction
from ..model.support import FLOW_SHOP
from ..model.working_time import WorkingTime

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

ABSENT = -1
"""The duration of a mode that cannot be used in a factory."""
UNUSED = -1
"""It fills the row of a mode that holds fewer resources than another."""
FRESH, UNNAMED = 0, 1
"""The families of a machine that has done nothing yet, and of work that its table leaves out."""
NO_DUE = 2**61
INFEASIBLE = 2**62
"""The value of a solution that has an `overrun`, and the bound if all have."""
_MOST_STRETCH = 20


class Arcs(NamedTuple):
    """Operation `after` starts at least `lag` after operation `before` ends, round the clock.

    An arc joins each operation to the next in its route, and a part's last operation to the first
    of each job that needs the part. The arcs are sorted by `before`.
    """

    before: Ints
    after: Ints
    lag: Ints
    """By the kind of factory in which `before` runs, and by arc."""


class Rank(NamedTuple):
    """Of two solutions, the one with the lower rank is preferred."""

    value: int
    overrun: int
    """The sum of the ticks by which jobs miss their deadlines and exceed their longest waits. A
    job that ends beyond the horizon, for want of working time, counts as `Problem.most_late`."""
    late_jobs: int
    tardiness: int
    finish: int


Criterion: TypeAlias = Literal["value", "late_jobs", "tardiness", "finish"]
"""A field of `Rank` that can be minimised."""


class Solution(NamedTuple):
    """A factory for each job, and a mode, a machine and times for each operation.

    It names no units of other resources: it is enough that no more are needed at once than exist.
    """

    factory: Ints
    mode: Ints
    machine: Ints
    start: Ints
    end: Ints
    rank: Rank

    @property
    def value(self) -> int:
        return self.rank.value


@dataclass(frozen=True, eq=False)
class Problem:
    """Any shop under any objective. Every job has at least one operation.

    An operation of duration 0 occupies nothing, needs no changeover, leaves the machine's
    family as it was, and ignores calendars.
    """

    objective: Objective
    objective_offset: int
    """The cost of the jobs that are already done: one more term of the sum or of the maximum."""
    horizon: int
    """No solution without needless waiting ends later, unless it fits into no working time."""
    kind: Ints
    """By factory."""

    first_op: Ints
    """Job j owns the operations from first_op[j] to before first_op[j + 1], in route order."""
    due: Ints
    """By job, or NO_DUE. Flow time is the tardiness of jobs that are due at their release."""
    deadline: Ints
    """By job: its latest completion, or NO_DUE."""
    weight: Ints
    """By job. All are 1 unless the objective is a sum."""
    allowed: Bools
    """By kind and job."""
    delivery: Ints
    """By kind and job: the time from the end of its last operation to its completion."""

    arcs: Arcs
    job_order: Ints
    """The jobs in an order in which every arc leads forward."""
    permutation: bool
    """Whether all machines of a factory take its jobs in one order. If so, `is_flow_shop`."""

    release: Ints
    """By operation: its own release time or its job's, whichever is later."""
    pause: Bools
    """By operation: whether it may pause while its calendar is closed."""
    max_wait: Ints
    """By operation: the most from its end to the start of the next in its route, or NO_DUE."""
    latest_start: Ints
    """By operation, or NO_DUE. A longest wait that runs from work which has begun sets one."""
    first_mode: Ints
    """Operation o has the modes from first_mode[o] to before first_mode[o + 1]."""

    occupies: Ints
    """By mode: a row of the resources that it holds. The first is its work centre."""
    demand: Ints
    """By mode: how many it holds of each of these."""
    family: Ints
    """By mode: its row and column in its work centre's changeovers."""
    duration: Ints
    """By kind and mode, or ABSENT."""

    count: Ints
    """By kind and resource: how many of it one factory has."""
    calendar: Ints
    """By kind and resource: an index into `calendars`."""
    calendars: tuple[WorkingTime, ...]
    """The first is always open. One that closes for good opens again beyond the horizon."""
    joint_calendar: Mapping[frozenset[int], int]
    """For several `calendars` that one mode needs: the one that is open when all of them are."""
    changeovers: tuple[Ints, ...]
    """By work centre, family before and family after. They take working time, and may pause."""

    ready: Ints
    """By machine: neither work nor a changeover starts earlier."""
    last_family: Ints
    """By machine: the family that it worked on before the schedule begins."""

    @property
    def jobs(self) -> int:
        return len(self.due)

    @property
    def operations(self) -> int:
        return len(self.release)

    @property
    def modes(self) -> int:
        return len(self.family)

    @property
    def centres(self) -> int:
        return len(self.changeovers)

    @property
    def factories(self) -> int:
        return len(self.kind)

    @property
    def kinds(self) -> int:
        return len(self.duration)

    @cached_property
    def features(self) -> frozenset[Feature]:
        """What it holds beyond the paper's job shop, release times and delivery times."""
        first = self.first_op[:-1]
        present = {
            Feature.CHOICES: self.modes > self.operations,
            Feature.COUNTS: self.count.max(initial=0) > 1,
            Feature.CHANGEOVERS: bool(self.changing_centres),
            Feature.CLOSED_TIME: len(self.calendars) > 1,
            Feature.WAITS: self.arcs.lag[:, self.in_route].any(),
            Feature.STEP_RELEASES: (self.release > self.release[first][self.job]).any(),
            Feature.ASSEMBLIES: not self.in_route.all(),
            Feature.PERMUTATION: self.permutation,
            Feature.DEADLINES: (self.deadline != NO_DUE).any(),
            Feature.RESOURCES: self.demand[:, 1:].any(),
            Feature.LONGEST_WAITS: (np.minimum(self.max_wait, self.latest_start) != NO_DUE).any(),
        }
        return frozenset(feature for feature, found in present.items() if found)

    @cached_property
    def is_flow_shop(self) -> bool:
        """Whether all jobs pass the same single machines, once each and in the same order."""
        if not self.jobs or FLOW_SHOP.lacks(self.features):
            return False
        route = self.centre[: self.first_op[1]]
        return bool(
            (np.diff(self.first_op) == len(route)).all()
            and (self.centre.reshape(self.jobs, -1) == route).all()
            and len(np.unique(route)) == len(route)
            and self.count[:, route].max() == 1
        )

    @cached_property
    def has_factory_choice(self) -> bool:
        """Whether any job may go to more than one factory."""
        return bool(((np.bincount(self.kind) @ self.allowed) > 1).any())

    # Jobs and precedence

    def route(self, job: int) -> range:
        return range(self.first_op[job], self.first_op[job + 1])

    @cached_property
    def job(self) -> Ints:
        """By operation."""
        return np.repeat(np.arange(self.jobs, dtype=np.int64), np.diff(self.first_op))

    @cached_property
    def last_op(self) -> Ints:
        """By job."""
        return self.first_op[1:] - 1

    @cached_property
    def first_arc(self) -> Ints:
        """The arcs that leave operation o are from first_arc[o] to before first_arc[o + 1]."""
        leaving = np.bincount(self.arcs.before, minlength=self.operations)
        return np.concatenate([[0], np.cumsum(leaving)])

    @cached_property
    def in_route(self) -> Bools:
        """By arc: whether it lies within one job, and so within one factory."""
        return np.asarray(self.job[self.arcs.before] == self.job[self.arcs.after])

    @cached_property
    def parts(self) -> dict[int, list[int]]:
        """For each job that has any, in `job_order`: the jobs from which arcs lead to it."""
        before, after = (self.job[ops[~self.in_route]] for ops in self.arcs[:2])
        assemblies = self.job_order[np.isin(self.job_order, after)]
        parts: dict[int, list[int]] = {job: [] for job in assemblies.tolist()}
        for part, job in zip(before.tolist(), after.tolist(), strict=True):
            parts[job].append(part)
        return parts

    @cached_property
    def lag_after(self) -> Ints:
        """By kind and operation: the lag to the next in its route, or to its job's completion."""
        lag = np.zeros((self.kinds, self.operations), dtype=np.int64)
        if Feature.WAITS in self.features:
            lag[:, self.arcs.before] = self.arcs.lag
        lag[:, self.last_op] = self.delivery
        return lag

    @cached_property
    def position(self) -> Ints:
        """By operation: its place in an order in which every arc leads forward."""
        return np.argsort(np.argsort(np.argsort(self.job_order)[self.job], kind="stable"))

    def order_by(self, times: Ints | Floats) -> Ints:
        """The operations by these times, but none ahead of one that it follows."""
        (before, after, _), times = self.arcs, times.copy()
        while (behind := times[after] < times[before]).any():
            np.maximum.at(times, after[behind], times[before[behind]])
        return np.lexsort((self.position, times))

    def lags(self, factory: Ints) -> Ints:
        """By arc, when the jobs are in these factories."""
        before = self.arcs.before
        return self.arcs.lag[self.kind[factory][self.job[before]], np.arange(len(before))]

    # Modes

    def modes_of(self, op: int) -> range:
        return range(self.first_mode[op], self.first_mode[op + 1])

    @cached_property
    def operation(self) -> Ints:
        """By mode."""
        return np.repeat(np.arange(self.operations, dtype=np.int64), np.diff(self.first_mode))

    @property
    def centre(self) -> Ints:
        """By mode."""
        return self.occupies[:, 0]

    @cached_property
    def needs(self) -> list[list[tuple[int, int]]]:
        """By mode: the resources that it holds besides its machine, and how many of each."""
        rows = zip(self.occupies[:, 1:].tolist(), self.demand[:, 1:].tolist(), strict=True)
        return [[pair for pair in zip(*row, strict=True) if pair[1]] for row in rows]

    @cached_property
    def mode_calendar(self) -> Ints:
        """By kind and mode: the calendar that is open when all that the mode occupies is."""
        calendar = self.calendar[:, self.centre]
        if Feature.RESOURCES in self.features and Feature.CLOSED_TIME in self.features:
            sets, which = self.calendar_sets()
            joint = [self.joint_calendar[s] if len(s) > 1 else max(s, default=0) for s in sets]
            calendar = np.array(joint)[which]
        return np.where(self.duration > 0, calendar, 0)

    def calendar_sets(self) -> tuple[list[frozenset[int]], Ints]:
        """The sets of closing calendars that modes need, and by kind and mode an index of one."""
        held = np.where(self.occupies == UNUSED, 0, self.calendar[:, self.occupies])
        rows, which = np.unique(held.reshape(-1, held.shape[-1]), axis=0, return_inverse=True)
        return [frozenset(row) - {0} for row in rows.tolist()], which.reshape(held.shape[:-1])

    def stretch(self, length: int) -> Floats:
        """By calendar: the ticks that pass for each working one before `length`, within a cap."""
        worked = np.array([max(hours.worked(length), 1) for hours in self.calendars])
        return np.asarray(np.clip(length / worked, 1, _MOST_STRETCH))

    def least_of_modes(self, by_mode: Ints) -> Ints:
        """Reduce the last axis of an array from modes to operations, by taking the least."""
        if self.modes == self.operations:
            return by_mode
        return np.minimum.reduceat(by_mode, self.first_mode[:-1], axis=-1)

    @cached_property
    def shortest(self) -> Ints:
        """By kind and operation: the least duration, or 0 where the job is not allowed."""
        least = self.least_of_modes(np.where(self.duration == ABSENT, INFEASIBLE, self.duration))
        return np.where(least == INFEASIBLE, 0, least)

    @cached_property
    def typical_duration(self) -> float:
        """The mean over the modes that take time, in the factories where they can be used."""
        durations = self.duration[self.duration > 0]
        return float(durations.mean()) if durations.size else 1.0

    # Machines, which are numbered by factory and then by work centre

    @cached_property
    def first_machine(self) -> Ints:
        """By factory and work centre. The centre's other machines follow it."""
        counts = self.count[self.kind]
        return np.cumsum(counts, dtype=np.int64).reshape(counts.shape) - counts

    def machines_of(self, factory: int, centre: int) -> range:
        first = self.first_machine[factory, centre]
        return range(first, first + self.count[self.kind[factory], centre])

    def locate(self, machine: Ints) -> tuple[Ints, Ints]:
        """The factories and the work centres of some machines."""
        # A centre that a factory lacks has the same first machine as the next, and is passed over.
        group = np.searchsorted(self.first_machine.ravel(), machine, side="right") - 1
        return np.divmod(group, max(self.centres, 1))

    @cached_property
    def machine_location(self) -> tuple[Ints, Ints]:
        """The factories and the work centres of all machines."""
        return self.locate(np.arange(len(self.ready)))

    @cached_property
    def machine_calendar(self) -> Ints:
        """By machine."""
        return np.repeat(self.calendar[self.kind].ravel(), self.count[self.kind].ravel())

    @cached_property
    def centre_ready(self) -> Ints:
        """By kind and work centre: when the first of its machines is ready."""
        ready = np.zeros(self.count.shape, dtype=np.int64)
        if self.ready.any():
            factory, centre = self.machine_location
            ready[self.count > 0] = INFEASIBLE
            np.minimum.at(ready, (self.kind[factory], centre), self.ready)
        return ready

    @cached_property
    def changing_centres(self) -> dict[int, Ints]:
        """The work centres that have changeovers, each with the modes that would occupy it."""
        changing = np.array([len(table) > 2 and table.any() for table in self.changeovers], bool)
        if not changing.any():
            return {}
        modes = np.flatnonzero(changing[self.centre] & (self.duration > 0).any(axis=0))
        modes = modes[np.argsort(self.centre[modes], kind="stable")]
        centres, first = np.unique(self.centre[modes], return_index=True)
        return dict(zip(centres.tolist(), np.split(modes, first)[1:], strict=True))

    def assignment(self, machine: Ints) -> tuple[Ints, Ints]:
        """The jobs' factories and the operations' modes, where the machines alone tell them."""
        factory, centre = self.locate(machine)
        return factory[self.first_op[:-1]], np.flatnonzero(self.centre == centre[self.operation])

    # Values

    @property
    def measure(self) -> Measure:
        return OBJECTIVES[self.objective]

    @cached_property
    def value(self) -> ObjectiveFunction:
        """The objective's value, as a function of the jobs' completions."""
        has_due = self.due != NO_DUE
        return self.measure.function(self.due, has_due, self.weight, self.objective_offset)

    @cached_property
    def worst_value(self) -> int:
        """No solution that fits into the working time has a higher value."""
        return int(self.value(np.full(self.jobs, self.horizon)))

    @cached_property
    def most_late(self) -> int:
        """A cap on one job's lateness that keeps the sums of a `Rank` within 64 bits.

        It is never reached where such a sum is the value.
        """
        return INFEASIBLE // max(1, self.jobs, int(self.weight.sum()))

    def completions(self, factory: Ints, end: Ints) -> Ints:
        """By job."""
        return end[self.last_op] + self.delivery[self.kind[factory], np.arange(self.jobs)]

    def waited_too_long(self, start: Ints, end: Ints) -> Ints:
        """By operation: the ticks by which its job exceeds the longest wait after it.

        Those by which it passes its latest start count too.
        """
        too_long = np.roll(start, -1) - end - self.max_wait
        return np.asarray(np.maximum(too_long, 0) + np.maximum(start - self.latest_start, 0))

    def rank(self, factory: Ints, start: Ints, end: Ints) -> Rank:
        completion = self.completions(factory, end)
        missed = (completion - self.deadline).clip(0, self.most_late)
        overrun = int(np.where(end[self.last_op] > self.horizon, self.most_late, missed).sum())
        if Feature.LONGEST_WAITS in self.features:
            overrun += min(int(self.waited_too_long(start, end).sum(dtype=float)), self.most_late)
        value = INFEASIBLE if overrun else int(self.value(completion))
        late = (completion - self.due).clip(0, self.most_late)
        preferences = np.count_nonzero(late), late @ self.weight, completion.max(initial=0)
        return Rank(value, overrun, *map(int, preferences))

    def solution(
        self, factory: Ints, mode: Ints, machine: Ints, start: Ints, end: Ints
    ) -> Solution:
        """Copy the arrays and attach their rank. The constraints are not checked."""
        factory, mode, machine, start, end = (
            np.array(one, dtype=np.int64) for one in (factory, mode, machine, start, end)
        )
        return Solution(factory, mode, machine, start, end, self.rank(factory, start, end))

    # Related problems

    def with_deadlines_as_due_dates(self) -> "Problem":
        """The problem of missing the deadlines by least. Its value is 0 where all are met."""
        return replace(
            self,
            objective="lateness",
            objective_offset=0,
            due=self.deadline,
            deadline=np.full(self.jobs, NO_DUE),
            weight=np.ones_like(self.weight),
        )

    def with_distinct_factories(self, factories: Ints | list[int]) -> "Problem":
        """The same problem, with each of these factories as a kind of its own."""
        labels = self.kind.copy()
        labels[factories] = self.kinds + np.asarray(factories)
        _, sample, kind = np.unique(labels, return_index=True, return_inverse=True)
        was = self.kind[sample]
        return replace(
            self,
            kind=kind,
            allowed=self.allowed[was],
            delivery=self.delivery[was],
            arcs=self.arcs._replace(lag=self.arcs.lag[was]),
            duration=self.duration[was],
            count=self.count[was],
            calendar=self.calendar[was],
        )

    def with_modes(self, modes: Ints) -> "Problem":
        """The problem with just these modes, in the order of their operations."""
        first_mode = np.searchsorted(self.operation[modes], np.arange(self.operations + 1))
        return replace(
            self,
            first_mode=first_mode,
            occupies=self.occupies[modes],
            demand=self.demand[modes],
            family=self.family[modes],
            duration=self.duration[:, modes],
        )

    def with_jobs(self, kept: Bools) -> "Problem":
        """The problem with just these jobs, and the arcs between them."""
        ops, modes = kept[self.job], kept[self.job[self.operation]]
        before, after, lag = self.arcs
        arcs, op_number = ops[before] & ops[after], np.cumsum(ops) - 1
        return replace(
            self,
            first_op=np.concatenate([[0], np.cumsum(np.diff(self.first_op)[kept])]),
            due=self.due[kept],
            deadline=self.deadline[kept],
            weight=self.weight[kept],
            allowed=self.allowed[:, kept],
            delivery=self.delivery[:, kept],
            arcs=Arcs(op_number[before[arcs]], op_number[after[arcs]], lag[:, arcs]),
            job_order=(np.cumsum(kept) - 1)[self.job_order[kept[self.job_order]]],
            release=self.release[ops],
            pause=self.pause[ops],
            max_wait=self.max_wait[ops],
            latest_start=self.latest_start[ops],
            first_mode=np.concatenate([[0], np.cumsum(np.diff(self.first_mode)[ops])]),
            occupies=self.occupies[modes],
            demand=self.demand[modes],
            family=self.family[modes],
            duration=self.duration[:, modes],
        )
