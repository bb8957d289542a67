"""When each operation can run in a schedule of some value or less. This imports no OR-Tools."""

from typing import NamedTuple

import numpy as np

from djsp.bounds.heads_and_tails import NEVER, Heads
from djsp.core.problem import NO_DUE, Ints, Problem
from djsp.model.features import Feature


class Windows(NamedTuple):
    starts: list[dict[int, range]]
    """By kind, then by each mode that can be used: its starts on its calendar's working time."""
    alone: Ints
    """By kind and job: the earliest completion, or NEVER if the job cannot be in time there."""
    deadline: Ints
    """By job."""

    @classmethod
    def of(cls, problem: Problem, high: int) -> "Windows | None":
        """The windows for values up to `high`, or None if some job is too late even on its own."""
        heads = Heads.of(problem)
        if heads.alone.max() == NEVER or problem.value(heads.alone) > high:
            return None
        windows = cls(
            [{} for _ in range(problem.kinds)],
            heads.completion,
            deadlines(problem, heads.alone, high),
        )
        backward, latest_start = _BackwardPass(problem, heads), dict[int, int]()
        first_op, last_op = problem.first_op.tolist(), problem.last_op.tolist()
        for job in problem.job_order[::-1].tolist():
            arcs = slice(*problem.first_arc[last_op[job] : last_op[job] + 2])
            needed = (latest_start[op] for op in problem.arcs.after[arcs].tolist())
            windows.deadline[job] = deadline = min([int(windows.deadline[job]), *needed])
            latest = -1
            for kind, starts in enumerate(windows.starts):
                in_time = windows.alone[kind, job] <= deadline
                start = backward.fit(job, kind, deadline, starts) if in_time else -1
                if start < 0:
                    windows.alone[kind, job] = NEVER
                latest = max(latest, start)
            if latest < 0:
                return None
            latest_start[first_op[job]] = latest
        return windows


class _BackwardPass:
    def __init__(self, problem: Problem, heads: Heads) -> None:
        self._problem = problem
        tables = heads.start, problem.duration, problem.mode_calendar, problem.lag_after
        self._by_kind = list(zip(*(table.tolist() for table in tables), strict=True))
        self._first_mode: list[int] = problem.first_mode.tolist()
        self._latest_start: list[int] = problem.latest_start.tolist()

    def fit(self, job: int, kind: int, deadline: int, starts: dict[int, range]) -> int:
        """Enter a route's windows into `starts`, and return its latest start, or -1 if none."""
        heads, durations, calendars, lags = self._by_kind[kind]
        latest = deadline
        for op in reversed(self._problem.route(job)):
            end, latest = latest - lags[op], -1
            for mode in range(self._first_mode[op], self._first_mode[op + 1]):
                if heads[mode] <= end:
                    calendar = self._problem.calendars[calendars[mode]]
                    last = calendar.worked(end) - durations[mode]
                    if self._latest_start[op] < end:
                        last = min(last, calendar.worked(self._latest_start[op] + 1) - 1)
                    if window := range(calendar.worked(heads[mode]), last + 1):
                        starts[mode], latest = window, max(latest, calendar.start_at(last))
        return latest


def deadlines(problem: Problem, alone: Ints, high: int) -> Ints:
    """Each job's latest completion. In a sum, one job may use up all that the others leave."""
    measure, horizon = problem.measure, _horizon(problem)
    due = problem.due if measure.dated else np.zeros_like(problem.due)
    high = min(high, int(problem.value(np.full(problem.jobs, horizon))))
    slack = high - int(problem.value(alone))
    if not measure.summed:
        deadline = due + high
    elif measure.in_time:
        deadline = np.maximum(due, alone) + slack // np.maximum(problem.weight, 1)
    else:
        deadline = np.where((alone <= due) & (problem.weight > slack), due, horizon)
    free = (due == NO_DUE) | (problem.weight == 0)
    return np.minimum(np.where(free, horizon, np.minimum(deadline, horizon)), problem.deadline)


def _horizon(problem: Problem) -> int:
    """A nearer horizon than the problem's, which waits for the last date in any calendar.

    Without needless waiting, each operation follows a release or another operation. So no schedule
    is longer than a chain of them all, even if each were the slowest. That does not hold with
    longest waits, for which an operation may be put off until the next can follow it.
    """
    if len(problem.calendars) == 1 or Feature.LONGEST_WAITS in problem.features:
        return problem.horizon
    changeover = max(int(table.max()) for table in problem.changeovers)
    unbroken = ~problem.pause[problem.operation]
    slowest = [
        (calendar, int(durations.max()), int(durations[:, unbroken].max(initial=0)))
        for index, calendar in enumerate(problem.calendars)
        if (durations := np.where(problem.mode_calendar == index, problem.duration, 0)).max() > 0
    ]
    now, lag = int(max(problem.release.max(), problem.ready.max())), int(problem.lag_after.max())
    for _ in range(problem.operations):
        ends = [now]
        for calendar, longest, longest_unbroken in slowest:
            begin = calendar.unbroken(calendar.worked(now) + changeover, longest_unbroken)
            ends.append(problem.horizon if begin is None else calendar.end_at(begin + longest))
        if (now := max(ends) + lag) >= problem.horizon:
            return problem.horizon
    return now
