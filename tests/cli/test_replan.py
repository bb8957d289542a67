import json
from datetime import datetime
from pathlib import Path

import pytest

import djsp
from djsp import Clock, Instance, Job

PLAN = """job,operation,factory,machine,start,end
A,0,N/W,saw,0,4
A,1,N/W,a/b=c,4,8
X,0,S,saw,1,7
"""
JOBS = [Job("A", [("saw", 4), ("a/b=c", 4)]), Job("rush", [("saw", 1)], factories=["S"])]
REPLAN = ("replan", "shop.json", "plan.csv", "--method", "milp", "--workers", 1)


@pytest.fixture(autouse=True)
def files(cli):
    Path("plan.csv").write_text(PLAN)
    clock = Clock("hours", datetime(2027, 1, 4, 6))
    djsp.write(Instance(JOBS, ["N/W", "S"], clock=clock), "shop.json")


def test_json_says_what_changed(cli):
    downs = ("--down", "N/W/a/b=c=6", "--down", "N/W / a/b=c = 5")
    status, out, err = cli(*REPLAN, "--now", 2, *downs, "--json", "-o", "new.xlsx")
    assert (status, err) == (0, "")
    place = {"factory": "N/W", "machine": "a/b=c"}
    before, after = place | {"start": 4, "end": 8}, place | {"start": 6, "end": 10}
    assert json.loads(out)["replan"] == {
        "now": 2,
        "frozen": 1,
        "added": ["rush"],
        "cancelled": ["X"],
        "still_running": [
            {"job": "X", "operation": 0, "factory": "S", "machine": "saw", "start": 1, "end": 7}
        ],
        "moved": [{"job": "A", "operation": 1, "before": before, "after": after}],
    }
    assert djsp.validate(djsp.read("shop.json"), "new.xlsx").makespan == 10


def test_text_says_what_moved_by_the_clock(cli):
    dates = ("--now", "04/01/2027 08:00", "--down", "N/W/a/b=c=2027-01-04T12:30")
    out = " ".join(cli(*REPLAN, *dates, "--date-order", "dmy").out.split())
    assert "1 operation moved" in out
    assert "A 1 N/W/a/b=c at 4 (2027-01-04 10:00) N/W/a/b=c at 6.5 (2027-01-04 12:30)" in out
    assert "job X on S/saw until 7" in out
    assert "Nothing moved." in cli(*REPLAN, "--now", 2).out


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("", "--now"),
        ("--now nan", "not a number"),
        ("--now 03/04/2027", "ambiguous"),
        ("--now 2 --down S/saw", "FACTORY/MACHINE=UNTIL"),
        ("--now 2 --down saw=5", "N/W and S"),
        ("--now 2 --down S/lathe=5", "saw and a/b=c"),
        ("--now 2 --down S/saw=later", "later"),
        ("--now 2 -o shop.json", "also an input"),
    ],
)
def test_bad_arguments_get_one_line(cli, arguments, hint):
    status, out, err = cli(*REPLAN, *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert hint in err


def test_a_contradiction_names_the_line(cli):
    Path("plan.csv").write_text(PLAN.replace("saw,0,4", "saw,0,3"))
    status, _, err = cli(*REPLAN, "--now", 2)
    assert status == 2 and "line 2" in err and "lasts 3, but takes 4" in err


def test_a_contradiction_in_work_to_come_is_refused_unless_accepted(cli):
    Path("plan.csv").write_text(PLAN.replace("4,8", "4,7"))
    status, _, err = cli(*REPLAN, "--now", 2)
    assert status == 2 and "line 3" in err and "--accept-edits" in err
    status, out, err = cli(*REPLAN, "--now", 2, "--accept-edits")
    assert status == 0 and "follows the instance" in err and "1 operation moved" in out


def test_a_breakdown_that_could_mean_two_machines_is_refused(cli):
    djsp.write(Instance([*JOBS, Job("B", [("W/saw", 1)])], ["N/W", "S", "N"]), "shop.json")
    status, _, err = cli(*REPLAN, "--now", 2, "--down", "N/W/saw=9")
    assert status == 2 and "could be" in err


def test_late_jobs_under_the_makespan_point_to_the_objective(cli):
    assert "--objective" not in cli(*REPLAN, "--now", 2).out
    djsp.write(Instance([Job("A", JOBS[0].operations, due=5)], ["N/W", "S"]), "shop.json")
    assert "give --objective tardiness" in cli(*REPLAN, "--now", 2).out
