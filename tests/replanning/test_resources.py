"""Replanning with operators and tools."""

import json
from dataclasses import replace
from datetime import datetime

import jsonschema_rs
import openpyxl
import pytest

import djsp
from djsp import Calendar, Clock, DjspWarning, InputError, Instance, Job, Operation, Resource
from djsp import ScheduledOperation as Row
from djsp.formats import json_schema
from djsp.report.review import review


def job(name, machine, duration, *operators, **details):
    choices = [(machine, duration, {operator: 1}) for operator in operators]
    return Job(name, [Operation(choices=choices)], **details)


def plan(*rows, **details):
    return djsp.Schedule([Row(name, 0, 0, *rest) for name, *rest in rows], **details)


def replan(shop, old, now, **options):
    result = djsp.replan(shop, old, now, "exact", workers=1, **options)
    assert djsp.validate(shop, result, actual=result).valid
    assert not review(result).violations
    return result


def rows(result):
    return {row.job: (*row[4:], *row.resources) for row in result.schedule.operations}


A, B = job("A", "saw", 4, "anna"), job("B", "mill", 3, "anna")
ALONE = Instance([A, B], machines=["saw", "mill"], resources=["anna", "ben"])
IN_TURN = plan(("A", "saw", 0, 4, ["anna"]), ("B", "mill", 4, 7, ["anna"]))
WELDS = [job(name, name.lower(), 4, "welder") for name in "ABC"]
CREW = Instance(WELDS, resources=[Resource("welder", 2)])
WELDING = plan(
    ("A", "a", 0, 4, ["welder#2"]), ("B", "b", 0, 4, ["welder#1"]), ("C", "c", 4, 8, ["welder#2"])
)


def test_without_news_every_unit_stays():
    result = replan(CREW, WELDING, 1)
    assert (result.schedule, result.moved) == (WELDING, ())


@pytest.mark.parametrize("name", ["saw", "anna"])
def test_running_work_holds_its_operator_through_a_breakdown(name):
    result = replan(ALONE, IN_TURN, 1, down={(0, name): 6})
    assert rows(result) == {"A": (0, 9, "anna"), "B": (9, 12, "anna")}
    assert result.breakdowns == ((0, name, 1, 6),)


def test_an_operator_may_leave_after_the_running_work():
    result = replan(ALONE, IN_TURN, 1, down_after={(0, "anna"): 6})
    assert rows(result) == {"A": (0, 4, "anna"), "B": (6, 9, "anna")}
    (fault,) = djsp.validate(ALONE, IN_TURN, actual=result).violations
    assert (fault.code, fault.resource) == ("machine-down", "anna")


def test_another_of_the_crew_takes_over_and_that_is_a_move():
    result = replan(CREW, WELDING, 4, down={(0, "welder#2"): 9})
    assert rows(result)["C"] == (4, 8, "welder#1")
    assert [move.job for move in result.moved] == ["C"]


def test_an_operator_and_a_machine_may_share_a_name():
    shop = Instance([job("A", 1, 2, 1), job("B", 2, 2, 1)], resources=[1])
    old = plan(("A", 1, 0, 2, [1]), ("B", 2, 2, 4, [1]))
    assert replan(shop, old, 0, down={(0, 1): 5}).makespan == 7
    assert replan(shop, old, 0, down={(0, "resource:1"): 5}).makespan == 9


@pytest.mark.parametrize(
    ("closed", "expected"),
    [((5, 6), [(0, 4), (4, 8)]), ((2, 3), [(0, 5), (5, 8)]), ((1, 20), [(0, 23), (23, 26)])],
)
def test_an_absence_in_the_book_is_news(closed, expected):
    away = {"calendars": {"away": Calendar(closed=[closed])}}
    shop = replace(ALONE, resources=[Resource("anna", calendar="away")], **away)
    result = replan(shop, IN_TURN, 1)
    assert [row[4:] for row in result.schedule.operations] == expected
    assert replan(shop, result.schedule, 1.5).schedule == result.schedule


@pytest.mark.parametrize(("closed", "end"), [([(2, 3)], 4), ([(2, 9)], 10), ([], 3)])
def test_a_plan_remembers_the_absences_of_its_running_work(tmp_path, closed, end):
    def shop(closed):
        calendars = {"away": Calendar(closed=closed)}
        return replace(ALONE, resources=[Resource("anna", calendar="away")], calendars=calendars)

    quick = [{"job": "A", "operation": 0, "start": 0, "remaining": 2}]
    djsp.write(replan(shop([(2, 3)]), IN_TURN, 1, actual=quick), path := tmp_path / "plan.csv")
    assert rows(replan(shop(closed), path, 1.5))["A"] == (0, end, "anna")


def test_work_cannot_have_begun_in_an_absence():
    away = {"calendars": {"away": Calendar(closed=[(0, 20)])}}
    shop = replace(ALONE, resources=[Resource("anna", calendar="away")], **away)
    with pytest.raises(InputError, match="give those with --actual"):
        replan(shop, IN_TURN, 1)
    assert replan(shop, IN_TURN, 1, actual=[]).makespan == 27


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_plan_remembers_its_units_a_cancelled_job_s_and_an_absence(tmp_path, suffix):
    shop, path = replace(CREW, jobs=WELDS[1:]), tmp_path / f"plan.{suffix}"
    report = [{"job": job, "machine": job.lower(), "start": 0, "end": 6} for job in "AB"]
    first = replan(shop, WELDING, 1, actual=report, down_after={(0, "welder#1"): 9})
    assert rows(first)["C"] == (6, 10, "welder#2")
    djsp.write(first, path)
    assert djsp.read_schedule(path, shop).state == first.schedule.state
    later = replan(shop, path, 2)
    assert (later.schedule, later.still_running) == (first.schedule, first.still_running)
    assert later.still_running[0].resources == ("welder#2",)
    if suffix == "json":
        jsonschema_rs.validate(json_schema("schedule"), json.loads(path.read_text()))


@pytest.mark.parametrize(("machine", "code"), [("saw", "overlap"), ("mill", "resource-overload")])
def test_validate_knows_what_a_cancelled_job_still_holds(machine, code):
    shop = replace(ALONE, jobs=[job("B", machine, 3, "anna", "ben")])
    old = plan(("A", "saw", 0, 4, ["anna"]), ("B", machine, 4, 7, ["anna"]))
    record = replan(shop, old, 1)
    early = plan(("B", machine, 1, 4, ["ben" if machine == "saw" else "anna"]))
    assert [one.code for one in djsp.validate(shop, early, actual=record).violations] == [code]


def test_other_work_is_planned_around_a_pin_and_its_unit():
    rush = job("R", "a", 6, "welder", release=1)
    old = plan(("B", "b", 2, 6, ["welder#1"]), ("C", "c", 4, 8, ["welder#2"]))
    shop = replace(CREW, jobs=[*WELDS[1:], rush])
    result = replan(shop, replace(old, pinned=[("B", 0), ("C", 0)]), 0)
    assert rows(result) == {
        "B": (2, 6, "welder#1"),
        "C": (4, 8, "welder#2"),
        "R": (6, 12, "welder#1"),
    }


def test_a_pin_needs_its_operator():
    pinned = replace(IN_TURN, pinned=[("B", 0)])
    with pytest.raises(InputError, match=r"pin of job B.*0/anna is not free until 9"):
        replan(ALONE, pinned, 1, down={(0, "saw"): 6})
    both = plan(("A", "saw", 2, 6, ["anna"]), ("B", "mill", 4, 7, ["anna"]))
    with pytest.raises(InputError, match="contradict each other"):
        replan(ALONE, replace(both, pinned=[("A", 0), ("B", 0)]), 1)


def test_another_operator_did_it():
    report = [{"job": "A", "operation": 0, "start": 0, "remaining": 3, "operator": "Ben"}]
    with pytest.warns(DjspWarning) as heard:
        result = replan(ALONE, IN_TURN, 1, actual=report)
    assert any("taken as it ran" in str(one.message) for one in heard)
    assert rows(result) == {"A": (0, 4, "ben"), "B": (1, 4, "anna")}
    assert [move.job for move in result.deviations] == ["A"]
    news = [{"job": "A", "operation": 0, "remaining": 5}]
    with pytest.warns(DjspWarning, match="holds ben, but needs anna"):
        assert rows(replan(ALONE, result.schedule, 1, actual=news))["A"] == (0, 6, "ben")


def test_an_operator_who_stands_in_leaves_the_tool_held():
    press = Job("A", [Operation("saw", 4, needs={"die": 1, "anna": 1})])
    others = [job("B", "mill", 1, "anna", "ben"), job("C", "drill", 1, "die")]
    shop = Instance([press, *others], resources=["anna", "ben", "die"])
    old = plan(("A", "saw", 0, 4, ["die", "anna"]))
    report = [{"job": "A", "operation": 0, "start": 0, "remaining": 3, "operator": "ben"}]
    with pytest.warns(DjspWarning):
        new = rows(replan(shop, old, 1, actual=report))
    assert (new["A"], new["B"], new["C"]) == ((0, 4, "die", "ben"), (1, 2, "anna"), (4, 5, "die"))


def test_an_unknown_name_sets_nobody_free():
    report = [{"job": "A", "operation": 0, "start": 0, "remaining": 3, "resources": "Ana"}]
    with pytest.warns(DjspWarning, match="no resource .Ana"):
        assert replan(ALONE, IN_TURN, 1, actual=report).schedule == IN_TURN


@pytest.mark.filterwarnings("ignore:.*is checked in place of")
def test_an_overload_in_the_past_stands_and_binds_until_its_last_work_ends():
    shop = replace(ALONE, jobs=[A, B, job("C", "saw", 1, "anna")])
    report = [
        {"job": "A", "operation": 0, "start": 0, "remaining": 2},
        {"job": "B", "operation": 0, "start": 1, "remaining": 4},
    ]
    with pytest.warns(DjspWarning, match="held anna, at the same time as job B"):
        result = replan(shop, IN_TURN, 2, actual=report)
    assert rows(result) == {"A": (0, 4, "anna"), "B": (1, 6, "anna"), "C": (6, 7, "anna")}
    assert replan(shop, result.schedule, 3).schedule == result.schedule


def test_a_report_without_names_takes_the_units_that_were_free():
    report = [
        {"job": "A", "operation": 0, "start": 0, "remaining": 3},
        {"job": "B", "operation": 0, "start": 0, "end": 3},
        {"job": "C", "operation": 0, "start": 3, "remaining": 2},
    ]
    new = rows(replan(CREW, WELDING, 5, actual=report))
    assert new == {"A": (0, 8, "welder#2"), "B": (0, 3, "welder#1"), "C": (3, 7, "welder#1")}


def test_a_work_list_tells_who_did_it(tmp_path):
    shop = replace(ALONE, jobs=[job("A", "saw", 4, "anna", "ben"), B])
    djsp.write(replace(IN_TURN, instance=shop), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    header, *lines = book["Work lists"].rows
    line = dict(zip((cell.value for cell in header), lines[0], strict=True))
    line["resources"].value, line["actual start"].value = "ben", 0
    book.save(path)
    assert rows(replan(shop, path, 1)) == {"A": (0, 4, "ben"), "B": (1, 4, "anna")}


def test_a_plan_from_before_the_book_had_operators_is_taken_over():
    old = plan(("A", "a", 0, 4), ("B", "b", 0, 4), ("C", "c", 2, 6))
    with pytest.raises(InputError, match="resource-overload"):
        replan(CREW, old, 1)
    with pytest.warns(DjspWarning):
        new = rows(replan(CREW, old, 1, accept_edits=True))
    assert ({new["A"][2], new["B"][2]}, new["C"][:2]) == ({"welder#1", "welder#2"}, (4, 8))


def test_running_work_counts_against_a_crew_that_has_shrunk():
    old = plan(("A", "a", 0, 4, ["welder#2"]), ("B", "b", 2, 6, ["welder#1"]))
    shop = replace(CREW, jobs=WELDS[:2], resources=["welder"])
    with pytest.warns(DjspWarning):
        assert rows(replan(shop, old, 1, accept_edits=True))["B"] == (4, 8, "welder")


def test_work_from_before_a_moved_origin_still_holds_its_operator():
    yesterday = replace(ALONE, clock=Clock("hours", datetime(2027, 1, 4, 6)))
    today = replace(ALONE, clock=Clock("hours", datetime(2027, 1, 4, 8)))
    result = replan(today, replace(IN_TURN, instance=yesterday), 0)
    assert rows(result) == {"A": (-2, 2, "anna"), "B": (2, 5, "anna")}


def test_the_command_takes_an_absent_operator(cli):
    djsp.write(CREW, "shop.json")
    djsp.write(replace(WELDING, instance=CREW), "plan.csv")
    command = "replan", "shop.json", "plan.csv", "--now", 4, "-m", "exact", "--down"
    assert "with welder#1" in cli(*command, "welder#2=9").out
    assert "The resources are welder." in cli(*command, "weldor=9").err
