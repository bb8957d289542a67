"""`milp` and the interval model, beyond the tiny shops."""

import csv
from dataclasses import replace

import pytest

import djsp
from djsp import Instance, SolverError
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.exact import milp
from djsp.exact.optimise import minimise_value
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.instances import generate
from support.brute_force import optimum
from support.data import DATA, needs_data

both = pytest.mark.parametrize("method", [milp.run, minimise_value], ids=["milp", "interval"])


def solved(method, shop, floor=0, **settings):
    search = Search(replace(Encoding(shop).problem, objective_offset=floor), **settings)
    search.offer(first_solution(search.problem))
    method(search)
    return search


@both
def test_a_zero_duration_may_fall_inside_another_operation(method):
    shop = Instance.from_routes([[(0, 10)], [(1, 2), (0, 0), (1, 3)]])
    assert solved(method, shop).best.value == optimum(shop) == 10


@both
def test_nothing_is_gained_below_the_floor(method):
    shop = generate(4, 3, 1, seed=2)
    floor = optimum(shop) + 1
    search = solved(method, shop, floor)
    assert search.best.value == search.bound == floor


@both
def test_times_of_very_different_sizes_stay_exact(method):
    huge = 10**12
    routes = [[(0, huge + 1), (1, 1), (2, 2)], [(2, 1), (1, 2), (0, huge)], [(1, 1), (2, huge)]]
    shop = Instance.from_routes([*routes, [(2, 3), (1, huge - 7), (0, 1)]], 2)
    search = solved(method, shop, time_limit=60)
    assert search.best.value == search.bound == optimum(shop)


@both
def test_iterations_give_the_same_schedule_and_bound_whatever_the_workers(method):
    one, other = (solved(method, generate(14, 6, 2), iterations=15, workers=n) for n in (1, 2))
    assert not one.proven
    assert (one.best.start.tolist(), one.bound) == (other.best.start.tolist(), other.bound)


@pytest.mark.parametrize("method", ["milp", "exact"])
def test_a_model_too_large_is_refused_and_names_another_method(method):
    with pytest.raises(SolverError, match=r"too large.*--method auto"):
        djsp.solve(generate(500, 20, 10), method)


def test_a_shop_beyond_proof_is_still_improved():
    search = solved(minimise_value, generate(24, 6, 2), iterations=20)
    assert search.best.value < first_solution(search.problem).value


@needs_data
@both
def test_published_small_optima_are_proven(method):
    with open(DATA / "small_optima.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"] in ("ft06", "la03")]
    for row in rows:
        shop = djsp.read(DATA / "instances" / f"{row['instance']}.txt", int(row["factories"]))
        search = solved(method, shop)
        assert search.best.value == search.bound == int(row["optimum"])
