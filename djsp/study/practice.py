"""The cases on which a worker tries the methods before any run is timed."""

from collections.abc import Collection
from typing import NamedTuple

from ..exact.size import SMALL_OPERATIONS
from ..instances import generate, taillard
from ..model import Instance, Objective
from ..model.support import JOB_SHOP

_SECONDS = 0.1


class Practice(NamedTuple):
    instance: Instance
    objective: Objective
    time_limit: float | None = None
    iterations: int | None = None


def practice_for(cases: Collection[Instance], objective: Objective) -> tuple[Practice, ...]:
    """Plain and real shops have a search each, and only one that a case needs is compiled."""
    plain = [case for case in cases if JOB_SHOP.covers(case.features, objective)]
    found = [Practice(_plain_shop(plain), "makespan", _SECONDS)] if plain else []
    if len(plain) < len(cases):
        # It has every feature, and is too large for CP-SAT alone, so every method searches it.
        # The first plan could use up a short time limit, but not an iteration.
        found.append(Practice(generate(20, 5, 2, plant=True), objective, iterations=1))
    return tuple(found)


def _plain_shop(cases: list[Instance]) -> Instance:
    largest = max(cases, key=lambda instance: instance.operation_count)
    if largest.operation_count <= SMALL_OPERATIONS:  # The kernels may need no compiling.
        return largest
    # No quick bound closes ta11 on two factories, so every method has to search it.
    return taillard("ta11", 2)
