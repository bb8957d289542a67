"""A proof's parts, each with its own bound. The lowest of them bounds the whole problem."""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass

from djsp.model.problem import Problem
from djsp.model.proof import Part, Refutation

from .ladder import TRIVIAL_SECONDS, Growth, Ladder, Rung
from .parts import split
from .subsets import Subsets

# Each part has to learn again some of what its siblings learn.
_SPLIT_OVERHEAD = 1.2


@dataclass(eq=False)
class Leaf:
    part: Part
    bound: int
    ladder: Ladder
    subsets: Subsets
    can_split: bool = True

    @property
    def refutation(self) -> Refutation:
        return Refutation(self.part, self.bound, self.ladder.expected(self.bound - 1))


class Tree:
    """The leaves always cover the problem, since they only ever come from `split`."""

    def __init__(self, problem: Problem, bound: int, known: Iterable[Refutation] = ()) -> None:
        self._problem = problem
        ladder = Ladder(Growth(problem), Rung(bound - 1, TRIVIAL_SECONDS))
        self.open = [Leaf((), bound, ladder, Subsets(problem, bound))]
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
        children = self._children(leaf)
        if children:
            self.open.remove(leaf)
            self.open += children
        return children

    def _children(self, leaf: Leaf) -> list[Leaf]:
        parts = split(self._problem, leaf.part)
        leaf.can_split = bool(parts)
        share = _SPLIT_OVERHEAD / max(len(parts), 1)
        return [Leaf(p, leaf.bound, leaf.ladder.scaled(share), copy(leaf.subsets)) for p in parts]

    def _restore(self, known: Iterable[Refutation]) -> None:
        """Split wherever something is known of a smaller part. What fits no part is left out."""
        highest = {one.part: one for one in sorted(known, key=lambda one: one[1:])}
        inner = {part[:length] for part in highest for length in range(len(part))}
        waiting, self.open = self.open, []
        while waiting:
            leaf = waiting.pop()
            if (found := highest.get(leaf.part)) and found.bound >= leaf.bound:
                leaf.bound = found.bound
                leaf.ladder.last = Rung(found.bound - 1, max(found.seconds, TRIVIAL_SECONDS))
            if leaf.part in inner and (children := self._children(leaf)):
                waiting += children
            else:
                self.open.append(leaf)
