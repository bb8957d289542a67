"""Files as release 0.1.0 read or wrote them. Never regenerate them."""

import shutil
from datetime import date, datetime
from pathlib import Path

import pytest

import djsp
from djsp import Calendar, Job, Machine, Operation, Shift

FILES = Path(__file__).with_name("v2")


def test_the_instance_opens_whole():
    weekdays = Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")
    calendars = {
        "day": Calendar([weekdays, Shift([date(2027, 1, 9)], "08:00", "12:00")], [(18, 42)]),
        "night": Calendar([Shift(["mon", "wed"], "22:00", "06:00")], [(18, 19)]),
    }
    mill = Machine("mill", {"North": 2}, changeovers={(None, "alu"): 1, ("alu", "steel"): 0.5})
    route = [
        Operation(choices={"saw": 1, "laser": {"North": 0.5}}),
        Operation("mill", 3, release=6, family="cast", pause=False),
    ]
    terms = {"delivery": {"North": 2}, "family": "steel", "weight": 2, "after": ["housing"]}
    assert djsp.read(FILES / "instance.json") == djsp.Instance(
        [
            Job("housing", [Operation("mill", 4, wait=1)], family="alu"),
            Job("gearbox", route, release=1, due=52, **terms),
        ],
        ["North", "South"],
        machines=["saw", Machine("laser", calendar="night"), mill],
        clock=djsp.Clock("hours", datetime(2027, 1, 4, 6)),
        calendars=calendars,
        calendar={"North": "day"},
    )


@pytest.mark.parametrize("name", ["schedule.json", "schedule.csv", "schedule.xlsx"])
def test_a_plan_over_the_end_of_summer_time_keeps_its_values(name):
    """The shop's origin has an offset, but it states no zone, so its clocks never change."""
    report = djsp.validate(FILES / "shop.json", FILES / name)
    assert (report.valid, report.objective, report.value) == (True, "makespan", 4452)
    assert report.objectives == {"lateness": 2768, "tardiness": 11072, "late-jobs": 4}


def test_the_study_goes_on_without_making_its_run_again(tmp_path):
    folder, seen = shutil.copytree(FILES / "study", tmp_path / "study"), []
    options = {"methods": "exact", "objective": "tardiness", "processes": 1, "report": False}
    study = djsp.bench(FILES / "shop.json", folder, progress=seen.append, **options)
    assert [(step.done, step.total) for step in seen] == [(1, 1)]
    assert [(run.value, run.makespan, run.status) for run in study.runs] == [
        (11072, 4452, "optimal")
    ]
