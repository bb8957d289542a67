import numpy as np
import pytest

from djsp import Instance
from djsp.heuristics.hybrid.bottlenecks import bound_weight
from djsp.heuristics.hybrid.chains import Chains
from djsp.heuristics.hybrid.clashes import clash_table
from djsp.heuristics.hybrid.forecast import new_forecast, new_outlook, no_forecast
from djsp.heuristics.hybrid.partition import promising_split
from djsp.heuristics.hybrid.shop import new_shop
from djsp.heuristics.hybrid.tuning import Tuning
from djsp.heuristics.legs import Budget
from djsp.heuristics.random import new_random
from djsp.heuristics.records import NO_JOB
from djsp.model.encoding import Encoding
from djsp.model.search import Search

FORWARD, BACKWARD = [(0, 5), (1, 5)], [(1, 5), (0, 5)]


def test_jobs_clash_when_they_want_a_machine_at_the_same_time():
    problem = Encoding(Instance.from_routes([FORWARD, FORWARD, BACKWARD, [(2, 10)]], 2)).problem
    alike, opposed, apart, nobody = clash_table(problem, 12, 0)[0, 0, 1:]
    assert alike > 2 * opposed > 0
    assert apart == nobody == 0


def test_a_split_pairs_the_jobs_that_interlock():
    routes = [FORWARD, FORWARD, BACKWARD, BACKWARD]
    problem = Encoding(Instance.from_routes(routes, 2)).problem
    start = problem.left_shifted(np.array([0, 0, 1, 1]), np.arange(8))
    split = promising_split(problem, new_forecast(problem, start, 12), start, 0.1, new_random(0))
    assert split[0] != split[1] and split[2] != split[3]


def test_the_forecast_sees_the_load_of_a_factory_s_busiest_machine():
    problem = Encoding(Instance.from_routes([[(0, 10)]] * 5 + [[(1, 10)]], 2)).problem
    start = problem.left_shifted(np.array([0, 0, 0, 0, 1, 1]), np.arange(6))
    forecast = new_forecast(problem, start, 30)
    outlook = new_outlook(problem, forecast, start)

    def seen(leaving, arriving):
        without, extra = forecast.inverses[0, leaving], forecast.factors[0, arriving]
        weight = bound_weight.py_func(outlook.products[0], without, extra)
        return outlook.scale["softness"][0] * np.log(weight)

    assert seen(NO_JOB, 4) - seen(NO_JOB, NO_JOB) == pytest.approx(10, abs=0.1)
    assert seen(0, 5) - seen(NO_JOB, NO_JOB) == pytest.approx(-10, abs=0.1)


def test_two_results_are_combined_where_factories_hold_the_same_jobs():
    problem = Encoding(Instance.from_routes([[(0, 5), (1, 1)], [(0, 1), (1, 5)]] * 2, 2)).problem
    factory = np.array([0, 0, 1, 1])
    one = problem.left_shifted(factory, np.array([2, 3, 0, 1, 4, 5, 6, 7]))
    other = problem.left_shifted(factory, np.array([0, 1, 2, 3, 6, 7, 4, 5]))
    shop = new_shop(problem, no_forecast())
    chains = Chains(Search(problem), shop, Tuning(), one, Budget(1e6, 1))
    assert (one.value, other.value, chains.combined(one, other).value) == (11, 11, 7)
