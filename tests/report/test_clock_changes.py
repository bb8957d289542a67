"""Axes and weeks follow the shop's wall clock across a clock change."""

from datetime import datetime

import openpyxl
import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Schedule, ScheduledOperation, Shift
from djsp.report.time_axis import clock_axis
from support.browser import chromium, open_page

SPRING, AUTUMN = datetime(2027, 3, 27, 22), datetime(2027, 10, 30, 22)
HOUR = 3600
TICKS = [
    (SPRING, HOUR, {0: "22:00", 1: "23:00", 2: "00:00", 3: "01:00", 4: "03:00", 5: "04:00"}),
    (SPRING, 2 * HOUR, {0: "22:00", 2: "00:00", 5: "04:00"}),
    (AUTUMN, HOUR, {0: "22:00", 1: "23:00", 2: "00:00", 3: "01:00", 4: "02:00", 5: "02:00 (2nd)"}),
    (AUTUMN, 2 * HOUR, {0: "22:00", 2: "00:00", 4: "02:00"}),
]


def plan(origin, hours):
    clock, always = Clock("hours", origin, "Europe/Berlin"), Shift(["sat", "sun"], "0:00", "24:00")
    calendars = {"c": Calendar([always, Shift("mon", "0:00", "12:00")])}
    shop = Instance([Job("A", [("saw", hours)])], clock=clock, calendars=calendars, calendar="c")
    return Schedule([ScheduledOperation("A", 0, 0, "saw", 0, hours)], instance=shop)


@pytest.mark.parametrize(("origin", "step", "labels"), TICKS)
def test_ticks_fall_on_round_times_of_the_wall_clock(origin, step, labels):
    axis = clock_axis(plan(origin, 5).instance.clock, (0, 5))
    ticks = {
        t: f"{axis.moment(t):%H:%M}" + " (2nd)" * axis.is_repeated(t)
        for t in axis.ticks(0, 5, step)
    }
    assert ticks == labels


def test_the_page_has_the_same_ticks(tmp_path):
    with chromium() as browser:
        for origin, step, labels in TICKS:
            djsp.write(plan(origin, 5), tmp_path / "plan.html")
            page, trouble = open_page(browser, tmp_path / "plan.html", timezone_id="Asia/Tokyo")
            ticks = page.evaluate(f"roundTimes(0, 5, {step}).map((t) => [t, calendar(t).hour])")
            assert (dict(ticks), trouble) == (labels, [])


@pytest.mark.parametrize(("origin", "weekend"), [(SPRING, 25), (AUTUMN, 27)])
def test_a_week_of_the_load_ends_at_midnight(origin, weekend, tmp_path):
    djsp.write(plan(origin, 30), tmp_path / "plan.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Load"].iter_rows(values_only=True)
    weeks = [(row[2].strftime("%a %H:%M"), row[4]) for row in rows if row[1] == "saw"]
    assert weeks == [("Mon 00:00", weekend), ("Mon 00:00", 30 - weekend)]
