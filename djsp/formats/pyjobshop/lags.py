"""PyJobShop's constraints on two tasks' starts and ends, as least and longest waits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model import Time
from ..messages import quoted
from .lists import TIMINGS, Lists, unchecked


class _Moment(NamedTuple):
    task: int
    side: str
    """It is "start" or "end"."""


class Lags:
    """Both kinds run from one task's end to the next one's start.

    A constraint on other moments is one of them where the `lengths` between are fixed. A task
    whose length varies has None.
    """

    def __init__(self, lists: Lists, lengths: Sequence[Time | None]) -> None:
        self._lengths = lengths
        self.least: dict[tuple[int, int], Time] = {}
        self.longest: dict[tuple[int, int], Time] = {}
        for place, first, second, delay in _inequalities(lists):
            forward, backward = (first.task, second.task), (second.task, first.task)
            ahead, behind = self._within(first, second), self._within(second, first)
            # Between tasks of no length both readings fit, and the sides say which is meant.
            is_backward = (first.side, second.side) == ("start", "end") and delay <= 0
            if ahead is not None and delay >= ahead and not is_backward:
                self.least[forward] = max(delay - ahead, self.least.get(forward, 0))
            elif behind is not None and -delay >= behind:
                limit = -delay - behind
                self.longest[backward] = min(limit, self.longest.get(backward, limit))
            else:
                raise unchecked(
                    place, f"a delay of {quoted(delay)} there, as a wait between the two"
                )

    def _within(self, earlier: _Moment, later: _Moment) -> Time | None:
        """Return how much of the time between two moments lies inside their tasks."""
        inside = [earlier.task] * (earlier.side == "start") + [later.task] * (later.side == "end")
        lengths = [length for task in inside if (length := self._lengths[task]) is not None]
        return sum(lengths) if len(lengths) == len(inside) else None


def _inequalities(lists: Lists) -> Iterator[tuple[str, _Moment, _Moment, Time]]:
    """Yield each place with two moments, of which the second is at least so much later."""
    for name in TIMINGS:
        first_side, relation, second_side = name.split("_")
        for place, tasks, one in lists.links(name, "task1", "task2"):
            if not isinstance(delay := one["delay"], (int, float)):
                raise unchecked(place, f"a delay of {quoted(delay)}")
            first, second = _Moment(tasks[0], first_side), _Moment(tasks[1], second_side)
            yield place, first, second, delay
            if relation == "at":
                yield place, second, first, -delay
