"""These random numbers stay the same from release to release."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

_Value = TypeVar("_Value")


class Draws:
    """Draws use `random()` alone, the one method that Python keeps the same between versions."""

    def __init__(self, seed: int, purpose: str) -> None:
        self.share = Random(f"{purpose} {seed}").random

    def integer(self, low: int, high: int) -> int:
        return low + int(self.share() * (high - low + 1))

    def integers(self, count: int, low: int, high: int) -> list[int]:
        return [self.integer(low, high) for _ in range(count)]

    def shuffled(self, numbers: range) -> list[int]:
        return sorted(numbers, key=lambda _: self.share())

    def mixed(self, count: int, pattern: Sequence[_Value]) -> list[_Value]:
        """Repeat a pattern and shuffle it, so that even the smallest shop gets its first value."""
        return [pattern[place % len(pattern)] for place in self.shuffled(range(count))]
