import numpy as np
import pytest

from djsp import Instance
from djsp.core.search import Search
from djsp.heuristics.arrays import NO_JOB
from djsp.heuristics.job_shop.parameters import JobShopParameters
from djsp.heuristics.job_shop.shop import new_shop
from djsp.heuristics.job_shop.strategies import Chains
from djsp.heuristics.job_shop.surrogate import (
    bound_weight,
    conflict_table,
    new_surrogate,
    new_totals,
    no_surrogate,
    promising_assignment,
)
from djsp.heuristics.parallel import Budget
from djsp.heuristics.random import new_random
from support.chromosomes import job_shop

FORWARD, BACKWARD = [(0, 5), (1, 5)], [(1, 5), (0, 5)]


def test_jobs_conflict_when_they_want_a_machine_at_the_same_time():
    problem = job_shop(Instance.from_routes([FORWARD, FORWARD, BACKWARD, [(2, 10)]], 2))
    alike, opposed, apart, nobody = conflict_table(problem, 12, 0)[0, 0, 1:]
    assert alike > 2 * opposed > 0
    assert apart == nobody == 0


def test_an_assignment_pairs_the_jobs_that_interlock():
    routes = [FORWARD, FORWARD, BACKWARD, BACKWARD]
    problem = job_shop(Instance.from_routes(routes, 2))
    start = problem.left_shifted(np.array([0, 0, 1, 1]), np.arange(8))
    assignment = promising_assignment(
        problem, new_surrogate(problem, start, 12), start, 0.1, new_random(0)
    )
    assert assignment[0] != assignment[1] and assignment[2] != assignment[3]


def test_the_surrogate_sees_the_load_of_a_factory_s_busiest_machine():
    problem = job_shop(Instance.from_routes([[(0, 10)]] * 5 + [[(1, 10)]], 2))
    start = problem.left_shifted(np.array([0, 0, 0, 0, 1, 1]), np.arange(6))
    surrogate = new_surrogate(problem, start, 30)
    totals = new_totals(problem, surrogate, start)

    def seen(leaving, arriving):
        without, extra = surrogate.inverses[0, leaving], surrogate.factors[0, arriving]
        weight = bound_weight.py_func(totals.products[0], without, extra)
        return totals.scale["softness"][0] * np.log(weight)

    assert seen(NO_JOB, 4) - seen(NO_JOB, NO_JOB) == pytest.approx(10, abs=0.1)
    assert seen(0, 5) - seen(NO_JOB, NO_JOB) == pytest.approx(-10, abs=0.1)


def test_two_results_are_combined_where_factories_hold_the_same_jobs():
    problem = job_shop(Instance.from_routes([[(0, 5), (1, 1)], [(0, 1), (1, 5)]] * 2, 2))
    factory = np.array([0, 0, 1, 1])
    one = problem.left_shifted(factory, np.array([2, 3, 0, 1, 4, 5, 6, 7]))
    other = problem.left_shifted(factory, np.array([0, 1, 2, 3, 6, 7, 4, 5]))
    shop = new_shop(problem, no_surrogate())
    chains = Chains(
        Search(problem.problem), problem, shop, JobShopParameters(), one, Budget(1e6, 1)
    )
    assert (one.value, other.value, chains.combined(one, other).value) == (11, 11, 7)
