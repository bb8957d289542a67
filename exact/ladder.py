"""Choose the next target to ask about, from what earlier questions cost.

A refutation takes about twice as long for each fixed step up in the target. So climbing in such
steps costs little more than the last rung, raises the bound on the way, and tells whether the
top, one below the best schedule, is in reach.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from djsp.model.problem import Problem

TRIVIAL_SECONDS = 0.01
_MEASURABLE_SECONDS = 0.1
_FIRST_RUNG_SECONDS = 0.3
_LEAST_ALLOWANCE_SECONDS = 1.0
_RUNG_GROWTH = 2.5
_STEP_TO_TOP, _LEAP_TO_TOP = 2, 30
"""The top is asked about once it is expected to cost no more than so many next rungs."""
_PRIOR_DOUBLINGS = 6


class Rung(NamedTuple):
    target: int
    expected: float
    """Seconds."""

    @property
    def allowance(self) -> float:
        return max(_LEAST_ALLOWANCE_SECONDS, 4 * self.expected)


class Growth:
    """The step that doubles the cost. It starts as a rule of thumb, and all parts teach it."""

    def __init__(self, problem: Problem) -> None:
        self._usual = max(0.3 * problem.typical_duration / min(max(problem.factories, 2), 4), 0.1)
        self._distance, self._doublings = _PRIOR_DOUBLINGS * self._usual, float(_PRIOR_DOUBLINGS)

    @property
    def step(self) -> float:
        return min(self._distance / max(self._doublings, 1), 4 * self._usual)

    def learn(self, lower: Rung, higher: Rung) -> None:
        if min(lower.expected, higher.expected) >= _MEASURABLE_SECONDS:
            self._distance += higher.target - lower.target
            self._doublings += math.log2(higher.expected / lower.expected)


@dataclass
class Ladder:
    growth: Growth
    last: Rung
    """The highest refutation."""
    stalls: tuple[Rung, ...] = ()
    stride: float = 1.0
    """Lengthens the step while questions are trivial."""

    @property
    def is_measured(self) -> bool:
        """Whether expectations rest on more than a question that was trivial."""
        return self.last.expected >= _MEASURABLE_SECONDS

    def next_rung(self, bound: int, top: int, *, leap: bool = False) -> Rung:
        """A target from `bound` to `top`. Where there is time for the top, `leap` saves rungs."""
        goal = max(_FIRST_RUNG_SECONDS, _RUNG_GROWTH * self.last.expected)
        rungs = _LEAP_TO_TOP if leap else _STEP_TO_TOP
        if self.expected(top) <= max(rungs * goal, 2 * self.expected(bound)):
            return Rung(top, self.expected(top))
        low, high = bound, top
        goal = max(goal, 1.5 * self.expected(bound))
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.expected(middle) <= goal else (low, middle - 1)
        return Rung(low, self.expected(low))

    def expected(self, target: int) -> float:
        """The seconds that a question may take."""
        rising = self.last.expected * self._doubled(target - self.last.target)
        # Above a stall the answer may be an easy yes, so the cost is taken to rise more slowly.
        distances = ((stall, target - stall.target) for stall in self.stalls)
        stalled = (stall.expected * self._doubled(min(d, d / 2)) for stall, d in distances)
        return max([rising, *stalled])

    def refuted(self, target: int, seconds: float) -> None:
        rung = Rung(target, max(seconds, TRIVIAL_SECONDS))
        self.growth.learn(self.last, rung)
        self.stride = self.stride * 1.3 if seconds <= TRIVIAL_SECONDS else 1.0
        self.last = rung
        self.stalls = tuple(stall for stall in self.stalls if stall.target > target)

    def stalled(self, target: int, seconds: float) -> None:
        self.stride = 1.0
        self.stalls += (Rung(target, _RUNG_GROWTH * seconds),)

    def scaled(self, share: float) -> "Ladder":
        """For a part that has this share of the work."""
        last, *stalls = (Rung(target, share * cost) for target, cost in (self.last, *self.stalls))
        return replace(self, last=last, stalls=tuple(stalls))

    def _doubled(self, distance: float) -> float:
        return math.exp2(min(60.0, distance / (self.stride * self.growth.step)))
