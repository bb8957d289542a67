"""Which models are small enough to build, or to be worth trying. This imports no OR-Tools.

`value` is that of the best known schedule, since a better one leaves fewer shifts to model.
"""

import math
from bisect import bisect_right

import numpy as np

from djsp.bounds.heads_and_tails import Heads
from djsp.core.problem import ABSENT, NO_DUE, Bools, Ints, Problem
from djsp.model import SolverError
from djsp.model.features import Feature
from djsp.model.support import DISJUNCTIVE
from djsp.model.working_time import WorkingTime

from .cp_model.windows import deadlines

MAX_MILP_ROWS = 500_000
MAX_OPTIONS = 50_000
MAX_RULES = 500_000
"""Constraints for changeovers, closed periods and a permutation shop's order of jobs."""
MAX_DECISION_PAIRS = 30_000
SMALL_OPERATIONS = 64
_WEEKS_SPELT_OUT = 3
_MOST_PROVER_OPERATIONS, _MOST_PROVER_FACTORIES = 5_000, 20
_PROMISING_OPERATIONS = 500
# Options and rules together.
_SMALL_MODEL, _PROMISING_MODEL = 8_000, 40_000
_RULES_TO_A_PERIOD = 6
_INSTEAD = "Use --method auto or hybrid."


def milp_rows(problem: Problem) -> int:
    return (2 * machine_pairs(problem.centre) + problem.operations) * problem.factories


def check_milp_size(problem: Problem) -> None:
    if (rows := milp_rows(problem)) > MAX_MILP_ROWS:
        raise SolverError(
            f"this shop is too large for milp: about {rows:,} constraints, where the limit is "
            f"{MAX_MILP_ROWS:,}. {_INSTEAD}"
        )


def check_size(problem: Problem, value: int) -> None:
    """Refuse a shop whose constraint model cannot be built."""
    if (options := _options(problem)) > MAX_OPTIONS:
        raise SolverError(
            f"this shop is too large for exact: {options:,} operations × choices × factories, "
            f"where the limit is {MAX_OPTIONS:,}. {_INSTEAD}"
        )
    if (rules := _rules(problem, value)) > MAX_RULES:
        raise SolverError(
            f"this shop is too large for exact: about {rules:,} constraints for changeovers, "
            f"closed time or one order of jobs, where the limit is {MAX_RULES:,}. {_INSTEAD}"
        )


def is_small(problem: Problem, value: int) -> bool:
    """Whether CP-SAT is likely to need no help, so that nothing has to be compiled."""
    few = problem.operations <= SMALL_OPERATIONS and problem.kinds <= _MOST_PROVER_FACTORIES
    return few and _within_reach(problem) and _model_within(problem, value, _SMALL_MODEL)


def can_prove(problem: Problem, value: int) -> bool:
    """Whether the prover would close the gap, given time."""
    few = _within_reach(problem) and fits_a_decision(problem)
    return few and _model_within(problem, value, MAX_OPTIONS)


def worth_trying(problem: Problem, value: int) -> bool:
    """Whether the prover has a chance of raising the bound in seconds."""
    if not _within_reach(problem):
        return False
    if not DISJUNCTIVE.covers(problem.features, problem.objective):
        few = problem.operations <= _PROMISING_OPERATIONS and fits_a_decision(problem)
        return few and _model_within(problem, value, _PROMISING_MODEL)
    if machine_pairs(problem.centre) <= MAX_DECISION_PAIRS // 2:
        return True
    # Only some of the jobs fit in a model, and they cannot beat a bound that comes from load.
    duration = np.where(problem.duration == ABSENT, np.inf, problem.duration).min(axis=0)
    longest_job = Heads.of(problem).alone.max() - problem.release.min() - problem.delivery.min()
    return bool(
        np.bincount(problem.centre, duration).max() / problem.factories <= 1.2 * longest_job
    )


def fits_a_decision(problem: Problem) -> bool:
    """Whether each two jobs, and each two operations that share a machine, can have a literal.

    A resource of which a factory has only one counts as a machine.
    """
    if math.comb(problem.jobs, 2) > MAX_DECISION_PAIRS:
        return False
    mode, place = np.nonzero(problem.demand)
    op, centre = problem.operation[mode], problem.occupies[mode, place]
    _, first, holders = np.unique(op * problem.centres + centre, True, return_counts=True)
    unavoidable = centre[first][holders == np.diff(problem.first_mode)[op[first]]]
    is_single = problem.count.max(axis=0) == 1
    return machine_pairs(unavoidable[is_single[unavoidable]]) <= MAX_DECISION_PAIRS


def machine_pairs(centre: Ints) -> int:
    """How many pairs of modes are on the same work centre, given each one's."""
    counts = np.bincount(centre)
    return int((counts * (counts - 1) // 2).sum())


def _within_reach(problem: Problem) -> bool:
    """Whether decision problems about the shop, or about its tightest jobs, are cheap to build."""
    few_factories = min(problem.factories, problem.jobs) <= _MOST_PROVER_FACTORIES
    return few_factories and 0 < problem.operations <= _MOST_PROVER_OPERATIONS


def _model_within(problem: Problem, value: int, size: int) -> bool:
    return (options := _options(problem)) <= size and options + _rules(problem, value) <= size


def _factories(problem: Problem) -> Ints:
    """By kind: how many of them a schedule can use."""
    return np.minimum(np.bincount(problem.kind), problem.jobs)


def _options(problem: Problem) -> int:
    return int((problem.duration != ABSENT).sum(axis=1) @ _factories(problem))


def _rules(problem: Problem, value: int) -> int:
    rules = 2 * machine_pairs(problem.centre) if problem.permutation else 0
    for centre, modes in problem.changing_centres.items():
        queue = (problem.duration[:, modes] > 0).sum(axis=1)
        rules += int((queue**2 * np.minimum(problem.count[:, centre], queue)) @ _factories(problem))
    if len(problem.calendars) == 1:
        return rules
    alone = np.minimum(Heads.of(problem).alone, problem.horizon)
    latest = deadlines(problem, alone, value)
    # With longest waits, a part without a due date would count every calendar to its last date.
    if Feature.LONGEST_WAITS in problem.features:
        for job, parts in reversed(problem.parts.items()):
            latest[parts] = np.minimum(latest[parts], latest[job])
    first, last = int(problem.release.min()), int(latest.max())
    has_needs = problem.demand[:, 1:].any(axis=1)
    ties = 1 + true_times(problem)
    for index, calendar in enumerate(problem.calendars[1:], 1):
        # An operation is also timed on the own calendar of each thing that it holds.
        held = (problem.calendar == index).any(axis=0)[problem.occupies] & (problem.demand > 0)
        on_it = (problem.mode_calendar == index).any(axis=0) | (has_needs & held.any(axis=1))
        operations = ties[np.unique(problem.operation[on_it])].sum()
        rules += _RULES_TO_A_PERIOD * int(operations) * _periods(calendar, first, last)
    return rules


def true_times(problem: Problem) -> Bools:
    """By operation: whether resources or longest waits depend on the very moments of its work.

    For the others, the model needs only a start that is no later and an end that is no earlier.
    """
    has_wait = problem.max_wait != NO_DUE  # A job's last operation has none.
    has_needs = np.logical_or.reduceat(problem.demand[:, 1:].any(axis=1), problem.first_mode[:-1])
    return np.asarray(has_wait | np.roll(has_wait, 1) | has_needs)


def _periods(calendar: WorkingTime, first: int, last: int) -> int:
    stated = bisect_right(calendar.starts, last) - bisect_right(calendar.starts, first)
    if not calendar.repeated:
        return stated
    weeks = max(0, last - max(first, calendar.settled)) // calendar.week
    folded = folded_stretches(calendar, calendar.worked(first), calendar.worked(last))
    weeks -= sum((end - begin) // calendar.weekly - 1 for begin, end in folded)
    return stated + calendar.repeated * weeks


def folded_stretches(calendar: WorkingTime, first: int, last: int) -> list[tuple[int, int]]:
    """Return the long regular stretches among the open ticks from `first` to `last`.

    The model holds only the first week of each, and a count of weeks.
    """
    found = []
    for begin, end in calendar.regular_stretches:
        begin, end = max(begin, first), min(end, last + 1)
        if end - begin > _WEEKS_SPELT_OUT * calendar.weekly:
            found.append((begin, end))
            first = end
    return found
