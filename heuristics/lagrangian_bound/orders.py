"""Lay a problem out as orders that plan alone, and its calendars on a grid.

An *order* is a job that has a cost, with all parts below it that have none. A part that several
jobs need belongs to one of them, and the others only wait for its earliest completion. What belongs
to no order is left out, which relaxes the problem further. A mode that holds resources beside its
machine pays for only one of them all.

Moments count from the earliest start of any operation. A *point* is a time on a calendar's axis of
working time, which begins early enough for any changeover.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from djsp.bounds.capacity import useful_calendars
from djsp.bounds.heads_and_tails import NEVER, Heads, tails
from djsp.core.problem import NO_DUE, Bools, Floats, Ints, Problem

from ..arrays import NO_JOB, Records
from ..references import by_reference

ORDER = np.dtype(
    [
        ("first_job", "i8"),
        ("last_job", "i8"),  # This one has the cost. Each job comes behind its parts.
        ("earliest", "i8"),  # None of its work starts sooner.
        ("alone", "i8"),  # Its completion in an empty shop.
        ("due", "f8"),
        ("rate", "f8"),  # The cost of each tick that it is late.
        ("penalty", "f8"),  # The cost of being late at all.
    ],
    align=True,
)
JOB = np.dtype([("first_op", "i8"), ("stop_op", "i8"), ("assembly", "i8")], align=True)
MODE = np.dtype(
    [
        ("pool", "i8"),  # Its work centre or one resource, in all factories of one kind.
        ("calendar", "i8"),
        ("changeover", "i8"),  # The shortest that can come before it.
        ("length", "i8"),  # That changeover and its duration.
        ("earliest", "i8"),  # The first point for the changeover, or NEVER if it cannot be used.
        ("lag", "i8"),
        ("tail", "i8"),  # The least time from its end to its order's completion.
        ("pause", "?"),
    ],
    align=True,
)


@by_reference
class Orders(NamedTuple):
    """Jobs, operations and modes are numbered anew, so that those of an order lie together."""

    orders: Records
    jobs: Records
    first_mode: Ints
    modes: Records
    """By kind and mode."""


class Layout:
    """These are the orders of a problem, and the machines' time to `stretch` times `finish`."""

    def __init__(self, problem: Problem, finish: int, stretch: float) -> None:
        self._problem, heads = problem, Heads.of(problem)
        self._origin = int(heads.start.min())
        self.length = int(stretch * (min(finish, problem.horizon) - self._origin)) + 1
        """Prices hold for so many ticks. Any later time is free."""
        self._calendar = useful_calendars(problem)
        self._centre = _busiest_held(problem, self._calendar, self._origin + self.length)
        changeover = least_changeovers(problem).clip(max=self.length)
        changeover *= self._centre == problem.centre
        self._lead = int(changeover.max())
        self._zero = np.array([one.worked(self._origin) for one in problem.calendars]) - self._lead
        """By calendar: the working time at its point 0."""
        self.calendars = len(problem.calendars)
        self.points = self.length + self._lead

        jobs, assembly, remaining = _jobs_by_order(problem)
        kept = np.full(problem.jobs, NO_JOB)
        kept[jobs] = np.arange(len(jobs))
        modes = np.flatnonzero(kept[problem.job[problem.operation]] != NO_JOB)
        modes = modes[np.argsort(kept[problem.job[problem.operation[modes]]], kind="stable")]
        first_mode = np.flatnonzero(np.diff(problem.operation[modes], prepend=-1, append=-1))
        job_records = np.zeros(len(jobs), JOB)
        job_records["stop_op"] = np.cumsum(np.diff(problem.first_op)[jobs])
        job_records["first_op"][1:] = job_records["stop_op"][:-1]
        job_records["assembly"] = np.where(assembly[jobs] == NO_JOB, NO_JOB, kept[assembly[jobs]])
        self.orders = Orders(
            self._order_records(heads, jobs, np.flatnonzero(assembly[jobs] == NO_JOB)),
            job_records,
            first_mode,
            self._mode_records(heads, modes, changeover[modes], remaining),
        )

    @cached_property
    def first_op(self) -> Ints:
        """By order, and then the number of operations."""
        orders, jobs = self.orders.orders, self.orders.jobs
        return np.append(jobs["first_op"][orders["first_job"]], jobs["stop_op"][-1])

    @property
    def pools(self) -> int:
        return self._problem.count.size

    @property
    def work(self) -> float:
        """Planning all orders on a grid of single ticks takes about so much work."""
        usable = np.count_nonzero(self.orders.modes["earliest"] != NEVER)
        return float(usable / 2 + self.pools) * self.points

    def moments(self, step: int) -> Ints:
        """Return, by calendar, when the working time up to every `step`-th point is done."""
        points = np.arange(0, self.points + 4 * step, step)
        table = np.empty((len(self._zero), len(points)), dtype=np.int64)
        one, pause = np.ones_like(points), np.ones(len(points), dtype=np.bool_)
        for row, hours, zero in zip(table, self._problem.calendars, self._zero, strict=True):
            # Far beyond the end a moment might not fit into 64 bits, and is of no interest.
            last = hours.worked(self._origin + self.length) + 1
            worked = (zero + points).clip(1, last)
            ends = hours.earliest_times(worked - 1, one, pause)[1] - self._origin
            ends[zero + points > last] = NEVER
            row[:] = np.where(points <= self._lead, points - self._lead, ends.clip(max=NEVER))
        return table

    def cells(self, shift: int) -> int:
        """Return how many cells of 2 ** `shift` points cover the `moments` of any finer grid."""
        return (self.points >> shift) + 6

    def supply(self, shift: int) -> Floats:
        """Return, by pool and cell of 2 ** `shift` points, the machines that are ready."""
        problem, cell, cells = self._problem, 1 << shift, self.cells(shift)
        factory, centre = problem.machine_location
        ready, calendar = np.zeros(len(factory)), self._calendar[problem.kind[factory], centre]
        for index, hours in enumerate(problem.calendars):
            on_it = calendar == index
            # A machine's first changeover may be shorter than any other, so it gets time for one.
            ready[on_it] = hours.worked_by(problem.ready[on_it]) - self._zero[index] - self._lead
        first, part = np.divmod((ready / cell).clip(0, cells - 1), 1)
        joining = np.zeros((problem.count.size, cells + 1))
        pool = problem.kind[factory] * problem.centres + centre
        np.add.at(joining, (pool, first.astype(np.int64)), 1 - part)
        np.add.at(joining, (pool, first.astype(np.int64) + 1), part)
        return np.ascontiguousarray(np.cumsum(joining, axis=1)[:, :-1])

    def _order_records(self, heads: Heads, jobs: Ints, last: Ints) -> Records:
        problem, orders = self._problem, np.zeros(len(last), ORDER)
        orders["last_job"], orders["first_job"][1:] = last, last[:-1] + 1
        by_job = np.minimum.reduceat(
            heads.start.min(axis=0), problem.first_mode[problem.first_op[:-1]]
        )
        orders["earliest"] = np.minimum.reduceat(by_job[jobs], orders["first_job"]) - self._origin
        orders["alone"] = heads.alone[jobs[last]] - self._origin
        orders["due"] = problem.due[jobs[last]] - self._origin
        orders["rate" if problem.measure.in_time else "penalty"] = problem.weight[jobs[last]]
        return orders

    def _mode_records(
        self, heads: Heads, modes: Ints, changeover: Ints, remaining: Ints
    ) -> Records:
        problem, records = self._problem, np.zeros((self._problem.kinds, len(modes)), MODE)
        op = problem.operation[modes]
        centre = self._centre[modes]
        duration = problem.duration[:, modes]
        records["pool"] = np.arange(problem.kinds)[:, None] * problem.centres + centre
        records["calendar"] = calendar = np.where(duration > 0, self._calendar[:, centre], 0)
        records["changeover"] = (duration > 0) * changeover
        records["length"] = records["changeover"] + duration
        records["lag"], records["pause"] = problem.lag_after[:, op], problem.pause[op]
        records["tail"] = tails(problem)[:, op] + remaining[problem.job[op]]
        head = heads.start[:, modes]
        usable = head + duration < self._origin + self.length
        records["earliest"] = NEVER
        for index in np.unique(calendar[usable]).tolist():
            on_it = usable & (calendar == index)
            point = problem.calendars[index].worked_by(head[on_it]) - self._zero[index]
            records["earliest"][on_it] = point - records["changeover"][on_it]
        return records


def has_cost(problem: Problem) -> Bools:
    """Return, by job, whether its completion can change the value."""
    return np.asarray((problem.due != NO_DUE) & (problem.weight > 0))


def least_changeovers(problem: Problem) -> Ints:
    """Return, by mode, the shortest changeover to it from any other work of its work centre."""
    least = np.zeros(problem.modes, dtype=np.int64)
    for centre, modes in problem.changing_centres.items():
        if len(modes) > 1:
            present, family, count = np.unique(
                problem.family[modes], return_inverse=True, return_counts=True
            )
            table = problem.changeovers[centre][np.ix_(present, present)]
            only = np.flatnonzero(count == 1)
            table[only, only] = NEVER
            least[modes] = table.min(axis=0)[family]
    return least


def _busiest_held(problem: Problem, calendar: Ints, finish: int) -> Ints:
    """Return, by mode, its busiest resource, or its work centre if any machine is as busy as that.

    Each mode that pays for a resource lowers its machine's prices, so only a bottleneck should.
    The loads are those of an even spread of each operation over its modes and factories.
    """
    if problem.occupies.shape[1] == 1:
        return problem.centre
    ways = (problem.duration >= 0) * np.bincount(problem.kind)[:, None]
    spread = np.bincount(problem.operation, ways.sum(axis=0))[problem.operation]
    work = (ways * problem.duration).sum(axis=0) / spread
    held, is_held = problem.occupies.clip(min=0), problem.demand > 0
    load = np.bincount(held.ravel(), (work[:, None] * is_held).ravel(), problem.centres)
    worked = np.array([hours.worked(finish) for hours in problem.calendars], dtype=float)
    supply = (problem.count * worked[calendar])[problem.kind].sum(axis=0)
    busy = np.where(is_held, (load / (supply + 1))[held], 0)
    busy[:, 0] = busy[:, 0].max()
    return np.asarray(held[np.arange(problem.modes), busy.argmax(axis=1)])


def _jobs_by_order(problem: Problem) -> tuple[Ints, Ints, Ints]:
    """Return the jobs of all orders in sequence.

    Also return, by job, the assembly in its order that needs it, and the least time from its
    completion to the order's.
    """
    order = np.where(has_cost(problem), np.arange(problem.jobs), NO_JOB)
    assembly, remaining = np.full(problem.jobs, NO_JOB), np.zeros(problem.jobs, dtype=np.int64)
    first = problem.first_op[:-1]
    length = (problem.shortest[:, first] + tails(problem)[:, first]).min(axis=0)
    for job, parts in reversed(problem.parts.items()):
        for part in parts if order[job] != NO_JOB else ():
            if order[part] == NO_JOB:
                order[part], assembly[part] = order[job], job
                remaining[part] = remaining[job] + length[job]
    jobs = problem.job_order[order[problem.job_order] != NO_JOB]
    return jobs[np.argsort(order[jobs], kind="stable")], assembly, remaining
