"""Among schedules of equal value, prefer fewer late jobs, then less tardiness, then an earlier end.

This gets a short share of the budget after the search for the value, and proves nothing.
"""

from contextlib import AbstractContextManager

from ..core.problem import INFEASIBLE, NO_DUE, Problem
from ..core.search import Search
from ..exact.optimise import minimise_preferences
from ..model.support import JOB_SHOP
from .cooperation import despite_failure, load_cp_sat
from .heuristics import preference_search

_SHARE, _MOST_SECONDS = 0.05, 1.0
_SECONDS_AN_ITERATION, _COUNTED_SECONDS = 0.0005, (0.25, 2.0)
_MOST_JOB_SHOP_OPERATIONS = 20_000
"""Beyond that, setting up the general search would take longer than it may run."""


def time_kept_for_preferences(
    search: Search, *, wanted: bool = True
) -> AbstractContextManager[None]:
    return search.keeping(_share(search) if wanted and _has_preferences(search.problem) else 0)


def can_gain(search: Search) -> bool:
    """Whether there is time left, and reason to look for a preferable schedule."""
    problem, best = search.problem, search.incumbent
    if best.value == INFEASIBLE or search.stopped or not search.remaining:
        return False
    # For a job shop a second search must be compiled, and an earlier end alone is not worth that.
    may_end_earlier = problem.measure.dated and not _is_job_shop(problem)
    return _has_preferences(problem) and (bool(best.rank.late_jobs) or may_end_earlier)


def prefer_by_model(search: Search) -> None:
    if not can_gain(search):
        return
    seconds = _share(search) * (search.time_limit or 0)
    if search.iterations is not None:
        least, most = _COUNTED_SECONDS
        seconds = min(max(_share(search) * _SECONDS_AN_ITERATION * search.iterations, least), most)
    with despite_failure(search):
        load_cp_sat(search)
        minimise_preferences(search, seconds)


def prefer_by_search(search: Search) -> None:
    if can_gain(search):
        preference_search(search, _share(search)).run()


def _share(search: Search) -> float:
    """The share of the budget. It is twice as much where a proof has left the time."""
    return (1 + search.proven) * min(_SHARE, _MOST_SECONDS / (search.time_limit or 1))


def _has_preferences(problem: Problem) -> bool:
    if problem.measure.from_release:  # The problem does not know the jobs' own due dates.
        return False
    too_large = problem.operations > _MOST_JOB_SHOP_OPERATIONS and _is_job_shop(problem)
    return bool((problem.due != NO_DUE).any()) and not too_large


def _is_job_shop(problem: Problem) -> bool:
    return JOB_SHOP.covers(problem.features, problem.objective)
