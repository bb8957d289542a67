"""CP-SAT's parameters for the questions about plain and real shops. Nothing here imports it."""

from typing import TypeAlias

Tuning: TypeAlias = dict[str, bool | int | float | str]

_ALONE: Tuning = {
    "num_workers": 1,
    "linearization_level": 0,
    "restart_algorithms": "LUBY_RESTART",
    "restart_period": 500,
    # The model is already reduced by its time windows, and these only delay the search.
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
    "max_size_to_create_precedence_literals_in_disjunctive": 0,
    "auto_detect_greater_than_at_least_one_of": False,
    "transitive_precedences_work_limit": 0,
    "new_linear_propagation": False,
}
_IN_A_TEAM: Tuning = {
    "share_glue_clauses": True,
    "share_glue_clauses_dtime": 0.1,
    "minimize_shared_clauses": False,
    # These workers presolve, which goes wrong with large coefficients.
    "use_lns": False,
    "use_rins_lns": False,
    "use_feasibility_jump": False,
    "use_feasibility_pump": False,
}
_MOST_WORKERS = 8


def tuned(workers: int, seed: int, *, erwa: bool) -> Tuning:
    """`erwa` is one of two ways to rank variables. A team uses both, and trades what it learns.

    Either may be several times quicker than the other, and little in a shop tells which.
    """
    parameters = {**_ALONE, "random_seed": seed % 2**31, "use_erwa_heuristic": erwa}
    if workers == 1:
        return parameters
    team = {f'"search{n}"': n % 2 == 0 for n in range(min(workers, _MOST_WORKERS))}
    searches = (f"{{name: {name} use_erwa_heuristic: {uses}}}" for name, uses in team.items())
    return {
        **parameters,
        **_IN_A_TEAM,
        "num_workers": len(team),
        "num_full_subsolvers": len(team),
        "subsolvers": f"[{', '.join(team)}]",
        "subsolver_params": f"[{', '.join(searches)}]",
    }
