"""Complete a problem: take away the modes that cannot be used, and find its horizon."""

from dataclasses import replace
from functools import reduce
from operator import and_

import numpy as np

from ..model import InputError
from ..model.features import Feature
from .problem import ABSENT, NO_DUE, Problem

# A solution that overruns may end a few horizons late, and its sums must still fit into 64 bits.
_LARGEST_SUM = NO_DUE // 4


def with_horizon(problem: Problem) -> Problem:
    """The problem that solvers may rely on.

    Its `horizon` and `allowed` need not be right yet, and `joint_calendar` may lack entries.
    """
    problem = _with_usable_modes(_with_joint_calendars(problem))
    horizon = _horizon(problem)
    overdue = max(0, -int(problem.due.min(initial=0)))
    terms = max(1, problem.jobs, int(problem.weight.sum())) if problem.measure.summed else 1
    if (horizon + overdue) * terms + abs(problem.objective_offset) > _LARGEST_SUM:
        raise InputError(
            "the plan's length times the sum of the weights is past the limit. Use a larger time "
            "unit, fewer decimals or smaller weights."
        )
    calendars = tuple(calendar.reopened(horizon + 1) for calendar in problem.calendars)
    return replace(problem, calendars=calendars, horizon=horizon)


def _with_joint_calendars(problem: Problem) -> Problem:
    if not {Feature.RESOURCES, Feature.CLOSED_TIME} <= problem.features:
        return problem
    joint, calendars = dict(problem.joint_calendar), list(problem.calendars)
    for needed in problem.calendar_sets()[0]:
        if len(needed) > 1 and needed not in joint:
            together = reduce(and_, (calendars[index] for index in sorted(needed)))
            if together not in calendars:
                calendars.append(together)
            joint[needed] = calendars.index(together)
    return replace(problem, calendars=tuple(calendars), joint_calendar=joint)


def _with_usable_modes(problem: Problem) -> Problem:
    enough = (problem.count[:, problem.occupies] >= problem.demand).all(axis=2)
    usable = (problem.duration != ABSENT) & enough
    if problem.joint_calendar:
        usable &= np.array([bool(one.periods) for one in problem.calendars])[problem.mode_calendar]
    if not problem.pause.all():
        sure_to_fit = np.array([calendar.longest_recurring for calendar in problem.calendars])
        long = problem.duration > sure_to_fit[problem.mode_calendar]
        for kind, mode in np.argwhere(usable & ~problem.pause[problem.operation] & long).tolist():
            calendar = problem.calendars[problem.mode_calendar[kind, mode]]
            earliest = calendar.worked(int(problem.release[problem.operation[mode]]))
            fitted = calendar.unbroken(earliest, int(problem.duration[kind, mode]))
            usable[kind, mode] = fitted is not None
    if usable.all() and problem.allowed.all():
        return problem
    runs = np.logical_or.reduceat(usable, problem.first_mode[:-1], axis=1)
    allowed = problem.allowed & np.logical_and.reduceat(runs, problem.first_op[:-1], axis=1)
    if not allowed.any(axis=0).all():
        raise InputError(
            "an operation that may not pause fits into no open period that is left. Let it pause, "
            "split it, or lengthen a shift."
        )
    usable &= allowed[:, problem.job[problem.operation]]
    return replace(problem, duration=np.where(usable, problem.duration, ABSENT), allowed=allowed)


def _horizon(problem: Problem) -> int:
    """The time for one operation after another, from when all are released and calendars repeat."""
    span = problem.duration.clip(min=0).astype(float)
    for centre, modes in problem.changing_centres.items():
        longest_changeover = problem.changeovers[centre].max(axis=0)[problem.family[modes]]
        span[:, modes] += (span[:, modes] > 0) * longest_changeover
    # Operations that must follow each other closely may wait a week for the moment that suits all.
    linked = problem.max_wait != NO_DUE
    awaited = 2 * (~problem.pause | linked | np.roll(linked, 1))[problem.operation]
    # A changeover needs only the machine, which is open whenever the mode's calendar is.
    for index, calendar in enumerate(problem.calendars):
        if calendar.repeated:
            weeks = np.ceil(span / calendar.weekly) + awaited
            span = np.where(problem.mode_calendar == index, weeks * calendar.week, span)
    longest = np.maximum.reduceat(span.max(axis=0), problem.first_mode[:-1])
    lengths = np.concatenate([longest, problem.lag_after.max(axis=0)])
    if lengths.sum() > _LARGEST_SUM:
        return 2 * _LARGEST_SUM
    settled = (calendar.settled for calendar in problem.calendars)
    begin = max(int(problem.release.max(initial=0)), int(problem.ready.max(initial=0)), *settled)
    return begin + int(lengths.astype(np.int64).sum())
