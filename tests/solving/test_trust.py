"""No wrong optimum: not with large times, and not from a solver that errs."""

from dataclasses import replace

import pytest

import djsp
from djsp.bounds import lower_bound
from djsp.core.search import Search
from djsp.evaluation import gap as gap_module
from djsp.instances import generate
from djsp.solving.methods import METHODS
from support.brute_force import optimum
from support.data import DATA, needs_data
from support.shops import shop_of_any_size

EXACT_METHODS = "auto", "exact", "milp"
exact_methods = pytest.mark.parametrize("method", EXACT_METHODS)


@pytest.mark.parametrize("seed", range(45))
def test_times_of_every_size_give_the_optimum(seed):
    shop, objective = shop_of_any_size(seed)
    best = optimum(shop, objective)
    for method in EXACT_METHODS:
        result = djsp.solve(shop, method, 60, workers=(1, 2, 8)[seed % 3], objective=objective)
        assert result.value == result.lower_bound == best, method


@needs_data
@exact_methods
@pytest.mark.parametrize("workers", [1, 4, 8])
@pytest.mark.parametrize(("name", "best"), [("auto", 40234.725877), ("milp", 54480.499732)])
def test_the_shops_that_misled_presolve(method, workers, name, best):
    shop = djsp.read(DATA / "faults" / f"large_times_{name}.json")
    result = djsp.solve(shop, method, 60, workers=workers)
    assert result.value == result.lower_bound == best


@pytest.mark.parametrize("method", METHODS)
def test_no_method_is_worse_than_dispatching(method):
    shop = generate(20, 15, 2)
    dispatched = djsp.solve(shop, method, time_limit=0).makespan
    assert djsp.solve(shop, method, iterations=1, workers=1).makespan <= dispatched


def test_a_bound_that_a_schedule_beats_is_dropped(monkeypatch):
    def lie(search):
        honest = Search(search.problem, iterations=20)
        honest.offer(search.best)
        METHODS["hybrid"].load()(honest)
        search.raise_bound(search.best.value)
        search.offer(honest.best)
        search.raise_bound(honest.best.value)

    monkeypatch.setattr("djsp.exact.milp.run", lie)
    shop = generate(8, 8, seed=1)
    with pytest.warns(djsp.DjspWarning, match="bound was wrong and is dropped"):
        result = djsp.solve(shop, "milp")
    assert result.makespan < djsp.solve(shop, time_limit=0).makespan
    assert result.status == "feasible"
    assert {step.lower_bound for step in result.history} == {lower_bound(shop)}


def test_a_solver_that_denies_every_schedule_still_gives_one(monkeypatch):
    from djsp.exact import cpsat

    monkeypatch.setattr(cpsat, "solve", lambda *_: cpsat.Outcome("infeasible", None, 0, 0.0))
    with pytest.warns(djsp.DjspWarning, match="bound was wrong"):
        assert djsp.solve(generate(8, 8, seed=1), "milp").status == "feasible"


def test_gap_drops_a_bound_that_another_run_beats(monkeypatch):
    shop = generate(8, 8, seed=1)
    poor, good = djsp.solve(shop, time_limit=0), djsp.solve(shop, "hybrid", iterations=20)
    results = iter([replace(poor, lower_bound=poor.value), good, poor])
    monkeypatch.setattr(gap_module, "solve_encoded", lambda *_, **__: next(results))
    with pytest.warns(djsp.DjspWarning, match="bound was wrong"):
        comparison = djsp.gap(shop, "milp", runs=2)
    assert (comparison.optimum, comparison.lower_bound) == (None, lower_bound(shop))
