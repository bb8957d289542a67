"""Give operations their earliest times, once their machines and their order are chosen.

The result is a semi-active schedule. With calendars too, a later start never gives an earlier end,
so it is the best that those machines and that order allow.
"""

import numpy as np

from ..model.support import JOB_SHOP
from ..model.working_time import WorkingTime
from .job_shop import JobShop
from .problem import Ints, Problem, Solution


def left_shifted(
    problem: Problem, factory: Ints, mode: Ints, machine: Ints, order: Ints
) -> Solution:
    """Start each operation as early as possible, in an order that respects the arcs."""
    if JOB_SHOP.covers(problem.features, problem.objective):
        return JobShop(problem).left_shifted(factory, order)
    builder = ScheduleBuilder(problem, factory)
    modes, machines = mode.tolist(), machine.tolist()
    for op in order.tolist():
        builder.append(op, modes[op], machines[op])
    return builder.solution()


class ScheduleBuilder:
    """Appends one operation at a time to a machine's sequence, with the jobs' factories fixed."""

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
