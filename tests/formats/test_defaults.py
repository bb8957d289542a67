"""What a planner's dates, shifts and objective mean where nothing more is said."""

import io
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
import xlwt

import djsp
from djsp import Calendar, Clock, Instance, Job, Shift
from support.files import refusal, saved, with_notes

WEEK = {
    "Orders": "order,product,quantity,due\nA,pin,48,2027-01-04\n",
    "Routings": "product,machine,time per piece\npin,lathe,10\n",
    "Shifts": "days,from,to\nMon-Fri,06:00,14:00\n",
    "Settings": "origin,2027-01-04 06:00\ntime unit,minutes\n",
}
TWO_MACHINES = {
    "Orders": "order,product,quantity,due\nA,pin,96,2027-01-08 14:00\n",
    "Routings": "product,machine,time per piece\npin,saw,0.5\npin,lathe,10\n",
}
ORIGIN = {"origin": "2027-01-04", "time_unit": "hours"}


@pytest.fixture
def book(tmp_path_factory):
    def read(options=None, **tables):
        folder = tmp_path_factory.mktemp("book")
        for name, text in (WEEK | tables).items():
            saved(folder, text, f"{name}.csv")
        return with_notes(djsp.read, folder, **(options or {}))

    return read


def solved(shop):
    """The value under the shop's own objective, and the day and time at which all is complete."""
    result = djsp.solve(shop, method="exact", workers=1)
    return result.value, f"{shop.clock.moment(result.makespan):%d %b %H:%M}"


def test_an_order_that_is_complete_on_its_due_day_is_not_late(book):
    assert solved(book()[0]) == (0, "04 Jan 14:00")


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        *((day, 48) for day in ["2027-01-05", "05.01.2027", "5 Jan 2027", "2027年1月5日"]),
        *((day, 48) for day in ["05.01.", "46392", "20270105"]),
        *((f"2027-01-05{time}", 24) for time in [" 00:00", "T00:00:00", " 12 am", "T00"]),
    ],
)
def test_a_due_day_ends_at_midnight_and_a_release_day_begins_at_it(read, cell, due):
    for header, cells in [
        ("machine,time", "saw,1"),
        ("machine 1,time 1,machine 2,time 2", "a,1,b,1"),
    ]:
        (job,) = read(f"job,{header},release,due\nA,{cells},{cell},{cell}\n", **ORIGIN).jobs
        assert (job.release, job.due) == (24, due)


def xlsx(day, code):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["job", "machine", "duration", "due"])
    book.active.append(["A", "saw", 1, day])
    book.active["D2"].number_format = code
    book.save(output)
    return output.getvalue()


def xls(day, code):
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Routes")
    for column, (header, cell) in enumerate([("job", "A"), ("machine", "saw"), ("duration", 1)]):
        sheet.write(0, column, header)
        sheet.write(1, column, cell)
    sheet.write(0, 3, "due")
    sheet.write(1, 3, day, xlwt.easyxf(num_format_str=code))
    book.save(output)
    return output.getvalue()


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize(
    ("code", "hour", "due"),
    [
        *((code, 0, 48) for code in ["yyyy-mm-dd", "d-mmm-yy", 'dd "March" yyyy']),
        *((code, 0, 24) for code in ["yyyy-mm-dd hh:mm", "m/d/yy h:mm"]),
        ("yyyy-mm-dd", 14, 38),
    ],
)
def test_a_cell_s_format_tells_a_day_from_its_midnight(read, write, code, hour, due):
    assert read(write(datetime(2027, 1, 5, hour), code), **ORIGIN).jobs[0].due == due


@pytest.mark.parametrize(
    ("cells", "due"),
    [
        ([date(2027, 1, 5), None], 48),
        (pd.to_datetime(["2027-01-05", None]), 48),
        (pd.to_datetime(["2027-01-05 00:00", "2027-01-06 14:00"]), 24),
    ],
)
def test_a_data_frame_has_days_where_pandas_shows_days(cells, due):
    frame = pd.DataFrame({"job": ["A", "B"], "machine": "saw", "duration": 1, "due": cells})
    assert djsp.read(frame, **ORIGIN).jobs[0].due == due


def test_a_closure_includes_its_last_day(book):
    shop, _ = book(
        Orders="order,product,quantity,due\nA,pin,96,2027-03-29 14:00\n",
        Closed="from,to\n2027-03-26,2027-03-29\n",
        Settings="origin,2027-03-25 06:00\ntime unit,minutes\n",
    )
    assert solved(shop) == (1440, "30 Mar 14:00")


@pytest.mark.parametrize(
    ("last", "end"),
    [("", 2520), ("2027-01-05", 2520), ("2027-01-06 00:00", 2520), ("2027-01-06", 3960)],
)
def test_the_end_of_a_closure(book, last, end):
    (calendar,) = book(Closed=f"from,to\n2027-01-05,{last}\n")[0].calendars.values()
    assert calendar.closed == ((1080, end),)


@pytest.mark.parametrize(
    "owner", ["machine,days,from,to\n{}\nlathe", "factory,days,from,to\n{}\n0"]
)
def test_a_saturday_row_adds_to_the_week(book, owner):
    shifts = owner.format(",Mon-Fri,06:00,14:00") + ",Sat,06:00,12:00\n"
    shop, notes = book(Shifts=shifts, **TWO_MACHINES)
    assert solved(shop) == (0, "06 Jan 06:48")
    assert "on Sat as well as Mon-Fri" in notes


def test_a_row_for_one_of_the_usual_days_asks_about_the_others(book):
    shifts = "machine,days,from,to\n,Mon-Fri,06:00,14:00\nlathe,Fri,14:00,18:00\n"
    assert "list its whole week" in refusal(book, Shifts=shifts, **TWO_MACHINES)


def test_a_week_of_its_own_replaces_everyone_s(book):
    shifts = "machine,days,from,to\n,Mon-Sat,06:00,14:00\nlathe,Mon-Thu,14:00,22:00\n"
    shop, notes = book(Shifts=shifts, **TWO_MACHINES)
    (shift,) = shop.calendars[shop.calendar_of("lathe", 0)].shifts
    assert (shift, notes) == (Shift(["mon", "tue", "wed", "thu"], "14:00", "22:00"), "")


def test_a_machine_without_a_calendar_is_named(book):
    def notes(calendar, more=""):
        shifts = "calendar,days,from,to\nday,Mon-Fri,06:00,14:00\n" + more
        machines = f"machine,calendar\nsaw,day\nlathe,{calendar}\n"
        return book(Shifts=shifts, Machines=machines, **TWO_MACHINES)[1]

    assert 'no shift is given for "lathe"' in notes("")
    assert notes("open", "open,always,,\n") == ""


def test_offsets_on_both_sides_of_a_clock_change_need_a_zone(book):
    tables = {
        "Orders": "order,product,quantity,release,due\n"
        "A,pin,48,2027-03-29T06:00+02:00,2027-03-29T14:00+02:00\n",
        "Settings": "origin,2027-03-26T06:00+01:00\ntime unit,minutes\n",
    }
    assert "--time-zone" in refusal(book, **tables)
    tables["Settings"] += "time zone,Europe/Berlin\n"
    assert book(**tables)[0].clock.zone == "Europe/Berlin"


def test_orders_with_due_dates_are_planned_to_be_on_time(book):
    tables = {
        "Orders": "order,product,quantity,due\n"
        "URGENT,pin,12,2027-01-04 09:00\nSTOCK,hub,24,2027-01-29 14:00\n",
        "Routings": "product,machine,time per piece\npin,lathe,10\nhub,lathe,10\nhub,mill,5\n",
    }
    shop, _ = book(**tables)
    assert (shop.objective, solved(shop)[0]) == ("tardiness", 0)
    stated = book(**tables, Settings=WEEK["Settings"] + "Objective,Late jobs\n")[0]
    assert stated.objective == "late-jobs"
    assert book(Orders="order,product,quantity\nA,pin,1\n")[0].objective is None
    assert "Use one of" in refusal(book, Settings=WEEK["Settings"] + "objective,profit\n")


@pytest.mark.parametrize("objective", [None, "makespan", "late-jobs"])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_what_is_written_reads_back_the_same(tmp_path, objective, zone):
    clock = Clock("hours", datetime(2027, 1, 4), zone)
    plain = Instance([Job("A", [("saw", 1)], 24, 48)], clock=clock, objective=objective)
    real = replace(plain, calendars={"c": Calendar(closed=[(72, 96)])}, calendar="c")
    for shop, name in [(plain, "a.csv"), (plain, "a.xlsx"), (real, "b.xlsx")]:
        djsp.write(shop, tmp_path / name)
        assert djsp.read(tmp_path / name) == shop
