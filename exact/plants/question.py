"""Ask CP-SAT for the plan of a real shop that is best by one criterion, within limits."""

from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple, TypeAlias

from djsp.model.plant import Plan, Plant

from ..tuning import tuned
from .windows import Windows

Criterion: TypeAlias = Literal["value", "late_jobs", "tardiness", "finish"]
"""A field of `Rank`."""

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
    parameters = tuned(question.workers, question.seed, erwa=True)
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
