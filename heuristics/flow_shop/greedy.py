"""This is an iterated greedy after Ruiz, Pan and Naderi (2019), which starts from NEH.

A move removes a few jobs from one factory or two, inserts each where it costs least, and is
accepted as in annealing. Unlike theirs, it has no local search, and is given up as soon as it has
cost too much. Most moves between factories take two jobs that `swaps` finds well matched.

Under a maximum, what is annealed is an *energy* to which all factories near the best value add,
so that a move counts even if it leaves the last factory as it was.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import Ints, Problem, Rank

from ..arrays import NO_JOB, Floats, Records
from ..general.objective import rank_of
from ..jit import entry, inlined, kernel
from ..random import Random, below, uniform
from ..references import by_reference
from .insertion import (
    JOB_WORK,
    best_position,
    insert,
    remove,
    restore,
    retime,
)
from .parameters import FlowShopParameters
from .shop import FlowShop, Sequences
from .swaps import Swaps, copy_heads_and_tails, estimate, new_swaps

_MOVE_WORK = 200
_NO_SWAP = NO_JOB, NO_JOB
_PARAMETERS = [
    ("softness", "f8"),
    ("most_removed", "i8"),
    ("critical_share", "f8"),
    ("single_share", "f8"),
    ("swap_share", "f8"),
    ("swap_draws", "i8"),
    ("partners", "i8"),
    ("most_swap_rise", "f8"),
]
CONTROL = np.dtype(
    [
        *_PARAMETERS,
        ("temperature", "f8"),
        ("goal", "i8"),  # The search ends at this value.
        ("least_cost", "f8"),  # The least that the costliest factory has had.
        ("work", "i8"),  # What is left of it.
    ],
    align=True,
)


@by_reference
class Greedy(NamedTuple):
    """This is the state of one worker's search."""

    control: Records
    random: Random
    swaps: Swaps
    removed: Ints
    """These are the jobs that a move has taken out."""
    former_place: Floats
    """By removed job: the share of its factory's sequence that came before it."""
    saved: NDArray[np.uint32]
    """These are the two sequences as they were before the move."""
    best_rank: Ints
    best_jobs: Ints
    """These are the best solution's sequences, one after another."""
    best_sizes: Ints


def new_greedy(
    problem: Problem, shop: FlowShop, parameters: FlowShopParameters, random: Random
) -> Greedy:
    control = np.zeros(1, CONTROL)
    for name, _ in _PARAMETERS:
        control[name] = getattr(parameters, name)
    control["softness"] *= problem.typical_duration
    control["most_swap_rise"] *= problem.typical_duration
    return Greedy(
        control,
        random,
        new_swaps(shop),
        np.zeros(parameters.most_removed, np.int64),
        np.zeros(parameters.most_removed),
        np.zeros((2, problem.jobs), np.uint32),
        np.zeros(len(Rank._fields), np.int64),
        np.zeros(problem.jobs, np.int64),
        np.zeros(problem.factories, np.int64),
    )


def construction_work(shop: FlowShop) -> float:
    """Return about how much work `construct` takes for all jobs."""
    positions = len(shop.jobs) ** 2 * (0.75 if shop.settings[0]["accelerated"] else 5)
    return positions * (len(shop.stages) + JOB_WORK)


@entry
def construct(shop: FlowShop, sequences: Sequences, jobs: Ints, random: Random, work: int) -> int:
    """Insert jobs as Nawaz, Enscore and Ham (1983) do, and return how many the work allowed."""
    for done, job in enumerate(jobs):
        if work <= 0:
            return done
        least, chosen, place = np.inf, 0, 0
        for factory, state in enumerate(sequences.factories):
            if shop.allowed[shop.kind[factory], job]:
                cost, position, used = best_position(shop, sequences, factory, job, 1.0, random)
                work -= used
                cost -= shop.settings[0].summed * state.cost
                if cost < least:
                    least, chosen, place = cost, factory, position
        insert(sequences, chosen, place, job)
    return len(jobs)


@entry
def improve(shop: FlowShop, sequences: Sequences, greedy: Greedy) -> None:
    """Make moves until the work is used up, or the goal is reached."""
    control, random, factories = greedy.control[0], greedy.random, sequences.factories
    count = len(factories)
    for factory in range(count):
        retime(shop, sequences, factory)
    critical = _review(shop, sequences, greedy)
    while control.work > 0 and greedy.best_rank[0] > control.goal:
        one = other = critical if uniform(random) < control.critical_share else below(random, count)
        if count > 1 and uniform(random) >= control.single_share:
            other = (one + 1 + below(random, count - 1)) % count
        control.work -= _MOVE_WORK
        swap = _NO_SWAP
        can_swap = one != other and shop.settings[0].accelerated and factories[one].size > 0
        if can_swap and uniform(random) < control.swap_share:
            swap = _best_swap(shop, sequences, greedy, one, shop.kind[other])
            if swap == _NO_SWAP:
                continue
            other = greedy.swaps.factory[swap[1]]
        if _move(shop, sequences, greedy, (one, other), swap):
            factories[one].copied = factories[other].copied = False
            critical = _review(shop, sequences, greedy)


@kernel
def _review(shop: FlowShop, sequences: Sequences, greedy: Greedy) -> int:
    """Keep the solution if it is the best, and return its costliest factory."""
    control, factories, critical = greedy.control[0], sequences.factories, 0
    for factory, state in enumerate(factories):
        critical = factory if state.cost > factories[critical].cost else critical
    control.least_cost = min(control.least_cost, factories[critical].cost)
    control.work -= len(factories)
    if shop.settings[0].summed or factories[critical].cost == control.least_cost:
        _keep_if_best(shop, sequences, greedy)
    return critical


@kernel
def _keep_if_best(shop: FlowShop, sequences: Sequences, greedy: Greedy) -> None:
    control, best = greedy.control[0], greedy.best_rank
    for factory in range(len(sequences.factories)):
        control.work -= retime(shop, sequences, factory)
    control.work -= len(shop.jobs)
    rank = rank_of(shop.objective, shop.jobs, sequences.completions)
    if rank >= (best[0], best[1], best[2], best[3], best[4]):
        return
    best[0], best[1], best[2], best[3], best[4] = rank
    count = 0
    for factory, state in enumerate(sequences.factories):
        greedy.best_sizes[factory] = state.size
        for at in range(state.size):
            greedy.best_jobs[count] = sequences.order[factory, at]
            count += 1


@inlined
def _energy(shop: FlowShop, control: Any, cost: Any) -> float:
    """Return what a factory of this cost adds. At the best value, a tick of cost adds one."""
    if shop.settings[0].summed:
        return float(cost)
    excess = max(0.0, cost - control.least_cost + control.softness)
    return excess * excess / (2 * control.softness)  # type: ignore[no-any-return]


@kernel
def _best_swap(
    shop: FlowShop, sequences: Sequences, greedy: Greedy, one: int, kind: int
) -> tuple[int, int]:
    """Return a job of this factory, and one of another of this kind, that suit a swap."""
    control, random, swaps = greedy.control[0], greedy.random, greedy.swaps
    factories, jobs = sequences.factories, len(shop.jobs)
    control.work -= copy_heads_and_tails(shop, sequences, swaps)
    least, best = control.most_swap_rise + _energy(shop, control, factories[one].cost), _NO_SWAP
    for _ in range(control.swap_draws):
        job: Any = np.int64(sequences.order[one, below(random, factories[one].size)])
        first = below(random, jobs) // control.partners * control.partners
        stop = min(first + control.partners, jobs)
        control.work -= estimate(swaps, job, (shop.kind[one], kind), first, stop)
        for partner in range(first, stop):
            at = np.uint64(partner)
            other = np.uint64(swaps.factory[at])
            here, there = swaps.here[at], swaps.there[at]
            energy = _energy(shop, control, here) + _energy(shop, control, there)
            energy -= _energy(shop, control, factories[other].cost)
            is_other = other != one and shop.kind[other] == kind
            if energy < least and is_other and shop.allowed[shop.kind[one], at]:
                least, best = energy, (job, partner)
    return best


@kernel
def _move(
    shop: FlowShop,
    sequences: Sequences,
    greedy: Greedy,
    pair: tuple[int, int],
    swap: tuple[int, int],
) -> bool:
    """Make a move in two factories, which may be the same, and tell whether it was accepted.

    The jobs of a `swap` change factories. Without one, random jobs go wherever they cost least.
    """
    control, factories, sides = greedy.control[0], sequences.factories, 1 + (pair[0] != pair[1])
    sizes = factories[pair[0]].size, factories[pair[1]].size
    costs = factories[pair[0]].cost, factories[pair[1]].cost
    allowance = -control.temperature * np.log(uniform(greedy.random))
    for side in range(sides):
        allowance += _energy(shop, control, costs[side])
        for at in range(sizes[side]):
            greedy.saved[side, at] = sequences.order[pair[side], at]
    if swap == _NO_SWAP:
        count = _remove_at_random(sequences, greedy, pair, sides)
    else:
        count = 2
        for side in range(count):
            greedy.removed[side] = remove(sequences, pair[side], greedy.swaps.position[swap[side]])
    for side in range(sides):
        control.work -= retime(shop, sequences, pair[side])
        allowance -= _energy(shop, control, factories[pair[side]].cost)
    for index in range(count):
        if allowance >= 0:
            places = pair if swap == _NO_SWAP else (pair[1 - index], pair[1 - index])
            allowance -= _reinsert(shop, sequences, greedy, index, places, allowance)
    if allowance < 0:
        for side in range(sides):
            restore(sequences, pair[side], greedy.saved[side], sizes[side], costs[side])
    return allowance >= 0  # type: ignore[no-any-return]


@kernel
def _remove_at_random(
    sequences: Sequences, greedy: Greedy, pair: tuple[int, int], least: int
) -> int:
    """Take a few jobs from the factories by turns, and return how many."""
    random, count = greedy.random, 0
    wanted = least + below(random, greedy.control[0].most_removed - least + 1)
    first = below(random, 2)
    for turn in range(first, first + wanted):
        factory = pair[turn % 2]
        size = sequences.factories[factory].size
        if size:
            position = below(random, size)
            greedy.former_place[count] = (position + 0.5) / size
            greedy.removed[count] = remove(sequences, factory, position)
            count += 1
    return count


@kernel
def _reinsert(
    shop: FlowShop,
    sequences: Sequences,
    greedy: Greedy,
    index: int,
    pair: tuple[int, int],
    allowance: float,
) -> float:
    """Return the least rise in energy that a removed job brings, and insert it if allowed."""
    control, job, near = greedy.control[0], greedy.removed[index], greedy.former_place[index]
    least, chosen, place, its_cost = np.inf, 0, 0, 0.0
    for side in range(1 + (pair[0] != pair[1])):
        factory = pair[side]
        if shop.allowed[shop.kind[factory], job]:
            cost, position, used = best_position(shop, sequences, factory, job, near, greedy.random)
            control.work -= used
            before = sequences.factories[factory].cost
            rise = _energy(shop, control, cost) - _energy(shop, control, before)
            if rise < least:
                least, chosen, place, its_cost = rise, factory, position, cost
    if least <= allowance:
        insert(sequences, chosen, place, job)
        sequences.factories[chosen].cost = its_cost
    return least
