"""Every entry point finds its objective by one rule."""

from dataclasses import replace

import pytest

import djsp
from djsp import InputError, Instance, Job, Operation
from djsp.bounds import lower_bound
from djsp.testing import assert_valid

QUICK = {"method": "hybrid", "workers": 1, "iterations": 1}
PLAIN = Instance([Job("A", [Operation("saw", 5)], due=2), Job("B", [Operation("saw", 3)], due=50)])
STATED = replace(PLAIN, objective="tardiness")


def test_an_objective_is_checked_and_counts_for_equality():
    assert STATED != PLAIN
    assert STATED.with_factories(2).objective == "tardiness"
    with pytest.raises(InputError, match="objective 'speed' is unknown"):
        replace(PLAIN, objective="speed")


def test_the_argument_wins_over_the_instance_and_that_over_the_makespan():
    result = djsp.solve(STATED, **QUICK)
    assert (result.objective, result.value) == ("tardiness", 3)
    assert djsp.solve(STATED, objective="makespan", **QUICK).value == 8
    assert djsp.solve(PLAIN, **QUICK).objective == "makespan"
    assert (lower_bound(STATED), lower_bound(PLAIN)) == (3, 8)
    assert djsp.validate(STATED, result).value == 3
    assert djsp.validate(PLAIN, result).value == 8
    assert djsp.gap(STATED, schedule=result).objective == "tardiness"
    assert_valid(STATED, result, max_value=3)


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_a_plan_keeps_its_objective_when_it_is_replanned(objective, tmp_path):
    result = djsp.solve(STATED, objective=objective, **QUICK)
    djsp.write(result, tmp_path / "plan.json")
    for plan in result.schedule, tmp_path / "plan.json":
        assert djsp.replan(STATED, plan, 1, **QUICK).objective == objective
        assert djsp.replan(STATED, plan, 1, objective="late-jobs", **QUICK).value == 1


def test_a_study_refuses_instances_that_differ_in_their_objective(tmp_path):
    shops = [replace(PLAIN, name="a"), replace(STATED, name="b")]
    with pytest.raises(InputError, match="a has makespan, b has tardiness"):
        djsp.bench(shops, tmp_path, methods="hybrid")
