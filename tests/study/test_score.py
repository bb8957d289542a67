"""benchmarks/score.py, from which the manual's figures come."""

import json
import runpy
from pathlib import Path

import pytest

import djsp
from djsp.instances import best_known, taillard
from support.data import ROOT
from support.studies import appended

main = runpy.run_path(str(ROOT / "benchmarks" / "score.py"))["main"]
OPTIMUM = 966  # Of ta01 with two factories.


@pytest.mark.parametrize(
    ("makespan", "bound", "status", "row"),
    [
        (OPTIMUM * 2, OPTIMUM, 0, "all 1 0 100.000% 0.000% 100.000%"),
        (OPTIMUM * 2, OPTIMUM * 2, 1, "all 1 0 100.000% 0.000% 0.000%"),
        (OPTIMUM // 2, OPTIMUM // 2, 1, "all 1 0 -50.000% -75.000% 0.000%"),
    ],
)
def test_figures_and_contradictions(cli, capsys, makespan, bound, status, row):
    assert best_known(taillard("ta01", 2)).lower_bound == OPTIMUM
    djsp.bench("ta01", "out", factories=2, methods=appended, processes=1, report=False)
    journal = Path("out/runs.jsonl")
    run = json.loads(journal.read_text()) | {"makespan": makespan, "lower_bound": bound}
    journal.write_text(f"{json.dumps(run)}\n")
    Path("other.csv").write_text(f"instance,factories,mine\nta01,2,{OPTIMUM * 2}\nta01,3,\n")
    assert main(["out", "--against", "other.csv", "mine"]) == status
    assert row.split() in [line.split() for line in capsys.readouterr().out.splitlines()]
