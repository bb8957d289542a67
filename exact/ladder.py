"""Choose the next target to ask about, from what earlier questions cost.

A refutation takes about twice as long for each fixed step up in the target. So climbing in such
steps costs little more than the last rung, raises the bound on the way, and tells whether the
top, one below the best schedule, is in reach.
"""

import math
from typing import NamedTuple

from djsp.model.problem import Problem

_TRIVIAL_SECONDS = 0.01
_FIRST_RUNG_SECONDS = 0.3
_LEAST_ALLOWANCE_SECONDS = 1.0


class Rung(NamedTuple):
    target: int
    expected: float
    """Seconds."""

    @property
    def allowance(self) -> float:
        return max(_LEAST_ALLOWANCE_SECONDS, 4 * self.expected)


class Ladder:
    def __init__(self, problem: Problem, bound: int) -> None:
        durations = problem.duration[problem.allowed[:, problem.job]]
        self._usual_step = max(0.3 * float(durations.mean()) / min(problem.factories, 4), 0.1)
        self._step = self._usual_step
        self._last = Rung(bound - 1, _TRIVIAL_SECONDS)
        self._stalls: list[Rung] = []
        self._just_solved = self._descending = False

    def next_rung(self, bound: int, top: int) -> Rung:
        """A target from `bound` to `top`."""
        if self._just_solved or (self._descending and top - bound > self._usual_step):
            top = (bound + top) // 2
        goal = max(_FIRST_RUNG_SECONDS, 2.5 * self._last.expected)
        if self.expected(top) <= max(4 * goal, 2 * self.expected(bound)):
            return Rung(top, self.expected(top))
        low, high = bound, top
        goal = max(goal, 1.5 * self.expected(bound))
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self.expected(middle) <= goal else (low, middle - 1)
        return Rung(low, self.expected(low))

    def expected(self, target: int) -> float:
        """The seconds that a question may take."""
        rising = self._last.expected * self._doubled(target - self._last.target)
        # Above a stall the answer may be an easy yes, so the cost is taken to rise more slowly.
        distances = ((stall, target - stall.target) for stall in self._stalls)
        stalled = (stall.expected * self._doubled(min(d, d / 2)) for stall, d in distances)
        return max([rising, *stalled])

    def refuted(self, target: int, seconds: float) -> None:
        trivial = seconds <= _TRIVIAL_SECONDS
        self._step = self._step * 1.3 if trivial else self._usual_step
        self._last = Rung(target, max(seconds, _TRIVIAL_SECONDS))
        self._stalls = [stall for stall in self._stalls if stall.target > target]
        self._just_solved = False

    def solved(self, value: int) -> None:
        """The best schedule was not the optimum. Bisect, rather than gain one unit at a time."""
        self._stalls = [stall for stall in self._stalls if stall.target < value]
        self._just_solved = self._descending = True

    def stalled(self, target: int, seconds: float) -> None:
        self._step = self._usual_step
        self._stalls.append(Rung(target, 2.5 * seconds))
        self._just_solved = self._descending = False

    def _doubled(self, distance: float) -> float:
        return math.exp2(min(60.0, distance / self._step))
