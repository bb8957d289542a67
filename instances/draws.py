"""Random numbers that stay the same from release to release."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

_Value = TypeVar("_Value")


class Draws:
    """Built on `random()` alone: Python keeps only that the same from version to version."""

    def __init__(self, seed: int, purpose: str) -> None:
        self.share = Random(f"{purpose} {seed}").random

    def whole(self, low: int, high: int) -> int:
        return low + int(self.share() * (high - low + 1))

    def several(self, count: int, low: int, high: int) -> list[int]:
        return [self.whole(low, high) for _ in range(count)]

    def shuffled(self, numbers: range) -> list[int]:
        return sorted(numbers, key=lambda _: self.share())

    def dealt(self, count: int, pattern: Sequence[_Value]) -> list[_Value]:
        """The pattern over and over, shuffled: even the smallest shop gets its first value."""
        return [pattern[place % len(pattern)] for place in self.shuffled(range(count))]
