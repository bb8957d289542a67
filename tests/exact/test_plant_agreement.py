"""The model of a real shop against brute force, on tiny shops with every mix of features."""

import pytest

import djsp
from djsp.exact.plants.solving import minimise, prefer
from djsp.heuristics.general.dispatch import first_plan
from djsp.model.search import PlantSearch
from support.tiny_plants import model_fault, tiny_plant

SEEDS = range(84)


def cases():
    return [(seed, tiny_plant(seed, under_way=seed % 5 < 2)) for seed in SEEDS]


def test_the_model_has_the_optimum_in_wide_windows_and_in_narrow_ones_and_nothing_better():
    for seed, case in cases():
        assert model_fault(case, workers=1 + (seed % 9 == 0)) is None, seed


def test_the_preferences_among_plans_of_equal_value_are_met_in_their_order():
    for seed, case in cases():
        if case.best is None:
            continue
        encoding = case.encoding()
        plant = encoding.problem
        search = PlantSearch(plant, bound=plant.floor)
        search.offer(first_plan(plant))
        minimise(search)
        prefer(search, 60)
        rank, (value, late_jobs, tardiness, finish) = search.best.rank, case.best
        weight = sum(job.weight if plant.summed else 1 for job in case.shop.jobs)
        ticks = encoding.scale * (plant.weight.sum() / weight if weight else 1)
        assert search.proven and not search.warnings, seed
        assert (encoding.value(rank.value), rank.late_jobs) == (value, late_jobs), seed
        assert rank.tardiness / ticks == pytest.approx(tardiness, rel=1e-12), seed
        assert rank.finish / encoding.scale == pytest.approx(finish, rel=1e-12), seed


def test_exact_proves_the_optimum_or_that_no_plan_fits():
    for seed in range(0, 330, 11):
        case = tiny_plant(seed)
        if case.best is None:
            with pytest.raises(djsp.SolverError, match=r"^no schedule fits"):
                djsp.solve(case.shop, "exact", 60, workers=1, objective=case.objective)
        else:
            result = djsp.solve(case.shop, "exact", 60, workers=1, objective=case.objective)
            assert result.value == result.lower_bound == case.best[0], seed
