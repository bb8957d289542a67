"""Tables and a workbook as release 0.1.0 wrote them. Never regenerate them."""

from datetime import datetime
from pathlib import Path

import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Machine, Shift

FOLDER = Path(__file__).with_name("v2")
CLOCK = Clock("minutes", datetime(2027, 1, 4, 6))


def test_the_workbook_keeps_its_midnights_and_has_no_objective():
    week = Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")
    shop = djsp.read(FOLDER / "workbook.xlsx")
    assert shop == Instance(
        [
            Job("rush", [("lathe", 120)], due=1080),
            Job("stock", [("lathe", 600), ("mill", 60)], release=1080, due=6840, family="hub"),
        ],
        machines=[Machine("lathe", calendar="day"), "mill"],
        clock=CLOCK,
        calendars={"day": Calendar([week], [(2520, 3960)])},
    )
    assert djsp.solve(shop, method="exact", workers=1).value == 4500


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
def test_the_tables_keep_their_values_and_names(name):
    jobs = [
        Job("A", [("saw", 30), ("mill", 60)], due=1080),
        Job("B", [("saw or mill", 20)], release=5, due=2520),
    ]
    shop = djsp.read(FOLDER / name)
    assert shop == Instance(jobs, clock=CLOCK)
    assert djsp.solve(shop, method="exact", workers=1).value == 90
