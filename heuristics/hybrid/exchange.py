"""Propose an exchange: two factories, and a job to move or two to swap between them."""

import math
from typing import Any

import numpy as np

from djsp.model.problem import Ints

from ..jit import kernel
from ..random import Random, below, uniform
from ..records import NO_JOB, Records
from .forecast import total_weight
from .plan import Plan
from .shop import Shop

_SECOND_CHANCE = 1 / 16
_MOST_TRIES = 100


@kernel
def weight(dials: Any, span: float) -> float:
    """A factory's part in the soft maximum that is annealed. Below the bound all are equal."""
    return math.exp((max(span, float(dials.bound)) - dials.top) / dials.softness)


@kernel
def choose_factories(dials: Any, sides: Records, span: Ints, kind: Ints, random: Random) -> None:
    """The first by its weight, so mostly a long one. The second at random."""
    dials.weight = eligible = 0.0
    for factory in range(len(span)):
        share = weight(dials, float(span[factory]))
        dials.weight += share
        if span[factory] > dials.bound:
            eligible += share
            if uniform(random) * eligible <= share:
                sides[0].factory = factory
    sides[1].factory = (sides[0].factory + 1 + below(random, len(span) - 1)) % len(span)
    dials.others = dials.weight
    for side in sides:
        side.kind = kind[side.factory]
        dials.others -= weight(dials, float(span[side.factory]))
    dials.allowance = -dials.temperature * math.log(uniform(random))


@kernel
def choose_jobs(dials: Any, sides: Records, shop: Shop, plan: Plan, random: Random) -> bool:
    """Of a few random exchanges, keep the one with the best forecast. False if none is allowed."""
    home, abroad = sides[0], sides[1]
    empty = plan.offset[abroad.factory + 1] == plan.offset[abroad.factory]
    lone = empty or uniform(random) < dials.lone_share
    draw = uniform(random) / dials.critical_share
    critical_here, critical_there = draw < 1, draw < 0.5
    best = math.inf
    for _ in range(int(dials.draws ** uniform(random))):
        ours = _random_job(shop.steps[0], plan, home.factory, critical_here, random)
        theirs = (
            NO_JOB
            if lone
            else _random_job(shop.steps[0], plan, abroad.factory, critical_there, random)
        )
        if not (
            shop.resources[abroad.kind, ours].allowed
            and (lone or shop.resources[home.kind, theirs].allowed)
        ):
            continue
        here = _forecast(shop, plan, home, ours, theirs)
        if plan.span[home.factory] + here >= best:
            continue
        there = _forecast(shop, plan, abroad, theirs, ours)
        score = max(plan.span[home.factory] + here, plan.span[abroad.factory] + there)
        if score < best:
            best = score
            home.leaving, home.arriving, home.forecast = ours, theirs, here
            abroad.leaving, abroad.arriving, abroad.forecast = theirs, ours, there
    for side in sides:
        swap = shop.keys[side.kind, side.leaving] ^ shop.keys[side.kind, side.arriving]
        side.key = plan.key[side.factory] ^ swap
        side.span = plan.span[side.factory] + int(side.forecast)
    return best < math.inf


@kernel
def _forecast(shop: Shop, plan: Plan, side: Any, leaving: int, arriving: int) -> float:
    """The change of the side's makespan."""
    if not shop.forecast.work.size:
        return 0.0
    outlook = plan.outlook
    new = total_weight(shop.forecast, outlook, side.factory, side.kind, leaving, arriving)
    return float(outlook.scale[0].softness * math.log(new / outlook.sums[side.factory].weight))


@kernel
def _random_job(steps: Records, plan: Plan, factory: int, critical: bool, random: Random) -> int:
    """The job of a random operation, which is on a critical path if that is wanted and found."""
    first = plan.offset[factory]
    for _ in range(_MOST_TRIES):
        op = plan.sequence[first + below(random, plan.offset[factory + 1] - first)]
        if not critical or plan.through[op] == plan.span[factory]:
            break
    return int(np.int64(steps[op].job))


@kernel
def is_hopeless(dials: Any, sides: Records, tried: Records, random: Random) -> bool:
    """Whether one of the two sets of jobs has been tried, and came out too long."""
    for side in sides:
        known = tried[side.key & len(tried) - 1]
        too_long = known.span > dials.top + dials.allowance + 2 * dials.softness
        if known.key == side.key and known.tries >= dials.patience and too_long:
            return uniform(random) > _SECOND_CHANCE
    return False


@kernel
def remember(side: Any, tried: Records, is_new_try: bool) -> None:
    known = tried[side.key & len(tried) - 1]
    if known.key != side.key:
        known.key, known.span, known.tries = side.key, side.span, 0
    known.span = min(known.span, side.span)
    known.tries += is_new_try
