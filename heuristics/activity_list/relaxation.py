"""Without its resources and longest waits, a shop is one that the other searches can take."""

from dataclasses import replace

import numpy as np

from djsp.core.problem import ABSENT, INFEASIBLE, NO_DUE, Ints, Problem, Solution
from djsp.core.timing import left_shifted
from djsp.model.features import Feature

from .lists import is_linked

_SHARE_BY_PRESSURE = (0, 0.1, 0.4), (0.85, 0.4, 0)
_SHARE_BY_OPERATIONS = (150, 1_000), (0, 0.3)
_LEAST_SHARE = 0.1
_JOB_SHOP_SHARE = 0.25
"""The job shop's tabu search soon finds sequences that suit even scarce operators."""
_SHARE_WITH_RESTRICTION, _RESTRICTION_SHARE = 0.7, 0.6
"""The graph's search balances the machines' loads far better than the activity list's does."""
_HARD_TO_REPAIR = frozenset({Feature.LONGEST_WAITS, Feature.CLOSED_TIME, Feature.DEADLINES})
_FEWEST_OPERATIONS = 64
"""The list does as well in so small a shop, and then no other search has to be compiled."""


class Relaxation:
    """Its `problem` has the real operations, each with one mode for each of its work centres."""

    def __init__(self, real: Problem) -> None:
        self._real = real
        centres, centre = np.unique(real.centre, return_inverse=True)
        self._machines = np.flatnonzero(np.isin(real.machine_location[1], centres))
        """By machine: its number in the real problem."""
        pairs = real.operation * len(centres) + centre
        _, samples, self._merged = np.unique(pairs, return_index=True, return_inverse=True)
        durations = np.where(real.duration == ABSENT, INFEASIBLE, real.duration)
        firsts = np.searchsorted(np.sort(self._merged), np.arange(len(samples)))
        self._quickest = np.array([np.lexsort((row, pairs))[firsts] for row in durations])
        """By kind and mode: the real mode that it stands for."""
        calendars = np.union1d(0, real.calendar[:, centres])
        self.problem = replace(
            real.with_modes(samples),
            max_wait=np.full(real.operations, NO_DUE),
            latest_start=np.full(real.operations, NO_DUE),
            occupies=centre[samples, None],
            demand=real.demand[samples, :1],
            duration=np.take_along_axis(real.duration, self._quickest, axis=1),
            count=real.count[:, centres],
            calendar=np.searchsorted(calendars, real.calendar[:, centres]),
            calendars=tuple(real.calendars[index] for index in calendars.tolist()),
            joint_calendar={},
            changeovers=tuple(real.changeovers[index] for index in centres.tolist()),
            ready=real.ready[self._machines],
            last_family=real.last_family[self._machines],
        )

    def on_real_machines(self, solution: Solution) -> Solution:
        """Return a relaxed solution with real modes and machines. It may break the real rules."""
        mode = self._quickest[self._real.kind[solution.factory][self._real.job], solution.mode]
        return solution._replace(mode=mode, machine=self._machines[solution.machine])

    def relaxed(self, solution: Solution) -> Solution:
        """Return the relaxed solution with a real one's machines and sequences."""
        order = np.lexsort((self._real.position, solution.start))
        mode, machine = self._merged[solution.mode], self._machines.searchsorted(solution.machine)
        return left_shifted(self.problem, solution.factory, mode, machine, order)


def restriction(problem: Problem, solution: Solution) -> tuple[Problem, Ints]:
    """Return the problem with only the work centres of a solution, and the modes that it keeps."""
    modes = np.flatnonzero(problem.centre == problem.centre[solution.mode][problem.operation])
    restricted = problem.with_modes(modes)
    usable = np.logical_or.reduceat(restricted.duration != ABSENT, restricted.first_mode[:-1], 1)
    allowed = problem.allowed & np.logical_and.reduceat(usable, problem.first_op[:-1], 1)
    return replace(restricted, allowed=allowed), modes


def stays_near_relaxation(problem: Problem) -> bool:
    """Tell whether a shop has choices that are best left nearly as the relaxation makes them.

    With calendars, a repair that keeps the machines loses more than the search then wins back.
    """
    return (
        problem.operations > _FEWEST_OPERATIONS
        and Feature.CHOICES in problem.features
        and not (problem.measure.summed or problem.features & _HARD_TO_REPAIR)
    )


def share_of_restriction(problem: Problem) -> float:
    """Return the part of the relaxation's share that is best spent on the restriction."""
    first_centre = problem.centre[problem.first_mode[:-1]]
    chooses_centres = (problem.centre != first_centre[problem.operation]).any()
    return _RESTRICTION_SHARE if chooses_centres and stays_near_relaxation(problem) else 0.0


def share_of_relaxation(problem: Problem) -> float:
    """Return the share of a search that is best spent on the relaxation.

    It is high where few operations are held up by what the relaxation lacks. It is high in a large
    shop too, where moves on a list gain little, and the relaxation chooses the factories and which
    jobs are to be late.
    """
    if problem.operations <= _FEWEST_OPERATIONS:
        return 0.0
    share = float(np.interp(pressure(problem), *_SHARE_BY_PRESSURE))
    if problem.measure.dated or problem.has_factory_choice:
        share = max(share, float(np.interp(problem.operations, *_SHARE_BY_OPERATIONS)))
    is_job_shop = problem.features <= {Feature.RESOURCES, Feature.COUNTS}
    if share_of_restriction(problem):
        share = max(share, _SHARE_WITH_RESTRICTION)
    elif stays_near_relaxation(problem) or (is_job_shop and not problem.measure.summed):
        share = max(share, _JOB_SHOP_SHARE)
    return share if share >= _LEAST_SHARE else 0.0


def pressure(problem: Problem) -> float:
    """Return the share of the operations that have a longest wait or need a scarce resource.

    A resource counts by its load, against that of the busiest machine or resource.
    """
    work = problem.duration.clip(min=0).max(axis=0) / np.diff(problem.first_mode)[problem.operation]
    held = problem.occupies.clip(min=0)
    load = np.bincount(held.ravel(), (work[:, None] * problem.demand).ravel(), problem.centres)
    stretch = problem.stretch(problem.horizon)[problem.calendar]
    load = load / np.maximum((problem.count / stretch)[problem.kind].sum(axis=0), 1e-9)
    scarcity = (load / max(load.max(), 1e-9))[held] * (problem.demand > 0)
    by_mode = scarcity[:, 1:].max(axis=1, initial=0)
    by_operation = np.minimum.reduceat(by_mode, problem.first_mode[:-1])
    return float(np.maximum(by_operation, is_linked(problem)).mean())
