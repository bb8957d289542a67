import json
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import djsp
from djsp import Instance, Job
from djsp.cli import searching
from djsp.files import write as writing
from djsp.solving import run

SHOP = "3 2\n0 3 1 2\n1 4 0 1\n0 2 1 2\n"
QUICK = ("-m", "milp", "--workers", 1)


@pytest.fixture(autouse=True)
def shop(cli):
    Path("shop.txt").write_text(SHOP)


def test_json_is_all_that_is_printed_and_equals_the_file(cli):
    status, out, err = cli("solve", "shop.txt", "-f", 2, *QUICK, "--json", "-o", "plan.json")
    document = json.loads(out)
    assert (status, err) == (0, "")
    assert document == json.loads(Path("plan.json").read_text()) | {"warnings": []}
    assert (document["makespan"], document["status"], document["factories"]) == (6, "optimal", 2)


def test_every_output_is_written_and_valid(cli):
    outputs = ["plan.csv", "plan.json", "plan.xlsx"]
    status, out, _ = cli("solve", "shop.txt", *QUICK, *(f"-o{name}" for name in outputs))
    assert status == 0
    assert f"Saved {', '.join(outputs)}." in out
    assert [djsp.validate(djsp.read("shop.txt"), name).makespan for name in outputs] == [8] * 3


def test_a_small_schedule_is_shown_when_it_is_not_saved(cli):
    lines = [line.split() for line in cli("solve", "shop.txt", *QUICK).out.splitlines()]
    assert ["makespan", "8"] in lines
    assert ["0", "1", "1", "0", "0", "4"] in lines


def test_lateness_is_reported_in_time_units_with_the_late_jobs(cli):
    jobs = [Job("[red]A\x1b[2J", [("saw", 5)], due=2), Job("B", [("saw", 1)], due=9)]
    djsp.write(Instance(jobs), "due.json")
    out = cli("solve", "due.json", *QUICK, "--objective", "lateness").out
    lines = [line.split() for line in out.splitlines()]
    assert ["largest", "lateness", "3"] in lines
    assert ["[red]A\\x1b[2J", "2", "5", "3"] in lines
    assert "%" not in out and "\x1b" not in out
    document = json.loads(cli("solve", "due.json", *QUICK, "--objective", "lateness", "--json").out)
    assert (document["objective"], document["value"], document["lower_bound"]) == ("lateness", 3, 3)


def test_a_schedule_can_be_improved_in_place(cli):
    cli("solve", "shop.txt", *QUICK, "-o", "plan.csv")
    outcome = cli(
        "solve", "shop.txt", "-t", 0, "--start-from", "plan.csv", "-o", "plan.csv", "--json"
    )
    assert json.loads(outcome.out)["makespan"] == 8


def test_parameters_reach_the_method(cli):
    from djsp.heuristics.parameters import MbgaParameters

    texts = ("--param", "population=7", "--param", "elite-share=0.5", "--param", "blocks=no")
    out = cli("solve", "ta01", "--method", "mbga", "--iterations", 2, *texts, "--json").out
    parameters = MbgaParameters(population=7, elite_share=0.5, blocks=False)
    expected = djsp.solve(djsp.read("ta01"), "mbga", iterations=2, parameters=parameters)
    assert [tuple(row.values()) for row in json.loads(out)["operations"]] == list(
        expected.schedule.operations
    )


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("truncated.txt", "truncated.txt"),
        ("negative.txt", "negative"),
        ("absent.txt", "absent.txt"),
        ("shop.txt -f 0", "factories"),
        ("shop.txt -f two", "--factories"),
        ("shop.txt -o nowhere/plan.csv", "nowhere"),
        ("shop.txt -o plan.doc", "plan.doc"),
        ("shop.json -o ./shop.json", "also an input"),
        ("shop.txt --method magic", "hybrid"),
        ("shop.txt --time-limit -1", "time limit"),
        ("shop.txt --time-limt 1", "--time-limit"),
        ("shop.txt --objective lateness", "due date"),
        ("shop.txt --start-from absent.csv", "absent.csv"),
        ("shop.txt --param population=5", "mbga"),
        ("shop.txt --method ga --param size=5", "population"),
        ("shop.txt --method ga --param population=many", "whole number"),
        ("shop.txt --method ga --param population", "a name and a value"),
        ("shop.txt --column duration", "a name and a value"),
        ("", "INSTANCE"),
    ],
)
def test_bad_input_gets_one_line_before_any_search(cli, monkeypatch, arguments, hint):
    monkeypatch.setattr("djsp.solving.run.solve_encoded", lambda *_: pytest.fail("a search began"))
    Path("truncated.txt").write_text(SHOP[:-7])
    Path("negative.txt").write_text(SHOP.replace("4", "-4"))
    djsp.write(djsp.read("shop.txt"), "shop.json")
    status, out, err = cli("solve", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: ") and hint in err


@pytest.mark.parametrize(
    ("options", "left"),
    [(("-t", 1000), 700), (("-t", 400), 200), (("-t", 0), 0), (("--iterations", 1), None)],
)
def test_reading_counts_against_the_limit_but_leaves_half(cli, monkeypatch, options, left):
    later = SimpleNamespace(thread_time=lambda: time.thread_time() + 300)
    monkeypatch.setattr(searching, "time", later)
    limits = []

    def solve(instance, time_limit, solve=run.solve, **_):
        limits.append(time_limit)
        return solve(instance, time_limit=0)

    monkeypatch.setattr(run, "solve", solve)
    assert cli("solve", "shop.txt", *options).status == 0
    assert limits == [pytest.approx(left, abs=20)]


def test_a_model_that_is_too_large_exits_with_3(cli):
    cli("generate", "--jobs", 4000, "--machines", 2, "-f", 2, "-o", "large.txt")
    status, out, err = cli("solve", "large.txt", "--method", "milp")
    assert (status, out, err.count("\n")) == (3, "", 1)


@pytest.fixture
def no_room_for_csv(monkeypatch):
    def write(value, path, write=writing.write, **options):
        if path.suffix == ".csv":
            raise djsp.InputError(f"cannot write {path}: no space left on device.")
        write(value, path, **options)

    monkeypatch.setattr(writing, "write", write)


def test_one_failed_output_does_not_stop_the_others(cli, no_room_for_csv):
    status, out, err = cli("solve", "shop.txt", *QUICK, "-o", "plan.csv", "-o", "plan.json")
    assert (status, err) == (2, "error: cannot write plan.csv: no space left on device.\n")
    assert "Saved plan.json." in out


def test_the_schedule_is_kept_when_every_output_fails(cli, no_room_for_csv, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    status, _, err = cli("solve", "shop.txt", *QUICK, "-o", "plan.csv")
    (kept,) = tmp_path.glob("djsp-*/schedule.json")
    assert status == 2 and str(kept) in err
    assert djsp.validate(djsp.read("shop.txt"), kept).valid
