import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import dratify
import pytest

import djsp
from djsp import Instance, Job, Operation, Schedule
from djsp.instances import taillard
from djsp.model import MachineOrders
from djsp.study.recording import RecordBook
from djsp.validation import timed
from support.data import ROOT

SHOP = Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(0, 2), (1, 3)]])
BEST = timed(SHOP, MachineOrders({(0, 0): [0, 2, 1], (0, 1): [1, 0, 2]}))
POOR = timed(SHOP, MachineOrders({(0, 0): [0, 1, 2], (0, 1): [0, 1, 2]}))


def shifted(schedule, by):
    rows = schedule.operations
    return Schedule([row._replace(start=row.start + by, end=row.end + by) for row in rows])


@pytest.fixture
def files(cli):
    djsp.write(SHOP, "shop.json")
    djsp.write(BEST, "best.csv")
    djsp.write(POOR, "poor.csv")


def is_refuted(folder):
    formula = dratify.parse_dimacs(Path(folder, "better.cnf").read_text())
    return dratify.check_proof(formula, Path(folder, "proof.drat").read_text()).ok


def test_an_optimum_leaves_a_proof_that_another_program_accepts(cli, files):
    done = cli("certify", "shop.json", "best.csv", "-o", "new/folder", "--json")
    found = json.loads(done.out)
    assert (done.status, found["status"], found["value"]) == (0, "optimal", 9)
    assert sorted(map(Path, found["files"])) == sorted(Path("new/folder").iterdir())
    assert "makespan of 8 or less" in Path("new/folder/better.cnf").read_text()
    assert is_refuted("new/folder")


def test_a_better_schedule_is_saved_and_replaces_nothing(cli, files):
    done = cli("certify", "shop.json", "poor.csv")
    assert done.status == 1 and "not optimal: makespan 15" in done.out
    assert djsp.validate(SHOP, "poor.better.json").value < 15
    given, values = "poor.csv", [15]
    while (done := cli("certify", "shop.json", given, "-o", "loop", "--json")).status == 1:
        given = json.loads(done.out)["files"][-1]
        values.append(djsp.validate(SHOP, given).value)
    assert values == sorted(set(values), reverse=True) and values[-1] == 9 and done.status == 0
    assert len(list(Path("loop").glob("better*.json"))) == len(values) - 1


def test_an_invalid_schedule_fails_and_writes_nothing(cli, files):
    djsp.write(Schedule(BEST.operations[1:]), "short.csv")
    done = cli("certify", "shop.json", "short.csv", "-o", "folder")
    assert done.status == 1 and "missing-operation" in done.out and not Path("folder").exists()
    assert json.loads(cli("certify", "shop.json", "short.csv", "--json").out)["violations"]


def test_idle_time_is_not_optimal_but_noise_is():
    idle = djsp.certify(SHOP, shifted(BEST, 0.5))
    assert (idle.status, idle.value, idle.better_value, bool(idle)) == (
        "not-optimal",
        9.5,
        9,
        False,
    )
    assert djsp.certify(SHOP, shifted(BEST, 1e-7)) and djsp.certify(SHOP, shifted(BEST, -1e-7))


def test_the_objective_is_the_instances_or_the_results():
    jobs = [Job("A", [(0, 5)], due=20), Job("B", [(0, 2)], due=2), Job("C", [(0, 1)])]
    shop = Instance(jobs, objective="lateness")
    in_order = MachineOrders({(0, 0): ["A", "B", "C"]})
    assert djsp.certify(shop, in_order, objective="makespan")
    beaten = djsp.certify(shop, in_order)
    assert beaten.value == 5 > beaten.better_value
    result = djsp.solve(replace(shop, objective=None), "exact", objective="lateness")
    found = djsp.certify(result.instance, result)
    assert found.optimal and found.value == 0


def test_out_of_time_leaves_the_formula_and_no_proof(cli):
    book = RecordBook(ROOT)
    djsp.write(book.schedule(book.find(taillard("ta01", 2))), "ta01.json")
    done = cli("certify", "ta01", "ta01.json", "-f", 2, "-t", 0, "-o", "folder")
    assert done.status == 3 and "undecided" in done.out
    assert Path("folder/better.cnf").exists() and not Path("folder/proof.drat").exists()
    assert cli("certify", "ta01", "ta01.json", "-f", 2).status == 0


def test_a_proof_is_neither_lost_nor_left_beside_another_formula(cli, files):
    assert cli("certify", "shop.json", "best.csv", "-o", "folder").status == 0
    assert cli("certify", "shop.json", "best.csv", "-o", "folder").status == 0
    refused = cli("certify", "shop.json", "poor.csv", "-o", "folder")
    assert refused.status == 2 and "--force" in refused.err and is_refuted("folder")
    assert cli("certify", "shop.json", "poor.csv", "-o", "folder", "--force").status == 1
    assert not Path("folder/proof.drat").exists()


def test_what_it_does_not_cover_is_refused(cli, files, monkeypatch):
    djsp.write(Instance([Job(0, [Operation(0, 3, wait=1)])]), "waits.json")
    for arguments, words in [
        (["waits.json", "best.csv"], "has waits"),
        (["shop.json", "best.csv", "--objective", "tardiness"], "not tardiness"),
        (["shop.json", "best.csv", "-t", "nan"], "time limit"),
        (["shop.json", "best.csv", "-o", "poor.csv"], "cannot make the folder"),
    ]:
        done = cli("certify", *arguments)
        assert done.status == 2 and words in done.err
    monkeypatch.setitem(sys.modules, "pysat.solvers", None)
    done = cli("certify", "shop.json", "best.csv")
    assert done.status == 2 and "extra 'sat'" in done.err


def test_it_loads_nothing_of_the_solvers_or_the_bounds(files):
    script = (
        "import sys; from djsp.cli import main; "
        "assert main(['certify', 'shop.json', 'best.csv', '-o', 'folder', '--json']) == 0; "
        "assert main(['certify', 'shop.json', 'poor.csv']) == 1; "
        "assert main(['convert', 'shop.json', '--at-most', '8', '-o', 'q.cnf']) == 0; "
        "print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    barred = ("djsp.exact", "djsp.bounds", "djsp.core", "djsp.heuristics", "ortools", "numba")
    assert [name for name in done.stdout.decode().split() if name.startswith(barred)] == []
