"""Ask CP-SAT how early some jobs can be complete, if that is by a given time."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

from djsp.bounds.windows import Windows
from djsp.model.problem import Problem, Solution

from .tuning import tuned

# Building and loading, which CP-SAT's deterministic time leaves out.
_SECONDS_PER_VARIABLE = 4e-5


class Question(NamedTuple):
    """Is there a solution of value `target` or less? If so, go on down, as far as `low`.

    Going on in the same search keeps what CP-SAT has learnt for the last question, which is a no.
    """

    problem: Problem
    low: int
    target: int
    orders: Sequence[tuple[int, int]] = ()
    """Operations of which the first ends before the second starts."""
    seed: int = 0
    search_seconds: float | None = None
    """A limit that is counted, not timed."""
    threads: Literal[1, 2] = 1


class Answer(NamedTuple):
    bound: int | None = None
    """No solution is below this. None if the question is still open."""
    search_seconds: float = 0.0
    """Estimated from counts, as is `setup_seconds`, so both are the same in every run."""
    setup_seconds: float = 0.0


Asker: TypeAlias = Callable[[Question, Callable[[], bool], Callable[[Solution], object]], Answer]


def ask(
    question: Question, pointless: Callable[[], bool], found: Callable[[Solution], object]
) -> Answer:
    """OR-Tools is imported by the first question, so that the search goes on meanwhile."""
    from . import cpsat
    from .machine_rules import add_pairs
    from .shop_model import ShopModel

    problem, low, target = question[:3]
    if Windows.of(problem).alone.min(axis=0).max() > target:
        return Answer(target + 1)
    # ERWA is quicker where factories are chosen, and slower where not.
    parameters = tuned(question.threads, question.seed, erwa=problem.factories > 1)
    if question.search_seconds is not None:
        parameters["max_deterministic_time"] = question.search_seconds / cpsat.SECONDS_PER_EFFORT
    try:
        shop = ShopModel(problem, low, target, pointless)
        add_pairs(shop)
        for first, second in ((shop.tasks[op] for op in pair) for pair in question.orders):
            shop.model.add(first.end + first.offset <= second.start)
        shop.model.minimize(shop.makespan)
        outcome = cpsat.solve(
            shop.model, parameters, pointless, lambda values: found(shop.solution(values))
        )
    except cpsat.Abandoned:
        return Answer()
    return Answer(
        {"infeasible": target + 1, "optimal": outcome.bound}.get(outcome.status),
        outcome.effort * cpsat.SECONDS_PER_EFFORT,
        len(shop.model.proto.variables) * _SECONDS_PER_VARIABLE,
    )
