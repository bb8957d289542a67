"""Give operations their earliest times, once their machines and their order are chosen.

The result is a semi-active schedule. With calendars too, a later start never gives an earlier end,
so it is the best that those machines and that order allow.
"""

from heapq import heappop, heappush

import numpy as np

from ..model.features import Feature
from ..model.support import JOB_SHOP
from ..model.working_time import NEVER, WorkingTime
from .job_shop import JobShop
from .problem import Ints, Problem, Solution
from .units import Units, allocate

_MOST_DELAYS = 1_000
"""An order that delays one operation so often is taken to leave no room for a longest wait."""


def left_shifted(
    problem: Problem,
    factory: Ints,
    mode: Ints,
    machine: Ints,
    order: Ints,
    units: Units | None = None,
) -> Solution:
    """Start each operation as early as possible, in an order that respects the arcs.

    Where modes hold other resources, each of their `units` keeps to that order too. An order in
    which a longest wait cannot be kept gives a solution with an overrun.
    """
    if problem.features & {Feature.RESOURCES, Feature.LONGEST_WAITS}:
        assert units is not None or Feature.RESOURCES not in problem.features
        return _Sequences(problem, factory, mode, machine, order, units).earliest()
    if JOB_SHOP.covers(problem.features, problem.objective):
        return JobShop(problem).left_shifted(factory, order)
    builder = ScheduleBuilder(problem, factory)
    modes, machines = mode.tolist(), machine.tolist()
    for op in order.tolist():
        builder.append(op, modes[op], machines[op])
    return builder.solution()


def compacted(problem: Problem, solution: Solution) -> Solution:
    """Take the needless waiting out of a solution. No operation starts later for it."""
    order = np.lexsort((problem.position, solution.end, solution.start))
    units = allocate(problem, solution) if Feature.RESOURCES in problem.features else None
    shifted = left_shifted(problem, *solution[:3], order, units)
    # On very fine ticks, the delays that keep the longest waits can be too many to go through.
    return solution if shifted.rank.overrun > solution.rank.overrun else shifted


class ScheduleBuilder:
    """Appends one operation at a time to a machine's sequence, with the jobs' factories fixed.

    It knows neither other resources nor longest waits.
    """

    def __init__(self, problem: Problem, factory: Ints) -> None:
        self.problem, self._factory = problem, factory
        in_its_factory = problem.kind[factory][problem.job[problem.operation]]
        self.duration: list[int] = problem.duration[
            in_its_factory, np.arange(problem.modes)
        ].tolist()
        """By mode."""
        self.calendar: list[WorkingTime] = [
            problem.calendars[index] for index in problem.machine_calendar.tolist()
        ]
        """By machine."""
        self.free: list[int] = [
            calendar.worked(time)
            for calendar, time in zip(self.calendar, problem.ready.tolist(), strict=True)
        ]
        """By machine: the point of its working time from which it is free."""
        self.arrival: list[int] = problem.release.tolist()
        """By operation: when its job is ready for it, once its predecessors are appended."""
        self.end = [0] * problem.operations
        self._start, self._mode, self._machine = (self.end.copy() for _ in range(3))
        self._last_family: list[int] = problem.last_family.tolist()
        self._family: list[int] = problem.family.tolist()
        tables = [table if table.any() else None for table in problem.changeovers]
        self._changeovers = [tables[centre] for centre in problem.centre.tolist()]
        self._period = [(0, 0, 0)] * len(self.free)
        """By machine: the `period_of` its last work. The next is likely to lie in it too."""
        self._pause: list[bool] = problem.pause.tolist()
        self._first_arc: list[int] = problem.first_arc.tolist()
        self._after: list[int] = problem.arcs.after.tolist()
        self._lag: list[int] = problem.lags(factory).tolist()

    def successors(self, op: int) -> list[int]:
        return self._after[self._first_arc[op] : self._first_arc[op + 1]]

    def earliest(self, op: int, mode: int, machine: int, arrived: int) -> int:
        """Where on the machine's working time the operation can start, if it has `arrived`."""
        worked = self.free[machine]
        if (changeovers := self._changeovers[mode]) is not None:
            worked += changeovers.item(self._last_family[machine], self._family[mode])
        if arrived > worked:
            worked = arrived
        if self._pause[op]:
            return worked
        calendar = self.calendar[machine]
        fitted = calendar.unbroken(worked, self.duration[mode])
        return max(worked, calendar.worked(self.problem.horizon)) if fitted is None else fitted

    def append(self, op: int, mode: int, machine: int) -> None:
        worked = 0
        if self.duration[mode]:
            arrived = self.calendar[machine].worked(self.arrival[op])
            worked = self.earliest(op, mode, machine, arrived)
        self.append_at(op, mode, machine, worked)

    def append_at(self, op: int, mode: int, machine: int, worked: int) -> None:
        """Append an operation at the point of working time that `earliest` has found."""
        arrival = self.arrival
        start = end = arrival[op]
        if duration := self.duration[mode]:
            _, stop, closed = self._period[machine]
            if worked >= stop:
                _, stop, closed = self._period[machine] = self.calendar[machine].period_of(worked)
            start, done = worked + closed, worked + duration
            if done > stop:
                _, stop, closed = self._period[machine] = self.calendar[machine].period_of(done - 1)
            end = done + closed
            self.free[machine], self._last_family[machine] = done, self._family[mode]
        self._mode[op], self._machine[op], self._start[op], self.end[op] = mode, machine, start, end
        for arc in range(self._first_arc[op], self._first_arc[op + 1]):
            if (reached := end + self._lag[arc]) > arrival[self._after[arc]]:
                arrival[self._after[arc]] = reached

    def solution(self) -> Solution:
        lists = self._mode, self._machine, self._start, self.end
        return self.problem.solution(self._factory, *(np.array(one, np.int64) for one in lists))


class _Sequences:
    """Times the fixed sequences of machines and units by label correcting, with longest waits.

    A job that would wait too long has its earlier operation delayed, along with all that follows
    that one. Of the operations whose times are stale, the first in the order is timed next.
    """

    def __init__(
        self,
        problem: Problem,
        factory: Ints,
        mode: Ints,
        machine: Ints,
        order: Ints,
        units: Units | None,
    ) -> None:
        self._problem, self._order = problem, order.tolist()
        self._choices = factory, mode, machine
        chosen = problem.kind[factory][problem.job], mode
        self._duration: list[int] = problem.duration[chosen].tolist()
        self._hours = [problem.calendars[index] for index in problem.mode_calendar[chosen].tolist()]
        self._release: list[int] = problem.release.tolist()
        self._before: list[list[tuple[int, int, WorkingTime]]] = [[] for _ in self._order]
        """By operation: each predecessor, and the time after it that must pass on a calendar."""
        always, arcs = problem.calendars[0], problem.arcs
        for before, after, lag in np.c_[arcs.before, arcs.after, problem.lags(factory)].tolist():
            self._before[after].append((before, lag, always))
        last: dict[int, int] = {}
        family, last_family = problem.family[mode].tolist(), problem.last_family.tolist()
        centre, machines = problem.centre[mode].tolist(), machine.tolist()
        for op in filter(self._duration.__getitem__, self._order):
            on = machines[op]
            changeover = problem.changeovers[centre[op]].item(last_family[on], family[op])
            held = [(on, changeover, problem.calendars[problem.machine_calendar[on]])]
            held += [(unit, 0, always) for unit in (units[op] if units else ())]
            for unit, gap, hours in held:
                if unit in last:
                    self._before[op].append((last[unit], gap, hours))
                else:
                    ready = hours.end_of(problem.ready.item(unit), gap)
                    self._release[op] = max(self._release[op], ready)
                last[unit] = op
            last_family[on] = family[op]

    def earliest(self) -> Solution:
        problem, order, release = self._problem, self._order, self._release
        place, max_wait = np.argsort(order).tolist(), problem.max_wait.tolist()
        after: list[list[int]] = [[] for _ in order]
        for op, predecessors in enumerate(self._before):
            for before, _, _ in predecessors:
                after[before].append(op)
        start, end, delays = [0] * len(order), [-1] * len(order), [0] * len(order)
        stale, is_stale, keeps_waits = list(range(len(order))), [True] * len(order), True
        while stale:
            op = order[heappop(stale)]
            is_stale[op], was = False, end[op]
            arrivals = [hours.end_of(end[before], gap) for before, gap, hours in self._before[op]]
            start[op], end[op] = self._times(op, max([release[op], *arrivals]))
            changed = after[op] * (end[op] != was)
            # The last operation of a job has no longest wait, so this stays within one job.
            if keeps_waits and (least_end := start[op] - max_wait[op - 1]) > end[op - 1]:
                early = op - 1
                release[early] = (
                    self._hours[early].start_of(least_end - 1, self._duration[early]) + 1
                )
                delays[early] += 1
                keeps_waits = delays[early] < _MOST_DELAYS and least_end <= problem.horizon
                changed.append(early)
            for other in changed:
                if not is_stale[other]:
                    is_stale[other] = True
                    heappush(stale, place[other])
        return problem.solution(*self._choices, np.array(start), np.array(end))

    def _times(self, op: int, ready: int) -> tuple[int, int]:
        hours, duration = self._hours[op], self._duration[op]
        start = hours.earliest_start(ready, duration, bool(self._problem.pause[op]))
        if start >= NEVER:  # It fits into no period, and is put beyond the horizon.
            start = hours.earliest_start(max(ready, self._problem.horizon), duration, pause=True)
        return start, hours.end_of(start, duration)
