"""A unit counts wherever it stands, in instances and in schedules."""

import json
from datetime import datetime, time, timedelta

import pytest

import djsp
from support.files import refusal, routes, saved, with_notes, workbook

ROUTE = {"A": [("saw", 30), ("mill", 60)]}
SHOP = "job,op,machine,duration (min)\nA,1,saw,30\nA,2,mill,60\n"
ORIGIN = {"origin": "2027-01-04", "time_unit": "hours"}


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"job;machine;{header}\nA;saw;0,5\nA;mill;1\n"
            for header in [
                *("Dauer in Stunden", "Dauer [Std.]", "Duration (decimal hours)", "time_h"),
                *("加工时间/小时", "加工时间（单位：小时）", "加工时间小时", "Duration (run, h)"),
            ]
        ),
        *(
            f"job,machine,duration,{header}\nA,saw,30,{minutes}\nA,mill,1,{hours}\n"
            for header, minutes, hours in [
                *(("Unit", "MIN", "H"), ("UoM", "Minute(s)", "Hour(s)"), ("time unit", "m", "h")),
                *(("Einheit", "Min.", "Std."), ("时间单位", "分钟", "小时"), ("", "min", "h")),
                *(("Duration unit", "min", "hr"), ("Un.", "MIN", "STD"), ("ZE", "min", "Stunde")),
            ]
        ),
        "job,machine,unit,duration\nA,saw,s,1800\nA,mill,h,1\n",
        "job,machine,duration,note,measure\nA,saw,30,x,minutes\nA,mill,1,y,hours\n",
        "工件,机器,工时,计量单位\nA,saw,30,分\nA,mill,1,时\n",
        "job,machine,Dauer (Std:Min)\nA,saw,0:30\nA,mill,1:00\n",
        "job,machine,queue,unit,duration,unit\nA,saw,1,h,30,min\nA,mill,1,min,1,h\n",
        "job,machine,qty,unit,duration,UoM\nA,saw,1,pcs,30,min\nA,mill,1,pcs,1,h\n",
        "job,machine,duration (min),queue,queue unit\nA,saw,30,1,h\nA,mill,60,1,h\n",
        "job,machine,duration,unit\nA,saw,30:00,min\nA,mill,1:00,h\n",
        "job,machine,Duration (minutes)\nA,saw,30:00\nA,mill,60:00\n",
        "job,machine,duration (ms)\nA,saw,1800000\nA,mill,3600000\n",
        "job,machine 1,time 1 (min),machine 2,time 2 (h)\nA,saw,30,mill,1\n",
        "job,machine 1,time 1,unit 1,machine 2,time 2,unit 2\nA,saw,30,min,mill,1,h\n",
        "job,machine 1,time 1,machine 2,time 2,unit\nA,saw,0.5,mill,1,h\n",
        "All times in hours\njob,machine,duration\nA,saw,0.5\nA,mill,1\n",
        "All values in hours unless noted\njob,machine,duration\nA,saw,0.5\nA,mill,1\n",
        "job,machine,duration\nA,saw,0.5\nA,mill,1\n\nAll times in hours\n",
        "job,machine,duration\nUnit,,h\nA,saw,0.5\nA,mill,1\n",
        "job,machine,duration (heures)\nA,saw,0.5\nA,mill,1\n",
        "job,machine,duration,ZE\nA,saw,30,M\nA,mill,1,H\n",
        workbook(
            Machines=[["job", "O1", "O2"], ["A", "saw", "mill"]],
            Times=[["job", "O1", "O2"], ["", "min", "h"], ["A", 30, 1]],
        ),
        "单位：小时\n工件,机器,工时\nA,saw,0.5\nA,mill,1\n",
        workbook(
            Machines=[["job", "O1", "O2"], ["A", "saw", "mill"]],
            Times=[["job", "O1 (min)", "O2 (h)"], ["A", 30, 1]],
        ),
        workbook(
            Machines=[["job", "O1", "O2"], ["A", "saw", "mill"]],
            Times=[["job", "O1", "O2", "Unit"], ["A", 0.5, 1, "h"]],
        ),
        workbook(
            Machines=[["job", "O1", "O2"], ["A", "saw", "mill"]],
            Times=[["job", "mill (h)", "saw (min)"], ["A", 1, 30]],
        ),
    ],
    ids=lambda content: ascii(content[:70]) if isinstance(content, str) else "xlsx",
)
def test_an_instance(read, content):
    assert routes(read(content, time_unit="minutes")) == ROUTE


def test_a_stated_unit_stays_with_the_instance(read, tmp_path):
    djsp.write(read(SHOP), tmp_path / "shop.json")
    assert djsp.read(tmp_path / "shop.json").clock == djsp.Clock("minutes")


def test_weeks_stay_weeks_until_a_date_needs_a_clock(read):
    content = "job,machine,duration (weeks),due\nA,saw,2,3\n"
    assert (routes(read(content)), read(content).clock) == ({"A": [("saw", 2)]}, None)
    dated = read(content, origin="2027-01-04")
    assert (routes(dated), dated.jobs[0].due, dated.clock.unit) == (
        {"A": [("saw", 14)]},
        21,
        "days",
    )


@pytest.mark.parametrize(
    "more",
    [
        ",unit\nA,saw,5,pcs",
        ",priority\nA,saw,5,H",
        ",shift\nA,saw,5,day",
        ",length,unit\nA,saw,5,2,m",
        ",class\nA,saw,5,h",
    ],
)
def test_other_columns_are_no_units(read, more):
    instance = read("job,machine,duration" + more)
    assert (routes(instance), instance.clock) == ({"A": [("saw", 5)]}, None)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("job,machine,duration,unit\nA,saw,1,h\nA,mill,2,shifts\n", 'has the unit "shifts"'),
        ("job,machine,duration,Zeiteinheit\nA,saw,1,AW\n", 'has the unit "AW"'),
        ("job,machine,duration (min),unit\nA,saw,1,h\n", "under a header in minutes"),
        ("job,machine,duration,unit\nA,saw,1,h\nA,mill,2,min\nB,saw,3,\n", "--time-unit"),
        ("job,machine,duration,unit\nA,saw,1,h\nA,mill,45,\n", "--time-unit"),
        ("job,machine,Duration (AW),due (h)\nA,saw,1,9\n", "--time-unit"),
        ("job,machine,duration,unit,due\nA,saw,1,h,9\nB,mill,2,min,9\n", "--time-unit"),
        (
            workbook(R=[["job", "machine", "time (min)"], ["A", "saw", timedelta(hours=120)]]),
            "h:mm",
        ),
    ],
    ids=lambda value: ascii(value[-30:]) if isinstance(value, str) else "xlsx",
)
def test_a_unit_in_doubt_is_refused(refused, content, words):
    assert words in refused(content)


@pytest.mark.parametrize(
    "title",
    ["Makespan (hours): 12", "Delivery times in days", "CPU time in seconds", "Plan (week)"],
)
def test_a_title_about_another_time(read, title):
    assert read(f"{title}\njob,machine,duration\nA,saw,5\n").clock is None


def test_units_that_may_be_another_columns(noted):
    assert 'those of "lead time"' in noted("job,machine,duration,lead time,unit\nA,saw,1,5,days")[1]


def test_a_unit_in_a_comment(read, tmp_path):
    assert read("# times in hours\n1 1\n0 2\n").clock == djsp.Clock("hours")
    starts = saved(tmp_path, "# times in hours\n0 0.5\n", "plan")
    assert djsp.read_schedule(starts, read(SHOP), format="starts").makespan == 90


def test_a_time_cell_under_minutes(read):
    rows = [["job", "machine", "time (min)"], ["A", "saw", time(0, 30)], ["A", "mill", time(1)]]
    assert routes(read(workbook(Routes=rows))) == ROUTE


def plans(first, second):
    """The plan of SHOP as each kind of file states it in hours, were these its two ends."""
    rows = [["A", "saw", 0, first], ["A", "mill", first, second]]
    records = [dict(zip(["job", "machine", "start", "end"], row, strict=True)) for row in rows]

    def table(header, more=""):
        return "\n".join([f"job,machine,{header}", *(",".join(map(str, r)) + more for r in rows)])

    return [
        *map(table, ["Start (h),End (h)", "Start (h),End", "start_hours,end_hours"]),
        *map(table, ["Beginn [Std],Ende [Std]", "开始时间（小时）,结束时间（小时）"]),
        table("start,end,unit", ",h"),
        table("start,end,time unit", ",hours"),
        "Times in hours\n" + table("start,end"),
        f"job,machine,start (h),duration\nA,saw,0,{first}\nA,mill,{first},{second - first}\n",
        json.dumps({"time_unit": "hours", "makespan": second, "operations": records}),
        f"job,machine,start,end,duration (h)\nA,saw,0,{first},{first}\n"
        f"A,mill,{first},{second},{second - first}\n",
        json.dumps({"metadata": {"time_unit": "hours"}, "operations": records}),
        json.dumps({"meta": {"Zeiteinheit": "Stunden"}, "operations": records}),
        json.dumps({"unit": "hours", "operations": records}),
        json.dumps([record | {"unit": "h"} for record in records]),
        workbook(P=[list(records[0]), *rows], Summary=[["about", "value"], ["time unit", "hours"]]),
    ]


@pytest.mark.filterwarnings("ignore::djsp.DjspWarning")
@pytest.mark.parametrize("number", range(len(plans(0, 0))))
def test_a_plan_in_hours_for_a_shop_in_minutes(read, tmp_path, number):
    def report(*ends):
        return djsp.validate(read(SHOP), saved(tmp_path, plans(*ends)[number], "plan"))

    assert (report(0.5, 1.5).valid, report(0.5, 1.5).makespan) == (True, 90)
    assert not report(30, 90).valid


def test_numbers_that_fit_another_unit_than_their_own_are_pointed_out(read, tmp_path):
    def notes(*ends):
        return with_notes(djsp.read_schedule, saved(tmp_path, plans(*ends)[0], "plan"), read(SHOP))[
            1
        ]

    assert "the plan is in hours" in notes(30, 90)
    assert notes(0.5, 1.5) == ""


def test_starts_without_a_unit_beside_durations_with_another(read, tmp_path):
    plan = saved(tmp_path, "job,machine,start,duration (h)\nA,saw,0,0.5\nA,mill,30,1\n", "plan")
    assert "may be in minutes or hours" in refusal(djsp.read_schedule, plan, read(SHOP))


def test_a_matrix_of_starts_in_hours(read):
    assert (
        djsp.read_schedule({"time_unit": "hours", "starts": [[0, 1]]}, read(SHOP)).makespan == 120
    )
    assert djsp.read_schedule([[0, 1]], read(SHOP), time_unit="h", format="starts").makespan == 120


def test_a_plan_in_hours_for_a_shop_without_a_unit_is_pointed_out(read, tmp_path):
    shop, plan = read(SHOP.replace(" (min)", "")), saved(tmp_path, plans(30, 90)[0], "plan")
    assert "The instance states no unit" in with_notes(djsp.read_schedule, plan, shop)[1]


def due_dates(read, *cells, **options):
    lines = (f"{job};saw;1;{cell}" for job, cell in enumerate(cells))
    instance = read("\n".join(["job;machine;duration;due date", *lines]), **ORIGIN | options)
    return [f"{instance.clock.moment(job.due - 1):%d %b %Y}" for job in instance.jobs]


@pytest.mark.parametrize(
    ("cells", "options", "first"),
    [
        (["14.01", "05.02"], {}, "14 Jan 2027"),
        (["14.1", "5.2"], {"decimal": "comma"}, "14 Jan 2027"),
        (["14.1", "5.2"], {}, "04 Jan 2027"),
        (["14.1."], {}, "14 Jan 2027"),
        (["14.01"], {"date_order": "dmy"}, "14 Jan 2027"),
        (["14.01"], {"decimal": "point"}, "04 Jan 2027"),
        (["28.12.", "15.01.2027"], {}, "28 Dec 2026"),
        (["49.5", "14.01"], {}, "06 Jan 2027"),
        (["03.02.2027"], {"date_order": "mdy"}, "03 Feb 2027"),
        (["03.02.2027 08:00", "04/25/2027"], {}, "03 Feb 2027"),
        (["01.14.2027"], {}, "14 Jan 2027"),
        (["3. März 2027"], {}, "03 Mar 2027"),
    ],
)
def test_dates_with_points(read, cells, options, first):
    assert due_dates(read, *cells, **options)[0] == first


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["14.01", "20.01"], "--date-order dmy"),
        (["14.10"], "--date-order dmy"),
        (["1.14"], "may be a date or a number"),
        (["03.02.2027", "01.14.2027"], "one way"),
        (["31.02."], "not on the calendar"),
    ],
)
def test_dates_in_doubt(read, cells, words):
    assert words in refusal(due_dates, read, *cells)


def test_a_day_and_month_without_an_origin_or_as_a_number_cell(refused, read):
    assert "--origin" in refused("job,machine,duration,due\nA,saw,1,05.02\n")
    content = workbook(Routes=[["job", "machine", "duration", "due date"], ["A", "saw", 1, 14.01]])
    assert "--date-order dmy" in refused(content, **ORIGIN)
    instance = read(content, date_order="dmy", **ORIGIN)
    assert instance.clock.moment(instance.jobs[0].due) == datetime(2027, 1, 15)
