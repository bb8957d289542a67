"""What is known of a proof that is split into subproblems."""

from typing import Literal, NamedTuple, TypeAlias


class Branch(NamedTuple):
    """One decision on the way to a subproblem.

    "place": job `one` is in factory `other`. "mode": operation `one` is done in its mode number
    `other`. "order": operation `one` starts no later than operation `other`.
    """

    kind: Literal["place", "mode", "order"]
    one: int
    other: int


Subproblem: TypeAlias = tuple[Branch, ...]
"""The solutions that agree with all these decisions. With none it is the whole problem."""


class Refutation(NamedTuple):
    """No solution of the subproblem has a value below `bound`, whatever else is known."""

    subproblem: Subproblem
    bound: int
    seconds: float
    """About how long it takes to show that."""
