"""Solve the model for a search that has a plan. OR-Tools is loaded by the first question.

With `counted`, the seconds are estimated from CP-SAT's own count of its work, on one worker. A run
can then be repeated, if no other thread changes the best plan meanwhile.
"""

import math
from collections.abc import Callable

import numpy as np

from djsp.bounds.plants.earliest import Earliest
from djsp.model.plant import INFEASIBLE, Plan
from djsp.model.search import PlantSearch

from .question import Criterion, Question, ask

_FIRST_TRY_SHARE, _FIRST_TRY_SECONDS = 0.1, 1.0
_CLIMB_SHARE, _FIRST_STEP = 0.2, 1 / 8
_RESTART_SECONDS, _RESTART_SHARE = 0.1, 0.2


def minimise(
    search: PlantSearch, seconds: float = math.inf, *, workers: int = 1, counted: bool = False
) -> None:
    """Offer better plans and raise the bound, until the search is over or the seconds are spent.

    Another thread may offer plans meanwhile. The shop must be one that `size.fits`.
    """
    run = _Run(search, workers, counted)
    seconds = min(seconds, math.inf if counted else search.remaining)
    _descend(run, min(_FIRST_TRY_SHARE * seconds, _FIRST_TRY_SECONDS))
    _climb(run, run.used + _CLIMB_SHARE * seconds)
    _descend(run, seconds)


def prefer(search: PlantSearch, seconds: float, *, workers: int = 1, counted: bool = False) -> None:
    """At no cost in value, offer fewer late jobs, then less tardiness, then an earlier finish.

    It goes on when the value is proven, and leaves the bound alone.
    """
    run, plant = _Run(search, workers, counted), search.problem
    if run.best.value == INFEASIBLE:
        return
    alone = Earliest.of(plant).completion.min(axis=0)
    late_by = np.maximum(alone - plant.due, 0)
    least: dict[Criterion, int] = {
        "late_jobs": int((late_by > 0).sum()),
        "tardiness": int(late_by @ plant.weight),
        "finish": int(alone.max()),
    }
    kept: list[Criterion] = ["value"]
    for criterion, low in least.items():
        rank = run.best.rank._asdict()
        is_value = (criterion, plant.objective) in {("finish", "makespan"), ("tardiness",) * 2}
        if rank[criterion] > low and not (is_value and rank[criterion] == rank["value"]):
            limits = {**{one: rank[one] for one in kept}, criterion: rank[criterion] - 1}
            until = seconds if criterion == "finish" else (run.used + 2 * seconds) / 3
            run.ask(limits, low, until, lambda: False)
        kept.append(criterion)


class _Run:
    """Puts questions, and keeps the time that they have used."""

    def __init__(self, search: PlantSearch, workers: int, counted: bool) -> None:
        self.search, self._counted = search, counted
        self._workers = 1 if counted else workers
        self._began, self._count, self._asked = search.elapsed, 0.0, 0
        self.own_best = INFEASIBLE
        """The least value that these questions have found."""

    @property
    def best(self) -> Plan:
        assert self.search.best is not None
        return self.search.best

    @property
    def used(self) -> float:
        return self._count if self._counted else self.search.elapsed - self._began

    def ended(self, until: float) -> bool:
        return self.used >= until or self.search.stopped or not self.search.remaining

    def ask(
        self, limits: dict[Criterion, int], low: int, until: float, pointless: Callable[[], bool]
    ) -> bool:
        """Whether it was settled. Only a question about the value alone can raise the bound."""
        if self.ended(until):
            return False
        search, seconds = self.search, until - self.used if self._counted else None
        seed, self._asked = search.seed + self._asked, self._asked + 1
        question = Question(search.problem, limits, low, self.best, seed, self._workers, seconds)
        bounded = search.raise_bound if len(limits) == 1 else lambda _: None
        answer = ask(question, lambda: self.ended(until) or pointless(), self._found, bounded)
        self._count += answer.counted_seconds
        return answer.settled

    def _found(self, plan: Plan) -> None:
        self.own_best = min(self.own_best, plan.value)
        self.search.offer(plan)


def _descend(run: _Run, until: float) -> None:
    """Ask for a better plan than the best, and begin again if another thread gets well ahead."""
    search = run.search
    while not (search.over or run.ended(until) or search.doubts_solvers):
        best, bound = run.best.value, search.bound
        if bound >= best:
            return
        run.ask({"value": best - 1}, bound, until, _overtaken(run, best))


def _overtaken(run: _Run, best: int) -> Callable[[], bool]:
    """What a search has learnt is lost with it, so the longer it has run, the longer it waits."""
    began = ahead_at = run.used

    def overtaken() -> bool:
        nonlocal ahead_at
        if run.best.value >= min(best, run.own_best):
            ahead_at = run.used
        patience = max(_RESTART_SECONDS, _RESTART_SHARE * (ahead_at - began))
        return run.search.over or run.used - ahead_at > patience

    return overtaken


def _climb(run: _Run, until: float) -> None:
    """Refute values from below: their windows are narrow, so that is far cheaper than a proof."""
    search = run.search
    if run.best.value == INFEASIBLE:
        return
    step = math.ceil(_FIRST_STEP * (run.best.value - search.bound))
    while not (search.over or run.ended(until) or search.doubts_solvers):
        bound, began = search.bound, run.used
        target = min(bound + step, run.best.value) - 1
        if target < bound:
            return

        def passed(target: int = target) -> bool:
            return search.over or run.best.value < min(target + 1, run.own_best)

        # A question that takes half of what is left was too bold.
        if not run.ask({"value": target}, bound, (began + until) / 2, passed):
            if step == 1:
                return
            step = math.ceil(step / 4)
