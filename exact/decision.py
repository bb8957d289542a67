"""The decision problem that CP-SAT is given: is there a schedule of some value or less?"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from djsp.core.problem import NO_DUE, Criterion, Problem, Solution
from djsp.model.features import Feature
from djsp.model.support import DISJUNCTIVE
from djsp.model.values import Frozen

from .cp_model.windows import Windows
from .size import fits_a_decision

# Building and loading, which CP-SAT's deterministic time leaves out.
_SECONDS_PER_VARIABLE = 4e-5


class DecisionProblem(NamedTuple):
    """Is there a solution of value `target` or less? If so, go on down, as far as `low`.

    Going on in the same search keeps what CP-SAT has learnt for the last step, which is a no.
    """

    problem: Problem
    low: int
    target: int
    orders: Sequence[tuple[int, int]] = ()
    """Pairs of operations, of which the first starts no later than the second."""
    seed: int = 0
    search_seconds: float | None = None
    """A limit that is counted, not timed."""
    threads: int = 1
    hint: Solution | None = None
    criterion: Criterion = "value"
    """What `low` and `target` speak of."""
    held: Mapping[Criterion, int] = Frozen()
    """Limits on other criteria. The value must be among them unless it is the `criterion`."""


class Answer(NamedTuple):
    bound: int | None = None
    """No solution is below this."""
    settled: bool = False
    """Whether there is no solution, or the best one was found, or one as low as `low`."""
    search_seconds: float = 0.0
    """Estimated from counts, as is `setup_seconds`, so both are the same in every run."""
    setup_seconds: float = 0.0


Decider: TypeAlias = Callable[
    [DecisionProblem, Callable[[], bool], Callable[[Solution], object]], Answer
]


def decide(
    decision: DecisionProblem, pointless: Callable[[], bool], found: Callable[[Solution], object]
) -> Answer:
    """Solve until there is an answer or `pointless()` holds, and pass each solution to `found`."""
    # OR-Tools is imported by the first decision problem, so that the search goes on meanwhile.
    from . import cpsat
    from .cp_model.shop_model import ShopModel

    problem, low, target = decision[:3]
    windows = Windows.of(problem, decision.held.get("value", target))
    if windows is None:
        return Answer(target + 1, settled=True)
    parameters = cpsat.for_refuting(decision.threads, decision.seed, erwa=_suits_erwa(problem))
    if decision.search_seconds is not None:
        parameters["max_deterministic_time"] = decision.search_seconds / cpsat.SECONDS_PER_EFFORT
    try:
        shop = ShopModel(problem, windows, pointless, in_pairs=fits_a_decision(problem))
        for first, second in decision.orders:
            shop.add_order(first, second)
        for criterion, limit in decision.held.items():
            shop.criteria.limit(criterion, limit, limit)
        shop.model.minimize(shop.criteria.limit(decision.criterion, low, target))
    except cpsat.Abandoned:
        return Answer()
    if decision.hint is not None:
        shop.hint(decision.hint, with_times=False)
    bounds: list[int] = []
    outcome = cpsat.solve(
        shop.model,
        parameters,
        pointless,
        lambda values: found(shop.solution(values)),
        bounds.append,
    )
    bounds += {"infeasible": [target + 1], "optimal": [outcome.bound]}.get(outcome.status, [])
    return Answer(
        min(max(bounds), target + 1) if bounds else None,
        outcome.status in ("infeasible", "optimal"),
        outcome.effort * cpsat.SECONDS_PER_EFFORT,
        len(shop.model.proto.variables) * _SECONDS_PER_VARIABLE,
    )


def _suits_erwa(problem: Problem) -> bool:
    """ERWA ranks variables better, except in the classic and the no-wait job shop, and for sums."""
    features, limited = problem.features, problem.max_wait != NO_DUE
    if (problem.max_wait == problem.lag_after)[:, limited].all():
        features -= {Feature.LONGEST_WAITS}
    classic = problem.factories == 1 and DISJUNCTIVE.covers(features, problem.objective)
    return not (classic or problem.measure.summed)
