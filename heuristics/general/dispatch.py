"""The first solution needs no compiling: a dispatching rule gives a free machine its next work."""

import math
from collections import defaultdict
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import ABSENT, NO_DUE, Ints, Problem, Solution
from djsp.core.timing import ScheduleBuilder

_MOST_OPERATIONS_IN_TRIALS = 4_000
"""Trying more rules would take the time of a short search, which gains far more."""
# A free machine weighs so many of its most urgent operations, on so many of its idle machines.
_CANDIDATES, _IDLE_MACHINES = 6, 4
_IDLE_COST = 4.0
"""A tick of changing over, or of waiting for a long period, costs so many ticks of urgency."""
_ARRIVAL, _FREED, _PICK = range(3)


def first_solution(problem: Problem) -> Solution:
    """Return the best solution of a few rules. A large shop gets the first rule alone."""
    factory = balanced_factories(problem)
    trials = 1 + _MOST_OPERATIONS_IN_TRIALS // (problem.operations + 1)
    rules = priorities(problem, factory)[:trials]
    return min((_Dispatcher(problem, factory, rule).run() for rule in rules), key=lambda p: p.rank)


class _Dispatcher:
    """The dispatcher simulates the shop. The machines of a work centre share one queue."""

    def __init__(self, problem: Problem, factory: Ints, priority: NDArray[np.float64]) -> None:
        self._problem, self._builder = problem, ScheduleBuilder(problem, factory)
        self._priority: list[float] = priority.tolist()
        place = factory[problem.job[problem.operation]], problem.centre
        self._centre: list[int] = problem.first_machine[place].tolist()
        """By mode: its work centre in the job's factory, which goes by its first machine."""
        self._count: list[int] = problem.count[problem.kind][place].tolist()
        self._first_mode: list[int] = problem.first_mode.tolist()
        self._queue: defaultdict[int, list[tuple[float, int, int]]] = defaultdict(list)
        self._idle: defaultdict[int, list[int]] = defaultdict(list)
        self._booked: defaultdict[int, float] = defaultdict(float)
        """By work centre: the working time at which its queue would be done."""
        self._missing: list[int] = np.bincount(
            problem.arcs.after, minlength=problem.operations
        ).tolist()
        """By operation: how many of its predecessors have not started."""
        self._events: list[tuple[int, int, int, int]] = []

    def run(self) -> Solution:
        ready = self._problem.ready.tolist()
        for centre, count in set(zip(self._centre, self._count, strict=True)):
            for machine in range(centre, centre + count):
                heappush(self._events, (ready[machine], _FREED, centre, machine))
                self._booked[centre] += self._builder.free[machine] / count
        for op, missing in enumerate(self._missing):
            if not missing:
                self._expect(op)
        while self._events:
            now, event, subject, machine = heappop(self._events)
            if event == _ARRIVAL:
                self._enqueue(subject, now)
            elif event == _FREED:
                self._idle[subject].append(machine)
                self._wake(subject, now)
            elif self._queue[subject] and self._idle[subject]:
                self._pick(subject, now)
                self._wake(subject, now)
        return self._builder.solution()

    def _expect(self, op: int) -> None:
        heappush(self._events, (self._builder.arrival[op], _ARRIVAL, op, 0))

    def _enqueue(self, op: int, now: int) -> None:
        builder, estimates = self._builder, []
        for mode in range(self._first_mode[op], self._first_mode[op + 1]):
            duration, centre = builder.duration[mode], self._centre[mode]
            if duration == 0:
                self._start(op, mode, centre)
                return
            if duration != ABSENT:
                hours = builder.calendar[centre]
                begin = max(hours.worked(now), self._booked[centre])
                # The duration counts twice, since it holds up all that comes later too.
                estimates.append((hours.end_at(int(begin) + duration) + duration, mode, begin))
        _, mode, begin = min(estimates)
        centre = self._centre[mode]
        self._booked[centre] = begin + builder.duration[mode] / self._count[mode]
        heappush(self._queue[centre], (self._priority[op], op, mode))
        self._wake(centre, now)

    def _wake(self, centre: int, now: int) -> None:
        """Schedule the next pick. A closed work centre waits until it opens, as more may come."""
        if self._queue[centre] and self._idle[centre]:
            hours = self._builder.calendar[centre]
            heappush(self._events, (hours.start_at(hours.worked(now)), _PICK, centre, 0))

    def _pick(self, centre: int, now: int) -> None:
        builder, queue, idle = self._builder, self._queue[centre], self._idle[centre]
        worked, urgent, best = builder.calendar[centre].worked(now), [], (math.inf, 0, 0, 0)
        for _ in range(_CANDIDATES):
            # Nothing starts sooner than now, so the less urgent soon cannot win.
            if not queue or queue[0][0] + _IDLE_COST * worked > best[0]:
                break
            priority, op, mode = entry = heappop(queue)
            urgent.append(entry)
            for machine in idle[:_IDLE_MACHINES]:
                cost = priority + _IDLE_COST * builder.earliest(op, mode, machine, worked)
                best = min(best, (cost, op, mode, machine))
        _, op, mode, machine = best
        for entry in urgent:
            if entry[1] != op:
                heappush(queue, entry)
        idle.remove(machine)
        self._start(op, mode, machine)
        heappush(self._events, (max(now, builder.end[op]), _FREED, centre, machine))

    def _start(self, op: int, mode: int, machine: int) -> None:
        self._builder.append(op, mode, machine)
        for successor in self._builder.successors(op):
            self._missing[successor] -= 1
            if not self._missing[successor]:
                self._expect(successor)


# What is decided beforehand: each job's factory, and each operation's priority.


_QUEUEING = 2.0
"""A job is taken to need this many times its work."""


def balanced_factories(problem: Problem) -> Ints:
    """Give each job to the factory whose work centres it crowds least, for their working time."""
    factory = np.zeros(problem.jobs, dtype=np.int64)
    if problem.factories == 1 or not problem.jobs:
        return factory
    kind, work = problem.kind, _shared_work(problem)
    capacity = _capacity(problem, work)[kind]
    load = np.zeros(capacity.shape)
    np.add.at(load, problem.machine_location, problem.ready)
    load *= capacity / np.maximum(problem.count[kind], 1)
    first = problem.first_mode[problem.first_op]
    size = np.add.reduceat(work, first[:-1], axis=1).max(axis=0)
    dated = problem.measure.dated
    # In the order of the due dates, the factories are in balance at every moment.
    for job in np.lexsort((-size, problem.due * dated)).tolist():
        modes = slice(first[job], first[job + 1])
        centres, added = problem.centre[modes], work[kind, modes]
        crowding = ((load[:, centres] + added / 2) * added / capacity[:, centres]).sum(axis=1)
        crowding += problem.delivery[kind, job] * size[job]
        chosen = int(np.where(problem.allowed[kind, job], crowding, np.inf).argmin())
        np.add.at(load[chosen], centres, added[chosen])
        factory[job] = chosen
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
