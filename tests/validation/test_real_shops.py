"""What the validator says of real shops, case by case."""

import random
from dataclasses import replace
from datetime import date

import networkx as nx
import pytest

import djsp
from djsp import Calendar, DjspWarning, Instance, Job, Machine, Operation, Schedule, Shift
from djsp import ScheduledOperation as Row
from djsp.model import MachineOrders
from djsp.testing import assert_valid
from djsp.validation import (
    assignment,
    check,
    disjunctive_graph,
    find_violations,
    order_matching,
    timed,
)
from support.by_the_tick import unnamed
from support.workshop import ROWS, WORKSHOP, changed


def faults(rows, shop=WORKSHOP):
    return [str(violation) for violation in check(shop, Schedule(rows)).violations]


def test_a_report_has_every_objective_and_the_path_through_a_part():
    report = check(WORKSHOP, Schedule(ROWS), objective="tardiness")
    assert (report.makespan, report.compact_makespan, report.value) == (34, 34, 8)
    assert report.objectives == {"lateness": 4, "tardiness": 8, "late-jobs": 3}
    assert report.critical_path == (ROWS[0], ROWS[2], ROWS[3])
    assert report.critical_links == ("changeover 1, closed time", "part A, wait 2", "closed time")
    assert 0 < report.lower_bound <= 8


@pytest.mark.parametrize(
    ("index", "fields", "code", "words"),
    [
        (0, {"start": 6, "end": 9}, "short-changeover", "first changeover, to alu, takes 1."),
        (1, {"end": 15}, "wrong-duration", "has 8 of its machine's working time, but takes 9."),
        (1, {"machine": "mill#3"}, "wrong-machine", "factory North has only mill#1 and mill#2."),
        (2, {"machine": "saw"}, "wrong-duration", "but takes 3 on machine saw."),
        (2, {"machine": "mill#1"}, "wrong-machine", "but needs saw or laser."),
        (2, {"start": 11, "end": 12}, "before-part", "1 before job A, which it comes after,"),
        (3, {"start": 13, "end": 33}, "interrupted", "is closed from 14 (2027-01-04 14:00) to 30"),
    ],
)
def test_each_fault_is_named_once(index, fields, code, words):
    [found] = faults(changed(index, **fields))
    assert found.startswith(f"{code}: ") and words in found


def test_a_row_may_begin_and_end_in_closed_time():
    assert not faults(changed(3, start=20, end=34))
    shop = replace(WORKSHOP, jobs=[Job(0, [Operation("saw", 0)]), Job(1, [Operation("saw", 9)])])
    rows = [Row(0, 0, "North", "saw", 15, 20), Row(1, 0, "North", "saw", 6, 31)]
    assert not faults(rows, shop)
    assert faults(changed(0, rows, start=20, end=15), shop)


@pytest.mark.parametrize("time", [-1e300, -1e15, 1e15, 2**70, 1e300, float("nan")])
def test_absurd_times_are_faults(time):
    assert faults(changed(3, end=time)) and faults(changed(3, start=time))


def test_an_assignment_looks_ahead():
    """Both copies could take c, but d can follow only b."""
    changeovers = {("a", "d"): 9, ("c", "d"): 9}
    jobs = [Job(name, [Operation("mill", 2)]) for name in "bacd"]
    shop = Instance(jobs, machines=[Machine("mill", 2, changeovers=changeovers)])
    rows = [Row(job, 0, 0, "mill", t, t + 2) for job, t in zip("bacd", [0, 1, 3, 5], strict=True)]
    copies = {row.job: row.machine for row in check(shop, Schedule(rows)).schedule.operations}
    assert copies["b"] == copies["d"] != copies["a"] == copies["c"]
    [found] = faults(changed(2, rows, start=2, end=4), shop)
    assert "cannot be assigned to the 2 identical machines" in found


def test_an_assignment_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(assignment, "_STEPS", -(10**6))
    jobs = [Job(name, [Operation("mill", 2)]) for name in "bacd"]
    shop = Instance(jobs, machines=[Machine("mill", 2, changeovers={("a", "d"): 9, ("c", "d"): 9})])
    rows = [Row(job, 0, 0, "mill", t, t + 2) for job, t in zip("bacd", [0, 1, 3, 5], strict=True)]
    [found] = faults(rows, shop)
    assert "gave up, so there may be one. Name each row's machine" in found


@pytest.mark.parametrize("named_until", [0, 400])
def test_many_identical_machines_with_changeovers_are_assigned(named_until):
    draw, rows, jobs = random.Random(0), [], []
    changeovers = {(a, b): draw.choice([0, 3, 40]) for a in "abcdef" for b in "abcdef"}
    for copy in range(1, 31):
        end, last = 0, None
        for _ in range(60):
            family, duration = draw.choice("abcdef"), draw.randint(1, 20)
            start = end + changeovers.get((last, family), 0)
            end, last = start + duration, family
            machine = f"mill#{copy}" if start < named_until else "mill"
            rows.append(Row(len(jobs), 0, 0, machine, start, end))
            jobs.append(Job(len(jobs), [Operation("mill", duration)], family=family))
    shop = Instance(jobs, machines=[Machine("mill", 30, changeovers=changeovers)])
    assert not find_violations(shop, Schedule(rows))


def test_a_search_starts_from_a_plan_that_names_no_copy():
    start = Schedule(map(unnamed, ROWS))
    result = djsp.solve(WORKSHOP, "exact", objective="tardiness", start_from=start, workers=1)
    assert result.value <= 8
    assert {row.machine for row in result.schedule.operations} >= {"mill#1", "mill#2"}


def test_the_graph_has_parts_changeovers_and_closed_time():
    graph = disjunctive_graph(WORKSHOP, Schedule(ROWS))
    a, cut, milled = ("A", 0), ("C", 0), ("C", 1)
    assert graph.edges["source", a]["weight"] == 7
    assert graph.edges[a, cut] == {"kind": "part", "weight": 5}
    assert graph.edges[a, milled] == {"kind": "machine", "weight": 23}
    assert nx.dag_longest_path_length(graph) == 34
    untimed = disjunctive_graph(WORKSHOP)
    assert untimed.edges[a, cut] == {"kind": "part", "weight": 5}
    assert untimed.has_edge(a, ("B", 0)) and untimed.has_edge(("B", 0), a)


def orders(**lines):
    return MachineOrders({("North", name.replace("_", "#")): jobs for name, jobs in lines.items()})


def test_orders_are_timed_by_every_rule():
    assert timed(WORKSHOP, orders(mill_1="AC", mill_2="B", laser="C")) == Schedule(ROWS)
    assert timed(WORKSHOP, orders(mill="ABC", laser="C")).makespan == 34


@pytest.mark.parametrize(
    ("lines", "codes"),
    [
        ({"mill_1": "CA", "mill_2": "B", "laser": "C"}, ["cycle"]),
        ({"mill_1": "AC", "mill_2": "B"}, ["missing-operation"]),
        ({"mill_1": "AC", "mill_2": "B", "laser": "C", "saw": "C"}, ["duplicate-operation"]),
        ({"mill_1": "AC", "mill_3": "B", "laser": "C"}, ["wrong-machine", "missing-operation"]),
        ({"mill_1": "A", "mill_2": "B", "mill": "C", "laser": "C"}, ["wrong-machine"]),
    ],
)
def test_faulty_orders(lines, codes):
    assert [v.code for v in check(WORKSHOP, orders(**lines)).violations] == codes


def test_orders_that_outlast_the_calendar():
    once = Calendar([Shift([date(2027, 1, 4)], "06:00", "14:00")])
    jobs = [Job(name, [Operation("saw", 5)]) for name in "AB"]
    shop = replace(WORKSHOP, jobs=jobs, calendars={"day": once})
    [fault] = check(shop, orders(saw="AB")).violations
    assert fault.operations == (("B", 0),) and "too little working time" in fault.message


def test_orders_with_two_readings_take_the_one_without_a_cycle(monkeypatch):
    either = Operation(choices={"saw": 1, "laser": 2})
    jobs = [Job("A", [either, either]), Job("B", [Operation("laser", 1), Operation("saw", 1)])]
    shop, given = Instance(jobs, ["North"]), orders(saw="BA", laser="AB")
    with pytest.warns(DjspWarning, match="which machine does job A operation 0"):
        assert timed(shop, given).operations[0] == ("A", 0, "North", "laser", 0, 2)
    monkeypatch.setattr(order_matching, "_STEPS", -(10**6))
    assert "gave up, so there may be one" in check(shop, given).violations[0].message


def test_limits_on_an_objective():
    plan = Schedule(ROWS)
    assert_valid(WORKSHOP, plan, objective="late-jobs", max_value=3)
    with pytest.raises(AssertionError, match="the late-jobs value is 3, above the limit of 2"):
        assert_valid(WORKSHOP, plan, objective="late-jobs", max_value=2)
    with pytest.raises(djsp.InputError, match="no meaning for lateness"):
        assert_valid(WORKSHOP, plan, objective="lateness", max_gap=5)
    with pytest.raises(djsp.InputError, match="needs due dates"):
        check(Instance.from_routes([[(0, 1)]]), plan, objective="tardiness")
