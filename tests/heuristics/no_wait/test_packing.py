"""The search for shops in which no job may wait."""

from dataclasses import replace

import pytest

import djsp
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.heuristics import no_wait
from djsp.heuristics.no_wait.driver import hybrid
from djsp.instances import generate
from djsp.solving.heuristics import first_solution
from djsp.validation import find_violations
from support.brute_force_real_shops import real_shop_optimum
from support.real_shops import random_real_shop

FEATURES = ("waits", "step-release", "unequal", "release", "zeros")


def rigid(shop, spare=0):
    def route(job):
        return [replace(step, max_wait=step.wait + spare) for step in job.operations]

    return replace(shop, jobs=[replace(job, operations=route(job)) for job in shop.jobs])


def rigid_shops(seeds, **sizes):
    for seed in seeds:
        features = [name for bit, name in enumerate(FEATURES) if seed >> bit & 1]
        encoding = Encoding(rigid(random_real_shop(seed, features, **sizes)))
        if no_wait.takes(encoding.problem):
            yield seed, encoding


def test_it_takes_only_shops_whose_waits_are_all_fixed():
    shop = generate(4, 3, waits=True)
    assert no_wait.takes(Encoding(rigid(shop)).problem)
    assert not no_wait.takes(Encoding(rigid(shop, spare=1)).problem)
    assert not no_wait.takes(Encoding(rigid(shop), "flow-time").problem)
    assert not no_wait.takes(Encoding(rigid(generate(4, 3, shifts=True))).problem)


@pytest.mark.parametrize(("seeds", "jobs"), [(range(96), 14), (range(96, 100), 400)])
def test_every_packing_is_valid_and_no_worse(seeds, jobs):
    changed = 0
    for seed, encoding in rigid_shops(seeds, jobs=jobs, machines=4, factories=3, route=9):
        problem = encoding.problem
        search, solution = Search(problem, iterations=1), first_solution(problem)
        search.offer(solution)
        (worker,) = hybrid(search).workers
        for turn in range(4):
            alike = (problem.kind == problem.kind[solution.factory[0]]).nonzero()[0].tolist()
            factories = list(dict.fromkeys([solution.factory[0], *alike]))[: 1 + turn // 2]
            packed = worker.repack(solution, factories, 3 + seed % 9, 5_000, 0, turn % 2 == 1)
            assert packed.value <= solution.value, seed
            assert not find_violations(encoding.instance, encoding.schedule(packed)), seed
            changed, solution = changed + (packed.value < solution.value), packed
    assert changed > len(seeds) / 2


def test_hybrid_reaches_the_optimum_of_tiny_shops():
    for seed, encoding in rigid_shops(range(40), jobs=3, machines=3, route=3):
        result = djsp.solve(encoding.instance, "hybrid", iterations=20, workers=1)
        assert result.value == real_shop_optimum(encoding.instance, "makespan"), seed


def test_the_run_repeats_and_leaves_no_needless_waiting():
    shop = rigid(generate(20, 6, 2, seed=1))
    first, second = (djsp.solve(shop, "hybrid", iterations=20, workers=2) for _ in range(2))
    assert first.schedule == second.schedule
    encoding = Encoding(shop)
    assert encoding.schedule(encoding.solution(first.schedule)) == first.schedule
