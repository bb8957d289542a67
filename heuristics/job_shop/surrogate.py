"""The surrogate predicts a factory's makespan from its set of jobs, without scheduling them.

It is the soft maximum of two things, whose forms were fitted to tabu searches on generated shops. A
*weight* is exp((time − level) / softness), so that a soft maximum is a sum of weights.

The first is congestion, which grows with the jobs' pairwise conflicts for each unit of work. An
operation is expected at its place in its job, with the job's slack spread along the route. Two
operations conflict by the product of their durations and the chance that they want one machine at
one time. The sum over a factory's pairs of jobs predicts its makespan far better than the machines'
loads do, and a swap changes it by a few table entries.

The second is the one-machine bounds. Before some time, a machine can do only the work whose jobs
can reach it by then. So it needs that time plus all its other work, and the same holds backwards
from the end. The summed weight of these bounds, over the machines and a few such times, is a
product over the jobs, which a swap changes by multiplying.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.bounds.heads_and_tails import Heads
from djsp.bounds.heads_and_tails import tails as job_tails
from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints, Solution

from ..arrays import NO_JOB, Floats, Records
from ..jit import entry, kernel
from ..random import Random, below, uniform

# Pairwise conflicts.


_SPREAD = 0.8


def conflict_table(problem: JobShop, horizon: float, speed_power: float) -> Floats:
    """Return the conflicts by kind, job and job, with a last job of zeros for NO_JOB.

    They grow with the square of a kind's durations, and by `speed_power` more.
    """
    working = np.flatnonzero(problem.on_machine)
    machine = problem.machine[working]
    by_machine = np.split(
        working[np.argsort(machine, kind="stable")], np.cumsum(np.bincount(machine))[:-1]
    )
    table = np.zeros((problem.kinds, problem.jobs + 1, problem.jobs + 1))
    for kind, conflicts in enumerate(table):
        duration = problem.machine_time[kind] * problem.allowed[kind][problem.job] / horizon
        expected, variance = _timing(problem, kind, horizon)
        for ops in by_machine:
            width = np.sqrt(variance[ops, None] + variance[ops])
            overlap = np.exp(-np.abs(expected[ops, None] - expected[ops]) / width) / width
            weight = duration[ops] * duration[ops].sum()  # Busy machines count for more.
            jobs = problem.job[ops]
            np.add.at(conflicts, (jobs[:, None], jobs), overlap * weight[:, None] * weight)
        conflicts /= max(float((np.bincount(problem.machine, duration) ** 2).mean()), 1e-300)
        mean_duration = duration.sum() * horizon / max(1, np.count_nonzero(duration))
        conflicts *= (mean_duration / problem.typical_duration) ** speed_power
    return table


def _timing(problem: JobShop, kind: int, horizon: float) -> tuple[Floats, Floats]:
    """Return the mean and variance of each operation's middle, as shares of the horizon."""
    duration, job = problem.duration[kind], problem.job
    before = np.cumsum(duration) - duration
    middle = before - before[problem.first_op[:-1]][job] + duration / 2
    work = problem.work[kind]
    along = middle / np.maximum(work, 1)[job]
    slack = np.maximum(horizon - problem.release - work - problem.delivery[kind], 0)[job]
    expected = problem.release[job] + middle + along * slack
    variance = (_SPREAD * slack) ** 2 * along * (1 - along) + (duration.mean() / 2 + 0.5) ** 2
    return expected / horizon, variance / horizon**2


@kernel
def conflict_change(conflicts: Floats, job_conflict: Floats, leaving: int, arriving: int) -> float:
    """Return the change in a factory's total conflict as one job leaves and another arrives."""
    own = conflicts[leaving, leaving] + conflicts[arriving, arriving]
    return float(
        own + 2 * (job_conflict[arriving] - job_conflict[leaving] - conflicts[leaving, arriving])
    )


# Smooth one-machine bounds.


# The times are these quantiles of the operations' heads, and then of their tails.
_QUANTILES = (0, 0.08, 0.18, 0.35)
_TIMES = len(_QUANTILES)
TERMS = 2 * _TIMES
"""Each machine has so many terms."""


def bound_terms(shop: JobShop, level: float) -> tuple[Floats, Floats]:
    """Return the exponents, as times: by kind for an empty factory, and what each job adds.

    Each machine has its head terms and then its tail terms. Two of them add up to a bound, less
    `level`. The last job, for NO_JOB, adds nothing.
    """
    problem, duration = shop.problem, shop.machine_time
    head = Heads.of(problem).start
    # Under lateness, the job shop's delivery times also hold the due dates.
    tail = job_tails(problem) + (shop.delivery - problem.delivery)[:, shop.job]
    empty = np.zeros((shop.kinds, shop.machines, TERMS))
    added = np.zeros((shop.kinds, shop.jobs + 1, shop.machines, TERMS))
    for kind in np.flatnonzero(shop.allowed.any(axis=1)):
        ops = np.flatnonzero(shop.allowed[kind, shop.job] & shop.on_machine)
        heads, work, tails = (table[kind, ops, None] for table in (head, duration, tail))
        early, late = np.quantile(heads, _QUANTILES), np.quantile(tails, _QUANTILES)
        terms = np.hstack([work - np.clip(early - heads, 0, work), -np.clip(late - tails, 0, work)])
        np.add.at(added[kind], (shop.job[ops], shop.machine[ops]), terms)
        empty[kind] = [*(early - level + late[0]), *(late - late[0])]
    return empty.reshape(shop.kinds, -1), added.reshape(shop.kinds, shop.jobs + 1, -1)


@kernel
def bound_weight(products: Floats, without: Floats, extra: Floats) -> float:
    """Sum the weights of all bounds, with one job's factors taken out and another's put in."""
    total = 0.0
    for machine in range(np.uint64(len(products) // TERMS)):
        first = np.uint64(machine * np.uint64(TERMS))
        heads = tails = 0.0
        for time in range(_TIMES):
            early, late = first + np.uint64(time), first + np.uint64(_TIMES + time)
            heads += products[early] * without[early] * extra[early]
            tails += products[late] * without[late] * extra[late]
        total += heads * tails
    return total


# The surrogate, which joins the two.


ELASTICITY = 0.35
"""The makespan grows about as this power of the conflict for each unit of work."""
_SOFTNESS = 0.4
"""This is in mean durations."""
# Weights stay far inside the range of floats if no time is more than so many softnesses.
_MOST_EXPONENT = 100
_MOST_CELLS = 6_000_000
_PAIRS_A_MACHINE = 500  # What its turn of the loop in `conflict_table` costs.

SCALE = np.dtype(
    [
        ("softness", "f8"),
        ("level", "f8"),  # The value that the tables' weights are relative to.
        ("expected", "f8"),  # The congestion of a typical factory, above the level.
        ("typical", "f8"),  # A typical factory's conflict for each unit of work.
        ("length", "f8"),
    ],
    align=True,
)
SUMS = np.dtype([("conflict", "f8"), ("work", "f8"), ("weight", "f8")], align=True)


class Surrogate(NamedTuple):
    """These tables are by kind and job. They are empty where the shop is too large for them."""

    conflicts: Floats
    work: Floats
    factors: Floats
    inverses: Floats
    empty: Floats
    """By kind alone: the products of a factory without jobs."""
    scale: Records


class Totals(NamedTuple):
    """These are the surrogate's sums and products over each factory's jobs."""

    job_conflict: Floats
    """By factory and job: its conflict with the jobs that are there."""
    products: Floats
    sums: Records
    scale: Records


def no_surrogate() -> Surrogate:
    cube, table = np.zeros((0, 0, 0)), np.zeros((0, 0))
    return Surrogate(cube, table, cube, cube, table, np.zeros(1, SCALE))


def new_surrogate(problem: JobShop, start: Solution, level: float) -> Surrogate:
    """Make the tables. `level` is the value that a good schedule is expected to have."""
    pairs = int((np.bincount(problem.machine[problem.on_machine]) ** 2 + _PAIRS_A_MACHINE).sum())
    by_job = max(problem.jobs, TERMS * problem.machines)
    cells = max(problem.kinds * max(pairs, problem.jobs * by_job), problem.factories * by_job)
    if cells > _MOST_CELLS:
        return no_surrogate()
    empty, added = bound_terms(problem, level)
    reach = (np.abs(empty) + np.abs(added).sum(axis=1) / problem.factories).max()
    scale = np.zeros(1, SCALE)
    scale["softness"] = softness = max(_SOFTNESS * problem.typical_duration, reach / _MOST_EXPONENT)
    scale["level"] = level
    work = np.add.reduceat(problem.machine_time, problem.first_op[:-1], axis=1)
    return Surrogate(
        conflict_table(problem, level, 1 / ELASTICITY - 1),
        np.pad(work, [(0, 0), (0, 1)]).astype(float),
        np.exp(added / softness),
        np.exp(-added / softness),
        np.exp(empty / softness),
        scale,
    )


def new_totals(
    problem: JobShop, surrogate: Surrogate, solution: Solution, gain: float = 0.0
) -> Totals:
    """Sum up the surrogate for a solution.

    It is scaled so that the factories are expected to end at the solution's value, less the share
    `gain` of its length.
    """
    count, jobs = problem.factories, surrogate.conflicts.shape[1]
    scale, sums = surrogate.scale.copy(), np.zeros(count, SUMS)
    if not jobs:
        return Totals(np.zeros((count, 0)), np.zeros((count, 0)), sums, scale)
    job_conflict, products = np.zeros((count, jobs)), surrogate.empty[problem.kind]
    for index in np.unique(solution.factory):
        kind, members = problem.kind[index], np.flatnonzero(solution.factory == index)
        job_conflict[index] = surrogate.conflicts[kind, members].sum(axis=0)
        products[index] *= surrogate.factors[kind, members].prod(axis=0)
        sums[index] = job_conflict[index, members].sum(), surrogate.work[kind, members].sum(), 0
    scale["length"] = length = problem.length(solution)
    scale["expected"] = problem.makespan(solution) - gain * length - scale["level"]
    scale["typical"] = sums["conflict"].sum() / (sums["work"].sum() + 1) + 1e-300
    return Totals(job_conflict, products, sums, scale)


@kernel
def congestion_weight(
    surrogate: Surrogate, totals: Totals, factory: int, kind: int, leaving: int, arriving: int
) -> float:
    """Return the weight of a factory's congestion, after one job has left and another arrived."""
    sums, scale = totals.sums[factory], totals.scale[0]
    conflict = sums.conflict + conflict_change(
        surrogate.conflicts[kind], totals.job_conflict[factory], leaving, arriving
    )
    work = sums.work + surrogate.work[kind, arriving] - surrogate.work[kind, leaving]
    relative = (max(conflict, 0.0) / (work + 1) / scale.typical) ** ELASTICITY
    exponent = (scale.expected + scale.length * (relative - 1)) / scale.softness
    return math.exp(max(-600.0, min(exponent, 600.0)))


@kernel
def machine_weight(
    surrogate: Surrogate, totals: Totals, factory: int, kind: int, leaving: int, arriving: int
) -> float:
    return bound_weight(
        totals.products[factory],
        surrogate.inverses[kind, leaving],
        surrogate.factors[kind, arriving],
    )


@kernel
def total_weight(
    surrogate: Surrogate, totals: Totals, factory: int, kind: int, leaving: int, arriving: int
) -> float:
    congestion = congestion_weight(surrogate, totals, factory, kind, leaving, arriving)
    return congestion + machine_weight(surrogate, totals, factory, kind, leaving, arriving)


@kernel
def replace_job(
    surrogate: Surrogate, totals: Totals, factory: int, kind: int, leaving: int, arriving: int
) -> None:
    """Update a factory's totals. With NO_JOB for both, only its weight is brought up to date."""
    sums, conflicts = totals.sums[factory], surrogate.conflicts[kind]
    job_conflict, products = totals.job_conflict[factory], totals.products[factory]
    sums.weight = total_weight(surrogate, totals, factory, kind, leaving, arriving)
    sums.conflict += conflict_change(conflicts, job_conflict, leaving, arriving)
    sums.work += surrogate.work[kind, arriving] - surrogate.work[kind, leaving]
    for job in range(len(job_conflict)):
        job_conflict[job] += conflicts[arriving, job] - conflicts[leaving, job]
    for term in range(len(products)):
        products[term] *= (
            surrogate.inverses[kind, leaving, term] * surrogate.factors[kind, arriving, term]
        )


@kernel
def weigh_all(surrogate: Surrogate, totals: Totals, kind: Ints) -> None:
    for factory in range(len(kind) if surrogate.work.size else 0):
        replace_job(surrogate, totals, factory, kind[factory], NO_JOB, NO_JOB)


# Assignments that are good by the surrogate alone.


_STEPS_A_JOB = 600
_MOST_STEPS = 100_000
_MOST_TERMS = 200_000_000
"""A step multiplies all terms of the one-machine bounds, so a shop of many machines gets fewer."""
_COOLING = 15
_MOVE_SHARE = 0.1
_GAIN = 0.02
"""A better assignment is expected to save this share of the start's length."""


def promising_assignment(
    problem: JobShop,
    surrogate: Surrogate,
    start: Solution,
    relative_temperature: float,
    random: Random,
) -> Ints:
    """Assign the jobs to factories by annealing the soft maximum of the factories' surrogates.

    A higher temperature gives looser and more varied assignments.
    """
    factory = start.factory.copy()
    totals = new_totals(problem, surrogate, start, _GAIN)
    conflicts = surrogate.conflicts[:, :-1, :-1][:, ~np.eye(problem.jobs, dtype=bool)]
    relative_change = conflicts.std() / (totals.sums["conflict"].sum() + 1e-300)
    typical = ELASTICITY * problem.length(start) * relative_change
    steps = min(_STEPS_A_JOB * problem.jobs, _MOST_STEPS, _MOST_TERMS // (TERMS * problem.machines))
    temperature = _COOLING * relative_temperature * typical
    _anneal(surrogate, totals, problem.kind, problem.allowed, factory, steps, temperature, random)
    return factory


def compile_assigning(
    problem: JobShop, surrogate: Surrogate, start: Solution, random: Random
) -> None:
    """Compile the kernel, by calling it with nothing to do."""
    totals = new_totals(problem, surrogate, start)
    _anneal(surrogate, totals, problem.kind, problem.allowed, start.factory, 0, 0.0, random)


@entry
def _anneal(
    surrogate: Surrogate,
    totals: Totals,
    kind: Ints,
    allowed: NDArray[np.bool_],
    factory: Ints,
    steps: int,
    temperature: float,
    random: Random,
) -> None:
    cooling = (1 / _COOLING) ** (1 / (steps + 1))
    sums, total = totals.sums, 0.0
    weigh_all(surrogate, totals, kind)
    for _ in range(steps):
        temperature *= cooling
        outgoing, incoming = below(random, len(factory)), below(random, len(factory))
        source, target = factory[outgoing], factory[incoming]
        if uniform(random) < _MOVE_SHARE:
            incoming, target = NO_JOB, below(random, len(kind))
        elif not allowed[kind[source], incoming]:
            continue
        if source == target or not allowed[kind[target], outgoing]:
            continue
        if total == 0:
            for index in range(len(sums)):
                total += sums[index].weight
        rise = -temperature * math.log(uniform(random)) / totals.scale[0].softness
        room = sums[source].weight + sums[target].weight + total * rise
        room -= congestion_weight(surrogate, totals, source, kind[source], outgoing, incoming)
        if room > 0:
            room -= congestion_weight(surrogate, totals, target, kind[target], incoming, outgoing)
        if room > 0:
            room -= machine_weight(surrogate, totals, source, kind[source], outgoing, incoming)
        if room > 0 and room > machine_weight(
            surrogate, totals, target, kind[target], incoming, outgoing
        ):
            replace_job(surrogate, totals, source, kind[source], outgoing, incoming)
            replace_job(surrogate, totals, target, kind[target], incoming, outgoing)
            factory[outgoing], total = target, 0.0
            if incoming != NO_JOB:
                factory[incoming] = source
