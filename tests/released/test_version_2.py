"""A file as a release read it. It must open in every later one: never regenerate it."""

from datetime import date, datetime
from pathlib import Path

import djsp
from djsp import Calendar, Job, Machine, Operation, Shift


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
    assert djsp.read(Path(__file__).with_name("v2") / "instance.json") == djsp.Instance(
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
