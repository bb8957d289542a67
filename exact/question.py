"""Ask CP-SAT whether some jobs can be complete by a given time."""

from collections.abc import Callable
from typing import NamedTuple

from djsp.model.problem import Problem, Solution

from . import cpsat
from .machine_rules import add_pairs
from .shop_model import ShopModel

_PARAMETERS: cpsat.Parameters = {
    "num_workers": 1,
    "linearization_level": 0,
    # The model is already reduced by its time windows, and these only delay the search.
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
    "max_size_to_create_precedence_literals_in_disjunctive": 0,
    "auto_detect_greater_than_at_least_one_of": False,
    "transitive_precedences_work_limit": 0,
    "new_linear_propagation": False,
}
# Building and loading, which CP-SAT's deterministic time leaves out.
_SECONDS_PER_VARIABLE = 4e-5


class Answer(NamedTuple):
    """With neither a refutation nor a solution, the question is still open."""

    refuted: bool = False
    solution: Solution | None = None
    search_seconds: float = 0.0
    """Estimated from counts, as is `setup_seconds`, so both are the same in every run."""
    setup_seconds: float = 0.0


def ask(
    problem: Problem,
    target: int,
    pointless: Callable[[], bool],
    seed: int = 0,
    search_seconds: float | None = None,
) -> Answer:
    """Is there a solution of value `target` or less? No job alone may take longer than that."""
    parameters = {**_PARAMETERS, "random_seed": seed % 2**31}
    # This way of ranking variables is quicker where factories are chosen, and slower where not.
    parameters["use_erwa_heuristic"] = problem.factories > 1
    if search_seconds is not None:
        parameters["max_deterministic_time"] = search_seconds / cpsat.SECONDS_PER_EFFORT
    try:
        shop = ShopModel(problem, target, target, pointless)
        add_pairs(shop)
        outcome = cpsat.solve(shop.model, parameters, pointless)
    except cpsat.Abandoned:
        return Answer()
    return Answer(
        refuted=outcome.status == "infeasible",
        solution=shop.solution(outcome.values) if outcome.values is not None else None,
        search_seconds=outcome.effort * cpsat.SECONDS_PER_EFFORT,
        setup_seconds=len(shop.model.proto.variables) * _SECONDS_PER_VARIABLE,
    )
