"""Ask CP-SAT for the plan of a real shop that is best by one criterion, within limits."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple, TypeAlias

from djsp.model.plant import Plan, Plant

from .windows import Windows

Criterion: TypeAlias = Literal["value", "late_jobs", "tardiness", "finish"]
"""A field of `Rank`."""

_PARAMETERS: dict[str, bool | int | float | str] = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
    # These workers presolve, which goes wrong with large coefficients.
    "use_lns": False,
    "use_rins_lns": False,
    "use_feasibility_jump": False,
    "use_feasibility_pump": False,
}
_SEARCHES = ("use_erwa_heuristic: true", "use_erwa_heuristic: false")
_MOST_WORKERS = 8
# Building and loading, which CP-SAT's deterministic time leaves out.
_SECONDS_PER_CONSTRAINT = 4e-5


class Question(NamedTuple):
    plant: Plant
    limits: Mapping[Criterion, int]
    """The most that the value, and perhaps more, may be. The last of them is minimised."""
    low: int
    """It need go no lower."""
    hint: Plan
    seed: int = 0
    workers: int = 1
    counted_seconds: float | None = None


class Answer(NamedTuple):
    settled: bool = False
    """Whether the best plan within the limits was found, or there is none."""
    counted_seconds: float = 0.0


def ask(
    question: Question,
    pointless: Callable[[], bool],
    found: Callable[[Plan], object],
    bounded: Callable[[int], object],
) -> Answer:
    """`bounded` is told figures that no plan within the other limits is below."""
    from .. import cpsat
    from .model import PlantModel

    plant, (*kept, (criterion, high)) = question.plant, question.limits.items()
    windows = Windows.of(plant, question.limits["value"])
    if windows is None:
        bounded(high + 1)
        return Answer(settled=True)
    try:
        shop = PlantModel(plant, windows, pointless)
        for other, limit in kept:
            shop.criteria.limit(other, limit, limit)
        shop.model.minimize(shop.criteria.limit(criterion, question.low, high))
        shop.hint(question.hint)
    except cpsat.Abandoned:
        return Answer()
    parameters = {**_PARAMETERS, **_team(question.workers), "random_seed": question.seed % 2**31}
    if question.counted_seconds is not None:
        parameters["max_deterministic_time"] = question.counted_seconds / cpsat.SECONDS_PER_EFFORT
    outcome = cpsat.solve(
        shop.model,
        parameters,
        pointless,
        lambda values: found(shop.plan(values)),
        lambda bound: bounded(min(bound, high + 1)),
    )
    if outcome.status == "infeasible":
        bounded(high + 1)
    elif outcome.values is not None:
        found(shop.plan(outcome.values))
        bounded(outcome.bound)
    building = len(shop.model.proto.constraints) * _SECONDS_PER_CONSTRAINT
    settled = outcome.status in ("optimal", "infeasible")
    return Answer(settled, building + outcome.effort * cpsat.SECONDS_PER_EFFORT)


def _team(workers: int) -> dict[str, bool | int | float | str]:
    """Full searches that differ, and trade what they learn."""
    if workers == 1:
        return {"num_workers": 1, "use_erwa_heuristic": True}
    names = [f'"search{n}"' for n in range(min(workers, _MOST_WORKERS))]
    searches = (f"{{name: {name} {_SEARCHES[n % len(_SEARCHES)]}}}" for n, name in enumerate(names))
    return {
        "num_workers": len(names),
        "num_full_subsolvers": len(names),
        "subsolvers": f"[{', '.join(names)}]",
        "subsolver_params": f"[{', '.join(searches)}]",
        "share_glue_clauses": True,
        "share_glue_clauses_dtime": 0.1,
        "minimize_shared_clauses": False,
    }
