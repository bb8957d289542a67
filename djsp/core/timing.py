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
        self._changeovers = [problem.changeovers[centre] for centre in problem.centre.tolist()]
        self._pause: list[bool] = problem.pause.tolist()
        self._first_arc: list[int] = problem.first_arc.tolist()
        self._after: list[int] = problem.arcs.after.tolist()
        self._lag: list[int] = problem.lags(factory).tolist()

    def successors(self, op: int) -> list[int]:
        return self._after[self._first_arc[op] : self._first_arc[op + 1]]

    def earliest(self, op: int, mode: int, machine: int, arrived: int) -> int:
        """Where on the machine's working time the operation can start, if it has `arrived`."""
        family = self._last_family[machine], self._family[mode]
        changeover: int = self._changeovers[mode].item(family)
        worked = max(arrived, self.free[machine] + changeover)
        if self._pause[op]:
            return worked
        calendar = self.calendar[machine]
        fitted = calendar.unbroken(worked, self.duration[mode])
        return max(worked, calendar.worked(self.problem.horizon)) if fitted is None else fitted

    def append(self, op: int, mode: int, machine: int) -> None:
        start = end = self.arrival[op]
        if duration := self.duration[mode]:
            calendar = self.calendar[machine]
            worked = self.earliest(op, mode, machine, calendar.worked(start))
            start, end = calendar.start_at(worked), calendar.end_at(worked + duration)
            self.free[machine], self._last_family[machine] = worked + duration, self._family[mode]
        self._mode[op], self._machine[op], self._start[op], self.end[op] = mode, machine, start, end
        for arc in range(self._first_arc[op], self._first_arc[op + 1]):
            after = self._after[arc]
            self.arrival[after] = max(self.arrival[after], end + self._lag[arc])

    def solution(self) -> Solution:
        lists = self._mode, self._machine, self._start, self.end
        return self.problem.solution(self._factory, *(np.array(one, np.int64) for one in lists))
