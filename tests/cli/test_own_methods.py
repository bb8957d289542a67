"""A function in a file and an outside command are methods, in `gap` and in `bench`."""

import json
import shlex
import sys
from pathlib import Path

import pytest

import djsp
from djsp.evaluation import file_function
from djsp.study import read_study
from support.studies import SHOP

FUNCTIONS = """
import random
import djsp

PAUSE = 1

def rows(instance, pause):
    time = 0
    for job in instance.jobs:
        for place, (machine, duration) in enumerate(job.operations):
            yield djsp.ScheduledOperation(job.name, place, 0, machine, time, time + duration)
            time += duration + pause

def in_turn(instance):
    print("working")
    return djsp.Schedule(rows(instance, PAUSE))

def drawn(instance):
    return djsp.Schedule(rows(instance, random.randrange(1000)))

def overlapping(instance):
    return djsp.Schedule(rows(instance, -1))

def broken(instance):
    return 1 / 0

if __name__ == "__main__":
    PAUSE = 1 / 0
"""
# It leaves `seed` idle units before each of the 8 operations, whose durations add up to 24.
SOLVER = """
import json, sys
instance, seed, *output = sys.argv[1:]
if seed == "3":
    sys.exit("no licence")
time, file = 0, open(output[0], "w") if output else sys.stdout
print("job,operation,machine,start,end", file=file)
for number, job in enumerate(json.load(open(instance))["jobs"]):
    for place, step in enumerate(job["operations"]):
        start = time + int(seed)
        time = start + step["duration"]
        print(number, place, step["machine"], start, time, sep=",", file=file)
"""
COMMAND = f"{shlex.quote(sys.executable)} 'my solver.py' {{instance}} {{seed}}"
BENCH = ["bench", "shop.json", "--processes", 1, "--no-report", "-o", "study"]


@pytest.fixture(autouse=True)
def files(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(file_function, "_folders", set())
    djsp.write(SHOP, "shop.json")
    Path("mine.py").write_text(FUNCTIONS)
    Path("my solver.py").write_text(SOLVER)


def gap(cli, method, *options):
    done = cli("gap", "shop.json", "-m", method, "--exact-time-limit", 0, "--json", *options)
    return json.loads(done.out)["cases"][0]


def test_gap_takes_a_function_and_seeds_it(cli):
    found = gap(cli, "mine.py:in_turn")
    assert (found["method"], found["makespans"]) == ("in_turn", [31])
    first, again = (gap(cli, "mine.py:drawn", "--runs", 3)["makespans"] for _ in range(2))
    assert first == again and len(set(first)) == 3
    invalid = gap(cli, "mine.py:overlapping")
    assert invalid["method"] == "overlapping" and "for seed 0 is invalid" in invalid["failure"]


@pytest.mark.parametrize("output", ["", " {output}", " {output.csv}"])
def test_gap_takes_a_command_that_writes_or_prints(cli, output):
    found = gap(cli, COMMAND + output, "--runs", 2)
    assert (found["method"], found["makespans"]) == ("my solver", [24, 32])


def test_bench_takes_both_and_records_their_failures(cli):
    methods = ["-m", "mine.py:in_turn,bad=mine.py:broken", "-m", f"C={COMMAND} {{output}} a,b=c"]
    assert cli(*BENCH, *methods, "--seed", 2, "--runs", 2).status == 0
    assert [(run.method, run.value or run.error) for run in read_study("study").runs] == [
        *[("in_turn", 31)] * 2,
        *[("bad", "broken raised ZeroDivisionError: division by zero (mine.py, line 25)")] * 2,
        ("C", 40),
        ("C", "my solver ended with exit status 1: no licence"),
    ]


def test_an_edit_is_refused_only_if_it_reaches_the_method(cli):
    methods = ["-m", "mine.py:in_turn", "-m", COMMAND]
    assert cli(*BENCH, *methods).status == 0
    Path("mine.py").write_text(f"import os\n{FUNCTIONS}\n# A remark\ndef further(shop): pass")
    assert cli(*BENCH, *methods).err == "2 of 2 runs were done before.\n"
    for old, new in [
        ("PAUSE = 1\n", "PAUSE = 2\n"),
        ("time = 0", "time = 1"),
        ("def drawn", "djsp.x = 1\ndef drawn"),
    ]:
        Path("mine.py").write_text(FUNCTIONS.replace(old, new))
        assert "in_turn had other code" in cli(*BENCH, *methods).err
    Path("my solver.py").write_text(SOLVER.replace("0, open", "1, open"))
    assert "my solver had other code" in cli(*BENCH, "-m", COMMAND).err


def test_two_folders_cannot_mix_up_their_helpers(cli, monkeypatch):
    for name in "old", "new":
        Path(name).mkdir()
        Path(name, "their_helper.py").write_text(FUNCTIONS)
        Path(name, "main.py").write_text("from their_helper import in_turn")
    done = cli(*BENCH, "-m", "a=old/main.py:in_turn,b=new/main.py:in_turn")
    del sys.modules["their_helper"]
    assert done.status == 2 and "would not get its own their_helper.py" in done.err


@pytest.mark.parametrize("command", [BENCH, ["gap", "shop.json"]])
@pytest.mark.parametrize(
    ("method", "message"),
    [
        (["absent.py:f"], "absent.py: no such file"),
        (["mine.py"], "FILE.py:FUNCTION"),
        (["mine.py:other"], "It has rows, in_turn"),
        (["mine.py:rows"], "cannot be called"),
        (["my solver.py:f"], "cannot be loaded"),
        (["mine.py:in_turn", "--param", "a=1"], "djsp's own methods"),
        (["./absent {instance}"], "./absent was not found"),
        (["./solver shop.json"], "{instance}"),
        ([f"{COMMAND} {{time}}"], "{time}, which is unknown"),
        ([f"{COMMAND} {{iterations}}"], "'iterations'"),
        ([f"{COMMAND} > {{output}}"], "no shell"),
    ],
)
def test_a_method_that_cannot_run_is_refused_at_once(cli, monkeypatch, command, method, message):
    monkeypatch.setattr(sys, "argv", ["djsp"])
    done = cli(*command, "-m", *method)
    assert done.status == 2 and message in done.err and not Path("study").exists()
