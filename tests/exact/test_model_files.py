"""Other solvers reproduce our optima from the files that `convert` writes."""

import re
from pathlib import Path

import pytest
from ortools.linear_solver.python import model_builder
from pysat.formula import CNF
from pysat.solvers import Cadical195

import djsp
from djsp import Instance, Job, Operation
from support import brute_force
from support.shops import feature_mix, random_shop


def scip_optimum(path):
    model = model_builder.Model()
    assert model.import_from_mps_file(str(path))
    solver = model_builder.Solver("scip")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value


def terms(path):
    """Each row's name, coefficients and bounds in an MPS file."""
    model = model_builder.Model()
    assert model.import_from_mps_file(str(path))
    proto = model.export_to_proto()
    return {
        row.name: (
            {
                proto.variable[v].name: c
                for v, c in zip(row.var_index, row.coefficient, strict=True)
            },
            row.lower_bound,
        )
        for row in proto.constraint
    }


def lp_terms(path):
    rows = re.findall(r"^ (eq\S+): (.*?) +>?= (\S+)$", Path(path).read_text(), re.MULTILINE)
    return {
        name: ({v: float(c) for c, v in re.findall(r"(\S+) (\S+)", left)}, float(right))
        for name, left, right in rows
    }


def test_scip_finds_the_optimum_of_brute_force_and_both_files_agree(tmp_path):
    for seed in range(32):
        shop = random_shop(seed, features=feature_mix(seed))
        djsp.write_model(shop, tmp_path / "model.mps")
        djsp.write_model(shop, tmp_path / "model.lp")
        optimum = brute_force.optimum(shop)
        assert scip_optimum(tmp_path / "model.mps") == pytest.approx(optimum, abs=1e-4)
        assert lp_terms(tmp_path / "model.lp") == terms(tmp_path / "model.mps")


def test_the_rows_have_the_papers_names_and_all_their_digits(cli):
    jobs = [Job("A", [("saw", 1234.567), ("mill", 2), ("saw", 1)]), Job("B", [("saw", 0.001)])]
    djsp.write(Instance(jobs, ["North", "South"]), "shop.json")
    assert cli("convert", "shop.json", "-o", "model.mps", "-o", "model.lp").status == 0
    rows, big = terms("model.mps"), 2472.135
    assert rows == lp_terms("model.lp")
    assert rows["eq1_A.2_saw"] == ({"Cmax": 1, "C_A.2_saw": -1}, 0)
    assert rows["eq2_B"] == ({"Y_B_North": 1, "Y_B_South": 1}, 1)
    assert rows["eq3_A_saw"] == ({"C_A_saw": 1}, 1234.567)
    assert rows["eq4_A_mill"] == ({"C_A_mill": 1, "C_A_saw": -1}, 2)
    both = {"Y_A_South": -big, "Y_B_South": -big}
    later = {"C_B_saw": 1, "C_A_saw": -1, "X_A_B_saw": -big, **both}
    earlier = {"C_B_saw": -1, "C_A_saw": 1, "X_A_B_saw": big, **both}
    assert rows["eq5_A_B_saw_South"] == (later, -7416.404)
    assert rows["eq6_A_B_saw_South"] == (earlier, -3709.703)
    assert " Cmax" not in Path("model.lp").read_text().partition("Binaries")[2]


def test_labels_that_a_solver_would_misread_become_numbers(tmp_path):
    jobs = [Job("a\nEND 1e+25", [("é", 3.0000001)]), Job("b: >= 1", [("é", 2)])]
    with pytest.warns(djsp.DjspWarning, match="about the makespan"):
        djsp.write_model(Instance(jobs, objective="lateness"), tmp_path / "model.mps")
    assert "* Job 0 is 'a\\nEND 1e+25'\n" in (tmp_path / "model.mps").read_text("ascii")
    assert "eq5_0_1_0_0" in terms(tmp_path / "model.mps")
    assert scip_optimum(tmp_path / "model.mps") == pytest.approx(5)


@pytest.mark.parametrize(("limit", "exists"), [(4.5, True), (4.49, False), (-1, False), (99, True)])
def test_another_sat_solver_answers_the_question(cli, limit, exists):
    djsp.write(Instance.from_routes([[(0, 2.5)], [(0, 2)], [(0, 3)]], 2), "shop.json")
    assert cli("convert", "shop.json", "--at-most", limit, "-o", "q.cnf").status == 0
    with Cadical195(bootstrap_with=CNF(from_file="q.cnf").clauses) as solver:
        assert solver.solve() == exists


def test_what_has_no_model_is_refused(cli):
    djsp.write(Instance([Job(0, [Operation(0, 3, wait=1)])]), "waits.json")
    Path("shop.lp").write_text("1 1\n0 3\n")
    for arguments, words in [
        (["waits.json", "-o", "m.mps"], "waits"),
        (["waits.json", "-o", "m.cnf", "--at-most", 5], "waits"),
        (["ta01", "-o", "m.cnf"], "Give --at-most"),
        (["ta01", "-o", "m.lp", "--at-most", 5], "-o question.cnf"),
        (["ta01", "-o", "m.cnf", "--at-most", "inf"], "Give a time"),
        (["ta80", "-f", 5, "-o", "m.lp"], "past the limit"),
        (["ta80", "-f", 2, "-o", "m.cnf", "--at-most", 3000], "past the limit"),
        (["shop.lp", "-o", "shop.lp"], "also an input"),
    ]:
        done = cli("convert", *arguments)
        assert done.status == 2 and words in done.err, arguments
    assert not list(Path().glob("m.*"))
