"""Split a problem into subproblems that can be refuted independently, as in branch and bound.

Jobs are given factories, the tightest first. Once all have one, operations are given modes, and
then pairs of operations an order. Each subproblem has its own bound, and the lowest of those
bounds the whole problem.
"""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from djsp.bounds.heads_and_tails import Heads, cost_beyond_completion, tails, tightest_first
from djsp.core.problem import ABSENT, Problem
from djsp.core.proof import Branch, Refutation, Subproblem

from .subsets import Subsets
from .targets import TRIVIAL_SECONDS, DoublingStep, RefutationCosts, Target

# Each subproblem has to learn again some of what its siblings learn.
_SPLIT_OVERHEAD = 1.2
_MOST_OPERATIONS_TO_PAIR = 40


@dataclass(eq=False)
class Leaf:
    """A subproblem that has not been split, and what is known of it."""

    subproblem: Subproblem
    bound: int
    costs: RefutationCosts
    subsets: Subsets
    can_split: bool = True

    @property
    def refutation(self) -> Refutation:
        return Refutation(self.subproblem, self.bound, self.costs.expected(self.bound - 1))


class Tree:
    """The leaves always cover the problem, since one is only replaced by all its children."""

    def __init__(
        self, problem: Problem, bound: int, step: DoublingStep, known: Iterable[Refutation] = ()
    ) -> None:
        self._problem = problem
        costs = RefutationCosts(step, Target(bound - 1, TRIVIAL_SECONDS))
        self.open = [Leaf((), bound, costs, Subsets(problem, bound))]
        self.done = 0
        self._lowest_done = math.inf
        self._restore(known)

    @property
    def bound(self) -> int:
        return int(min([self._lowest_done, *(leaf.bound for leaf in self.open)]))

    @property
    def is_whole(self) -> bool:
        return self.done + len(self.open) == 1

    def update(self, bound: int, value: int) -> None:
        """Take in a bound on the whole problem, and close the leaves that cannot beat `value`."""
        for leaf in self.open:
            leaf.bound = max(leaf.bound, bound)
        done = [leaf.bound for leaf in self.open if leaf.bound >= value]
        self.open = [leaf for leaf in self.open if leaf.bound < value]
        self.done += len(done)
        self._lowest_done = min([self._lowest_done, *done])

    def split(self, leaf: Leaf) -> list[Leaf]:
        """Replace a leaf by its children, if it has any."""
        children = _children(leaf, split(self._problem, leaf.subproblem))
        leaf.can_split = bool(children)
        if children:
            self.open.remove(leaf)
            self.open += children
        return children

    def _restore(self, known: Iterable[Refutation]) -> None:
        """Split as an earlier run did, wherever something is known of a smaller subproblem."""
        highest = {one.subproblem: one for one in sorted(known, key=lambda one: one[1:])}
        taken = {path[:depth]: branch for path in highest for depth, branch in enumerate(path)}
        waiting, self.open = self.open, []
        while waiting:
            leaf = waiting.pop()
            if (found := highest.get(leaf.subproblem)) and found.bound >= leaf.bound:
                leaf.bound = found.bound
                leaf.costs.last = Target(found.bound - 1, max(found.seconds, TRIVIAL_SECONDS))
            if branch := taken.get(leaf.subproblem):
                branches = _alternatives(narrowed(self._problem, leaf.subproblem), branch)
                waiting += _children(leaf, [(*leaf.subproblem, one) for one in branches])
            else:
                self.open.append(leaf)


def _children(leaf: Leaf, subproblems: list[Subproblem]) -> list[Leaf]:
    share = min(1, _SPLIT_OVERHEAD / max(len(subproblems), 1))
    return [
        Leaf(subproblem, leaf.bound, leaf.costs.scaled(share), copy(leaf.subsets))
        for subproblem in subproblems
    ]


def split(problem: Problem, subproblem: Subproblem) -> list[Subproblem]:
    """Subproblems that hold all of this one's solutions, up to the naming of alike factories.

    The list is empty if nothing is left to decide.
    """
    within = narrowed(problem, subproblem)
    branch = _job_to_place(problem, within) or _mode_to_choose(within)
    if (branch := branch or _pair_to_order(within, orders(subproblem))) is None:
        return []
    children = [(*subproblem, one) for one in _alternatives(within, branch)]
    return children if len(children) > 1 else split(problem, children[0])


def narrowed(problem: Problem, subproblem: Subproblem) -> Problem:
    """The problem with a subproblem's factories and modes fixed. Its `orders` are not in it."""
    places = [(job, factory) for kind, job, factory in subproblem if kind == "place"]
    if places:
        problem = problem.with_distinct_factories([factory for _, factory in places])
    allowed, usable = problem.allowed.copy(), np.ones(problem.modes, dtype=np.bool_)
    for job, factory in places:
        allowed[:, job] &= np.arange(problem.kinds) == problem.kind[factory]
    for kind, op, number in subproblem:
        if kind == "mode":
            usable[problem.modes_of(op)] = np.arange(len(problem.modes_of(op))) == number
    duration = np.where(
        usable & allowed[:, problem.job[problem.operation]], problem.duration, ABSENT
    )
    return replace(problem, allowed=allowed, duration=duration)


def orders(subproblem: Subproblem) -> list[tuple[int, int]]:
    return [(one, other) for kind, one, other in subproblem if kind == "order"]


def _alternatives(problem: Problem, branch: Branch) -> list[Branch]:
    """All the ways to take the decision that `branch` takes in one way."""
    kind, one, other = branch
    if kind == "order":
        return [branch, Branch(kind, other, one)]
    if kind == "mode":
        options = np.flatnonzero((problem.duration[:, problem.modes_of(one)] != ABSENT).any(axis=0))
    else:
        one_of_each_kind = np.unique(problem.kind, return_index=True)[1]
        options = np.sort(one_of_each_kind[problem.allowed[:, one]])
    return [Branch(kind, one, option) for option in options.tolist()]


def _job_to_place(whole: Problem, within: Problem) -> Branch | None:
    factories = np.bincount(within.kind) @ within.allowed
    jobs = tightest_first(whole, Heads.of(whole).alone).tolist()
    return next((Branch("place", job, 0) for job in jobs if factories[job] > 1), None)


def _mode_to_choose(problem: Problem) -> Branch | None:
    """For the longest operation that still has a choice."""
    usable = (problem.duration != ABSENT).any(axis=0)
    undecided = np.bincount(problem.operation[usable]) > 1
    length = np.where(undecided, problem.shortest.max(axis=0), -1)
    return Branch("mode", int(length.argmax()), 0) if undecided.any() else None


def _pair_to_order(problem: Problem, ordered: list[tuple[int, int]]) -> Branch | None:
    """Two long operations that want one busy work centre at about the same time."""
    kinds, modes = np.nonzero(problem.duration > 0)
    ops, job = problem.operation[modes], problem.job.tolist()
    head = problem.least_of_modes(Heads.of(problem).start.min(axis=0)).tolist()
    tail = (tails(problem).min(axis=0) + cost_beyond_completion(problem)[problem.job]).tolist()
    duration, taken = problem.shortest.max(axis=0).tolist(), set(map(frozenset, ordered))
    queues: dict[tuple[int, int], list[int]] = {}
    places = zip(ops.tolist(), kinds.tolist(), problem.centre[modes].tolist(), strict=True)
    for op, kind, centre in sorted(places, key=lambda place: -duration[place[0]]):
        queues.setdefault((kind, centre), []).append(op)
    best, pair = -math.inf, None
    for place, queue in queues.items():
        load = sum(duration[op] for op in queue) // problem.count.item(place)
        for rank, one in enumerate(queue[:_MOST_OPERATIONS_TO_PAIR]):
            for other in queue[:rank]:
                # The less room the easier of the two orders has, the more each of them decides.
                ends = min(head[one] + tail[other], head[other] + tail[one])
                score = load + ends + 4 * (duration[one] + duration[other])
                if score > best and job[one] != job[other] and {one, other} not in taken:
                    best, pair = score, Branch("order", one, other)
    return pair
