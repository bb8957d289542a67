"""The flow shop's kernels, against timing each sequence in plain Python."""

import numpy as np
import pytest
from numba import njit

from djsp.core.encoding import Encoding
from djsp.core.timing import left_shifted
from djsp.heuristics.flow_shop.greedy import construct, improve, new_greedy
from djsp.heuristics.flow_shop.parameters import parameters_for
from djsp.heuristics.flow_shop.shop import new_sequences, new_shop
from djsp.heuristics.flow_shop.swaps import copy_heads_and_tails, estimate
from djsp.heuristics.general.costs import COST
from djsp.heuristics.random import new_random
from support.real_shops import flow_shop_case


def state(seed, jobs):
    """Return a problem under a maximum, its packed shop, empty sequences, and a search."""
    instance, _ = flow_shop_case(seed, jobs=jobs, machines=5, factories=3)
    problem = Encoding(instance, ("makespan", "lateness")[seed % 2]).problem
    shop = new_shop(problem, np.zeros(problem.jobs, COST), summed=False)
    greedy = new_greedy(problem, shop, parameters_for(problem), new_random(seed))
    return problem, shop, new_sequences(problem, shop), greedy


def orders(sequences):
    sizes = sequences.factories["size"]
    return [row[:size].tolist() for row, size in zip(sequences.order, sizes, strict=True)]


def value(problem, factory, jobs):
    """Return the value of one factory that takes these jobs in this order."""
    if not jobs:
        return problem.objective_offset
    alone = problem.with_jobs(np.isin(range(problem.jobs), jobs))
    order = np.array([op for job in jobs for op in alone.route(sorted(jobs).index(job))])
    machine, mode = alone.first_machine[factory, alone.centre], np.arange(alone.operations)
    return left_shifted(alone, np.full(alone.jobs, factory), mode, machine, order).value


@pytest.mark.parametrize("seed", range(30))
def test_a_job_is_inserted_where_its_factory_ends_best(seed):
    problem, shop, sequences, greedy = state(seed, jobs=8)
    *others, job = range(problem.jobs)
    construct(shop, sequences, np.array(others), greedy.random, 10**9)
    least = min(
        value(problem, factory, [*order[:at], job, *order[at:]])
        for factory, order in enumerate(orders(sequences))
        if problem.allowed[problem.kind[factory], job]
        for at in range(len(order) + 1)
    )
    construct(shop, sequences, np.array([job]), greedy.random, 10**9)
    (chosen,) = (one for one in enumerate(orders(sequences)) if job in one[1])
    assert value(problem, *chosen) == least


def searched(seed):
    problem, shop, sequences, greedy = state(seed, jobs=30)
    construct(shop, sequences, np.arange(problem.jobs), greedy.random, 10**9)
    greedy.best_rank[:] = 2**62
    control = greedy.control[0]
    control["temperature"], control["least_cost"] = 2, np.inf
    control["goal"], control["work"] = -(2**62), 300_000
    improve(shop, sequences, greedy)
    return problem, shop, sequences, greedy


@pytest.mark.parametrize("seed", range(30))
def test_the_costs_hold_after_many_moves(seed):
    problem, _, sequences, _ = searched(seed)
    found = orders(sequences)
    assert sorted(job for order in found for job in order) == list(range(problem.jobs))
    values = [value(problem, *one) for one in enumerate(found)]
    assert sequences.factories["cost"].tolist() == values


@njit
def estimate_all(shop, sequences, swaps, job, kinds):
    copy_heads_and_tails(shop, sequences, swaps)
    estimate(swaps, job, kinds, 0, len(shop.jobs))


def test_a_swap_is_estimated_at_what_it_costs():
    checked = 0
    for seed in range(0, 60, 3):
        problem, shop, sequences, greedy = searched(seed)
        if problem.factories == 1 or not all(found := orders(sequences)[:2]):
            continue
        (mine, theirs), kinds = found, tuple(problem.kind[:2])
        job, swaps = mine[len(mine) // 2], greedy.swaps
        estimate_all(shop, sequences, swaps, job, kinds)
        for partner in theirs:
            if problem.allowed[kinds, (partner, job)].all():
                here = [partner if one == job else one for one in mine]
                there = [job if one == partner else one for one in theirs]
                estimates = swaps.here[partner], swaps.there[partner]
                assert estimates == (value(problem, 0, here), value(problem, 1, there))
                checked += 1
    assert checked > 30
