"""The `exact` method: questions for the proof, and the interval model for better schedules."""

import math

from djsp.bounds import problem_bound
from djsp.model.search import Search

from . import cpsat
from .machine_rules import add_intervals
from .prover import Prover
from .shop_model import ShopModel
from .size import check_size

__all__ = ["check_size", "run"]

_FIRST_TURN_SECONDS = 4.0
_LONGEST_TURN_SECONDS = 600.0
_PARAMETERS: cpsat.Parameters = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
_NEIGHBOURHOODS_ONLY: cpsat.Parameters = {"use_lns_only": True, "interleave_search": True}


def run(search: Search) -> None:
    """Improve on `search.best`, which must be set, until it is proven or the budget is spent."""
    check_size(search.problem)
    search.raise_bound(problem_bound(search.problem))
    prover = Prover(search, patience=math.inf)
    if search.iterations is not None:
        _count_effort(search, prover, search.iterations * cpsat.EFFORT_PER_ITERATION)
    elif search.workers == 1:
        _take_turns(search, prover)
    else:
        search.in_parallel(
            lambda: _prove_then_improve(search, prover),
            lambda: improve(search, {"num_workers": search.workers - 1}),
        )


def improve(search: Search, budget: cpsat.Parameters, seconds: float = math.inf) -> None:
    """Minimise on the interval model, starting from the best schedule."""
    if search.over:
        return
    best, end = search.best, search.elapsed + seconds
    assert best is not None

    def pointless() -> bool:
        return search.over or search.elapsed > end

    alone = _NEIGHBOURHOODS_ONLY if budget["num_workers"] == 1 else {}
    parameters = {**_PARAMETERS, **alone, "random_seed": search.seed % 2**31, **budget}
    try:
        shop = ShopModel(search.problem, min(search.bound, best.value), best.value, pointless)
        add_intervals(shop)
        shop.model.minimize(shop.makespan)
        shop.model.hint(shop.values(best))
        cpsat.minimise(search, shop.model, parameters, shop.solution, pointless)
    except cpsat.Abandoned:
        pass


def _count_effort(search: Search, prover: Prover, effort: float) -> None:
    share = effort / 2
    if not prover.run_deterministic(share * cpsat.SECONDS_PER_EFFORT):
        share = effort
    improve(search, {"num_workers": 1, "max_deterministic_time": share})


def _take_turns(search: Search, prover: Prover) -> None:
    """Prove if that is in reach. If not, share the time between schedules and the bound."""
    prover.patience = min(_FIRST_TURN_SECONDS, search.remaining / 2)
    prover.run(search.remaining)
    improve(search, {"num_workers": 1}, min(search.remaining / 2, _LONGEST_TURN_SECONDS))
    prover.patience = math.inf
    _prove_then_improve(search, prover)


def _prove_then_improve(search: Search, prover: Prover) -> None:
    prover.run(search.remaining)
    improve(search, {"num_workers": 1, "random_seed": (search.seed + 1) % 2**31})
