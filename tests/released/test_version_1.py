"""Files as a release wrote them. They must open in every later one: never regenerate them."""

from datetime import datetime
from pathlib import Path

import pytest

import djsp
from djsp.study import read_study

FILES = Path(__file__).with_name("v1")


def test_the_instance_opens_whole():
    instance = djsp.read(FILES / "instance.json")
    assert instance.factories == ("North", "South")
    assert instance.clock == djsp.Clock("minutes", datetime(2027, 1, 4, 6))
    assert djsp.solve(instance, objective="lateness").value == -40


@pytest.mark.parametrize("name", ["schedule.json", "schedule.csv", "schedule.xlsx"])
def test_the_schedule_opens_whole(name):
    report = djsp.validate(djsp.read(FILES / "instance.json"), FILES / name)
    assert (report.valid, report.makespan) == (True, 305)


def test_the_study_opens_whole():
    study = read_study(FILES / "study")
    (instance,) = (FILES / "study" / "instances").iterdir()
    assert [(run.seed, run.makespan) for run in study.runs] == [(0, 113), (1, 113)]
    for run in study.runs:
        assert djsp.validate(instance, FILES / "study" / run.schedule).makespan == 113
