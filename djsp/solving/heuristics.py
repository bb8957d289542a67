"""The dispatching rules and the local searches, each with the shops that it supports."""

from functools import partial
from importlib import import_module
from typing import Any

from ..core.problem import Problem, Solution
from ..core.search import Search
from ..heuristics import activity_list, flow_shop, general, job_shop, no_wait
from ..heuristics.activity_list.relaxation import share_of_relaxation, share_of_restriction
from ..heuristics.job_shop.approximation import share_of_search
from ..heuristics.parallel import InTurn, LocalSearch, ParallelDriver, Plan
from ..model.support import FLOW_SHOP, FREE_ORDER, JOB_SHOP, MACHINE_SEQUENCES, first_that_supports

_PACKAGES = (
    (JOB_SHOP, job_shop.__name__),
    (MACHINE_SEQUENCES, general.__name__),
    (FREE_ORDER, activity_list.__name__),
    (FLOW_SHOP, flow_shop.__name__),
)
"""Each has `dispatch.first_solution(problem)`, and `driver.hybrid(search, share)`."""


def first_solution(problem: Problem) -> Solution:
    """A schedule from a dispatching rule. It comes at once, since nothing is compiled for it."""
    dispatch = import_module(f"{first_that_supports(_PACKAGES, problem)}.dispatch")
    solution: Solution = dispatch.first_solution(problem)
    return solution


def local_search(search: Search, share: float = 1.0) -> LocalSearch:
    """The `hybrid` search for this shop, planned for a share of the budget and ready to run.

    A real shop that is near enough to a job shop begins with the job shop's search, and one with
    resources or longest waits begins with the search of the same shop without them.
    """
    problem = search.problem
    package = first_that_supports(_PACKAGES, problem)
    first: Plan = partial(_planned, package, search)
    second = first
    if no_wait.takes(problem):
        early, second = no_wait.share_before(problem), partial(_planned, no_wait.__name__, search)
    elif package == activity_list.__name__:
        early, first = share_of_relaxation(problem), partial(_relaxed, search)
    else:
        early = share_of_search(problem, search.incumbent)
        first = partial(_planned, job_shop.__name__, search)
    if early in (0, 1):
        return (first if early else second)(share)
    return InTurn(search, share, early, first, second)


def _relaxed(search: Search, share: float) -> LocalSearch:
    with search.loading():
        from ..heuristics.activity_list.relaxed_search import RelaxedSearch

    relaxed, late = RelaxedSearch(search), share_of_restriction(search.problem)
    first = partial(local_search, relaxed.search)
    if not late:
        return first(share)

    def restricted(share: float) -> LocalSearch:
        return _planned(activity_list.__name__, relaxed.restricted(), share)

    return InTurn(search, share, 1 - late, first, restricted)


def _planned(package: str, search: Search, share: float) -> ParallelDriver[Any]:
    with search.loading():
        driver = import_module(f"{package}.driver")
    planned: ParallelDriver[Any] = driver.hybrid(search, share)
    return planned


def start_in_one_order(search: Search, most_share: float = 1.0) -> None:
    """Where jobs may overtake on one common route, search the permutation schedules first.

    They are far quicker to search, and good schedules differ little from them.
    """
    problem = search.problem
    if problem.is_flow_shop and not (problem.permutation or search.over):
        with search.loading():
            from ..heuristics.flow_shop import driver, parameters

        driver.hybrid(search, min(parameters.share_before_overtaking(problem), most_share)).run()


def preference_search(search: Search, share: float) -> LocalSearch:
    """The search among the schedules of the best value. The job shop has none of its own."""
    with search.loading():
        driver = import_module(f"{first_that_supports(_PACKAGES[1:], search.problem)}.driver")
    planned: LocalSearch = driver.preference_search(search, share)
    return planned
