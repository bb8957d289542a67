from dataclasses import replace
from functools import partial
from itertools import permutations

import pytest

import djsp
from djsp import Instance, Job, Machine, Operation
from djsp.evaluation.runs import stated_value
from djsp.heuristics.parameters import MbgaParameters
from djsp.instances import generate
from djsp.model.completion import objective_value
from djsp.model.objectives import OBJECTIVES
from support.real_shops import real_shop_case
from support.schedules import random_schedule
from support.studies import ORDERS, dispatched, in_a_row


@pytest.mark.parametrize(
    ("objective", "value", "optimum", "percent"),
    [
        ("makespan", 9, 9, 0),
        ("lateness", 6, 2, None),
        ("tardiness", 18, 2, 800),
        ("late-jobs", 3, 1, 200),
    ],
)
def test_a_schedule_is_compared_under_each_objective(objective, value, optimum, percent):
    orders = [in_a_row(ORDERS, order) for order in permutations("ABC")]
    assert optimum == min(objective_value(ORDERS, one, objective) for one in orders)
    found = djsp.gap(ORDERS, schedule=in_a_row(ORDERS, "ABC"), objective=objective, workers=1)
    assert (found.values, found.optimum, found.gap_percent) == ((value,), optimum, percent)
    assert (found.gap, found.makespans, found.best_makespan) == (value - optimum, (9,), 9)
    assert objective_value(ORDERS, found.best_schedule, objective) == optimum


@pytest.mark.parametrize("seed", range(12))
def test_a_function_on_a_real_shop_is_compared_with_what_exact_proves(seed):
    shop, objective = real_shop_case(seed, jobs=4)
    found = djsp.gap(shop, dispatched, objective=objective, workers=1)
    plan, best = dispatched(shop, objective), solved_exactly(shop, objective)
    assert found.values == (objective_value(shop, plan, objective),)
    assert (found.makespans, found.optimum) == ((plan.makespan,), best.value)
    assert djsp.validate(shop, found.best_schedule).valid


def test_the_default_method_is_one_that_takes_the_case():
    lathes = replace(ORDERS, machines=[Machine("saw", 2)])
    cases = [(ORDERS, "lateness"), (ORDERS, "tardiness"), (lathes, "makespan")]
    found = [djsp.gap(shop, objective=name, iterations=1, workers=1) for shop, name in cases]
    assert [one.method for one in found] == ["mbga", "hybrid", "hybrid"]


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"objective": "cost"}, "'cost' is unknown"),
        ({"objective": "tardiness", "method": "sa"}, "does not take the objective tardiness"),
        ({"objective": "late-jobs", "parameters": MbgaParameters()}, "method mbga keeps to"),
    ],
)
def test_what_cannot_be_run_is_refused_before_a_proof_is_begun(tmp_path, options, text):
    with pytest.raises(djsp.InputError, match=text):
        djsp.gap(ORDERS, proof=tmp_path / "proofs", **options)
    assert not (tmp_path / "proofs").exists()


@pytest.mark.parametrize("objective", [name for name in OBJECTIVES if name != "makespan"])
def test_a_record_is_only_for_the_makespan(objective):
    shop = djsp.read("ta01", 2)
    dated = replace(shop, jobs=[replace(job, due=900) for job in shop.jobs])
    found = djsp.gap(dated, random_schedule, objective=objective, exact_time_limit=0)
    assert (found.recorded_makespan, found.best_known) == (None, found.best_value)


def test_noise_neither_makes_a_job_late_nor_opens_a_gap():
    punctual = Instance([Job("A", [Operation(0, 3)], due=3)])
    noisy = djsp.Schedule([djsp.ScheduledOperation("A", 0, 0, 0, 1e-7, 3 + 1e-7)])
    assert stated_value(punctual, noisy, "late-jobs") == 0
    late = Instance([Job("A", [Operation(0, 100_000.1)], due=100_000, weight=3)])
    found = djsp.gap(late, schedule=in_a_row(late, "A"), objective="tardiness")
    assert (found.values, found.optimum, found.shortfall(0)) == ((0.3,), 0.3, None)


def solved_exactly(instance, objective):
    return djsp.solve(instance, "exact", objective=objective, workers=1)


def two_machines(unit, weight):
    routes = ([("a", unit * (3000 + 7 * n)), ("b", unit * (4000 - 500 * n))] for n in range(4))
    return Instance(
        Job(n, route, due=unit * 6000, weight=weight * (1 + n % 2))
        for n, route in enumerate(routes)
    )


@pytest.mark.parametrize("objective", ["makespan", "lateness", "late-jobs"])
def test_an_optimal_schedule_in_thirds_has_no_gap(objective):
    shop = two_machines(2 / 3, 1 / 3)
    found = djsp.gap(shop, solved_exactly, objective=objective, workers=1)
    assert (found.gap, found.shortfall(0)) == (0, None) and not found.gap_percent


def test_weights_that_a_solver_rounds_up_cast_no_doubt_on_its_bound():
    shop = two_machines(1, 4 / 7)
    with pytest.warns(djsp.DjspWarning) as caught:
        found = djsp.gap(shop, solved_exactly, objective="tardiness", workers=1)
    assert all("weights were rounded" in str(warning.message) for warning in caught)
    assert found.optimum == pytest.approx(23112 * 4 / 7)


def test_a_real_shop_too_large_for_exact_gets_a_range():
    shop = generate(720, 1, families=5, due=True)
    found = djsp.gap(shop, dispatched, objective="tardiness", exact_time_limit=0, workers=1)
    assert found.optimum is None and found.lower_bound < found.best_value <= found.values[0]


def test_a_proof_is_kept_for_its_objective(tmp_path):
    gap = partial(djsp.gap, two_machines(1, 1), dispatched, workers=1, proof=tmp_path)
    assert gap(objective="tardiness", exact_time_limit=0).optimum is None
    assert gap(objective="tardiness").optimum == 23112
    assert gap(objective="tardiness", exact_time_limit=0).optimum == 23112
    assert gap(objective="late-jobs", exact_time_limit=0).lower_bound <= 4
