"""The forward-backward annealing, for shops with resources."""

import random

import pytest

from djsp import Instance, Job, Operation, Resource
from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.core.search import Search
from djsp.heuristics.activity_list.dispatch import first_solution
from djsp.heuristics.activity_list.driver import hybrid
from djsp.heuristics.activity_list.parameters import parameters_for
from djsp.heuristics.forward_backward.search import suits
from djsp.validation import find_violations
from support.real_shops import random_real_shop, real_shop_case

SIZES = {"machines": 4, "factories": 3, "route": 4}


def worker_for(problem, **changes):
    search = Search(problem, iterations=1, bound=-INFEASIBLE)
    search.offer(first_solution(problem))
    parameters = parameters_for(problem)._replace(window_share=1, window_heat=1, **changes)
    return hybrid(search, parameters=parameters).workers[0]


def with_operators(seed, count):
    draw = random.Random(seed)
    routes = [draw.sample(range(6), 6) for _ in range(8)]
    steps = [[Operation(m, draw.randint(1, 30), needs={"hand": 1}) for m in r] for r in routes]
    return Instance([Job(*pair) for pair in enumerate(steps)], resources=[Resource("hand", count)])


@pytest.mark.parametrize(("seeds", "jobs"), [(range(100), 9), (range(100, 108), 80)])
def test_every_pair_of_passes_leaves_a_valid_plan(seeds, jobs):
    for seed in seeds:
        encoding = Encoding(*real_shop_case(seed, ["resources"], jobs=jobs, **SIZES))
        worker = worker_for(encoding.problem)
        worker._passes.load(worker.current(), 10**9)
        for temperature in (1e6, 1):
            worker._passes.anneal(1, temperature, temperature)
            assert worker.best().rank == tuple(worker.state.best_rank), seed
            if (solution := worker._passes.current()).value != INFEASIBLE:
                assert not find_violations(encoding.instance, encoding.schedule(solution)), seed


def test_passes_without_moves_never_lose_anything():
    """With calendars, a plan that is pushed back may be pulled into a closed period."""
    features = ["resources", "choices", "counts", "changeovers", "waits", "after", "release"]
    for seed in range(60):
        problem = Encoding(random_real_shop(seed, features, jobs=20, **SIZES)).problem
        worker = worker_for(problem, window_moves=0)
        worker._passes.load(start := worker.current(), 10**9)
        worker._passes.anneal(1, 0.0, 0.0)
        assert worker._passes.current().value <= start.value, seed


@pytest.mark.parametrize("seed", range(3))
def test_scarce_operators_are_kept_busy_to_the_end(seed):
    problem = Encoding(with_operators(seed, 3)).problem
    worker = worker_for(problem)
    worker.improve(3_000_000, 0.08, 0.005, INFEASIBLE)
    assert worker.best().value == -(-problem.duration.sum() // 3) < first_solution(problem).value


def test_a_factory_with_very_many_units_is_left_to_the_activity_list():
    few, many = (Encoding(with_operators(0, count)).problem for count in (5, 1000))
    assert suits(few, first_solution(few))
    assert not suits(many, first_solution(many))
