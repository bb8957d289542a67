"""Simulated annealing exchanges jobs between factories: a job moves, or two swap.

An exchange is judged by successive halving (Karnin, Koren and Somekh, 2013): it gets ever longer
tabu searches, and drops out at the first where it lags. Most show within a few moves that they are
poor. Each stage passes a fixed share on, by a margin that it adjusts as it goes, and the last stage
is the annealing test itself, on a soft maximum of the factories' makespans.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints, Solution

from ..arrays import NO_JOB, Ops, Records
from ..jit import entry, kernel
from ..random import Random, below, uniform
from .graph import load
from .insertion import NO_FIT, Scratch, fit, new_scratch
from .parameters import JobShopParameters
from .shop import LeanShop
from .surrogate import Totals, new_totals, replace_job, total_weight, weigh_all
from .tabu import MOVE_OVERHEAD, Tabu, improve

# The schedule that is annealed.


class Current(NamedTuple):
    """The current schedule has a row of operations for each factory, in topological order."""

    sequence: Ops
    """The rows lie end to end, with room to grow."""
    offset: Ints
    factory: Ints
    start: Ints
    through: Ints
    """By operation: the longest path through it."""
    makespan: Ints
    """By factory."""
    key: Ints
    """By factory: a hash of its set of jobs."""
    totals: Totals


def new_current(problem: JobShop, shop: LeanShop, solution: Solution) -> Current:
    factory = solution.factory.copy()
    by_op = factory[problem.job]
    sequence = np.zeros(2 * problem.operations, np.uint32)
    sequence[: problem.operations] = np.lexsort((solution.start, by_op))
    offset = np.zeros(problem.factories + 1, np.int64)
    np.cumsum(np.bincount(by_op, minlength=problem.factories), out=offset[1:])
    key = np.zeros(problem.factories, np.int64)
    np.bitwise_xor.at(key, factory, shop.keys[problem.kind[factory], np.arange(problem.jobs)])
    return Current(
        sequence,
        offset,
        factory,
        solution.start.copy(),
        np.zeros(problem.operations, np.int64),
        factory_makespans(problem, solution),
        key,
        new_totals(problem, shop.surrogate, solution),
    )


def factory_makespans(problem: JobShop, solution: Solution) -> Ints:
    makespan = np.zeros(problem.factories, np.int64)
    np.maximum.at(makespan, solution.factory, problem.completions(solution))
    return makespan


@kernel
def store_row(
    current: Current, factory: int, steps: Records, nodes: Records, row: Ops, size: int
) -> None:
    """Make `row`, whose times are in `nodes`, the factory's row."""
    sequence, offset = current.sequence, current.offset
    first, following = offset[factory], offset[factory + 1]
    growth, behind = size - (following - first), offset[-1] - following
    if growth:
        for index in range(behind):
            source = following + (index if growth < 0 else behind - 1 - index)
            sequence[source + growth] = sequence[source]
        for later in range(factory + 1, len(offset)):
            offset[later] += growth
    for index in range(size):
        op = sequence[first + index] = row[index]
        current.start[op] = nodes[op].end - nodes[op].duration
        current.through[op] = current.start[op] + nodes[op].rest
        current.factory[steps[op].job] = factory


# What a thread keeps between steps.


SIDE = np.dtype(
    [
        ("factory", "i8"),
        ("kind", "i8"),
        ("leaving", "i8"),  # A job, or NO_JOB.
        ("arriving", "i8"),
        ("key", "i8"),  # The hash of the set of jobs that it would have.
        ("size", "i8"),
        ("makespan", "i8"),
        ("surrogate", "f8"),  # The change of makespan that the surrogate predicts.
    ],
    align=True,
)
STAGE = np.dtype(
    [
        ("moves", "i8"),  # The moves of its tabu search. The first stage only inserts the jobs.
        ("share", "f8"),  # The share of the candidates that should pass.
        ("margin", "f8"),  # How far from acceptance they may be.
        ("margin_step", "f8"),  # How fast the margin is adjusted to the share.
        ("surrogate_weight", "f8"),
    ],
    align=True,
)
TRIED = np.dtype([("key", "i8"), ("makespan", "i8"), ("tries", "i8")], align=True)
ANNEALER = np.dtype(
    [
        ("temperature", "f8"),
        ("softness", "f8"),  # The softness of the maximum over the factories.
        ("draws", "f8"),
        ("critical_share", "f8"),
        ("move_share", "f8"),
        ("patience", "i8"),
        ("resolution", "i8"),  # Differences of time below this are not worth a bisection.
        ("bound", "i8"),
        ("best", "i8"),
        ("work", "i8"),  # Operations visited.
        ("makespan", "i8"),  # The current makespan.
        ("weight", "f8"),  # The summed weight of all factories.
        ("others", "f8"),  # The weight of those that this step leaves alone.
        ("allowance", "f8"),  # The rise that this step would accept.
    ],
    align=True,
)
_TRIED_SLOTS = 2**16


class State(NamedTuple):
    annealer: Records
    stages: Records
    sides: Records
    """These are the two factories of the exchange on trial."""
    rows: Ops
    """By side."""
    tried: Records
    best_factory: Ints
    best_start: Ints
    scratch: Scratch


def new_state(problem: JobShop, parameters: JobShopParameters) -> State:
    typical_duration = problem.typical_duration
    annealer = np.zeros(1, ANNEALER)
    annealer["softness"] = parameters.softness * typical_duration
    annealer["draws"], annealer["move_share"] = parameters.draws, parameters.move_share
    annealer["patience"] = parameters.patience
    annealer["resolution"] = max(1, int(typical_duration / 8))
    annealer["critical_share"] = parameters.critical_share
    stages = np.zeros(parameters.stages + 1, STAGE)
    stages["share"] = [parameters.fit_share, *[parameters.pass_share] * parameters.stages]
    stages["margin"][:-1] = np.geomspace(
        2 * typical_duration, typical_duration / 10, parameters.stages
    )
    stages["margin_step"][:-1] = typical_duration / 25
    stages["surrogate_weight"] = np.linspace(parameters.surrogate_weight, 0, parameters.stages + 1)
    return State(
        annealer,
        stages,
        np.zeros(2, SIDE),
        np.zeros((2, problem.operations), np.uint32),
        np.zeros(_TRIED_SLOTS, TRIED),
        np.zeros(problem.jobs, np.int64),
        np.zeros(problem.operations, np.int64),
        new_scratch(problem),
    )


# The annealing.


# The work of a step's overheads, and of a fit, in visits to an operation.
_STEP_WORK = 200
_FIT_PASSES = 6
# A factory so many softnesses below the makespan has next to no weight.
_NEGLIGIBLE = 4
MOST_STAGE_WORK = 10_000_000
"""This keeps one step short enough for Ctrl-C, however large the factory is."""


@entry
def anneal(shop: LeanShop, current: Current, state: State, tabu: Tabu, until: int) -> None:
    """Take steps until the work reaches `until`. The state keeps the best schedule passed."""
    annealer, sides, random = state.annealer[0], state.sides, tabu.random
    weigh_all(shop.surrogate, current.totals, shop.kind)
    for factory in range(len(current.makespan)):  # A new schedule has no critical paths yet.
        row = current.sequence[current.offset[factory] : current.offset[factory + 1]]
        _store(shop, current, tabu, factory, row, len(row))
    surrogate_work = current.totals.products.shape[1] // 2  # It grows with the machines.
    while annealer.work < until and annealer.best > annealer.bound:
        annealer.work += max(_STEP_WORK, surrogate_work) + 8 * len(current.makespan)
        choose_factories(annealer, sides, current.makespan, shop.kind, random)
        if not choose_jobs(annealer, sides, shop, current, random):
            continue
        if is_known_poor(annealer, sides, state.tried, random):
            continue
        if _fits(shop, current, state) and _survives_halving(shop, state, tabu):
            _accept(shop, current, state, tabu)


@kernel
def _fits(shop: LeanShop, current: Current, state: State) -> bool:
    """Run the first stage, which exchanges the jobs and leaves every other order as it is."""
    annealer, stage, sides = state.annealer[0], state.stages[0], state.sides
    fits, longer = True, int(sides[1].makespan > sides[0].makespan)
    for turn in range(2):
        side = sides[turn ^ longer]
        old = current.sequence[current.offset[side.factory] : current.offset[side.factory + 1]]
        target = annealer.makespan + int(
            annealer.allowance + stage.margin - stage.surrogate_weight * side.surrogate
        )
        side.size, side.makespan = fit(
            state.scratch,
            shop.steps[side.kind],
            shop.resources[side.kind],
            old,
            side.leaving,
            side.arriving,
            target,
            annealer.resolution,
            state.rows[turn ^ longer],
        )
        annealer.work += _FIT_PASSES * len(old) + len(state.scratch.free)
        if side.size == NO_FIT:
            fits = False
            break
    stage.margin = max(0.0, stage.margin + stage.margin_step * (stage.share - fits))
    return fits


@kernel
def _survives_halving(shop: LeanShop, state: State, tabu: Tabu) -> bool:
    """Run the tabu searches of the later stages, until the exchange drops out or is accepted."""
    annealer, sides, selection = state.annealer[0], state.sides, tabu.selection[0]
    goal = max(annealer.bound, annealer.makespan - int(_NEGLIGIBLE * annealer.softness))
    for number in range(1, len(state.stages)):
        stage = state.stages[number]
        rise = min((annealer.allowance + stage.margin) / annealer.softness, 600.0)
        room = annealer.weight * math.exp(rise) - annealer.others
        longer = int(sides[1].makespan > sides[0].makespan)
        for turn in range(2):
            side, clock = sides[turn ^ longer], selection.clock
            side.makespan = improve(
                tabu,
                shop.steps[side.kind],
                shop.resources[side.kind],
                state.rows[turn ^ longer],
                side.size,
                min(stage.moves, MOST_STAGE_WORK // (side.size + MOVE_OVERHEAD)),
                goal,
                False,
            )
            annealer.work += (selection.clock - clock) * (side.size + MOVE_OVERHEAD)
            remember(side, state.tried, number == 1)
            room -= weight(annealer, side.makespan + stage.surrogate_weight * side.surrogate)
            if room < 0:
                break
        stage.margin = max(0.0, stage.margin + stage.margin_step * (stage.share - (room >= 0)))
        if room < 0:
            return False
    return True


@kernel
def _accept(shop: LeanShop, current: Current, state: State, tabu: Tabu) -> None:
    annealer = state.annealer[0]
    for index in range(2):
        side = state.sides[index]
        factory = side.factory
        _store(shop, current, tabu, factory, state.rows[index], side.size)
        current.makespan[factory], current.key[factory] = side.makespan, side.key
        if shop.surrogate.work.size:
            replace_job(
                shop.surrogate, current.totals, factory, side.kind, side.leaving, side.arriving
            )
    annealer.makespan = 0
    for makespan in current.makespan:
        annealer.makespan = max(annealer.makespan, makespan)
    if annealer.makespan < annealer.best:
        annealer.best = annealer.makespan
        for job in range(len(current.factory)):
            state.best_factory[job] = current.factory[job]
        for op in range(len(current.start)):
            state.best_start[op] = current.start[op]


@kernel
def _store(shop: LeanShop, current: Current, tabu: Tabu, factory: int, row: Ops, size: int) -> None:
    kind = shop.kind[factory]
    load(tabu.graph, shop.steps[kind], shop.resources[kind], row, size)
    store_row(current, factory, shop.steps[kind], tabu.graph.nodes, row, size)


# Proposing an exchange.


_SECOND_CHANCE = 1 / 16
_MOST_TRIES = 100


@kernel
def weight(annealer: Any, makespan: float) -> float:
    """Return a factory's part in the soft maximum. Below the bound, all weigh the same."""
    return math.exp((max(makespan, float(annealer.bound)) - annealer.makespan) / annealer.softness)


@kernel
def choose_factories(
    annealer: Any, sides: Records, makespan: Ints, kind: Ints, random: Random
) -> None:
    """Draw the first factory by its weight, so mostly a long one, and the second at random."""
    annealer.weight = eligible = 0.0
    for factory in range(len(makespan)):
        share = weight(annealer, float(makespan[factory]))
        annealer.weight += share
        if makespan[factory] > annealer.bound:
            eligible += share
            if uniform(random) * eligible <= share:
                sides[0].factory = factory
    sides[1].factory = (sides[0].factory + 1 + below(random, len(makespan) - 1)) % len(makespan)
    annealer.others = annealer.weight
    for side in sides:
        side.kind = kind[side.factory]
        annealer.others -= weight(annealer, float(makespan[side.factory]))
    annealer.allowance = -annealer.temperature * math.log(uniform(random))


@kernel
def choose_jobs(
    annealer: Any, sides: Records, shop: LeanShop, current: Current, random: Random
) -> bool:
    """Draw a few exchanges, and keep the best by the surrogate. Return False if none is allowed."""
    source, target = sides[0], sides[1]
    empty = current.offset[target.factory + 1] == current.offset[target.factory]
    is_move = empty or uniform(random) < annealer.move_share
    draw = uniform(random) / annealer.critical_share
    critical_here, critical_there = draw < 1, draw < 0.5
    best = math.inf
    for _ in range(int(annealer.draws ** uniform(random))):
        outgoing = _random_job(shop.steps[0], current, source.factory, critical_here, random)
        incoming = (
            NO_JOB
            if is_move
            else _random_job(shop.steps[0], current, target.factory, critical_there, random)
        )
        if not (
            shop.resources[target.kind, outgoing].allowed
            and (is_move or shop.resources[source.kind, incoming].allowed)
        ):
            continue
        here = _surrogate(shop, current, source, outgoing, incoming)
        if current.makespan[source.factory] + here >= best:
            continue
        there = _surrogate(shop, current, target, incoming, outgoing)
        score = max(
            current.makespan[source.factory] + here, current.makespan[target.factory] + there
        )
        if score < best:
            best = score
            source.leaving, source.arriving, source.surrogate = outgoing, incoming, here
            target.leaving, target.arriving, target.surrogate = incoming, outgoing, there
    for side in sides:
        swap = shop.keys[side.kind, side.leaving] ^ shop.keys[side.kind, side.arriving]
        side.key = current.key[side.factory] ^ swap
        side.makespan = current.makespan[side.factory] + int(side.surrogate)
    return best < math.inf


@kernel
def _surrogate(shop: LeanShop, current: Current, side: Any, leaving: int, arriving: int) -> float:
    """Predict the change in the side's makespan."""
    if not shop.surrogate.work.size:
        return 0.0
    totals = current.totals
    new = total_weight(shop.surrogate, totals, side.factory, side.kind, leaving, arriving)
    return float(totals.scale[0].softness * math.log(new / totals.sums[side.factory].weight))


@kernel
def _random_job(
    steps: Records, current: Current, factory: int, critical: bool, random: Random
) -> int:
    """Draw the job of a random operation, on a critical path if that is wanted and found."""
    first = current.offset[factory]
    for _ in range(_MOST_TRIES):
        op = current.sequence[first + below(random, current.offset[factory + 1] - first)]
        if not critical or current.through[op] == current.makespan[factory]:
            break
    return int(np.int64(steps[op].job))


@kernel
def is_known_poor(annealer: Any, sides: Records, tried: Records, random: Random) -> bool:
    """Tell whether one of the two sets of jobs has been tried before, and came out too long."""
    for side in sides:
        known = tried[side.key & len(tried) - 1]
        too_long = known.makespan > annealer.makespan + annealer.allowance + 2 * annealer.softness
        if known.key == side.key and known.tries >= annealer.patience and too_long:
            return uniform(random) > _SECOND_CHANCE
    return False


@kernel
def remember(side: Any, tried: Records, is_new_try: bool) -> None:
    known = tried[side.key & len(tried) - 1]
    if known.key != side.key:
        known.key, known.makespan, known.tries = side.key, side.makespan, 0
    known.makespan = min(known.makespan, side.makespan)
    known.tries += is_new_try
