"""--proof: a folder keeps what was proven, and is never believed about anything else."""

import json
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import djsp
from djsp import DjspWarning, InputError, Progress
from djsp.bounds import lower_bound
from djsp.cli.live import progress_line
from djsp.core.search import Search
from djsp.exact import prover
from djsp.instances import generate
from djsp.model.result import Parts
from support.proofs import split_everything
from support.studies import wait_until

SHOP = generate(8, 6, 2, seed=3)


def solve(shop, folder, seconds=60, **options):
    return djsp.solve(shop, "exact", seconds, workers=1, proof=folder, **options)


def only(folder, name):
    (file,) = Path(folder).glob(f"*/{name}")
    return file


@pytest.fixture(scope="module")
def best():
    value = djsp.solve(SHOP, "milp", 60).value
    assert lower_bound(SHOP) < value < djsp.solve(SHOP, time_limit=0).value
    return value


@pytest.fixture
def attempts(monkeypatch):
    """All that are made, by a prover that splits its proof into eight parts."""
    asked, begin = [], prover.Prover._begin

    def recorded(self, leaf, target, free, **more):
        asked.append((leaf.subproblem, target.value))
        return begin(self, leaf, target, free, **more)

    split_everything(monkeypatch, 4)
    monkeypatch.setattr(prover.Prover, "_begin", recorded)
    return asked


def test_a_finished_proof_needs_no_attempt_again(tmp_path, best, attempts):
    assert solve(SHOP, tmp_path).lower_bound == best
    assert len({part for part, _ in attempts}) == 8
    attempts.clear()
    again = solve(replace(SHOP, name="another name"), tmp_path, 0)
    assert (again.value, again.status, attempts) == (best, "optimal", [])
    assert djsp.validate(SHOP, only(tmp_path, "best.json")).makespan == best


def test_a_journal_cut_at_any_byte_loses_only_what_is_cut(tmp_path, best, attempts):
    solve(SHOP, tmp_path)
    journal = only(tmp_path, "refuted.jsonl")
    whole = journal.read_bytes()
    for length in range(0, len(whole), len(whole) // 12):
        journal.write_bytes(whole[:length])
        kept = [json.loads(line) for line in whole[:length].split(b"\n")[:-1]]
        done = {tuple(map(tuple, one["part"])) for one in kept if one["bound"] >= best}
        attempts.clear()
        assert solve(SHOP, tmp_path).lower_bound == best
        assert not done & {part for part, _ in attempts}
        assert len(attempts) >= (0 if () in done else 8 - len(done))


def test_damage_anywhere_is_never_believed(tmp_path, best, attempts):
    solve(SHOP, tmp_path)
    journal, draw = only(tmp_path, "refuted.jsonl"), random.Random(0)
    lines = journal.read_bytes().splitlines()
    raised = [json.dumps(json.loads(line) | {"bound": best + 50}).encode() for line in lines]
    noise = [draw.randbytes(80) for _ in lines] + [b"[]", b"null", b'{"part": 3}', b"[" * 10**5]
    for damaged in raised, noise, [line.replace(b'"place"', b'"order"') for line in lines[:8]]:
        journal.write_bytes(b"\n".join(damaged) + b"\n")
        only(tmp_path, "best.json").unlink()
        with pytest.warns(DjspWarning, match="lines are damaged"):
            assert solve(SHOP, tmp_path, 0).lower_bound == lower_bound(SHOP)
        assert solve(SHOP, tmp_path).lower_bound == best


@pytest.mark.parametrize("damage", [lambda text: text[:99], lambda text: text.replace("1", "2")])
def test_a_damaged_schedule_is_set_aside(tmp_path, best, damage):
    solve(SHOP, tmp_path)
    file = only(tmp_path, "best.json")
    file.write_text(damaged := damage(file.read_text()))
    with pytest.warns(DjspWarning, match="best.json is damaged"):
        assert solve(SHOP, tmp_path).value == best
    assert only(tmp_path, "best.damaged.json").read_text() == damaged


def test_a_folder_never_speaks_for_other_data(tmp_path):
    first, *rest = SHOP.jobs
    shorter = replace(first, operations=first.operations[:1])
    dated = replace(SHOP, jobs=[replace(job, due=0) for job in SHOP.jobs])
    others = [
        (replace(SHOP, jobs=[shorter, *rest]), "makespan"),
        (SHOP.with_factories(3), "makespan"),
        (dated, "lateness"),
    ]
    solve(SHOP, tmp_path / "first")
    journal = only(tmp_path / "first", "refuted.jsonl").read_bytes()
    for number, (shop, objective) in enumerate(others):
        fresh = solve(shop, tmp_path / str(number), 0, objective=objective)
        beside = solve(shop, tmp_path / "first", 0, objective=objective)
        only(tmp_path / str(number), "refuted.jsonl").write_bytes(journal)
        with pytest.warns(DjspWarning, match="for other data"):
            copied = solve(shop, tmp_path / str(number), 0, objective=objective)
        assert fresh.lower_bound == beside.lower_bound == copied.lower_bound


def test_a_kept_bound_that_a_schedule_beats_is_forgotten(tmp_path, best, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("djsp.solving.driver.exact", lambda s: s.raise_bound(s.best.value))
        assert solve(SHOP, tmp_path).status == "optimal"
    with pytest.warns(DjspWarning, match="bound was wrong"):
        solve(SHOP, tmp_path, 0, start_from=djsp.solve(SHOP).schedule)
    assert solve(SHOP, tmp_path).lower_bound == best


def test_a_full_disk_costs_no_result(tmp_path, best, monkeypatch):
    def full(*_):
        raise InputError("no space left.")

    monkeypatch.setattr("djsp.solving.proof_folder.write", full)
    with pytest.warns(DjspWarning, match="not up to date: no space"):
        assert solve(SHOP, tmp_path).lower_bound == best


def test_two_runs_do_not_share_a_proof(tmp_path, monkeypatch):
    monkeypatch.setattr("djsp.solving.driver.exact", lambda _: solve(SHOP, tmp_path))
    with pytest.raises(InputError, match="another command is working"):
        solve(SHOP, tmp_path)


def test_a_killed_command_goes_on_from_its_bound(tmp_path):
    command = [sys.executable, "-m", "djsp", "solve", "ta31", "-f", "2", "-m", "exact", "--json"]
    command += ["--workers", "1", "--proof", tmp_path]
    formula = lower_bound(djsp.read("ta31", 2))

    def kept():
        lines = b"".join(file.read_bytes() for file in tmp_path.glob("*/refuted.jsonl"))
        return max((json.loads(line)["bound"] for line in lines.split(b"\n")[:-1]), default=0)

    with subprocess.Popen([*command, "-t", "600"]) as process:
        try:
            wait_until(lambda: kept() > formula, 120)
        finally:
            process.kill()
    again = subprocess.run([*command, "-t", "0"], capture_output=True, text=True, check=True)
    result = json.loads(again.stdout)
    assert result["lower_bound"] == kept() > formula
    assert result["makespan"] < djsp.solve(djsp.read("ta31", 2), time_limit=0).makespan


def test_gap_keeps_each_case_s_proof(cli, best):
    djsp.write(SHOP, "shop.json")
    command = "gap shop.json -f 2,3 -m sa --iterations 1 --proof kept --json"
    first, again = cli(*command.split()), cli(*command.split(), "--exact-time-limit", 0)
    optima = [[case["optimum"] for case in json.loads(one.out)["cases"]] for one in (first, again)]
    assert optima[0] == optima[1] and optima[0][0] == best


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("solve ta01 -m mbga --proof kept", "Use --method exact"),
        ("solve ta01 -m exact --proof file", "it is a file"),
        ("gap ta01 --proof file", "it is a file"),
        ("solve ta01 --iterations 5 --scheduler tcp://127.0.0.1:1", "Give a time limit"),
    ],
)
def test_what_cannot_work_is_refused_before_any_search(cli, monkeypatch, command, advice):
    Path("file").touch()
    monkeypatch.setattr(Search, "in_parallel", lambda *_: pytest.fail("a search began"))
    status, _, err = cli(*command.split())
    assert (status, err.count("\n")) == (2, 1) and advice in err


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0.2, "about 1 s"), (250, "about 4 min"), (3e6, "about 30 days"), (1e15, "over 1,000 years")],
)
def test_progress_has_the_parts_done_and_a_rough_time_left(seconds, words):
    line = progress_line(Progress(3, 110, 100, parts=Parts(5, 1200, seconds)), "makespan", 60)
    assert line.endswith(f"gap 10.00%  5 of 1,200 parts done, {words} left")
