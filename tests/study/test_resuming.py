import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import djsp
from djsp.instances import Record, records
from djsp.study import read_study
from support.data import ROOT
from support.studies import SHOP, appended, rows, wait_until

bench = partial(
    djsp.bench, factories=2, methods=appended, runs=3, iterations=1, processes=1, report=False
)

# No `__main__` guard, on purpose. Seed 2 gets stuck, holding the GIL, with a child of its own.
SCRIPT = """
import ctypes, os, subprocess
from pathlib import Path
import djsp
from support.studies import SHOP, appended

def mine(instance, seed):
    with open("calls", "a") as calls:
        print(seed, file=calls)
    if seed == 2 and not Path("stuck").exists():
        child = subprocess.Popen(["sleep", "100"])
        Path("pids").write_text(f"{os.getpid()} {child.pid}")
        os.rename("pids", "stuck")
        ctypes.PyDLL(None).sleep(100)
    return appended(instance, seed)

djsp.bench(SHOP, "study", methods=mine, runs=5, processes=1, report=False)
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return bench(SHOP, tmp_path_factory.mktemp("study")).folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "study")


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_study_leaves_no_process_and_goes_on(tmp_path, how):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    where = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(ROOT / "tests")}}
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, preexec_fn=hear_ctrl_c, **where) as first:
        try:
            wait_until(lambda: (tmp_path / "stuck").exists() and len(rows(tmp_path / "study")) == 2)
            with pytest.raises(djsp.InputError, match="another command"):
                bench(SHOP, tmp_path / "study")
            first.send_signal(getattr(signal, how))
            first.wait(30)
        finally:
            first.kill()
    started = (tmp_path / "stuck").read_text().split()
    wait_until(lambda: not any(map(is_running, started)), 30)
    assert read_study(tmp_path / "study").missing == 3

    subprocess.run(command, check=True, **where)
    found = [(int(row["seed"]), int(row["makespan"])) for row in rows(tmp_path / "study")]
    assert found == [(seed, appended(SHOP, seed).makespan) for seed in range(5)]
    assert (tmp_path / "calls").read_text().split() == ["0", "1", "2", "2", "3", "4"]


def test_every_cut_of_the_log_keeps_exactly_its_whole_lines(folder):
    log, runs = (folder / "runs.jsonl").read_bytes(), read_study(folder).runs
    for cut in range(len(log)):
        (folder / "runs.jsonl").write_bytes(log[:cut])
        assert read_study(folder).runs == runs[: log[:cut].count(b"\n")]


def test_a_torn_line_is_made_again_and_nothing_else(folder):
    before = read_study(folder).runs
    for name in ("runs.jsonl", "results.csv"):
        (folder / name).write_bytes((folder / name).read_bytes()[:-20])
    seen = []
    bench(SHOP, folder, progress=seen.append)
    assert [step.run.seed for step in seen[1:]] == [2]
    assert read_study(folder).runs[:2] == before[:2]
    assert [int(row["makespan"]) for row in rows(folder)] == [run.makespan for run in before]


def test_a_finished_study_only_restores_its_table(folder):
    table = (folder / "results.csv").read_bytes()
    (folder / "results.csv").write_text("saved;by;a;spreadsheet")
    bench(SHOP, folder, processes=2)
    assert (folder / "results.csv").read_bytes() == table


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_limit": 2}, "the time limit was none, not 2"),
        ({"iterations": 2}, "iterations was 1, not 2"),
        ({"workers": 2}, "workers was 1, not 2"),
        ({"methods": {"appended": lambda shop: appended(shop, 1)}}, "appended had other code"),
        ({"instances": replace(SHOP, jobs=SHOP.jobs[::-1])}, "shop with f=2 had other data"),
    ],
)
def test_other_settings_are_refused_and_change_nothing(folder, change, message):
    def contents():
        return {file: file.read_bytes() for file in folder.rglob("[!.]*") if file.is_file()}

    before = contents()
    with pytest.raises(djsp.InputError, match=message):
        bench(**{"instances": SHOP, "folder": folder, **change})
    assert contents() == before


@pytest.mark.filterwarnings("ignore:.*runs failed")
def test_failed_runs_are_made_again_on_request_or_once_mended(tmp_path):
    def needs_a_file(instance):
        return (tmp_path / "licence").stat() and appended(instance)

    def failed(broken, **options):
        methods = {"file": needs_a_file, "broken": broken}
        study = bench(SHOP, tmp_path, methods=methods, runs=1, **options)
        assert len(rows(tmp_path)) == 2 and read_study(tmp_path) == study
        return [run.method for run in study.failed]

    assert failed(lambda shop: 1 / 0) == ["file", "broken"]
    (tmp_path / "licence").touch()
    assert failed(appended) == ["file"]
    assert failed(appended, retry_failed=True) == []


def test_a_folder_that_is_not_ours_to_use_is_refused(folder, tmp_path):
    (tmp_path / "results.csv").write_text("a year's work")
    with pytest.raises(djsp.InputError, match="not from a study"):
        bench(SHOP, tmp_path)
    with pytest.raises(djsp.InputError, match="cannot be written"):
        bench(SHOP, tmp_path / "results.csv")
    assert (tmp_path / "results.csv").read_text() == "a year's work"

    (folder / "runs.jsonl").write_text("[]\n")
    with pytest.raises(djsp.InputError, match="line 1 is damaged"):
        bench(SHOP, folder)
    manifest = json.loads((folder / "study.json").read_text())
    for text, message in [
        (json.dumps({**manifest, "version": 3}), "later release"),
        ("{", "not as"),
    ]:
        (folder / "study.json").write_text(text)
        with pytest.raises(djsp.InputError, match=message):
            bench(SHOP, folder)


def test_a_finished_study_is_measured_against_the_records_of_today(tmp_path, monkeypatch):
    def best_known(table):
        monkeypatch.setattr(records, "shipped_table", lambda: table)
        bench("ta01", tmp_path, runs=1)
        return [(row["best_known"], row["best_known_bound"]) for row in rows(tmp_path)]

    assert best_known({}) == [("", "")]
    assert best_known({("ta01", 2): Record("ta01", 2, 990, 950, "", "")}) == [("990", "950")]
