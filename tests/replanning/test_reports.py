"""Reports in the shop floor's words, and the work lists that ask for them."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import djsp
from djsp import DjspWarning, InputError

BOOK = {
    "Orders": "order,product,quantity,due\nA,hub,6,2027-01-04 12:00\nB,hub,3,2027-01-05 12:00",
    "Routings": """product,operation,step name,machine,setup time,time per piece,wait
hub,1,Sawing,saw,30,10,
hub,2,Turning,lathe,,10,
hub,3,Hardening,,,,120
hub,4,Grinding,grinder,,10,""",
    "Settings": "setting,value\norigin,2027-01-04 06:00\ntime unit,minutes",
}
PLAN = """job,operation,machine,start,end
A,0,saw,0,90
A,1,lathe,90,150
A,2,grinder,270,330
B,0,saw,90,150
B,1,lathe,150,180
B,2,grinder,330,360
"""


@pytest.fixture(autouse=True)
def book(cli):
    Path("book").mkdir()
    for name, text in BOOK.items():
        Path(f"book/{name}.csv").write_text(text + "\n")
    Path("plan.csv").write_text(PLAN)
    return djsp.read("book")


def replan(report, now, plan="plan.csv", book="book"):
    if report and "," in report:
        Path("report.csv").write_text(report.replace(" | ", "\n") + "\n")
        report = "report.csv"
    return djsp.replan(djsp.read(book), plan, now, "exact", workers=1, actual=report)


def times(result):
    return {f"{row.job}{row.operation}": row[4:] for row in result.schedule.operations}


def begun(result):
    names = {f"{job}{place}" for job, place in result.schedule.state.begun}
    return {name: span for name, span in times(result).items() if name in names}


@pytest.mark.parametrize(
    ("report", "expected"),
    [
        ("order,step,start,end | A,1,5,95", {"A0": (5, 95)}),
        ("order,step,start,end | A,sawing,5,95", {"A0": (5, 95)}),
        ("job,operation,machine,start,end | A,1,saw,5,95", {"A0": (5, 95)}),
        ("job,operation,machine,start,end | A,1,lathe,95,99", {"A0": (0, 90), "A1": (95, 99)}),
        ("job,operation,start,end | A,0,5,95", {"A0": (5, 95)}),
        ("order,step,end | A,1,100", {"A0": (10, 100)}),
        ("order,step,end | A,1,60 | B,1,100", {"A0": (0, 60), "B0": (90, 100)}),
        ("order,step,done | A,1,x | B,1,no", {"A0": (0, 90)}),
        ("order,step,done | A,1,yes | B,1,✓", {"A0": (0, 40), "B0": (40, 100)}),
        ("order,step,start,done | A,1,20,x", {"A0": (20, 100)}),
        ("order,step,start,end | A,1,20,", {"A0": (20, 110)}),
        ("order,step,start,pieces done | A,1,0,2", {"A0": (0, 140)}),
        ("order,step,pieces done | A,1,6 | B,1,0", {"A0": (0, 90)}),
        ("order,step,remaining | A,1,30", {"A0": (40, 130)}),
    ],
)
def test_a_report_says_as_little_as_it_likes(report, expected):
    assert begun(replan(report, 100)) == expected


@pytest.mark.parametrize(
    ("report", "reason"),
    [
        ("job,operation,start,end | A,1,5,95", "may be the step on saw.* or the one on lathe"),
        ("order,step,start,end | A,7,5,95", 'no step "7".*1 Sawing'),
        ("order,step,start,end | A,1,, | A,2,5,95", "step 1 Sawing has not begun, but the later"),
        ("order,step,done | A,1,soon", 'done is "soon"'),
        ("order,step,end,done | A,1,120,x", "is done, but ends after now"),
        ("order,step,start,end | A,1,0,90 | B,1,,50", "cannot have happened: overlap"),
    ],
)
def test_what_is_in_doubt_is_refused(report, reason):
    with pytest.raises(InputError, match=f"report.csv, line .*{reason}"):
        replan(report, 100)


def test_dates_that_lost_their_format_are_dates():
    with pytest.warns(DjspWarning, match="read as dates without their format"):
        result = replan("order,step,start,end | A,1,46391.25,46391.3125", 100)
    assert begun(result) == {"A0": (0, 90)}


def test_the_news_is_laid_over_what_the_plan_holds():
    monday = replan("order,step,start,remaining | A,1,10,50", 100).schedule
    assert begun(replan("order,step,end | A,1,170", 200, monday)) == {"A0": (10, 170)}
    assert begun(replan("order,step,end", 200, monday)) == {"A0": (10, 150)}
    sooner = replan("order,step,start,end | B,1,120,180", 200, monday)
    assert begun(sooner) == {"A0": (10, 120), "B0": (120, 180)}
    with pytest.warns(DjspWarning, match="had begun, but is now reported as not begun"):
        assert begun(replan("order,step,start,end | A,1,,", 200, monday)) == {}


@pytest.mark.parametrize(("news", "start"), [("400,", 400), (",x", 270), (",", 320)])
def test_an_outside_step_ends_when_the_report_says(news, start):
    result = replan(f"order,step,end,done | A,2,150, | A,3,{news}", 200)
    assert times(result)["A2"][0] == start
    djsp.write(result, "new.csv")
    assert replan(None, 200, "new.csv").schedule == result.schedule
    assert djsp.validate("book", "new.csv", actual="new.csv").valid


def test_the_steps_outlast_a_conversion_to_json(book):
    djsp.write(book, "book.json")
    assert [job.steps for job in djsp.read("book.json").jobs] == [job.steps for job in book.jobs]
    report = "order,step,start,pieces done | A,1,0,2"
    assert begun(replan(report, 100, book="book.json")) == {"A0": (0, 140)}


def work_list(path):
    workbook = openpyxl.load_workbook(path)
    header, *rows = workbook["Work lists"].rows
    return workbook, [dict(zip((c.value for c in header), row, strict=True)) for row in rows]


def test_a_work_list_speaks_the_routing_s_words(book):
    djsp.write(djsp.read_schedule("plan.csv", book), "plan.xlsx")
    names = "machine", "order", "product", "quantity", "step", "step name", "goes to"
    rows = [tuple(row[name].value for name in names) for row in work_list("plan.xlsx")[1]]
    assert [row for row in rows if row[1] == "A"] == [
        ("saw", "A", "hub", 6, 1, "Sawing", "lathe"),
        ("lathe", "A", "hub", 6, 2, "Turning", "Hardening (outside)"),
        ("grinder", "A", "hub", 6, 4, "Grinding", None),
        ("outside", "A", "hub", 6, 3, "Hardening", "grinder"),
    ]


def test_work_lists_are_filled_in_day_after_day(cli, book):
    def day(now, news):
        workbook, rows = work_list("plan.xlsx")
        for row in rows:
            for name, value in news.get((row["order"].value, row["step"].value), {}).items():
                row[name].value = value
        workbook.save("plan.xlsx")
        options = "--now", now, "-m", "exact", "--workers", 1, "-o", "plan.xlsx", "--strict"
        assert cli("replan", "book", "plan.xlsx", "--actual", "plan.xlsx", *options)[::2] == (0, "")
        plan = djsp.read_schedule("plan.xlsx", book)
        return {row[:2]: row[4:] for row in plan.operations if row[:2] in plan.state.begun}

    djsp.write(djsp.read_schedule("plan.csv", book), "plan.xlsx")
    turning = {"actual start": datetime(2027, 1, 4, 7, 40), "pieces done": 1}
    past = {("A", 0): (0, 90), ("A", 1): (100, 170)}
    assert day(120, {("A", 1): {"done": "x"}, ("A", 2): turning}) == past
    listed = {
        (r["order"].value, r["step"].value): r["status"].value for r in work_list("plan.xlsx")[1]
    }
    assert ("A", 1) not in listed and listed["A", 2] == "running"
    assert day(180, {("B", 1): {"done": "x"}}) == past | {("B", 0): (120, 180)}
