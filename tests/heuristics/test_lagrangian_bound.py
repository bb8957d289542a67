"""The Lagrangian bound: against brute force, grid against grid, and as part of a run."""

import numpy as np
import pytest

import djsp
from djsp import Instance, Job, Machine, Operation
from djsp.bounds import formula_bound, lower_bound
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.heuristics.general.dispatch import first_solution
from djsp.heuristics.lagrangian_bound import driver
from djsp.heuristics.lagrangian_bound.master import BundleMethod
from djsp.heuristics.lagrangian_bound.orders import Layout, has_cost
from djsp.heuristics.lagrangian_bound.subproblems import Planner
from djsp.instances import generate
from support.tiny_real_shops import crowded_real_shop, lagrangian_fault, tiny_shop_with_extras

EVERYTHING = dict.fromkeys(["plant", "unequal", "barred", "release", "delivery"], True)


def bound_of(problem, work=3e7):
    finish = first_solution(problem).rank.finish
    return max(driver.bounds(problem, finish, lambda done: work - done))


@pytest.mark.parametrize("work", [3e4, 3e6])
def test_it_never_exceeds_the_optimum_and_often_beats_the_formulas(work):
    gains = 0
    for seed in range(100):
        case = crowded_real_shop(seed)
        encoding = case.encoding()
        if not has_cost(encoding.problem).any():
            continue
        bound = bound_of(encoding.problem, work)
        assert encoding.value(bound) <= case.best[0], seed
        gains += bound > formula_bound(encoding.problem)
    assert gains > 10


@pytest.mark.parametrize("seed", range(6))
def test_at_any_prices_no_order_pays_more_on_a_coarser_grid(seed):
    shop = generate(12, 3, 2, seed, families=30, tightness=0.9, **EVERYTHING)
    problem = Encoding(shop, ["tardiness", "late-jobs"][seed % 2]).problem
    layout = Layout(problem, first_solution(problem).rank.finish, 1.5)
    method = BundleMethod(layout, 6)
    price = np.random.default_rng(seed).random(method.supply.shape) ** 4 * [200, 0.3][seed % 2]
    values = []
    for shift in range(7):
        values.append(method.values())
        list(Planner(layout, shift).plan(price, 6, values[-1]))
    exact, *coarser = values
    assert (exact < method.values()).any() and coarser[-1].sum() < exact.sum()
    assert all((value <= exact + 1e-6).all() for value in coarser)


def test_a_queue_of_like_jobs_is_bounded_exactly():
    shop = Instance([Job(n, [("saw", 8)], due=16, weight=2) for n in range(5)])
    assert bound_of(Encoding(shop, "tardiness").problem) == 2 * (8 + 16 + 24)


def test_a_queue_for_an_operator_is_bounded_exactly():
    jobs = [Job(n, [Operation(f"M{n}", 8, needs={"Ann": 1})], due=16, weight=2) for n in range(5)]
    problem = Encoding(Instance(jobs, resources=["Ann"]), "tardiness").problem
    assert max(driver.bounds(problem, 40, lambda done: 3e7 - done)) == 2 * (8 + 16 + 24)


def test_it_never_exceeds_the_optimum_with_resources_and_longest_waits():
    for seed in range(42):
        assert lagrangian_fault(tiny_shop_with_extras(seed, under_way=seed % 5 < 2)) is None, seed


def test_a_changeover_that_cannot_be_avoided_counts():
    saw = Machine("saw", changeovers={(a, b): 5 for a in range(4) for b in range(4) if a != b})
    shop = Instance([Job(n, [("saw", 2)], due=0) for n in range(4)], machines=[saw])
    assert bound_of(Encoding(shop, "tardiness").problem) == 2 + 9 + 16 + 23


def test_parts_without_due_dates_queue_for_their_assemblies():
    parts = [Job(f"part {n}", [Operation("saw", 10)]) for n in range(4)]
    wholes = [Job(n, [(f"bench {n}", 1)], due=0, after=[f"part {n}"]) for n in range(4)]
    assert bound_of(Encoding(Instance(parts + wholes), "tardiness").problem) == 11 + 21 + 31 + 41


def test_a_run_reports_it_and_repeats():
    shop = generate(60, 6, 1, seed=1, plant=True, tightness=0.8)
    first, second = (
        djsp.solve(shop, objective="tardiness", iterations=800, workers=1) for _ in "12"
    )
    assert 1.5 * lower_bound(shop, "tardiness") < first.lower_bound < first.value
    assert (first.value, first.lower_bound) == (second.value, second.lower_bound)


def test_the_workers_raise_it_between_their_tasks():
    shop = generate(60, 6, 1, seed=1, plant=True, tightness=0.8)
    result = djsp.solve(shop, objective="tardiness", time_limit=1.5, workers=2)
    assert lower_bound(shop, "tardiness") < result.lower_bound < result.value


def test_a_budget_that_pays_for_no_grid_is_left_to_the_search():
    problem = Encoding(generate(200, 6, 1, plant=True), "tardiness").problem
    search = Search(problem, iterations=1)
    search.offer(first_solution(problem))
    assert not list(driver.bounding(search, 0.1))
