"""Anneal over the split of the jobs, racing each exchange through ever longer tabu searches.

Most exchanges show within a few moves that they are poor. Each stage of the race passes a fixed
share on, by a margin that it adjusts as it goes, and the last stage is the annealing test itself.
"""

import math

from ..jit import entry, kernel
from ..records import Ops
from .exchange import choose_factories, choose_jobs, is_hopeless, remember, weight
from .forecast import replace_job, weigh_all
from .graph import load
from .insertion import MISFIT, fit
from .plan import Plan, store_row
from .shop import Shop
from .state import State
from .tabu import MOVE_OVERHEAD, Tabu, improve

# The work of a step's overheads, and of a fit, in visits to an operation.
_STEP_WORK = 200
_FIT_PASSES = 6
# A factory so many softnesses below the makespan has next to no weight.
_NEGLIGIBLE = 4
MOST_STAGE_WORK = 10_000_000
"""Keeps one step short enough for Ctrl-C, however large the factory."""


@entry
def anneal(shop: Shop, plan: Plan, state: State, tabu: Tabu, until: int) -> None:
    """Take steps until the work reaches `until`. The state keeps the best schedule passed."""
    dials, sides, random = state.dials[0], state.sides, tabu.random
    weigh_all(shop.forecast, plan.outlook, shop.kind)
    for factory in range(len(plan.span)):  # A new plan does not know its critical paths yet.
        row = plan.sequence[plan.offset[factory] : plan.offset[factory + 1]]
        _store(shop, plan, tabu, factory, row, len(row))
    while dials.work < until and dials.best > dials.bound:
        dials.work += _STEP_WORK + 8 * len(plan.span)
        choose_factories(dials, sides, plan.span, shop.kind, random)
        if not choose_jobs(dials, sides, shop, plan, random):
            continue
        if is_hopeless(dials, sides, state.tried, random):
            continue
        if _fits(shop, plan, state) and _wins_race(shop, state, tabu):
            _accept(shop, plan, state, tabu)


@kernel
def _fits(shop: Shop, plan: Plan, state: State) -> bool:
    """The first stage: exchange the jobs with every other order left as it is."""
    dials, stage, sides = state.dials[0], state.stages[0], state.sides
    fits, longer = True, int(sides[1].span > sides[0].span)
    for turn in range(2):
        side = sides[turn ^ longer]
        old = plan.sequence[plan.offset[side.factory] : plan.offset[side.factory + 1]]
        target = dials.top + int(dials.allowance + stage.margin - stage.trust * side.forecast)
        side.size, side.span = fit(
            state.scratch,
            shop.steps[side.kind],
            shop.resources[side.kind],
            old,
            side.leaving,
            side.arriving,
            target,
            dials.grain,
            state.rows[turn ^ longer],
        )
        dials.work += _FIT_PASSES * len(old) + len(state.scratch.free)
        if side.size == MISFIT:
            fits = False
            break
    stage.margin = max(0.0, stage.margin + stage.pace * (stage.share - fits))
    return fits


@kernel
def _wins_race(shop: Shop, state: State, tabu: Tabu) -> bool:
    dials, sides, choice = state.dials[0], state.sides, tabu.choice[0]
    goal = max(dials.bound, dials.top - int(_NEGLIGIBLE * dials.softness))
    for number in range(1, len(state.stages)):
        stage = state.stages[number]
        rise = min((dials.allowance + stage.margin) / dials.softness, 600.0)
        room = dials.weight * math.exp(rise) - dials.others
        longer = int(sides[1].span > sides[0].span)
        for turn in range(2):
            side, clock = sides[turn ^ longer], choice.clock
            side.span = improve(
                tabu,
                shop.steps[side.kind],
                shop.resources[side.kind],
                state.rows[turn ^ longer],
                side.size,
                min(stage.moves, MOST_STAGE_WORK // (side.size + MOVE_OVERHEAD)),
                goal,
                False,
            )
            dials.work += (choice.clock - clock) * (side.size + MOVE_OVERHEAD)
            remember(side, state.tried, number == 1)
            room -= weight(dials, side.span + stage.trust * side.forecast)
            if room < 0:
                break
        stage.margin = max(0.0, stage.margin + stage.pace * (stage.share - (room >= 0)))
        if room < 0:
            return False
    return True


@kernel
def _accept(shop: Shop, plan: Plan, state: State, tabu: Tabu) -> None:
    dials = state.dials[0]
    for index in range(2):
        side = state.sides[index]
        factory = side.factory
        _store(shop, plan, tabu, factory, state.rows[index], side.size)
        plan.span[factory], plan.key[factory] = side.span, side.key
        if shop.forecast.work.size:
            replace_job(
                shop.forecast, plan.outlook, factory, side.kind, side.leaving, side.arriving
            )
    dials.top = 0
    for span in plan.span:
        dials.top = max(dials.top, span)
    if dials.top < dials.best:
        dials.best = dials.top
        for job in range(len(plan.factory)):
            state.best_factory[job] = plan.factory[job]
        for op in range(len(plan.start)):
            state.best_start[op] = plan.start[op]


@kernel
def _store(shop: Shop, plan: Plan, tabu: Tabu, factory: int, row: Ops, size: int) -> None:
    kind = shop.kind[factory]
    load(tabu.graph, shop.steps[kind], shop.resources[kind], row, size)
    store_row(plan, factory, shop.steps[kind], tabu.graph.nodes, row, size)
