"""What we rely on CP-SAT to do."""

import signal
import subprocess
import sys

import numpy as np
import pytest

from djsp import SolverError
from djsp.core.encoding import Encoding
from djsp.core.job_shop import JobShop
from djsp.exact import cpsat, milp
from djsp.exact.cp_model.shop_model import ShopModel
from djsp.exact.cp_model.windows import Windows
from djsp.exact.optimise import minimise_value
from djsp.heuristics.job_shop.dispatch import first_solution
from djsp.instances import generate
from support.proofs import started
from support.shops import FEATURES, random_shop

ONE = {"num_workers": 1}


def never():
    return False


def hard_model():
    return milp.build(JobShop(Encoding(generate(15, 8, 2)).problem)).model


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)


def test_a_stop_that_comes_before_the_search_is_not_lost():
    outcome = cpsat.solve(hard_model(), ONE, lambda: True)
    assert outcome.status in ("unknown", "feasible")


def test_building_is_given_up_once_it_is_pointless():
    with pytest.raises(cpsat.Abandoned):
        milp.build(JobShop(Encoding(generate(15, 8, 2)).problem), lambda: True)


def test_an_invalid_model_shows_its_reason():
    model = cpsat.Model(10)
    model.integer(3, 2)
    with pytest.raises(SolverError, match=r"refused the model: .*domain"):
        cpsat.solve(model, ONE, never)


def test_a_failure_in_a_callback_stops_the_solver_and_is_raised():
    with pytest.raises(ZeroDivisionError):
        cpsat.solve(hard_model(), ONE, never, lambda _: 1 / 0)


def test_no_overlap_would_keep_a_zero_duration_out_of_another_operation():
    model = cpsat.Model(10)
    model.add_no_overlap(model.new_fixed_size_interval_var(*at, "") for at in [(0, 10), (2, 0)])
    assert cpsat.solve(model, ONE, never).status == "infeasible"


def mirrored(problem, solution):
    """The same schedule with the factories of each kind in reverse order."""
    label = np.arange(problem.factories)
    for kind in range(problem.kinds):
        label[problem.kind == kind] = label[problem.kind == kind][::-1]
    return solution._replace(factory=label[solution.factory])


@pytest.mark.parametrize("features", [(), ("release", "barred"), FEATURES])
def test_hints_are_accepted(features):
    for seed in range(10):
        problem = Encoding(random_shop(seed, jobs=7, factories=4, features=features)).problem
        start = mirrored(problem, first_solution(problem))
        ours = ShopModel(problem, Windows.of(problem, start.value), in_pairs=False)
        ours.hint(start, with_times=True)
        papers = milp.build(JobShop(problem))
        papers.model.hint(hint := papers.values(start))
        assert len(hint) == len(papers.model.proto.variables)
        for built in ours, papers:
            fixed = {**ONE, "fix_variables_to_their_hinted_value": True}
            found = built.solution(cpsat.solve(built.model, fixed, never).values)
            assert found.start.tolist() == start.start.tolist()


@pytest.mark.parametrize("method", ["milp", "exact"])
@pytest.mark.parametrize("workers", [9, 10, 64])
def test_cp_sat_never_gets_ten_workers_without_presolve(monkeypatch, method, workers):
    """With that setting it may answer INFEASIBLE wrongly, which would be taken for a proof."""
    settings, solve = [], cpsat.cp_model.CpSolver.solve

    def recorded(solver, *arguments):
        settings.append((solver.parameters.cp_model_presolve, solver.parameters.num_workers))
        return solve(solver, *arguments)

    monkeypatch.setattr(cpsat.cp_model.CpSolver, "solve", recorded)
    search = started(Encoding(generate(6, 4, 2, seed=3)).problem, workers=workers, time_limit=60)
    (milp.run if method == "milp" else minimise_value)(search)
    assert search.proven and settings == [(False, 8)]


@pytest.mark.skipif(not hasattr(signal, "SIGUSR1"), reason="needs POSIX signals")
def test_imports_stay_light_and_ctrl_c_still_works_after_a_solve():
    done = python(
        "import signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "import djsp.exact.prover\n"
        "assert 'ortools' not in sys.modules\n"
        "from djsp.exact import cpsat, milp, optimise\n"
        "model = cpsat.Model(10); model.boolean(); cpsat.solve(model, {}, lambda: False)\n"
        "assert 'numba' not in sys.modules\n"
        "try: signal.raise_signal(signal.SIGINT)\n"
        "except KeyboardInterrupt: print('caught')"
    )
    assert done.stdout == "caught\n", done.stderr


def test_a_failed_import_names_the_likely_cause():
    done = python("import sys; sys.modules['ortools'] = None; import djsp.exact.milp")
    assert "SolverError" in done.stderr
    assert "highspy" in done.stderr
