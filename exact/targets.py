"""Choose the next target of a destructive lower bound, from what earlier refutations cost.

A destructive bound (Klein and Scholl, 1999) refutes ever higher values. A refutation takes about
twice as long for each fixed step up in the target. So climbing in such steps costs little more
than the last one, raises the bound on the way, and tells whether the top, one below the best
schedule, is in reach.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from djsp.core.problem import Problem
from djsp.model.support import DISJUNCTIVE

TRIVIAL_SECONDS = 0.01
_MEASURABLE_SECONDS = 0.1
_FIRST_TARGET_SECONDS = 0.3
_LEAST_ALLOWANCE_SECONDS = 1.0
_COST_GROWTH = 2.5
_STEP_TO_TOP, _LEAP_TO_TOP = 2, 30
"""The top is tried once it is expected to cost no more than so many next targets."""
_PRIOR_DOUBLINGS = 6


class Target(NamedTuple):
    """A value to refute, and the seconds that this takes or is expected to take."""

    value: int
    seconds: float

    @property
    def allowance(self) -> float:
        return max(_LEAST_ALLOWANCE_SECONDS, 4 * self.seconds)


class DoublingStep:
    """The step up in the target that doubles the cost. All subproblems learn it together."""

    def __init__(self, problem: Problem, guess: float) -> None:
        """A job shop's first step follows from its durations. Any other shop's is `guess`."""
        self._usual = max(0.3 * problem.typical_duration / min(max(problem.factories, 2), 4), 0.1)
        if not DISJUNCTIVE.covers(problem.features, problem.objective):
            # With less than 1, even the bound itself could seem too costly to try.
            self._usual = max(guess, 1.0)
        self._distance, self._doublings = _PRIOR_DOUBLINGS * self._usual, float(_PRIOR_DOUBLINGS)

    @property
    def size(self) -> float:
        return min(self._distance / max(self._doublings, 1), 4 * self._usual)

    def learn(self, lower: Target, higher: Target) -> None:
        if min(lower.seconds, higher.seconds) >= _MEASURABLE_SECONDS:
            self._distance += higher.value - lower.value
            self._doublings += math.log2(higher.seconds / lower.seconds)


@dataclass
class RefutationCosts:
    """Predicts how long the targets of one subproblem take."""

    step: DoublingStep
    last: Target
    """The highest refutation."""
    timeouts: tuple[Target, ...] = ()
    stride: float = 1.0
    """A factor that lengthens the step while refutations are trivial."""

    @property
    def is_measured(self) -> bool:
        """Whether predictions rest on more than a refutation that was trivial."""
        return self.last.seconds >= _MEASURABLE_SECONDS

    def next_target(self, bound: int, top: int, *, leap: bool = False) -> Target:
        """A target from `bound` to `top`. Where there is time for the top, `leap` saves steps."""
        goal = max(_FIRST_TARGET_SECONDS, _COST_GROWTH * self.last.seconds)
        steps = _LEAP_TO_TOP if leap else _STEP_TO_TOP
        if self.expected(top) <= max(steps * goal, 2 * self.expected(bound)):
            return Target(top, self.expected(top))
        low, high = bound, top
        goal = max(goal, 1.5 * self.expected(bound))
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.expected(middle) <= goal else (low, middle - 1)
        return Target(low, self.expected(low))

    def expected(self, value: int) -> float:
        """The seconds that a target may take."""
        rising = self.last.seconds * self._doubled(value - self.last.value)
        # Above a timeout the answer may be an easy yes, so the cost is taken to rise more slowly.
        distances = ((timeout, value - timeout.value) for timeout in self.timeouts)
        timed_out = (one.seconds * self._doubled(min(d, d / 2)) for one, d in distances)
        return max([rising, *timed_out])

    def refuted(self, value: int, seconds: float) -> None:
        target = Target(value, max(seconds, TRIVIAL_SECONDS))
        self.step.learn(self.last, target)
        self.stride = self.stride * 1.3 if seconds <= TRIVIAL_SECONDS else 1.0
        self.last = target
        self.timeouts = tuple(timeout for timeout in self.timeouts if timeout.value > value)

    def timed_out(self, value: int, seconds: float) -> None:
        self.stride = 1.0
        self.timeouts += (Target(value, _COST_GROWTH * seconds),)

    def scaled(self, share: float) -> "RefutationCosts":
        """The predictions for a subproblem that has this share of the work."""
        last, *timeouts = (Target(at, share * cost) for at, cost in (self.last, *self.timeouts))
        return replace(self, last=last, timeouts=tuple(timeouts))

    def _doubled(self, distance: float) -> float:
        return math.exp2(min(60.0, distance / (self.stride * self.step.size)))
