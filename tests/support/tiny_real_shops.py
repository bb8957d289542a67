"""Tiny real shops with their best plans by brute force, for the exact model and the bounds."""

import random
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from djsp import Calendar, Clock, InputError, Instance, Shift
from djsp.bounds import formula_bound
from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.exact.decision import DecisionProblem, decide
from djsp.model.objectives import OBJECTIVES
from djsp.solving.heuristics import first_solution
from djsp.validation import find_violations

from .brute_force_real_shops import best_rank
from .real_shops import EXTRAS, FEATURES, ORIGIN, random_real_shop, with_deadlines

# Whole hours, decimals, millions of ticks to the hour, work that takes weeks, and times past 2**32.
UNITS = (1, 1, 0.25, 1, 1.000001, 23, 999_999_937)
SIZES = ({"jobs": 4}, {"jobs": 3, "route": 3, "machines": 3}, {"jobs": 5, "route": 1})
# Here every sequence on every machine and resource is tried, which allows fewer operations.
_SIZES_WITH_EXTRAS = (
    {"jobs": 3},
    {"jobs": 2, "route": 3, "machines": 3},
    {"jobs": 4, "machines": 3},
)
_MOST_OPERATIONS_WITH_EXTRAS = 7


class Case(NamedTuple):
    shop: Instance
    objective: str
    state: dict
    """What replanning would add: when machines are free, their last families, and an offset."""
    best: tuple | None
    """Value, late jobs, tardiness and finish, or None if no plan fits."""

    def encoding(self):
        return Encoding(self.shop, self.objective, **self.state)


@cache
def tiny_real_shop(seed, *, under_way=False):
    """About half of the features. In one shop of eleven, the last shift is within a few days."""
    draw, unit = random.Random(f"tiny {seed}"), UNITS[seed % len(UNITS)]
    features = [name for name in FEATURES if draw.random() < 0.55]
    if unit > 1000 and "shifts" in features:  # Brute force walks through the days.
        features.remove("shifts")
    shop = random_real_shop(seed, features, unit=unit, **SIZES[seed % len(SIZES)])
    if seed % 11 == 0 and unit < 2:
        shop = _closing(shop, draw)
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    state = _state(shop, unit, draw) if under_way else {}
    return Case(shop, objective, state, best_rank(shop, objective, **state))


@cache
def crowded_real_shop(seed):
    """A tiny shop under a sum, with due dates so early that its jobs must queue for them."""
    draw, unit = random.Random(f"crowded {seed}"), UNITS[seed % len(UNITS)]
    features = [name for name in FEATURES if draw.random() < 0.55]
    if unit > 1000 and "shifts" in features:
        features.remove("shifts")
    sizes = SIZES[seed % len(SIZES)] | {"factories": 1 + (seed % 4 == 0)}
    shop = random_real_shop(seed, features, unit=unit, **sizes)
    sooner = [replace(job, due=job.due and job.due // (2 * unit) * unit) for job in shop.jobs]
    shop = replace(shop, jobs=sooner)
    objective = ("late-jobs", "flow-time", "tardiness", "tardiness", "tardiness")[seed % 5]
    state = _state(shop, unit, draw) if draw.random() < 0.4 else {}
    return Case(shop, objective, state, best_rank(shop, objective, **state))


@cache
def tiny_shop_with_extras(seed, *, under_way=False, extras=None):
    """A tiny shop with resources, longest waits or both, and about half of the other features.

    `extras` is one of `EXTRAS`, which otherwise take turns. One shop in four has deadlines.
    """
    draw, unit = random.Random(f"extras {seed}"), UNITS[seed % len(UNITS)]
    features = [name for name in FEATURES if draw.random() < 0.55]
    if unit > 1000 and "shifts" in features:
        features.remove("shifts")
    features += extras or EXTRAS[seed % len(EXTRAS)]
    sizes = draw.choice(_SIZES_WITH_EXTRAS) | {"factories": draw.choice([1, 1, 2])}
    while True:
        shop = random_real_shop(draw.random(), features, unit=unit, **sizes)
        if 4 <= sum(len(job.operations) for job in shop.jobs) <= _MOST_OPERATIONS_WITH_EXTRAS:
            break
    if seed % 11 == 0 and unit < 2:
        shop = _closing(shop, draw)
    if draw.random() < 0.25:
        shop = with_deadlines(shop, seed, unit, latest=80)
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    state = _state(shop, unit, draw) if under_way else {}
    tick = Fraction(1, Encoding(shop, objective, **state).scale)
    return Case(shop, objective, state, best_rank(shop, objective, tick=tick, **state))


def assert_solved(search, case, seed):
    assert search.proven and not search.warnings, seed
    if case.best is None:
        assert search.bound == INFEASIBLE, seed
    else:
        assert case.encoding().value(search.bound) == case.best[0], seed


def model_fault(case, workers=1):
    """How the model or the bound differs from brute force, if at all.

    Dispatching alone solves most tiny shops, so the model is asked directly: for any plan, for one
    as good as the optimum, and for a better one.
    """
    encoding = case.encoding()
    problem = encoding.problem
    plans, bound = _answer(problem, INFEASIBLE - 1, workers)
    if case.best is None:
        return None if (plans, bound) == ([], INFEASIBLE) else "it has a plan where none fits"
    if not plans or encoding.value(bound) != case.best[0] or plans[-1].value != bound:
        return f"its bound is {encoding.value(bound)}, where the optimum is {case.best[0]}"
    if formula_bound(problem) > bound:
        return "the bound from formulas is above the optimum"
    if not case.state and any(find_violations(case.shop, encoding.schedule(p)) for p in plans):
        return "a plan is invalid"
    if not _answer(problem, bound, workers)[0]:
        return "narrow windows lose the optimum"
    if _answer(problem, bound - 1, workers) != ([], bound):
        return "a value below the optimum is not refuted"
    return None


def lagrangian_fault(case, work=3e6):
    """Whether the Lagrangian bound is above the optimum, where it applies."""
    from djsp.heuristics.lagrangian_bound import SUPPORT, driver, orders

    encoding = case.encoding()
    problem = encoding.problem
    if case.best is None or case.objective not in SUPPORT.objectives:
        return None
    finish = first_solution(problem).rank.finish
    if orders.has_cost(problem).any():
        bound = encoding.value(max(driver.bounds(problem, finish, lambda done: work - done)))
        if bound > case.best[0]:
            return f"the Lagrangian bound is {bound}, where the optimum is {case.best[0]}"
    return None


def _answer(problem, high, workers):
    plans, low = [], min(high, problem.objective_offset)
    decision = DecisionProblem(problem, low, high, threads=workers, hint=first_solution(problem))
    answer = decide(decision, lambda: False, plans.append)
    assert answer.settled
    return plans, answer.bound


def _closing(shop, draw):
    days = [ORIGIN.date() + timedelta(day) for day in range(draw.randint(1, 3))]
    calendars = {**shop.calendars, "last": Calendar([Shift(days, "08:00", "17:00")])}
    try:
        return replace(shop, clock=Clock("hours", ORIGIN), calendars=calendars, calendar="last")
    except InputError:  # Some operation fits into no shift.
        return shop


def _state(shop, unit, draw):
    copies = [
        (factory, copy)
        for factory in shop.factories
        for machine in shop.machines
        for copy in shop.machine(machine).copies_in(factory)
    ]
    state = {
        "ready": {
            copy: round(draw.randint(1, 12) * unit, 9) for copy in copies if draw.random() < 0.5
        },
        "last_family": {copy: draw.choice("abcd") for copy in copies if draw.random() < 0.5},
        "objective_offset": draw.choice([None, 3]),
    }
    if shop.resources:
        state["resource_ready"] = {
            (factory, name): round(draw.randint(1, 12) * unit, 9)
            for factory in shop.factories
            for resource in shop.resources
            for name in resource.copies_in(factory)
            if draw.random() < 0.4
        }
    return state
