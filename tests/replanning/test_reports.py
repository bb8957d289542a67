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
        ("order,step,done | A,1,yes | B,1,✓", {"A0": (0, 90), "B0": (90, 100)}),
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


def fill_in(path, news):
    workbook, rows = work_list(path)
    for row in rows:
        for name, value in news.get((str(row["order"].value), row["step"].value), {}).items():
            row[name].value = value
    workbook.save(path)


def test_the_old_plan_s_filled_in_work_lists_are_never_passed_over(cli, book):
    djsp.write(djsp.read_schedule("plan.csv", book), "plan.xlsx")
    assert begun(replan(None, 120, "plan.xlsx")).keys() == {"A0", "A1", "B0"}
    fill_in("plan.xlsx", {("A", 1): {"actual start": 20, "actual end": 110}})
    assert begun(replan(None, 120, "plan.xlsx")) == {"A0": (20, 110)}
    options = "--now", 120, "-m", "exact", "--workers", 1, "-o", "new.json", "--strict"
    assert cli("replan", "book", "plan.xlsx", *options)[::2] == (0, "")
    assert djsp.read_schedule("new.json", book).state.begun == {("A", 0)}
    djsp.write(djsp.read_schedule("plan.csv", book), "pieces.xlsx")
    fill_in("pieces.xlsx", {("A", 1): {"pieces done": 3}})
    assert begun(replan(None, 120, "pieces.xlsx")) == {"A0": (60, 150)}
    with pytest.warns(DjspWarning, match="work lists are filled in, but only the other report"):
        assert begun(replan("order,step,done | A,1,x", 120, "plan.xlsx")) == {"A0": (0, 90)}


@pytest.mark.filterwarnings("ignore:.*is not used")
def test_a_column_of_pieces_done_that_was_added_to_a_plan_is_read():
    djsp.write(replan(None, 0), "own.csv")
    header, first, *others = Path("own.csv").read_text().splitlines()
    Path("own.csv").write_text("\n".join([f"{header},pieces done", f"{first},3", *others]))
    assert begun(replan("own.csv", 120, "own.csv")) == {"A0": (60, 150)}


def test_pieces_done_do_not_make_a_late_start_pass_for_being_on_time(cli):
    Path("report.csv").write_text("order,step,start,pieces done\nA,1,0,\nB,1,120,2\n")
    code, out, _ = cli("validate", "book", "plan.csv", "--actual", "report.csv")
    assert code == 1 and "120–180" in out


def test_a_missing_plan_is_not_blamed_on_a_part_that_has_left_the_book(cli):
    Path("book/Orders.csv").write_text("order,product,quantity,after\nB,hub,3,A\n")
    code, _, err = cli("replan", "book", "typo.csv", "--now", 400)
    assert code == 2 and "typo.csv: no such file" in err


def test_a_converted_book_keeps_the_shop_floor_s_words(cli, book):
    assert cli("convert", "book", "-o", "book.xlsx", "--strict")[::2] == (0, "")
    copy = djsp.read("book.xlsx")
    assert copy.jobs == book.jobs
    for job, same in zip(book.jobs, copy.jobs, strict=True):
        assert (same.product, same.quantity, same.steps) == (job.product, job.quantity, job.steps)
    report = "order,step,pieces done | A,Sawing,3"
    assert begun(replan(report, 120, book="book.xlsx")) == {"A0": (60, 150)}
    assert "loses the products" in cli("convert", "book", "-o", "book.csv")[2]


@pytest.mark.filterwarnings("ignore:.*step name")
@pytest.mark.parametrize("numbers", [False, True])
def test_outside_steps_anywhere_in_a_route_are_converted(numbers):
    Path("book/Orders.csv").write_text("order,product,quantity,after\nA,hub,7,\nB,hub,3,A\n")
    rows = [
        "Buy,,,,5",
        "Saw,saw or mill,0.1,0.3,0.7",
        "Dip,,,,0.2",
        "Dry,,,,9",
        "Cut,saw,,1,",
        "Ship,,,,4",
    ]
    lines = [f"hub,{f'{10 * n},' * numbers}{row}" for n, row in enumerate(rows, 1)]
    header = f"product,{'operation,' * numbers}step name,machine,setup time,time per piece,wait"
    Path("book/Routings.csv").write_text("\n".join([header, *lines]))
    book = djsp.read("book")
    djsp.write(book, "book.xlsx")
    copy = djsp.read("book.xlsx")
    assert copy.jobs == book.jobs
    assert [step.name for step in copy.jobs[0].steps] == ["Saw", "Dip", "Dry", "Cut", "Ship"]


def test_orders_that_are_plain_numbers_are_read_beside_their_products():
    Path("book/Orders.csv").write_text("order,product,quantity\n1001,hub,6\n1002,hub,3\n")
    Path("plan.csv").write_text(PLAN.replace("A,", "1001,").replace("B,", "1002,"))
    djsp.write(djsp.read_schedule("plan.csv", djsp.read("book")), "plan.xlsx")
    fill_in("plan.xlsx", {("1001", 1): {"done": "x"}, ("1002", 1): {"done": "x"}})
    assert begun(replan("plan.xlsx", 160, "plan.xlsx")) == {"10010": (0, 90), "10020": (90, 150)}


def test_work_on_a_machine_that_the_report_has_as_broken_is_invalid(cli, book):
    options = "--now", 100, "--down", "grinder=300", "-m", "exact", "--workers", 1
    assert cli("replan", "book", "plan.csv", *options, "-o", "new.csv")[0] == 0
    assert cli("validate", "book", "new.csv", "--actual", "new.csv")[0] == 0
    (fault,) = djsp.validate(book, "plan.csv", actual="new.csv").violations
    assert (fault.code, fault.operations) == ("machine-down", (("A", 2),))
    assert (fault.start, fault.end, fault.lines) == (270, 300, (4,))
    assert cli("validate", "book", "plan.csv", "--actual", "new.csv")[0] == 1
    drawn = cli("gantt", "book", "plan.csv", "--actual", "new.csv", "-o", "down.svg")
    assert "INVALID with 1 violation" in drawn.out and "machine-down" in drawn.err
    assert all(f'id="{mark}"' in Path("down.svg").read_text() for mark in ("down", "violation"))
    assert "INVALID" not in cli("gantt", "book", "new.csv", "-o", "new.html").out


def test_an_end_alone_before_a_moved_origin_keeps_its_length(book):
    djsp.write(djsp.read_schedule("plan.csv", book), "plan.json")
    Path("book/Settings.csv").write_text(BOOK["Settings"].replace("06:00", "09:00"))
    with pytest.warns(DjspWarning, match="origin"):
        result = replan("order,step,end | A,2,2027-01-04 08:40", 10, "plan.json")
    assert begun(result) == {"A0": (-180, -90), "A1": (-80, -20)}


def test_work_that_is_done_early_leaves_the_step_before_it_as_planned():
    assert begun(replan("order,step,done | A,2,x", 130)) == {"A0": (0, 90), "A1": (90, 130)}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_one_table_keeps_the_step_numbers_that_reports_go_by(tmp_path, suffix):
    (source := tmp_path / "in.csv").write_text(
        "order,step,machine,duration\nA,10,saw,3\nA,25,mill,4"
    )
    djsp.write(djsp.read(source), path := tmp_path / f"out.{suffix}")
    assert [step.number for step in djsp.read(path).jobs[0].steps] == [10, 25]
