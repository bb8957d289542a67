"""What must come before and after each operation, even if its job has the shop to itself.

An operation's *head* is its earliest start, and its *tail* is the least time from its end to its
job's completion.
"""

from typing import NamedTuple

import numpy as np

from ..core.problem import ABSENT, NO_DUE, Ints, Problem
from ..model.features import Feature

NEVER = 2**60
"""Stands for the times of a mode or a factory that cannot be used, or has no working time left."""

# The passes over a large shop are limited to so many cells in all. Heads are valid after any pass.
_MOST_CELLS, _FEWEST_PASSES = 12_000_000, 2
_MOST_BANDS, _CELLS_TO_A_BAND = 200, 3000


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

        The operations are taken in bands, by their depth in the graph. Each pass over a band first
        carries all delays along the routes, round the clock. It then adds what calendars and busy
        machines cost, and what parts cost their assemblies. A band that is one operation deep needs
        one pass, and so does a shop without those features.
        """
        length = problem.shortest + problem.lag_after
        work_before = np.cumsum(length, axis=1) - length
        arrival = np.where(problem.allowed[:, problem.job], problem.release, NEVER)
        opening = _openings(problem)
        start, done = np.empty_like(opening), np.empty_like(arrival)
        for ops in _bands(problem, delayed=bool(opening.any())):
            modes, job = _Modes(problem, ops, opening), problem.job[ops]
            arcs = _ranges(problem.first_arc[ops], problem.first_arc[ops + 1])
            before, after = problem.arcs.before[arcs], problem.arcs.after[arcs]
            across, within = ~problem.in_route[arcs], np.isin(after, ops)
            for _ in range(max(_FEWEST_PASSES, _MOST_CELLS // problem.duration.size)):
                delay = _running_maximum(job, arrival[:, ops] - work_before[:, ops])
                arrival[:, ops] = arrived = work_before[:, ops] + delay
                start[:, modes.numbers], done[:, ops] = modes.earliest(arrived)
                reached = (done[:, before] + problem.arcs.lag[:, arcs]).clip(max=NEVER)
                reached[:, across] = reached[:, across].min(axis=0)  # A part comes from anywhere.
                kind, arc = np.nonzero(reached > arrival[:, after])
                np.maximum.at(arrival, (kind, after[arc]), reached[kind, arc])
                if not within[arc].any():
                    break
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


def _bands(problem: Problem, *, delayed: bool) -> list[Ints]:
    """Split the operations so that no arc leads to an earlier band. Each band is sorted."""
    if not delayed and len(problem.calendars) == 1 and not problem.parts:
        return [np.arange(problem.operations)]
    steps, first_depth = np.diff(problem.first_op).tolist(), [0] * problem.jobs
    for job, parts in problem.parts.items():
        first_depth[job] = max(first_depth[part] + steps[part] for part in parts)
    depth = np.arange(problem.operations) + (first_depth - problem.first_op[:-1])[problem.job]
    most = np.clip(problem.duration.size // _CELLS_TO_A_BAND, 1, _MOST_BANDS)
    band = depth // (1 + depth.max() // most)
    order = np.argsort(band, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(band[order])) + 1)


def _ranges(first: Ints, stop: Ints) -> Ints:
    """The numbers of several ranges, one after the other."""
    size = stop - first
    return np.repeat(stop - np.cumsum(size), size) + np.arange(size.sum())


def _running_maximum(job: Ints, values: Ints) -> Ints:
    """Along each job's operations. Each round looks twice as far back as the one before."""
    distance = 1
    values = np.maximum(values, values[:, np.searchsorted(job, job)])
    while True:
        earlier, later = values[:, :-distance], values[:, distance:]
        rises = (earlier > later) & (job[:-distance] == job[distance:])
        if not rises.any():
            return values
        later[rises] = earlier[rises]
        distance *= 2


class _Modes:
    """Times all modes of some operations at once. Its arrays are by kind and mode."""

    def __init__(self, problem: Problem, ops: Ints, opening: Ints) -> None:
        first, stop = problem.first_mode[ops], problem.first_mode[ops + 1]
        self._problem, self.numbers = problem, _ranges(first, stop)
        self._first = np.searchsorted(self.numbers, first)
        self._owner = np.repeat(np.arange(len(ops)), stop - first)
        self._opening = opening.take(self.numbers, axis=1)
        self._duration = problem.duration.take(self.numbers, axis=1)
        self._pause = problem.pause[ops][self._owner]
        calendar = problem.mode_calendar[:, self.numbers].ravel()
        cells = np.flatnonzero(calendar)
        cells = cells[np.argsort(calendar[cells], kind="stable")]
        indexes, first = np.unique(calendar[cells], return_index=True)
        self._on_calendar = list(zip(indexes.tolist(), np.split(cells, first)[1:], strict=True))

    def earliest(self, arrival: Ints) -> tuple[Ints, Ints]:
        """The modes' starts and the operations' ends, if the operations arrive at these times."""
        problem = self._problem
        arrival = arrival.clip(max=problem.horizon + 1).take(self._owner, axis=1)
        start = np.maximum(arrival, self._opening)
        end = start + self._duration
        for index, cells in self._on_calendar:
            calendar, duration = problem.calendars[index], self._duration.take(cells)
            worked = np.maximum(calendar.worked_by(arrival.take(cells)), self._opening.take(cells))
            pause = self._pause[cells % len(self._pause)]
            start.flat[cells], end.flat[cells] = calendar.earliest_times(worked, duration, pause)
        unusable = (self._duration == ABSENT) | (end > problem.horizon)
        start[unusable] = end[unusable] = NEVER
        if len(self._first) < len(self._owner):
            end = np.minimum.reduceat(end, self._first, axis=1)
        return start, end


def _openings(problem: Problem) -> Ints:
    """By kind and mode: where on its working time all that it holds can be ready and set up."""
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
    if Feature.RESOURCES in problem.features and (opening.any() or problem.ready.any()):
        opening = _with_resources_ready(problem, opening)
    opening[problem.duration <= 0] = 0
    return opening


def _with_resources_ready(problem: Problem, opening: Ints) -> Ints:
    """Move openings from the machines' own working time to that of the modes."""
    moment: Ints = (problem.centre_ready[:, problem.occupies] * (problem.demand > 0)).max(axis=2)
    machine_calendar = problem.calendar[:, problem.centre]
    for index in np.unique(machine_calendar).tolist():
        worked = opening[on_it := machine_calendar == index]
        one, pause = np.ones_like(worked), np.ones(len(worked), dtype=np.bool_)
        set_up, _ = problem.calendars[index].earliest_times(worked, one, pause)
        moment[on_it] = np.maximum(moment[on_it], set_up)
    for index in np.unique(problem.mode_calendar).tolist():
        on_it = problem.mode_calendar == index
        moment[on_it] = problem.calendars[index].worked_by(moment[on_it])
    return moment
