"""Tables with factories that differ, and with dates."""

import runpy
from datetime import datetime

import pytest

import djsp
from djsp import Instance, Job
from djsp.formats.tables.output import csv_bytes
from support.data import ROOT

PLANTS = Instance(
    [
        Job("A", [("saw", {"North": 3, "South": 4}), ("mill", {"North": 5, "South": 6})]),
        Job("B", [("saw", {"South": 2})]),
    ],
    ["North", "South"],
)
BY_COLUMN = "\nA,saw,3,4\nA,mill,5,6\nB,saw,-,2\n"
CLOCK = {"origin": "2027-01-04T06:00", "time_unit": "hours"}


def times(instance):
    """What each job takes in each factory that it may use, however that was stated."""
    return {
        (job.name, factory): [step.duration_in(factory) for step in job.operations]
        for job in instance.jobs
        for factory in instance.factories
        if job.may_use(factory)
    }


def due_dates(*cells):
    return "job,machine,duration,due\n" + "".join(f'{n},saw,1,"{c}"\n' for n, c in enumerate(cells))


@pytest.mark.parametrize(
    "content",
    [
        "job,machine,duration North,duration South" + BY_COLUMN,
        "job,machine,duration_North,duration_South" + BY_COLUMN,
        "job,machine,Duration (North),Duration (South)" + BY_COLUMN,
        "job,machine,Processing time: North [min],Processing time: South [min]" + BY_COLUMN,
        "job,machine,North duration,South duration" + BY_COLUMN,
        "job,machine,加工时间（North）,加工时间（South）" + BY_COLUMN,
        "job,op,plant,machine,time\nA,2,South,mill,6\nB,1,South,saw,2\nA,1,North,saw,3\n"
        "A,1,South,saw,4\nA,2,North,mill,5\n",
        "job,factory,machine,time\nA,North,saw,3\n,,mill,5\n,South,saw,4\n,,mill,6\nB,south,saw,2\n",
    ],
)
def test_durations_by_factory(read, content):
    assert times(read(content)) == times(PLANTS)


def test_factory_columns_named_by_option(read):
    columns = {"duration:North": "N", "duration:South": "S"}
    assert read("job,machine,N,S" + BY_COLUMN, columns=columns) == PLANTS


def test_factories_with_everyday_words_in_their_names(read):
    instance = read("job,machine,duration New York,duration Unit 2,duration S\nA,saw,1,2,3\n")
    assert instance.factories == ("New York", "Unit 2", "S")


def test_delivery_beside_a_factory_column(read):
    instance = read("job,op,factory,machine,time,delivery\nA,1,N,saw,3,1\nA,1,S,saw,4,2\n")
    assert dict(instance.jobs[0].delivery) == {"N": 1, "S": 2}


def test_a_factory_column_ties_a_job(read):
    instance = read('job,machine,time,plant\nA,saw,1,"Austin, TX"\nB,saw,1,Oslo\nC,saw,1,any\n')
    assert instance.factories == ("Austin, TX", "Oslo")
    assert [job.factories for job in instance.jobs] == [("Austin, TX",), ("Oslo",), None]


@pytest.mark.parametrize("cell", ["N S", "N & S", "N and S", "N or S", "N+S"])
def test_lists_of_factories_as_people_write_them(read, cell):
    instance = read(f"job,machine,duration N,duration S,duration E,factories\nA,saw,1,2,3,{cell}\n")
    assert instance.jobs[0].factories == ("N", "S")


def test_a_list_never_becomes_a_factory_quietly(noted):
    _, notes = noted("job,machine,time,plant\nA,saw,1,N/S\nB,saw,1,N\nC,saw,1,n/a\n")
    assert notes.endswith('"N/S" is read as one factory. Put semicolons between several.')


def test_numbered_factories_fill_up_to_the_option(read):
    assert read("job,machine,time,factory\nA,saw,1,2\nB,saw,1,\n", factories=2).factories == (1, 2)


def test_terms_of_a_job(read):
    instance = read(
        "job,machine,duration,release,due,allowed factories,delivery North,delivery South\n"
        "A,saw,1,2,-5,North; South,,4\nA,mill,1,2,,,,\nB,saw,1,,,South,,\n"
    )
    first = Job("A", [("saw", 1), ("mill", 1)], 2, -5, ["North", "South"], {"South": 4})
    assert instance == Instance(
        [first, Job("B", [("saw", 1)], 0, None, ["South"])], first.factories
    )


def test_one_empty_cell_that_bars_a_job_is_pointed_out(noted):
    _, notes = noted("job,machine,duration North,duration South\nA,saw,3,4\nA,mill,5,\n")
    assert 'bars them from it: "A"' in notes


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("job,machine,duration N,duration S\nA,saw,3,\nA,mill,,4\n", "job A: no factory may"),
        ("job,machine,duration N,duration S\nA,saw,3,#N/A\n", '"#N/A" is not a number'),
        ("job,machine,duration N,duration S\nA,saw,3,4\nB,saw,3", "cut short"),
        ("job,machine,duration N,duration S,factories\nA,saw,3,4,E\n", '"E" is unknown'),
        ("job,factory,machine,time\nA,N,saw,3\nA,N,mill,3\nA,S,saw,3\n", "runs whole"),
        ("job,machine,duration,due\nA,saw,3,5\nA,mill,3,6\n", 'line 3, column "due"'),
        ("job,machine,duration,factories\nA,saw,3,2\n", '"factory count"'),
        ("job,machine,duration,delivery\nA,saw,3,2027-01-05\n", "--column due="),
        (due_dates("2027-01-05"), "--origin"),
    ],
)
def test_faults_are_named(refused, content, words):
    assert words in refused(content)


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-01-14T14:30", "2027-01-14 14:30:00", "2027/1/14 14:30", "2027年1月14日 14:30"),
        *("14/01/2027 14:30", "1/14/27 2:30 PM", "14.01.2027 14:30", "14-Jan-27 14:30"),
        *("Thursday, January 14th, 2027 2:30pm", "14 January 2027, 14:30", "248.5"),
        *("2027/1/14 下午2:30", "Jan 14, 2027 at 14:30"),
    ],
)
def test_dates_as_people_write_them(read, cell):
    instance = read(due_dates(cell), **CLOCK)
    assert instance.jobs[0].due == 248.5
    assert instance.clock == djsp.Clock("hours", datetime(2027, 1, 4, 6))


def test_the_end_of_a_day_under_a_header_with_a_format(read):
    content = due_dates("2027-01-04 24:00").replace("due", "Due date (yyyy-mm-dd hh:mm)")
    assert read(content, **CLOCK).jobs[0].due == 18


def test_a_date_years_from_the_origin_is_pointed_out(noted):
    assert "one in 2005" in noted(due_dates("27/01/05"), **CLOCK)[1]


def test_day_or_month_first(read, refused):
    def day(*cells, **options):
        instance = read(due_dates(*cells), **CLOCK, **options)
        return instance.clock.moment(instance.jobs[0].due - 1).strftime("%d %b")

    message = refused(due_dates("03/04/2027"), **CLOCK)
    assert all(word in message for word in ("line 2", "03/04/2027", "ambiguous", "--date-order"))
    assert day("03/04/2027", date_order="dmy") == day("03/04/2027", "25/04/2027") == "03 Apr"
    assert day("03/04/2027", date_order="mdy") == day("03/04/2027", "04/25/2027") == "04 Mar"
    assert "one way" in refused(due_dates("25/04/2027", "04/25/2027"), **CLOCK)
    assert "not on the calendar" in refused(due_dates("2027-02-30"), **CLOCK)
    assert "ambiguous" in refused(due_dates(1), origin="03/04/2027")
    assert "time of day" in refused(due_dates("14:30"), **CLOCK)


@pytest.mark.parametrize(("cell", "due"), [(46401.5, 246), ("46401,5", 246), (20270114, 258)])
def test_dates_that_lost_their_format_are_restored(noted, cell, due):
    instance, notes = noted(due_dates(cell, "2027-01-05"), **CLOCK)
    assert [job.due for job in instance.jobs] == [due, 42]
    assert "as dates without their format" in notes and "2027-01-14" in notes


def test_numbers_that_only_look_like_dates_stay_numbers(noted):
    def first_due(content, **options):
        instance, notes = noted(content, **options)
        return instance.jobs[0].due, notes

    assert first_due(due_dates(46401, 300), **CLOCK) == (46401, "")
    assert first_due(due_dates(46401).replace("due", "due (hours)"), **CLOCK) == (46401, "")
    assert first_due(due_dates(46401)) == (46401, "")
    due, notes = first_due(due_dates(46401).replace("due", "due date"))
    assert due == 46401 and "give --origin" in notes


def test_the_suggested_origin_is_among_the_file_s_own_dates(refused):
    assert "--origin 2031-05-09T06:00" in refused(due_dates("2031-05-09"), time_unit="hours")


def test_a_release_before_the_origin_is_time_zero(noted):
    instance, notes = noted(
        "job,machine,time (h),release\nA,saw,1,2027-01-01\n", origin="2027-01-04"
    )
    assert (instance.jobs[0].release, instance.clock.unit) == (0, "hours")
    assert "before the origin" in notes


def test_the_shipped_examples_are_what_their_script_makes(noted):
    folder = ROOT / "instances" / "examples"
    content = csv_bytes(runpy.run_path(str(folder / "make_orders.py"))["order_rows"]())
    assert (folder / "orders.csv").read_bytes() == content
    assert noted(content) == (djsp.read(folder / "orders.xlsx"), "")


def test_a_count_of_factories_is_given_once(read, refused):
    rows = "job,machine,duration,factory count\nA,saw,1,3\nB,saw,1,"
    assert read(rows + "\n").factories == (0, 1, 2)
    assert 'found both "3", "2"' in refused(rows + "2\n")
