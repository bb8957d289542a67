"""What really happened, given in a file of its own or edited into the plan."""

from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

import djsp
from djsp import Calendar, Clock, DjspWarning, InputError, Instance, Job, Machine, Operation, Shift

SHOP = Instance([Job("A", [("saw", 30), ("mill", 20)]), Job("B", [("saw", 10), ("drill", 10)])])
PLAN = """job,operation,machine,start,end
A,0,saw,0,30
A,1,mill,30,50
B,0,saw,30,40
B,1,drill,40,50
"""
HEADER = "job,operation,start,end,remaining,machine\n"
MONDAY = Clock("hours", datetime(2027, 1, 4))


@pytest.fixture(autouse=True)
def plan(cli):
    Path("plan.csv").write_text(PLAN)


def replan(actual, now, shop=SHOP, header=HEADER, **options):
    """The new plan must be valid by the book and the same file."""
    Path("actual.csv").write_text(header + actual.replace(" | ", "\n") + "\n", "utf-8")
    result = djsp.replan(shop, "plan.csv", now, "exact", actual="actual.csv", workers=1, **options)
    djsp.write(result, "new.csv")
    report = djsp.validate(shop, "new.csv", actual="actual.csv")
    assert (report.valid, report.makespan) == (True, result.makespan)
    return result


def places(result):
    return {f"{row.job}{row.operation}": row[3:] for row in result.schedule.operations}


@pytest.mark.parametrize(
    ("actual", "now", "first", "makespan"),
    [
        ("A,0,15,45,,", 25, ("saw", 15, 45), 65),
        ("A,0,0,38,,", 40, ("saw", 0, 38), 60),
        ("A,0,0,20,,", 20, ("saw", 0, 20), 40),
        ("A,0,0,,12,", 25, ("saw", 0, 37), 57),
        ("A,0,0,30,0,drill", 5, ("drill", 0, 30), 50),
        ("A,0,0,30,, | A,1,,,, | B,0,,,,", 35, ("saw", 0, 30), 55),
    ],
)
def test_the_real_times_win(actual, now, first, makespan):
    result = replan(actual, now)
    assert (places(result)["A0"], result.makespan, result.frozen) == (first, makespan, 1)


def test_what_is_left_out_has_not_begun():
    result = replan("", 25)
    assert (places(result)["A0"], result.makespan, result.frozen) == (("saw", 25, 55), 75, 0)


def test_deviations_are_told_apart_from_moves():
    result = replan("A,0,0,,12,", 25)
    assert [(one.job, one.before.end, one.after.end) for one in result.deviations] == [
        ("A", 30, 37)
    ]
    assert {move[:2] for move in result.moved} == {("A", 1), ("B", 0), ("B", 1)}


def test_what_precedes_a_row_has_begun_too():
    assert places(replan("A,1,32,,5,mill", 40))["A0"] == ("saw", 0, 30)
    with pytest.warns(DjspWarning, match="job A operation 0, cannot have run as planned"):
        assert places(replan("A,1,25,,5,mill | B,0,0,10,,", 40))["A0"] == ("saw", 10, 25)


def test_work_in_progress_waits_for_a_repair_and_for_the_morning():
    assert places(replan("A,0,0,,12,", 25, down={(0, "saw"): 100}))["A0"] == ("saw", 0, 112)
    shop = Instance(SHOP.jobs, calendars={"day": Calendar(closed=[(55, 100)])}, calendar="day")
    assert places(replan("A,0,20,,12,", 50, shop))["A0"] == ("saw", 20, 107)


def test_work_on_another_machine_leaves_its_family_there():
    shop = Instance(SHOP.jobs, machines=[Machine("drill", changeovers={("A", "B"): 25})])
    assert places(replan("A,0,0,30,,drill", 30, shop))["B1"] == ("drill", 55, 65)


def test_a_job_goes_on_in_the_factory_where_it_began():
    Path("plan.csv").write_text(PLAN.replace("end", "end,factory").replace("0\n", "0,N\n"))
    shop, header = Instance(SHOP.jobs, ["N", "S"]), "job,operation,start,end,factory\n"
    result = replan("A,0,0,30,N | B,0,5,15,S", 20, shop, header)
    assert [row.factory for row in result.schedule.operations] == ["N", "N", "S", "S"]


def test_rows_are_assigned_to_identical_machines():
    shop = Instance(SHOP.jobs, machines=[Machine("saw", 2)])
    found = places(replan("A,0,0,30,,saw | B,0,5,15,,", 20, shop))
    assert {found["A0"][0], found["B0"][0]} == {"saw#1", "saw#2"}


def test_broken_rules_are_pointed_out_but_stand():
    jobs = [Job("A", [Operation("saw", 30, wait=5), ("mill", 20)]), SHOP.jobs[1]]
    shop = Instance(jobs, machines=[Machine("saw", changeovers={("A", "B"): 9})])
    with pytest.warns(DjspWarning, match="wait after job A operation 0.* cut short.* one of 2"):
        assert replan("A,0,0,30,, | A,1,31,51,, | B,0,32,42,,", 45, shop).makespan == 55


def test_overtime_stands():
    Path("plan.csv").write_text("job,operation,machine,start,end\nA,0,saw,8,10\nA,1,saw,10,12\n")
    day = Calendar([Shift(["mon", "tue"], "08:00", "16:00")], closed=[(18, 19)])
    shop = Instance(
        [Job("A", [("saw", 2)] * 2)], clock=MONDAY, calendars={"day": day}, calendar="day"
    )
    with pytest.warns(DjspWarning, match="ran while machine saw was closed"):
        result = replan("A,0,2027-01-04 17:00,2027-01-04 19:20,,", 20, shop)
    assert places(result)["A1"] == ("saw", 32, 34)


def test_a_pin_that_was_missed_is_given_up():
    Path("plan.csv").write_text(PLAN.replace("end", "end,pinned").replace("0\n", "0,x\n", 1))
    with pytest.warns(DjspWarning, match="is pinned, but has not begun in time"):
        assert not replan("", 5).schedule.pinned


@pytest.mark.parametrize(
    ("actual", "note"),
    [
        ("A,1,0,30,,saw | A,2,31,,5,mill", "count from 1"),
        ("A,10,0,30,, | A,20,31,,5,", "count in tens"),
        ("A,15,0,30,,saw | A,40,31,,5,mill", "count by their machines"),
        ("A,1,31,,5,", "count from 0, as a plan's do"),
    ],
)
def test_other_ways_to_count_operations_are_pointed_out(actual, note):
    with pytest.warns(DjspWarning, match=note):
        assert places(replan(actual, 35))["A1"] == ("mill", 31, 40)


def test_actual_columns_win_over_planned_ones():
    header = "order,operation,start,end,Actual start,Actual end\n"
    with pytest.warns(DjspWarning, match="not used"):
        assert places(replan("A,0,0,30,15,45", 25, header=header))["A0"] == ("saw", 15, 45)


def test_python_values_serve_as_the_file():
    rows = [{"job": "A", "operation": 0, "start": 0, "end": 30}]
    rows += [{"job": "A", "operation": 1, "start": 33, "remaining": 30}]
    for actual in (rows, pd.DataFrame(rows)):
        assert djsp.replan(SHOP, "plan.csv", 35, time_limit=0, actual=actual).makespan == 65


@pytest.mark.parametrize(
    ("actual", "reason"),
    [
        ("A,0,0,,,", "line 2.*no end.*remaining"),
        ("A,0,,,, | A,1,30,50,,", "line 2.*has not begun, but the later operation 1 has"),
        ("A,0,9,3,,", "line 2.*ends before it starts"),
        ("A,0,0,,-1,", "line 2.*negative"),
        ("A,0,0,30,5,", "line 2.*both an end and time remaining"),
        ("A,0,-5,30,,", "line 2.*before time 0"),
        ("A,0,60,90,,", "line 2: job A operation 0 starts at 60, which is after now"),
        ("A,0,0,30,, | Z,0,0,5,,", "line 3: job Z .* neither in the instance nor in the plan"),
        ("A,0,0,30,, | A,7,30,35,,", "line 3: job A operation 7 is unknown"),
        ("A,0,0,30,,lathe", "line 2: .* on machine lathe, but factory 0 has only"),
        ("A,0,0,10,, | A,0,12,30,,", "line 3: job A operation 0 has a row already"),
        ("A,0,0,35,, | B,0,30,40,,", "line 3: this cannot have happened: overlap"),
        ("A,0,0,35,, | A,1,30,50,,", "line 3: this cannot have happened: precedence"),
    ],
)
def test_bad_rows_are_refused_with_their_line(actual, reason):
    with pytest.raises(InputError, match=f"actual.csv, {reason}"):
        replan(actual, 50)


@pytest.mark.parametrize(
    ("row", "now", "makespan"),
    [("A,0,saw,15,45", 25, 65), ("A,0,saw,15,45", 44, 65), ("A,0,saw,0,42", 41, 62)],
)
def test_a_plan_that_is_edited_to_the_real_times_pushes_the_rest_back(cli, row, now, makespan):
    Path("plan.csv").write_text(PLAN.replace("A,0,saw,0,30", row))
    djsp.write(SHOP, "shop.json")
    command = "replan", "shop.json", "plan.csv", "--now", now, "-m", "exact", "-o", "new.csv"
    status, _, err = cli(*command)
    assert status == 2 and "--accept-edits" in err
    assert cli(*command, "--accept-edits").status == 0
    new = djsp.read_schedule("new.csv")
    assert (row.endswith("{},{}".format(*new.operations[0][4:])), new.makespan) == (True, makespan)


def test_the_commands_take_the_file(cli):
    djsp.write(SHOP, "shop.json")
    Path("actual.csv").write_text("job,operation,Los,To do\nA,0,0,12\n")
    real = "--actual", "actual.csv", "--column", "actual.start=Los"
    status, _, err = cli("validate", "shop.json", "plan.csv", *real)
    assert status == 2 and "found no end or remaining column" in err
    real += "--column", "actual.remaining=To do"
    status, out, err = cli(
        "replan", "shop.json", "plan.csv", "--now", 25, *real, "-t", 0, "-o", "new.xlsx"
    )
    assert (status, err) == (0, "")
    assert "A 0 0/saw at 0–30 0/saw at 0–37" in " ".join(out.split())
    assert "overdue" not in out
    assert (
        "overdue to begin  2 operations"
        in cli("replan", "shop.json", "plan.csv", "--now", 35, *real, "-t", 0).out
    )
    assert cli("validate", "shop.json", "new.xlsx").status == 1
    assert cli("validate", "shop.json", "new.xlsx", *real, "--strict").status == 0


def test_a_plan_that_has_been_overtaken_is_not_valid():
    late = [{"job": "A", "operation": 0, "start": 15, "end": 45}]
    with pytest.warns(DjspWarning, match="in place of 1 row of the plan"):
        report = djsp.validate(SHOP, "plan.csv", actual=late)
    assert {violation.code for violation in report.violations} == {"overlap", "precedence"}
