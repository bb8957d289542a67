"""The first solution and the search for shops with resources or longest waits."""

import pytest

from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.core.search import Search
from djsp.heuristics.activity_list.dispatch import first_solution
from djsp.heuristics.activity_list.driver import hybrid
from djsp.validation import find_violations
from support.real_shops import EXTRAS, real_shop_case

SIZES = {"jobs": 9, "machines": 4, "factories": 3, "route": 4}


def encoded(seed, **sizes):
    return Encoding(*real_shop_case(seed, EXTRAS[seed % 3], **SIZES | sizes))


def worker_for(problem, seed=0):
    search = Search(problem, iterations=1, seed=seed, bound=-INFEASIBLE)
    search.offer(first_solution(problem))
    return hybrid(search).workers[0]


def violations(encoding, solution):
    return find_violations(encoding.instance, encoding.schedule(solution))


def test_the_first_plan_is_valid():
    valid = 0
    for seed in range(150):
        encoding = encoded(seed)
        if (solution := first_solution(encoding.problem)).value != INFEASIBLE:
            assert not violations(encoding, solution), seed
            valid += 1
    assert valid > 120


@pytest.mark.parametrize(("seeds", "jobs"), [(range(120), 9), (range(120, 129), 150)])
def test_every_plan_that_the_annealing_passes_is_valid_and_rightly_ranked(seeds, jobs):
    for seed in seeds:
        encoding = encoded(seed, jobs=jobs)
        worker = worker_for(encoding.problem, seed)
        for temperature in (1e6, 1):
            worker.improve(6_000 * jobs, temperature, temperature, INFEASIBLE)
            assert worker.best().rank == tuple(worker.state.best_rank), seed
            if (solution := worker.current()).value != INFEASIBLE:
                assert not violations(encoding, solution), seed
