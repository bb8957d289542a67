from dataclasses import replace

import pytest

import djsp
from djsp.instances import generate
from support.brute_force import optimum
from support.shops import feature_mix, random_shop


def test_hybrid_reaches_the_optimum_of_nearly_all_tiny_shops():
    misses, runs = [], 0
    for seed in range(256):
        features = feature_mix(seed)
        instance = random_shop(seed, features=features)
        for objective in ("makespan", "lateness")[: 1 + ("due" in features)]:
            runs += 1
            result = djsp.solve(instance, "hybrid", iterations=3, workers=1, objective=objective)
            if result.value != pytest.approx(optimum(instance, objective)):
                misses.append((seed, objective))
    assert len(misses) <= 0.02 * runs, misses


@pytest.mark.parametrize("factories", [1, 3])
@pytest.mark.parametrize("method", ["auto", "exact", "hybrid"])
def test_a_shop_past_the_small_size_repeats_under_iterations(method, factories):
    instance = generate(12, 6, factories, seed=3)
    first, second = (djsp.solve(instance, method, iterations=100, workers=2) for _ in range(2))
    assert first.schedule == second.schedule


@pytest.mark.parametrize("workers", [1, 2])
def test_auto_proves_an_optimum_above_the_quick_bound(workers):
    instance = generate(9, 8, 2, seed=1)
    result = djsp.solve(instance, time_limit=20, workers=workers)
    assert result.status == "optimal"
    assert result.history[0].lower_bound < result.makespan
    assert result.makespan == djsp.solve(instance, "milp", time_limit=30).makespan


def test_a_shop_too_large_for_the_conflict_table_is_improved():
    instance = generate(1500, 4, 3, seed=1)
    result = djsp.solve(instance, "hybrid", iterations=100, workers=1)
    dispatched = next(point.best for point in result.history if point.best)
    assert result.makespan < dispatched


def test_the_search_is_as_good_wherever_time_begins():
    instance = generate(20, 10, 2, seed=2)
    later = replace(instance, jobs=[replace(job, release=100_000) for job in instance.jobs])
    early, late = (
        djsp.solve(shop, "hybrid", iterations=50, workers=1) for shop in (instance, later)
    )
    assert late.makespan - 100_000 == pytest.approx(early.makespan, rel=0.01)
