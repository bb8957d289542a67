"""The tables and exports that 0.1.0 read wrongly, as they are, and without any --column."""

from datetime import time

import pytest

import djsp
from djsp import Shift
from djsp.model.calendars import WEEKDAYS
from support.data import DATA, needs_data
from support.files import makespan, modes, refusal, with_notes

pytestmark = needs_data

READING = DATA / "faults" / "reading"


def noted(name):
    path = READING / name
    has_settings = (path / "Settings.csv").exists()
    clock = {} if has_settings else {"origin": "2027-01-04", "time_unit": "minutes"}
    return with_notes(djsp.read, path, **clock)


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("bracket-list/routes.csv", 120),
        ("overlap.csv", 300),
        ("parallel_steps.csv", 15),
        ("efficiency", 260),
        ("dozens", 120),
        ("odoo-workcenter", 44),
        ("odoo_working_hours", 1440 + 16 * 60),
        ("bom_quantity", 10),
        ("erpnext_workstation", 1440 + 10 * 60),
        ("frepple-holiday", 2040),
        ("frepple-same", 120),
    ],
)
def test_the_makespan(name, minutes):
    shop, notes = noted(name)
    assert makespan(shop) == minutes
    assert "--column" not in notes


@pytest.mark.parametrize(
    ("name", "routes"),
    [
        ("status", {"A": [{"lathe": 480}]}),
        ("erpnext-bom-quantity", {"WO-1": [{"lathe": 60}, {"oven": 120}]}),
        ("erpnext-sequence-zero", {"WO-1": [{"lathe": 200}, {"mill": 400}]}),
        ("frepple-routing", {order: [{"saw": 10}, {"paint": 20}] for order in ("D1", "D2")}),
        ("frepple-alternates", {"D1": [{"saw": 10, "paint": 30}]}),
        ("sap-group-counter", {1000001: [{"saw": 10}]}),
    ],
)
def test_the_routes(name, routes):
    assert modes(noted(name)[0]) == routes


@pytest.mark.parametrize(
    ("name", "days", "hours"),
    [
        ("odoo-calendar-file-name", ["mon"], [("08:00", "12:00"), ("13:00", "17:00")]),
        ("odoo-attendance-name", ["mon"], [("08:00", "12:00"), ("13:00", "17:00")]),
        ("odoo-hours-2359", ["mon"], [("08:00", "23:59")]),
        ("frepple-lunch", WEEKDAYS[:5], [("08:00", "12:00"), ("13:00", "16:00")]),
    ],
)
def test_the_shifts(name, days, hours):
    shop, _ = noted(name)
    calendar = shop.calendars[shop.calendar_of(shop.machines[0], shop.factories[0])]
    assert calendar.shifts == tuple(Shift(days, *period) for period in hours)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("per_unit_and_order.csv", "there is no quantity"),
        ("towns.csv", "--column duration:FACTORY=HEADER"),
        ("tank.csv", "needs several at once"),
        ("tank_blocking.csv", "--column blocking=-"),
        ("two-plants", 'lie in two factories, "East", "West"'),
        ("frepple-bucket-resource", "by the day, week or month"),
    ],
)
def test_the_refusals(name, words):
    assert words in refusal(noted, name)


@pytest.mark.parametrize(
    ("name", "words"),
    [("overlap.csv", "lots do not overlap"), ("parallel_steps.csv", "read as a choice")],
)
def test_the_warnings(name, words):
    assert words in noted(name)[1]


def test_the_setup_rule_with_the_lowest_priority_number_wins():
    changeovers = noted("frepple-setup-priority")[0].machine("paint").changeovers
    assert changeovers == {("red", "green"): 240, ("green", "red"): 120}


def test_sap_s_empty_date():
    assert [job.due for job in noted("sap-nodate")[0].jobs] == [None, 5 * 1440]


def test_a_shift_that_ends_at_midnight_in_a_workbook_of_1904():
    (calendar,) = noted("shift-2400-in-1904.xlsx")[0].calendars.values()
    assert [(shift.start, shift.end) for shift in calendar.shifts] == [(time(6), time(0))]
