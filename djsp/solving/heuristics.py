"""The dispatching rules and the local searches, each with the shops that it supports."""

from functools import partial
from importlib import import_module
from typing import Any, TypeAlias

from ..core.problem import Problem, Solution
from ..core.search import Search
from ..heuristics import activity_list, flow_shop, general, job_shop
from ..heuristics.job_shop.approximation import share_of_search
from ..heuristics.parallel import InTurn, ParallelDriver
from ..model.support import FLOW_SHOP, FREE_ORDER, JOB_SHOP, MACHINE_SEQUENCES, first_that_supports

LocalSearch: TypeAlias = ParallelDriver[Any] | InTurn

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

    A real shop that is near enough to a job shop begins with the job shop's search.
    """
    own = first_that_supports(_PACKAGES, search.problem)
    early = share_of_search(search.problem, search.incumbent)
    if early in (0, 1):
        return _planned(job_shop.__name__ if early else own, search, share)
    plan_rest = partial(_planned, own, search, (1 - early) * share)
    plan_rest()  # This compiles its kernels, which must not happen while other threads search.
    return InTurn(_planned(job_shop.__name__, search, early * share), plan_rest)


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
