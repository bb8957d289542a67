"""An output that another program holds open costs no result."""

import json
from contextlib import ExitStack
from pathlib import Path

import pytest

import djsp
from support.locks import locked
from support.studies import SHOP, appended, rows

BENCH = "bench shop.json -m milp --runs 2 --processes 1 -o out"


@pytest.fixture(autouse=True)
def shop(cli):
    djsp.write(SHOP, "shop.json")
    djsp.write(appended(SHOP), "plan.csv")


def test_a_study_goes_to_spare_files_until_its_own_are_free(cli):
    with locked("results.csv", "report.html"):
        status, out, err = cli(*BENCH.split())
    assert (status, err.count("warning: "), err.count("\n")) == (0, 2, 2)
    assert f"Saved {Path('out/results.new.csv')} and {Path('out/report.new.html')}." in out
    spare = Path("out/results.new.csv").read_text()
    assert spare.count("optimal") == 2 and Path("out/tables.tex").exists()

    assert cli(*BENCH.split()).err == "2 of 2 runs were done before.\n"
    assert Path("out/results.csv").read_text() == spare
    assert list(Path("out").glob("*.new.*")) == []


def test_the_runs_outlast_a_lock_on_the_spare_too(cli):
    with locked("results.csv", "results.new.csv"):
        assert cli(*BENCH.split()).status == 2
    assert cli(*BENCH.split()).err == "2 of 2 runs were done before.\n"


def test_results_csv_catches_up_as_soon_as_it_is_free():
    seen = []
    with ExitStack() as excel:

        def progress(now):
            seen.append(len(rows(Path("out"))))
            if now.done == 1:
                excel.enter_context(locked("results.csv"))
            if now.done == 3:
                excel.close()

        options = {"runs": 5, "processes": 1, "report": False, "progress": progress}
        djsp.bench(SHOP, "out", methods=appended, **options)
    assert seen == [0, 1, 1, 1, 4, 5]


def test_solve_names_a_locked_output_before_it_searches(cli, monkeypatch):
    monkeypatch.setattr("djsp.solving.run.solve_encoded", lambda *_: pytest.fail("a search began"))
    with locked("plan.csv"):
        status, _, err = cli("solve", "shop.json", "-o", "plan.csv")
    assert status == 2 and "open in another program" in err


def test_an_output_that_is_opened_during_the_search_is_kept_elsewhere(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with ExitStack() as excel:
        monkeypatch.setattr(
            "djsp.exact.milp.run", lambda _: excel.enter_context(locked("plan.csv"))
        )
        status, _, err = cli("solve", "ta01", "-m", "milp", "-o", "plan.csv")
    (kept,) = tmp_path.glob("djsp-*/schedule.json")
    assert status == 2 and str(kept) in err and djsp.validate("ta01", kept).valid


def test_a_locked_table_of_records_leaves_its_schedules_as_they_were(cli):
    shop = djsp.read("ta11", 5)
    good, poor = sorted((appended(shop, seed) for seed in (0, 1)), key=lambda one: one.makespan)
    djsp.write(good, "good.json")
    djsp.write(poor, "poor.json")
    assert cli("record", "ta11", "poor.json", "-f", 5, "--folder", ".").status == 0
    with locked("records.csv"):
        assert cli("record", "ta11", "good.json", "-f", 5, "--folder", ".").status == 2
    cli("record", "ta11", "-f", 5, "--folder", ".", "-o", "kept.json")
    assert json.loads(Path("kept.json").read_text())["makespan"] == poor.makespan
