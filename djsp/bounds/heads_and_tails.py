"""What must come before and after each operation, even if its job has the shop to itself.

An operation's *head* is its earliest start, and its *tail* is the least time from its end to its
job's completion.
"""

from typing import NamedTuple

import numpy as np

from ..core.problem import ABSENT, NO_DUE, Ints, Problem

NEVER = 2**60
"""Stands for the times of a mode or a factory that cannot be used, or has no working time left."""

# The passes over a large shop are limited to so many cells in all. Heads are valid after any pass.
_MOST_CELLS, _FEWEST_PASSES = 12_000_000, 2


class Heads(NamedTuple):
    start: Ints
    """By kind and mode: the earliest start."""
    completion: Ints
    """By kind and job: the earliest completion."""

    @property
    def alone(self) -> Ints:
        """By job: the earliest completion in any factory."""
        return np.asarray(self.completion.min(axis=0))

    @classmethod
    def of(cls, problem: Problem) -> "Heads":
        """Find the longest paths through the arcs, with each operation in its quickest mode.

        Each pass first carries all delays along the routes, round the clock. It then adds what
        calendars and busy machines cost, and what parts cost their assemblies. A shop without
        those needs one pass.
        """
        before, after, lag = problem.arcs
        across = np.flatnonzero(~problem.in_route)
        length = problem.shortest + problem.lag_after
        work_before = np.cumsum(length, axis=1) - length
        arrival = np.where(problem.allowed[:, problem.job], problem.release, NEVER)
        modes = _Modes(problem)
        for _ in range(max(_FEWEST_PASSES, _MOST_CELLS // problem.duration.size)):
            arrival = work_before + _running_maximum(problem, arrival - work_before)
            start, end = modes.earliest(arrival)
            done = problem.least_of_modes(end)
            reached = done[:, before] + lag
            reached[:, across] = reached[:, across].min(axis=0)  # A part may come from anywhere.
            kind, arc = np.nonzero(reached.clip(max=NEVER) > arrival[:, after])
            if not len(arc):
                break
            np.maximum.at(arrival, (kind, after[arc]), reached[kind, arc].clip(max=NEVER))
        return cls(start, (done[:, problem.last_op] + problem.delivery).clip(max=NEVER))


def tails(problem: Problem) -> Ints:
    """By kind and operation: the rest of its route and the delivery, round the clock."""
    done = np.cumsum(problem.shortest + problem.lag_after, axis=1)
    tail = done[:, problem.last_op][:, problem.job] - done + problem.lag_after
    return np.where(problem.allowed[:, problem.job], tail, NEVER)


def cost_beyond_completion(problem: Problem) -> Ints:
    """By job: the least that the makespan or the largest lateness lies above its completion.

    That is its due date's negative, or more if an assembly needs the job. It is -NO_DUE for a job
    that does not count in the value.
    """
    beyond = -problem.due if problem.measure.dated else np.zeros_like(problem.due)
    if problem.parts:
        first = problem.first_op[:-1]
        length = (problem.shortest[:, first] + tails(problem)[:, first]).min(axis=0)
        for job, parts in reversed(problem.parts.items()):
            if beyond[job] > -NO_DUE:
                beyond[parts] = np.maximum(beyond[parts], beyond[job] + length[job])
    return beyond


def tightest_first(problem: Problem, alone: Ints) -> Ints:
    """The jobs, by falling cost at their earliest completions `alone`."""
    return np.argsort(-alone - cost_beyond_completion(problem), kind="stable")


def _running_maximum(problem: Problem, values: Ints) -> Ints:
    """Along each route. Each round looks twice as far back as the one before."""
    job, distance = problem.job, 1
    values = np.maximum(values, values[:, problem.first_op[:-1]][:, job])
    while True:
        earlier, later = values[:, :-distance], values[:, distance:]
        rises = (earlier > later) & (job[:-distance] == job[distance:])
        if not rises.any():
            return values
        later[rises] = earlier[rises]
        distance *= 2


class _Modes:
    """Times all modes at once. Its arrays are by kind and mode."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._opening = _openings(problem)
        calendar = problem.mode_calendar.ravel() if len(problem.calendars) > 1 else np.zeros(0, int)
        cells = np.flatnonzero(calendar)
        cells = cells[np.argsort(calendar[cells], kind="stable")]
        indexes, first = np.unique(calendar[cells], return_index=True)
        self._on_calendar = list(zip(indexes.tolist(), np.split(cells, first)[1:], strict=True))

    def earliest(self, arrival: Ints) -> tuple[Ints, Ints]:
        """The starts and the ends, if the operations arrive at these times."""
        problem = self._problem
        arrival = arrival.clip(max=problem.horizon + 1)[:, problem.operation]
        start = np.ascontiguousarray(np.maximum(arrival, self._opening))
        end = start + problem.duration
        for index, cells in self._on_calendar:
            calendar, duration = problem.calendars[index], problem.duration.take(cells)
            worked = np.maximum(calendar.worked_by(arrival.take(cells)), self._opening.take(cells))
            pause = problem.pause[problem.operation[cells % problem.modes]]
            times = calendar.earliest_times(worked, duration, pause)
            start.flat[cells], end.flat[cells] = times
        unusable = (problem.duration == ABSENT) | (end > problem.horizon)
        start[unusable] = end[unusable] = NEVER
        return start, end


def _openings(problem: Problem) -> Ints:
    """By kind and mode: where on its working time a machine can first be ready and set up."""
    opening = np.zeros(problem.duration.shape, dtype=np.int64)
    if problem.ready.any():
        ready = problem.centre_ready.copy()
        for kind, centre in np.argwhere((problem.calendar > 0) & (ready > 0)).tolist():
            calendar = problem.calendars[problem.calendar[kind, centre]]
            ready[kind, centre] = calendar.worked(int(ready[kind, centre]))
        opening += ready[:, problem.centre]
    sample = np.unique(problem.kind, return_index=True)[1]
    for centre, modes in problem.changing_centres.items():
        table, family = problem.changeovers[centre], problem.family[modes]
        present, durations = np.unique(family), problem.duration[:, modes]
        machines = [one for factory in sample for one in problem.machines_of(factory, centre)]
        direct = table[np.unique(problem.last_family[machines])].min(axis=0)
        # It may be quicker to run something else first.
        detour = direct[present].min() + durations[durations > 0].min() + table[present].min(axis=0)
        opening[:, modes] += np.minimum(direct, detour)[family]
    opening[problem.duration <= 0] = 0
    return opening
