"""The paper's model as a baseline: its own figures, and a run that nothing of ours helps."""

import json

import pytest

import djsp
from djsp import Instance, Job, SolverError
from djsp.exact import cpsat
from djsp.heuristics.parameters import MilpParameters
from djsp.instances import generate
from support.brute_force import optimum

COLD = MilpParameters(cold=True)
# The dispatched schedule meets the formulas' bound, so a warm run needs no model.
EASY = Instance.from_routes([[(0, 1.5), (1, 2.25)], [(1, 1), (0, 1)]])


def test_a_proof_that_owes_nothing_to_the_model_says_so():
    result = djsp.solve(EASY, "milp")
    assert (result.value, result.status) == (3.75, "optimal")
    assert result.details == {"model_value": None, "model_bound": None}


def test_a_cold_run_proves_it_itself_and_answers_in_the_users_units():
    assert djsp.solve(EASY, "milp", parameters=COLD).details == {
        "model_value": 3.75,
        "model_bound": 3.75,
    }
    dated = Instance([Job("A", [("saw", 2.5)], due=10), Job("B", [("saw", 1)], due=3)])
    result = djsp.solve(dated, "milp", objective="lateness", parameters=COLD)
    assert result.details == {"model_value": -2, "model_bound": -2}


def test_a_cold_run_gets_no_hint_and_is_not_stopped_by_an_optimal_start(monkeypatch):
    shop = generate(4, 3, 2, seed=3)
    best = djsp.solve(shop, "exact", workers=1).schedule
    monkeypatch.setattr(cpsat.Model, "hint", lambda *_: pytest.fail("the model was given a hint"))
    result = djsp.solve(shop, "milp", start_from=best, parameters=COLD, workers=1)
    assert result.details["model_value"] == result.details["model_bound"] == optimum(shop)


def test_the_formulas_bound_counts_only_in_a_warm_run():
    shop = generate(14, 3, 2)
    warm, cold = (djsp.solve(shop, "milp", iterations=50, parameters=p) for p in (None, COLD))
    assert warm.details["model_bound"] < warm.lower_bound
    assert cold.details["model_bound"] == cold.lower_bound < warm.lower_bound
    assert cold.details["model_value"] >= cold.value


def test_a_cold_run_without_a_schedule_fails_and_does_not_pass_off_ours():
    with pytest.raises(SolverError, match="no schedule from a cold start"):
        djsp.solve(generate(10, 5, 2), "milp", time_limit=0, parameters=COLD)


def test_the_command_line_shows_the_models_own_figures(cli):
    djsp.write(EASY, "shop.json")
    command = "solve", "shop.json", "-m", "milp", "--param", "cold=true"
    assert "value 3.75, bound 3.75" in cli(*command, "-o", "plan.xlsx").out
    document = json.loads(cli(*command, "--json", "-o", "plan.json").out)
    assert document["details"] == {"model_value": 3.75, "model_bound": 3.75}
    assert cli("validate", "shop.json", "plan.json", "--strict").status == 0
