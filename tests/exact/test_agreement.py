"""Every exact model against brute force, on tiny shops with every mix of features."""

import random
from functools import cache

import pytest

from djsp.bounds import formula_bound
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.exact import milp
from djsp.exact.decision import DecisionProblem, decide
from djsp.exact.optimise import minimise_value
from djsp.exact.prover import Prover, ProverBudget
from djsp.validation import find_violations
from support.brute_force import optimum
from support.proofs import prove, split_everything, started
from support.shops import feature_mix, random_shop

SEEDS = range(256)


@cache
def case(seed):
    """Each 64 seeds cover all features: for both objectives, with and without ready times."""
    objective = "lateness" if seed & 64 else "makespan"
    features = (*feature_mix(seed), "due") if objective == "lateness" else feature_mix(seed)
    shop = random_shop(
        seed, jobs=5 if seed % 3 else 3, route=2 if seed % 3 else 4, features=features
    )
    draw = random.Random(seed)
    ready = {
        (factory, machine): draw.randint(1, 12)
        for factory in shop.factories
        for machine in shop.machines
        if seed & 128 and draw.random() < 0.3
    }
    return Encoding(shop, objective, ready), optimum(shop, objective, ready)


def assert_optimal(search, seed):
    encoding, expected = case(seed)
    assert encoding.value(search.best.value) == expected, seed
    assert search.bound == search.best.value, seed
    assert not find_violations(encoding.instance, encoding.schedule(search.best)), seed


def test_no_bound_exceeds_the_optimum():
    for seed in SEEDS:
        encoding, expected = case(seed)
        assert encoding.value(formula_bound(encoding.problem)) <= expected, seed


def test_the_milp_proves_the_optimum():
    for seed in SEEDS:
        search = Search(case(seed)[0].problem)
        milp.run(search)
        assert_optimal(search, seed)


def test_the_prover_proves_the_optimum():
    for seed in SEEDS:
        assert_optimal(prove(started(case(seed)[0].problem)), seed)


@pytest.mark.parametrize("depth", [3, 7])
def test_a_proof_in_parts_has_the_same_optimum(monkeypatch, depth):
    split_everything(monkeypatch, depth)
    kinds = set()
    for seed in SEEDS[:: depth // 2]:
        search = prove(started(case(seed)[0].problem))
        assert_optimal(search, seed)
        kinds |= {branch.kind for one in search.refutations for branch in one.subproblem}
    assert "place" in kinds and (depth == 3 or "order" in kinds)


def test_threads_and_runs_that_ask_about_sets_of_jobs_in_parts_have_the_same_optimum(monkeypatch):
    split_everything(monkeypatch, 4)
    monkeypatch.setattr("djsp.exact.subsets._FIRST_JOBS", 2)
    monkeypatch.setattr("djsp.exact.subsets._FIRST_JOBS_A_FACTORY", 0)
    for seed in SEEDS:
        search = started(case(seed)[0].problem)
        for _ in range(100):
            earlier, search = search, started(search.problem)
            search.offer(earlier.best)
            search.refutations += earlier.refutations
            prover = Prover(search, ProverBudget(workers=3, bound_workers=3))
            search.in_parallel(*[lambda prover=prover: [prover.step() for _ in range(4)]] * 3)
            if search.proven:
                break
        assert_optimal(search, seed)


def test_the_interval_model_proves_the_optimum():
    for seed in SEEDS:
        search = started(case(seed)[0].problem, workers=1 + seed % 5 // 4)
        minimise_value(search)
        assert_optimal(search, seed)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("below", [0, 1])
def test_a_target_is_refuted_just_below_the_optimum_and_not_at_it(below, threads):
    for seed in SEEDS:
        encoding, expected = case(seed)
        target = round(expected * encoding.scale) - below
        found = []
        decision = DecisionProblem(encoding.problem, target, target, threads=threads)
        answer = decide(decision, lambda: False, found.append)
        assert answer.bound == target + below, seed
        assert [solution.value for solution in found] == ([] if below else [target]), seed
