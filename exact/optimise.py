"""Minimise on the constraint model directly, without the prover's targets and subproblems."""

import numpy as np

from djsp.bounds.heads_and_tails import Heads
from djsp.core.problem import INFEASIBLE, Criterion
from djsp.core.search import Search

from .cp_model.windows import Windows
from .decision import DecisionProblem, decide


def minimise_value(search: Search) -> None:
    """Improve on the best solution with CP-SAT's own portfolio, until the search is over.

    This is for shops that are too large for the prover. The model has intervals only, which keeps
    it small and is the form that CP-SAT's neighbourhood search knows, but it proves little.
    """
    from . import cpsat
    from .cp_model.shop_model import ShopModel

    problem, best, budget = search.problem, search.incumbent, cpsat.budget(search)
    high = min(best.value, problem.worst_value)
    if (windows := Windows.of(problem, high)) is None:
        search.raise_bound(INFEASIBLE)
        return
    # A single worker takes turns between the full search and neighbourhoods.
    parameters = {**cpsat.LEAN, "interleave_search": budget["num_workers"] == 1, **budget}
    try:
        shop = ShopModel(problem, windows, lambda: search.over, in_pairs=False)
        value = shop.criteria.limit("value", min(search.bound, high), high)
    except cpsat.Abandoned:
        return
    shop.model.minimize(value)
    shop.model.hint({value: high})
    shop.hint(best, with_times=best.value == high)
    outcome = cpsat.solve(
        shop.model,
        parameters,
        lambda: search.over,
        lambda values: search.offer(shop.solution(values)),
        lambda bound: search.raise_bound(min(bound, high)),
    )
    if outcome.status == "infeasible":
        search.raise_bound(INFEASIBLE)
    elif outcome.values is not None:
        search.raise_bound(outcome.bound)


def minimise_preferences(search: Search, seconds: float) -> None:
    """At no cost in value, offer fewer late jobs, then less tardiness, then an earlier finish.

    It goes on when the value is proven, and leaves the bound alone. Where the search counts
    iterations, the seconds are estimated from CP-SAT's own count of its work.
    """
    problem, counted = search.problem, search.iterations is not None
    alone = Heads.of(problem).alone
    late_by = np.maximum(alone - problem.due, 0)
    least: dict[Criterion, int] = {
        "late_jobs": int(np.count_nonzero(late_by)),
        "tardiness": int(late_by @ problem.weight),
        "finish": int(alone.max()),
    }
    kept: list[Criterion] = ["value"]
    for criterion, low in least.items():
        best = search.incumbent
        rank = best.rank._asdict()
        is_value = (criterion, problem.objective) in {("finish", "makespan"), ("tardiness",) * 2}
        if rank[criterion] > low and not (is_value and rank[criterion] == best.value):
            allowed = seconds if criterion == "finish" else 2 * seconds / 3
            decision = DecisionProblem(
                problem,
                low,
                rank[criterion] - 1,
                seed=search.seed,
                search_seconds=allowed if counted else None,
                threads=1 if counted else search.workers,
                hint=best,
                criterion=criterion,
                held={one: rank[one] for one in kept},
            )
            seconds -= _improve(search, decision, allowed) if seconds > 0 else 0
        kept.append(criterion)


def _improve(search: Search, decision: DecisionProblem, seconds: float) -> float:
    """Offer what is found within the seconds, and return how many were used."""
    began, counted = search.elapsed, decision.search_seconds is not None

    def pointless() -> bool:
        timed_out = not counted and search.elapsed - began >= seconds
        return timed_out or search.stopped or not search.remaining

    answer = decide(decision, pointless, search.offer)
    return answer.search_seconds + answer.setup_seconds if counted else search.elapsed - began
