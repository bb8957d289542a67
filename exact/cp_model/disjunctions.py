"""The rule for a single machine or resource without changeovers, written once for all factories.

Two operations have one literal for their order, and two jobs have one for being in the same
factory. What CP-SAT learns about an order then holds in every factory, which makes refutations far
quicker than with a NoOverlap in each. In a permutation flow shop, all operations of two jobs share
the literal for their order.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from djsp.core.problem import Problem

from ..cpsat import Condition, Expression, Model, Variable
from .holds import Hold
from .no_wait import NoWaitRuns

# Above this share of its time, reasoning about a machine's sets of operations pays for itself.
_CROWDED = 0.9


class _Visit(NamedTuple):
    """An operation on the machine, in whichever of these factories its job is."""

    op: int
    job: int
    factories: frozenset[int]
    begin: Variable
    end: Expression
    shortest: int
    first_begin: int
    last_end: int


class Disjunctions:
    def __init__(
        self,
        model: Model,
        problem: Problem,
        placed: dict[int, dict[int, Variable]],
        runs: NoWaitRuns,
    ) -> None:
        """`placed` is by job and factory."""
        self._model, self._placed, self._runs = model, placed, runs
        self._job: list[int] = problem.job.tolist()
        self._job_order = _job_order(model, problem) if problem.permutation else {}
        self._together: dict[tuple[int, int, frozenset[int]], Variable] = {}
        for one, other in combinations(placed, 2):
            self._in_the_same(one, other, placed[one].keys() & placed[other].keys())

    def add(self, holds: list[Hold]) -> bool:
        """Keep a machine's operations apart, and return whether the machine is nearly full.

        An operation's holds share their times, and each is chosen exactly when its job is in its
        factory. All are on one calendar.
        """
        by_op: dict[int, list[Hold]] = {}
        for hold in holds:
            by_op.setdefault(hold.op, []).append(hold)
        visits = [self._visit(its_holds) for its_holds in by_op.values()]
        for one, other in combinations(visits, 2):
            may_meet = one.first_begin < other.last_end and other.first_begin < one.last_end
            if self._job_order:
                self._follow_jobs(one, other)
            elif may_meet and one.job != other.job:
                self._order(one, other)
        factories = {hold.factory for hold in holds}
        room = max(one.last_end for one in visits) - min(one.first_begin for one in visits)
        return sum(one.shortest for one in visits) > _CROWDED * len(factories) * room

    def _visit(self, holds: list[Hold]) -> _Visit:
        return _Visit(
            holds[0].op,
            self._job[holds[0].op],
            frozenset(hold.factory for hold in holds),
            holds[0].begin,
            holds[0].end,
            min(hold.shortest for hold in holds),
            min(hold.first_begin for hold in holds),
            max(hold.last_end for hold in holds),
        )

    def _order(self, one: _Visit, other: _Visit) -> None:
        model, both = self._model, one.shortest + other.shortest
        together = self._in_the_same(one.job, other.job, one.factories & other.factories)
        forward = one.first_begin + both <= other.last_end
        backward = other.first_begin + both <= one.last_end
        if self._runs.takes(one.op, other.op):
            self._runs.keep_apart(one.op, other.op, together)
        elif forward and backward:
            before = model.boolean()
            model.add(one.end <= other.begin).only_enforce_if(before, together)
            model.add(other.end <= one.begin).only_enforce_if(~before, together)
        elif forward:
            model.add(one.end <= other.begin).only_enforce_if(together)
        elif backward:
            model.add(other.end <= one.begin).only_enforce_if(together)
        else:
            model.add_bool_or(~together)

    def _follow_jobs(self, one: _Visit, other: _Visit) -> None:
        together = self._in_the_same(one.job, other.job, one.factories & other.factories)
        for first, second in (one, other), (other, one):
            before = self._job_order[first.job, second.job]
            self._model.add(first.end <= second.begin).only_enforce_if(before, together)

    def _in_the_same(self, one: int, other: int, factories: Iterable[int]) -> Variable:
        """The literal for two jobs being in the same one of these factories."""
        key = one, other, frozenset(factories)
        if key not in self._together:
            self._together[key] = self._define(*key)
        return self._together[key]

    def _define(self, one: int, other: int, factories: frozenset[int]) -> Variable:
        model, first, second = self._model, self._placed[one], self._placed[other]
        together = model.boolean()
        for factory in sorted(factories):
            model.add_bool_or(~first[factory], ~second[factory], together)
            model.add_bool_or(~together, ~first[factory], second[factory])
            model.add_bool_or(~together, first[factory], ~second[factory])
        for options in first, second:
            for factory in sorted(options.keys() - factories):
                model.add_bool_or(~together, ~options[factory])
        return together


def _job_order(model: Model, problem: Problem) -> dict[tuple[int, int], Condition]:
    """Return for each two jobs the literal for the first one going first, in a permutation shop."""
    before: dict[tuple[int, int], Condition] = {}
    for one, other in combinations(range(problem.jobs), 2):
        literal = model.boolean()
        before[one, other], before[other, one] = literal, ~literal
    # Time keeps the order transitive, unless jobs skip machines and so meet only in pairs.
    if (problem.duration == 0).any():
        position = [model.integer(0, problem.jobs - 1) for _ in range(problem.jobs)]
        for (one, other), condition in before.items():
            model.add(position[one] < position[other]).only_enforce_if(condition)
    return before
