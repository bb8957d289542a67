"""The first solution needs no compiling: a dispatching rule gives a free machine its next work."""

import math
from dataclasses import dataclass, field
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import ABSENT, NO_DUE, Ints, Problem, Solution
from djsp.core.timing import ScheduleBuilder
from djsp.model.collecting import collector_paused
from djsp.model.working_time import WorkingTime

_MOST_OPERATIONS_IN_TRIALS = 4_000
"""Trying more rules would take the time of a short search, which gains far more."""
# A free machine weighs so many of its most urgent operations, on so many of its idle machines.
_CANDIDATES, _IDLE_MACHINES = 6, 4
_IDLE_COST = 4.0
"""A tick of changing over, or of waiting for a long period, costs so many ticks of urgency."""


@collector_paused()
def first_solution(problem: Problem) -> Solution:
    """Return the best solution of a few rules. A large shop gets the first rule alone."""
    factory = balanced_factories(problem)
    trials = 1 + _MOST_OPERATIONS_IN_TRIALS // (problem.operations + 1)
    rules = priorities(problem, factory)[:trials]
    return min((_Dispatcher(problem, factory, rule).run() for rule in rules), key=lambda p: p.rank)


@dataclass(slots=True)
class _Centre:
    """This is a work centre in one factory. Its machines share one queue."""

    first_machine: int
    count: int
    hours: WorkingTime
    booked: float
    """The queue would be done at this working time."""
    queue: list[tuple[float, int, int]] = field(default_factory=list)
    """This heap holds priorities, operations and modes."""
    idle: list[int] = field(default_factory=list)
    opens: int = 0
    closes: int = 0
    """The present open period, or else the next, lies between these two moments."""
    closed: int = 0
    """So many ticks before that period are closed."""
    called_for: int = 0
    """It is known to be looked at again at this moment."""

    def worked(self, now: int) -> int:
        """Return the working time so far. `now` never falls, so the calendar is seldom asked."""
        if now >= self.closes:
            first, stop, self.closed = self.hours.period_of(self.hours.worked(now))
            self.opens, self.closes = first + self.closed, stop + self.closed
        return (now if now > self.opens else self.opens) - self.closed


class _Dispatcher:
    """The dispatcher simulates the shop, from one event to the next.

    An event is that an operation arrives, a machine comes free or a work centre opens. Numbers
    compare faster than tuples, so it is stored as its moment × `_span`, plus the operation, or the
    machine counted on from `_freed` or from `_opened`.
    """

    def __init__(self, problem: Problem, factory: Ints, priority: NDArray[np.float64]) -> None:
        self._problem, self._builder = problem, ScheduleBuilder(problem, factory)
        self._priority: list[float] = priority.tolist()
        self._first_mode: list[int] = problem.first_mode.tolist()
        self._missing: list[int] = np.bincount(
            problem.arcs.after, minlength=problem.operations
        ).tolist()
        """By operation: how many of its predecessors have not started."""
        self._freed = problem.operations
        self._opened = self._freed + len(problem.ready)
        self._span = self._opened + len(problem.ready)
        self._events: list[int] = []

        place = factory[problem.job[problem.operation]], problem.centre
        first, count = problem.first_machine[place], problem.count[problem.kind][place]
        self._centre: list[int] = first.tolist()
        """By mode: the first machine of its work centre in the job's factory."""
        self._centre_of: dict[int, _Centre] = {}
        """By machine."""
        used, sample = np.unique(first[count > 0], return_index=True)
        for machine, size in zip(used.tolist(), count[count > 0][sample].tolist(), strict=True):
            booked = sum(free / size for free in self._builder.free[machine : machine + size])
            centre = _Centre(machine, size, self._builder.calendar[machine], booked)
            self._centre_of |= dict.fromkeys(range(machine, machine + size), centre)

    def run(self) -> Solution:
        events, span, ready = self._events, self._span, self._problem.ready.tolist()
        events += [ready[machine] * span + self._freed + machine for machine in self._centre_of]
        arrivals = enumerate(self._builder.arrival)
        events += [time * span + op for op, time in arrivals if not self._missing[op]]
        events.sort()
        while events:
            now, changed = events[0] // span, []
            first = now * span
            while events and events[0] - first < span:
                subject = heappop(events) - first
                if subject < self._freed:
                    centre = self._enqueue(subject, now)
                elif subject < self._opened:
                    centre = self._centre_of[subject - self._freed]
                    centre.idle.append(subject - self._freed)
                else:
                    centre = self._centre_of[subject - self._opened]
                if centre and centre.queue and centre.idle:
                    changed.append(centre)
            for centre in changed:
                worked = centre.worked(now)
                if now >= centre.opens:
                    while centre.queue and centre.idle:
                        self._pick(centre, worked)
                elif centre.called_for < centre.opens:  # More may come while it is closed.
                    centre.called_for = centre.opens
                    heappush(events, centre.opens * span + self._opened + centre.first_machine)
        return self._builder.solution()

    def _enqueue(self, op: int, now: int) -> _Centre | None:
        """Put an operation into the queue where it would end first, unless it takes no time."""
        modes, least = range(self._first_mode[op], self._first_mode[op + 1]), math.inf
        for mode in modes:
            duration = self._builder.duration[mode]
            if duration == 0:
                self._start(op, mode, self._centre[mode], 0)
                return None
            if duration != ABSENT:
                centre = self._centre_of[self._centre[mode]]
                begin: float = centre.worked(now)
                if centre.booked > begin:
                    begin = centre.booked
                # The duration counts twice, since it holds up all that comes later too.
                end = len(modes) > 1 and centre.hours.end_at(int(begin) + duration) + duration
                if end < least:
                    least, chosen = end, (centre, mode, begin + duration / centre.count)
        centre, mode, centre.booked = chosen
        heappush(centre.queue, (self._priority[op], op, mode))
        return centre

    def _pick(self, centre: _Centre, worked: int) -> None:
        """Start one of the most urgent operations on one of the idle machines."""
        earliest, queue, idle = self._builder.earliest, centre.queue, centre.idle[:_IDLE_MACHINES]
        urgent: list[tuple[float, int, int]] = []
        best = math.inf, 0, 0, 0, 0
        # Nothing starts sooner than now, so the less urgent soon cannot win.
        at_once = _IDLE_COST * worked
        while queue and queue[0][0] + at_once <= best[0] and len(urgent) < _CANDIDATES:
            priority, op, mode = entry = heappop(queue)
            urgent.append(entry)
            for machine in idle:
                start = earliest(op, mode, machine, worked)
                if (option := (priority + _IDLE_COST * start, op, mode, machine, start)) < best:
                    best = option
        _, op, mode, machine, start = best
        for entry in urgent:
            if entry[1] != op:
                heappush(queue, entry)
        centre.idle.remove(machine)
        self._start(op, mode, machine, start)
        heappush(self._events, self._builder.end[op] * self._span + self._freed + machine)

    def _start(self, op: int, mode: int, machine: int, worked: int) -> None:
        builder, missing = self._builder, self._missing
        builder.append_at(op, mode, machine, worked)
        for successor in builder.successors(op):
            missing[successor] -= 1
            if not missing[successor]:
                heappush(self._events, builder.arrival[successor] * self._span + successor)


# What is decided beforehand: each job's factory, and each operation's priority.


_QUEUEING = 2.0
"""A job is taken to need this many times its work."""


def balanced_factories(problem: Problem) -> Ints:
    """Give each job to the factory whose work centres it crowds least, for their working time."""
    factory = np.zeros(problem.jobs, dtype=np.int64)
    if problem.factories == 1 or not problem.jobs:
        return factory
    kind, work = problem.kind, _shared_work(problem)
    by_kind = _capacity(problem, work)
    capacity = by_kind[kind]
    load = np.zeros(capacity.shape)
    np.add.at(load, problem.machine_location, problem.ready)
    load *= capacity / np.maximum(problem.count[kind], 1)
    first = problem.first_mode[problem.first_op]
    size = np.add.reduceat(work, first[:-1], axis=1).max(axis=0)
    dated = problem.measure.dated
    # A mode crowds its work centre by its `share` of the capacity, times the load that it finds.
    share = work / by_kind[:, problem.centre]
    own = np.add.reduceat(work * share / 2, first[:-1], axis=1) + problem.delivery * size
    own[~problem.allowed], limits = np.inf, first.tolist()
    # In the order of the due dates, the factories are in balance at every moment.
    for job in np.lexsort((-size, problem.due * dated)).tolist():
        modes = slice(limits[job], limits[job + 1])
        centres = problem.centre[modes]
        crowding = np.vecdot(load.take(centres, axis=1), share[:, modes].take(kind, axis=0))
        factory[job] = chosen = (crowding + own[:, job][kind]).argmin()
        np.add.at(load[chosen], centres, work[kind[chosen], modes])
    return factory


def priorities(problem: Problem, factory: Ints) -> list[NDArray[np.float64]]:
    """Return rules for the objective, the likeliest first. Each is by operation: less is sooner."""
    in_its_factory = problem.kind[factory][problem.job], np.arange(problem.operations)
    length = (problem.shortest + problem.lag_after)[in_its_factory].astype(float)
    done = np.cumsum(length)
    to_do = done[problem.last_op][problem.job] - done + length
    if not problem.measure.dated:
        return [_latest_starts(problem, np.zeros(problem.jobs), to_do)]
    due = np.where(problem.due == NO_DUE, 2.0 * problem.horizon, problem.due)
    rules = [_latest_starts(problem, due, _QUEUEING * to_do)]
    if problem.measure.summed and problem.jobs:
        # Where most jobs are late anyway, it pays to finish the short and heavy ones first.
        share = np.maximum(problem.weight, 1e-3) / max(problem.weight.mean(), 1e-3)
        burden = to_do[problem.first_op[:-1]] / share
        crowd = (
            problem.operations / max(len(problem.ready), 1) * length.mean() / max(burden.mean(), 1)
        )
        mild, strong = (
            _latest_starts(problem, due + crowd * pull * burden, to_do) for pull in (0.3, 1)
        )
        rules = [mild, *rules, strong]
    return rules


def _latest_starts(
    problem: Problem, due: NDArray[np.float64], to_do: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return each operation's latest start. A part is due when its assembly should start."""
    due = due.copy()
    for job, parts in reversed(problem.parts.items()):
        due[parts] = np.minimum(due[parts], due[job] - to_do[problem.first_op[job]])
    return np.asarray(due[problem.job] - to_do, dtype=np.float64)


def _shared_work(problem: Problem) -> NDArray[np.float64]:
    """Share out each operation's work among its modes, most to the quick ones, by kind and mode."""
    duration = problem.duration.astype(float)
    appeal = np.where(problem.duration == ABSENT, 0, np.maximum(duration, 1e-3) ** -2)
    total = np.add.reduceat(appeal, problem.first_mode[:-1], axis=1)[:, problem.operation]
    work = np.zeros(duration.shape)
    np.divide(duration * appeal, total, out=work, where=total > 0)
    return work


def _capacity(problem: Problem, work: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return, by kind and work centre, its machines times the share of the time that it is open."""
    busiest = np.bincount(problem.centre, work.max(axis=0), problem.centres)
    machines = np.maximum(problem.count[problem.kind].sum(axis=0), 1)
    weeks = max(hours.week for hours in problem.calendars)
    length = (
        min(int(problem.release.max() + 4 * (busiest / machines).max()) + weeks, problem.horizon)
        + 1
    )
    share = np.array([hours.worked(length) / length for hours in problem.calendars])
    capacity: NDArray[np.float64] = problem.count * share[problem.calendar]
    return np.maximum(capacity, 1e-9)
