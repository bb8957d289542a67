"""What is known of a proof that is split into parts."""

from typing import Literal, NamedTuple, TypeAlias


class Choice(NamedTuple):
    """Either job `one` is in factory `other`, or operation `one` comes before operation `other`."""

    kind: Literal["place", "order"]
    one: int
    other: int


Part: TypeAlias = tuple[Choice, ...]
"""The solutions that make all these choices. With none it is the whole problem."""


class Refutation(NamedTuple):
    """No solution in the part has a value below `bound`. That holds whatever else is known."""

    part: Part
    bound: int
    seconds: float
    """About what it takes to show that."""


class Parts(NamedTuple):
    """How far a proof has come. A part is done once it cannot hold a better schedule."""

    done: int
    total: int
    seconds_left: float
    """A rough guess, which may be off by a factor of ten while the gap is wide."""
