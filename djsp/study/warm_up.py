"""Try the methods on small cases before any run is timed, so that none pays for compiling."""

import sys
import warnings
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from itertools import product
from typing import NamedTuple

from ..exact.size import SMALL_OPERATIONS
from ..instances import generate, taillard
from ..model import Instance, Objective
from ..model.support import JOB_SHOP, MACHINE_SEQUENCES
from ..solving.methods import find_method
from .design import Configuration
from .execution import solve_with

_SECONDS = 0.1
_MOST_WARM_UPS = 5
# A run as short as the warm-up may end before these turn to CP-SAT.
_LATE_USERS_OF_CP_SAT = ("auto", "exact")


class WarmUpCase(NamedTuple):
    """This is a small shop, with the budget that makes a method use all its parts on it."""

    instance: Instance
    objective: Objective
    time_limit: float | None = None
    iterations: int | None = None


def warm_up_cases(cases: Collection[Instance], objective: Objective) -> tuple[WarmUpCase, ...]:
    """Plain, real and flow shops have a search each. Only those that a case needs are compiled."""
    plain = [case for case in cases if JOB_SHOP.covers(case.features, objective)]
    found = [WarmUpCase(_plain_shop(plain), "makespan", _SECONDS)] if plain else []
    free = [case for case in cases if not case.permutation]
    listed = [case for case in free if MACHINE_SEQUENCES.lacks(case.features)]
    found += [WarmUpCase(case, objective, iterations=1) for case in _samples(listed)]
    if len(plain) + len(listed) < len(free):
        # It has the other features, and is too large for CP-SAT alone, so all methods search it.
        # The first plan could use up a short time limit, but not an iteration.
        found.append(WarmUpCase(generate(20, 5, 2, plant=True), objective, iterations=1))
    if any(map(_has_one_route, cases)):
        found.append(WarmUpCase(_flow_shop(), "makespan", iterations=1))
    return tuple(found)


def _samples(cases: list[Instance]) -> list[Instance]:
    """Return the smallest case that needs a search, for each mix of features.

    With resources or longest waits, that mix decides which searches run.
    """
    searched = (case for case in cases if case.operation_count > SMALL_OPERATIONS)
    largest_first = sorted(searched, key=lambda case: -case.operation_count)
    return list({case.features: case for case in largest_first}.values())


def _has_one_route(case: Instance) -> bool:
    routes = (tuple(step.machine for step in job.operations) for job in case.jobs)
    return len(set(filter(None, routes))) == 1


def _flow_shop() -> Instance:
    """Return ta11's durations on one route, which is too much for CP-SAT alone."""
    routes = (enumerate(time for _, time in job.operations) for job in taillard("ta11").jobs)
    return replace(Instance.from_routes(routes, 2), permutation=True)


def _plain_shop(cases: list[Instance]) -> Instance:
    largest = max(cases, key=lambda instance: instance.operation_count)
    if largest.operation_count <= SMALL_OPERATIONS:  # The kernels may need no compiling.
        return largest
    # No quick bound closes ta11 on two factories, so every method has to search it.
    return taillard("ta11", 2)


def load_methods(configurations: Sequence[Configuration]) -> None:
    """Import what our methods need, which several workers can do at once."""
    for configuration in configurations:
        if configuration.function is None:
            with suppress(Exception):  # Each of its runs will say what is wrong.
                find_method(configuration.settings.method).load()
                if configuration.settings.method in _LATE_USERS_OF_CP_SAT:
                    import_module("djsp.exact.cpsat")


def warm_up(configurations: Sequence[Configuration], small_cases: Sequence[WarmUpCase]) -> None:
    """Compile or load all that our methods use, so that no timed run pays for it."""
    for configuration, (instance, objective, seconds, iterations) in product(
        configurations, small_cases
    ):
        if configuration.function is None:
            brief = replace(configuration.settings, time_limit=seconds, iterations=iterations)
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                _solve_until_warm(
                    instance, replace(configuration, settings=brief, objective=objective)
                )


def _solve_until_warm(instance: Instance, configuration: Configuration) -> None:
    # Loading can use up a short limit before the method gets to its later parts.
    for _ in range(_MOST_WARM_UPS):
        modules = len(sys.modules)
        solve_with(instance, configuration, seed=0)
        if len(sys.modules) == modules:
            return
