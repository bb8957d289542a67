"""A real shop is approximated here by a job shop, so that the job shop's search can serve it.

| Feature | In the job shop |
|---|---|
| a wait | a step that holds no machine, which is exact |
| a choice of machines | the work centre that a given solution chose |
| identical machines | one machine that is so many times as fast, and a wait for the rest |
| changeovers, closed time | durations that are longer by their mean |
| an operation's release time | a later release of its job |
| an assembly | a later release of the assembly, and a longer delivery of its parts |

A solution of the job shop gives the real shop its factories, and the order of its operations.
"""

from dataclasses import replace

import numpy as np

from djsp.bounds.heads_and_tails import cost_beyond_completion
from djsp.core.job_shop import JobShop
from djsp.core.problem import (
    ABSENT,
    FRESH,
    INFEASIBLE,
    NO_DUE,
    Arcs,
    Floats,
    Ints,
    Problem,
    Solution,
)
from djsp.core.timing import ScheduleBuilder
from djsp.model.features import Feature
from djsp.model.support import JOB_SHOP

_EXACT = JOB_SHOP._replace(features=frozenset({Feature.WAITS}))
_APPROXIMATE = JOB_SHOP._replace(
    features=frozenset(
        {
            Feature.WAITS,
            Feature.CHOICES,
            Feature.COUNTS,
            Feature.CHANGEOVERS,
            Feature.CLOSED_TIME,
            Feature.STEP_RELEASES,
            Feature.ASSEMBLIES,
        }
    )
)
_MOST_SHARE, _LEAST_SHARE, _MOST_INEXACTNESS = 0.7, 0.15, 1.6
_MOST_OPERATIONS = 10_000
"""A larger shop has no surrogate, and prices choose its factories better."""


def share_of_search(problem: Problem, start: Solution) -> float:
    """Return the share of a search that is best spent in the job shop.

    That is all of it where the job shop is exact. Otherwise its use is to choose the factories, and
    the share falls with the number of features that the mean operation has. In shops that have most
    features on most operations, it gained nothing.
    """
    if _EXACT.covers(problem.features, problem.objective):
        return 1.0
    if (
        not (
            _APPROXIMATE.covers(problem.features, problem.objective) and problem.has_factory_choice
        )
        or problem.operations > _MOST_OPERATIONS
        or start.value == INFEASIBLE
    ):
        return 0.0
    centre = problem.centre[start.mode]
    features = (
        np.diff(problem.first_mode) > 1,
        problem.count.max(axis=0)[centre] > 1,
        problem.calendar.max(axis=0)[centre] > 0,
        np.isin(centre, list(problem.changing_centres)),
        problem.release > problem.release[problem.first_op[:-1]][problem.job],
        np.isin(problem.job, list(problem.parts)),
    )
    share = _MOST_SHARE * (1 - float(np.sum(features, axis=0).mean()) / _MOST_INEXACTNESS)
    return share if share >= _LEAST_SHARE else 0.0


class Approximation(JobShop):
    """This job shop stands for the `real` problem, with the modes of the solution `base`."""

    def __init__(self, real: Problem, base: Solution) -> None:
        self.real, self._mode = real, _modes_by_kind(real, base)
        self._is_exact = _EXACT.covers(real.features, real.objective)
        centre = real.centre[base.mode]
        held, passed = _times(real, base, self._mode)
        waits = (passed > held).any(axis=0)
        self._op = np.repeat(np.arange(real.operations), 1 + waits)
        """By step: the real operation that it is, or whose wait it is."""
        self._step = np.arange(real.operations) + np.cumsum(waits) - waits
        """By real operation."""
        on_machine = np.zeros(len(self._op), bool)
        on_machine[self._step] = True
        duration = np.where(on_machine, held[:, self._op], (passed - held)[:, self._op])
        problem = _job_shop(real, real.job[self._op], centre[self._op], duration)
        super().__init__(_with_assemblies(real, problem, _releases(real, passed)), on_machine)

    def goal(self, bound: int) -> int:
        return super().goal(bound) if self._is_exact else self.least_makespan

    def from_real(self, solution: Solution) -> Solution:
        """Return the job shop's solution with a real one's factories and order."""
        start = np.where(self.on_machine, solution.start[self._op], solution.end[self._op])
        if self._is_exact:
            return self.solution(solution.factory, start)
        return self.left_shifted(solution.factory, np.argsort(start, kind="stable"))

    def to_real(self, solution: Solution) -> Solution:
        """Return the real solution with these factories and this order."""
        real, factory, start = self.real, solution.factory, solution.start[self._step]
        mode = self._mode[real.kind[factory][real.job], np.arange(real.operations)]
        place = factory[real.job], real.centre[mode]
        first_machine = real.first_machine[place]
        if self._is_exact:
            return real.solution(factory, mode, first_machine, start, solution.end[self._step])
        for job, parts in real.parts.items():
            route = slice(*real.first_op[job : job + 2])
            start[route] = np.maximum(start[route], start[real.last_op[parts]].max())
        builder = ScheduleBuilder(real, factory)
        modes, firsts = mode.tolist(), first_machine.tolist()
        counts = real.count[real.kind][place].tolist()
        for op in np.lexsort((real.position, start)).tolist():
            machines = range(firsts[op], firsts[op] + counts[op])
            builder.append(op, modes[op], min(machines, key=builder.free.__getitem__))
        return builder.solution()


def _modes_by_kind(real: Problem, base: Solution) -> Ints:
    """Return each operation's mode by kind: that of `base`, or else one of the shortest."""
    is_shortest = real.duration == real.shortest[:, real.operation]
    numbers = np.where(is_shortest, np.arange(real.modes), real.modes - 1)
    return np.where(real.duration[:, base.mode] == ABSENT, real.least_of_modes(numbers), base.mode)


def _times(real: Problem, base: Solution, mode: Ints) -> tuple[Ints, Ints]:
    """Return how long operations hold their machine, and until the next may start, by kind."""
    kind, centre = np.arange(real.kinds)[:, None], real.centre[mode]
    duration = np.maximum(real.duration[kind, mode], 0)
    length = min(base.rank.finish, real.horizon) + 1
    slower = real.stretch(length)[real.mode_calendar[kind, mode]]
    busy = (duration + _mean_changeovers(real, base)[centre] * (duration > 0)) * slower
    held = np.ceil(busy / np.maximum(real.count[kind, centre], 1)).astype(np.int64)
    lag = real.lag_after.copy()
    lag[:, real.last_op] = 0  # That is the delivery time.
    return held, np.maximum(held, np.ceil(duration * slower).astype(np.int64)) + lag


def _mean_changeovers(real: Problem, base: Solution) -> Floats:
    """Return each work centre's mean changeover in a solution."""
    means, order = np.zeros(real.centres), np.lexsort((base.start, base.machine))
    centre, family = real.centre[base.mode[order]], real.family[base.mode[order]]
    for changing in real.changing_centres:
        if len(sequence := family[centre == changing]) > 1:
            means[changing] = real.changeovers[changing][sequence[:-1], sequence[1:]].mean()
    return means


def _releases(real: Problem, passed: Ints) -> Ints:
    """Return each job's earliest start from which it need not wait for a release or a part."""
    length = np.where(real.allowed[:, real.job], passed, passed.max()).min(axis=0)
    before, first = np.cumsum(length) - length, real.first_op[:-1]
    release: Ints = np.maximum.reduceat(real.release - (before - before[first][real.job]), first)
    whole = np.add.reduceat(length, first)
    for job, parts in real.parts.items():
        release[job] = max(release[job], (release + whole)[parts].max())
    return release


def _job_shop(real: Problem, job: Ints, centre: Ints, duration: Ints) -> Problem:
    """Return the problem without features that has these steps."""
    steps, before = len(job), np.flatnonzero(job[:-1] == job[1:])
    return replace(
        real,
        first_op=np.searchsorted(job, np.arange(real.jobs + 1)),
        arcs=Arcs(before, before + 1, np.zeros((real.kinds, len(before)), np.int64)),
        release=np.zeros(steps, np.int64),
        pause=np.ones(steps, bool),
        max_wait=np.full(steps, NO_DUE),
        latest_start=np.full(steps, NO_DUE),
        first_mode=np.arange(steps + 1),
        occupies=centre[:, None],
        demand=np.ones((steps, 1), np.int64),
        family=np.full(steps, FRESH),
        duration=np.where(real.allowed[:, job], duration, ABSENT),
        count=np.ones_like(real.count),
        calendar=np.zeros_like(real.calendar),
        calendars=real.calendars[:1],
        changeovers=(np.zeros((1, 1), np.int64),) * real.centres,
        ready=real.centre_ready[real.kind].ravel(),
        last_family=np.full(real.factories * real.centres, FRESH),
    )


def _with_assemblies(real: Problem, problem: Problem, release: Ints) -> Problem:
    """Give the jobs these releases, and let each part answer for the time of its assembly."""
    beyond, dated = cost_beyond_completion(real), real.measure.dated
    delivery = real.delivery + beyond * (not dated)
    latest = max(release.max(), problem.ready.max()) + delivery.max()
    return replace(
        problem,
        horizon=int(latest + problem.shortest.max(axis=0).sum()),
        release=release[problem.job],
        due=-beyond if dated else real.due,
        delivery=delivery,
    )
