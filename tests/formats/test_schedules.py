"""Schedules from other programs. A wrong one must reach the validator as it is."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import djsp
from djsp.formats import load_schedule
from support.files import refusal, saved, with_notes, workbook

SHOP = djsp.Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
ROWS = [(0, 0, 0, 0, 0, 3), (0, 1, 0, 1, 4, 6), (1, 0, 0, 1, 0, 4), (1, 1, 0, 0, 4, 5)]
FIELDS = djsp.ScheduledOperation._fields
PLAN = djsp.Schedule([djsp.ScheduledOperation(*row) for row in ROWS], instance=SHOP)
DATED = replace(SHOP, clock=djsp.Clock("hours", datetime(2027, 1, 4, 6)))


def table(rows, header=FIELDS):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def without(*names, rows=ROWS):
    kept = [index for index, name in enumerate(FIELDS) if name not in names]
    return table([[row[i] for i in kept] for row in rows], [FIELDS[i] for i in kept])


def document(rows, **fields):
    operations = [dict(zip(FIELDS, row, strict=True)) for row in rows]
    return json.dumps({**fields, "operations": operations}, indent=1)


@pytest.fixture
def load(tmp_path):
    return lambda content, instance=SHOP, **options: with_notes(
        djsp.read_schedule, saved(tmp_path, content, "plan"), instance, **options
    )


@pytest.mark.parametrize(
    "content",
    [
        table(ROWS[::-1]),
        table(ROWS, ["Job ID", "Step", "Plant", "Resource", "Start time (min)", "Finish"]),
        table([(*row[:5], row[5] - row[4]) for row in ROWS], [*FIELDS[:5], "duration"]),
        table([map(float, row) for row in ROWS]).replace(",", ";").replace(".", ","),
        table([(f"J{j}", o, f"F{f}", f"M{m}", s, e) for j, o, f, m, s, e in ROWS]),
        "Plan for Monday\n\n" + table(ROWS),
        without("factory"),
        without("operation"),
        without("machine", "end"),
        without("machine"),
        table([(j, o, f, "", s, e) for j, o, f, _, s, e in ROWS]),
        document(ROWS),
        document(ROWS).replace('"operations"', '"tasks"'),
        json.dumps(json.loads(document(ROWS))["operations"]),
        '{"job_sequences": [[0, 1], [1, 0]], "metadata": {}}',
        "0 1\r\n1 0",
        "# by machine\nMachine 1: 1, 0\nMachine 0: 0, 1\n",
        "[[0, 4], [0, 4]]",
        workbook(Plan=[FIELDS, *ROWS]),
    ],
    ids=lambda content: ascii(content[:40]) if isinstance(content, str) else "xlsx",
)
def test_the_same_plan_in_many_forms(load, content):
    assert load(content) == (PLAN, "")


@pytest.mark.parametrize(
    "content",
    [
        table([(j + 1, o + 1, f + 1, m + 1, s, e) for j, o, f, m, s, e in ROWS]),
        table([(j, 10 * o + 10, f, m, s, e) for j, o, f, m, s, e in ROWS]),
        "1 2\n2 1\n",
    ],
)
def test_numbering_from_one_is_noted(load, content):
    schedule, notes = load(content)
    assert schedule == PLAN
    assert "count from 1" in notes


@pytest.mark.parametrize(
    "rows",
    [
        [],
        ROWS[1:],
        ROWS[1::2],
        ROWS[2:],
        [*ROWS, ROWS[0]],
        [*ROWS, (2, 0, 0, 0, 9, 10)],
        [*ROWS, (0, -1, 0, 0, 9, 10)],
        [(0, 2, 0, 0, 0, 3), *ROWS[1:]],
        [(0, 0, 1, 2, -1.5, -7), *ROWS[1:]],
        [(*row[:2], 2, *row[3:]) for row in ROWS],
        [("ghost", 0, "Mars", "lathe", 0, 2.9999999)],
    ],
)
def test_a_wrong_plan_is_not_repaired(load, rows):
    for content in (table(rows), document(rows)):
        assert [tuple(row) for row in load(content)[0].operations] == rows


def test_one_job_in_a_factory_too_many_is_not_counting_from_one(load):
    rows = [(job, place, job + 1, *rest) for job, place, _, *rest in ROWS]
    schedule, _ = load(table(rows), SHOP.with_factories(2))
    assert {row.factory for row in schedule.operations} == {1, 2}


def test_without_operation_numbers_faults_stay_faults(load):
    wrong_machine, repeat = [(0, 0, 0, 5, 0, 3), *ROWS[1:]], [*ROWS, (0, 0, 0, 0, 9, 12)]
    for rows in (wrong_machine, repeat):
        assert [tuple(row) for row in load(without("operation", rows=rows))[0].operations] == rows


def test_without_operations_or_machines_the_times_give_the_order(load):
    schedule, notes = load(without("operation", "machine", rows=ROWS[::-1]))
    assert schedule == PLAN
    assert "go by their times" in notes
    assert "--column machine=" in refusal(load, without("operation", "machine", "end"))


def test_a_visit_of_no_length_comes_before_one_that_starts_with_it(load):
    shop = djsp.Instance.from_routes([[(0, 0), (0, 3)]])
    assert djsp.validate(shop, load("job,machine,start,end\n0,0,0,3\n0,0,0,0\n", shop)[0]).valid


@pytest.mark.parametrize("numbers", [(0, 1, 2, 3), (1, 2, 3, 4), (10, 25, 5, 40), (1, 3, 1, 4)])
def test_operation_numbers_that_run_on_or_have_gaps(load, numbers):
    schedule, notes = load(table([(r[0], n, *r[2:]) for r, n in zip(ROWS, numbers, strict=True)]))
    assert schedule == PLAN
    assert "read in that order" in notes


def test_one_slip_in_a_count_from_one_stays_a_slip(load):
    rows = [(r[0], n, *r[2:]) for r, n in zip(ROWS, (1, 2, 1, 9), strict=True)]
    assert [row.operation for row in load(table(rows))[0].operations] == [0, 1, 0, 8]


def test_names_for_factories_that_are_alike(load):
    rows = [(job, place, "NS"[job], *rest) for job, place, _, *rest in ROWS]
    schedule, notes = load(table(rows), SHOP.with_factories(2))
    assert [row.factory for row in schedule.operations] == [0, 0, 1, 1]
    assert '"N", "S" are read' in notes
    tied = djsp.Instance([replace(job, factories=[0]) for job in SHOP.jobs], 2)
    for shop in (SHOP, tied):
        assert [tuple(row) for row in load(table(rows), shop)[0].operations] == rows


def test_another_letter_case_matches_where_nothing_else_could_be_meant(load):
    shop = djsp.Instance([djsp.Job(name, [("saw", 1)]) for name in ("ab", "AB")], ["North"])
    schedule, notes = load("job,factory,machine,start\nab,NORTH,Saw,0\nAb,NORTH,Saw,1\n", shop)
    assert [(r.job, r.factory, r.machine) for r in schedule.operations] == [
        ("ab", "North", "saw"),
        ("Ab", "North", "saw"),
    ]
    assert '"Saw" is read as' in notes


def test_lines_and_the_claimed_makespan(load):
    assert load("Title\n\n" + table(ROWS))[0].lines == (4, 5, 6, 7)
    schedule, notes = load(document(ROWS, makespan=5, solver="x"))
    assert (schedule.lines, schedule.claimed_makespan) == ((5, 13, 21, 29), 5)
    assert '"solver"' in notes


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("dear reader", "A schedule is JSON"),
        (table(ROWS)[:-5], "line 5"),
        (table([(0, 0, 0, 0, "soon", 3)]), 'line 2, column "start"'),
        (table([(0, 0, 0, 0, "nan", 3)]), "the start is missing"),
        (table([(0, 0.5, 0, 0, 0, 3)]), "whole number"),
        (without("start"), "--column start="),
        (document([(0, 0, 0, 0, None, 3)]), 'operations[0], "start"'),
        (document([(0, 0, 0, 0, True, 3)]), "not a number"),
        (document(ROWS, version=2), "Upgrade djsp"),
        (document(ROWS, makespan="soon"), "the makespan"),
        ('{"jobs": []}', "looks like an instance"),
        ("0 1\n", "1 rows of jobs for 2 machines"),
        ("1 0\n0 1\n", "cycle"),
    ],
    ids=lambda value: ascii(value[-25:]),
)
def test_an_unreadable_plan_is_an_error(load, content, words):
    assert words in refusal(load, content)


def test_several_factories_must_be_told_apart(load):
    shop = SHOP.with_factories(2)
    assert "--column factory=" in refusal(load, without("factory"), shop)
    assert '"assignment"' in refusal(djsp.read_schedule, [[0, 3], [0, 4]], shop)
    by_starts = djsp.read_schedule({"starts": [[0, 3], [0, 4]], "assignment": [0, 1]}, shop)
    assert load("0\n0\n1\n1\n", shop)[0] == by_starts
    header = ["job", "machine", "start"]
    sheets = {
        "Factory_0": [header, (0, 0, 0), (0, 1, 3)],
        "Factory_1": [header, (1, 1, 0), (1, 0, 4)],
    }
    assert load(workbook(**sheets), shop)[0] == by_starts


def test_one_column_option_serves_instance_and_schedule(load):
    columns = {"duration": "Hours", "start": "Go", "schedule.job": "Ref"}
    assert load(table(ROWS, ["Ref", *FIELDS[1:4], "Go", "end"]), columns=columns) == (PLAN, "")


@pytest.mark.parametrize(
    "given",
    [np.array([[0.0, 4], [0, 4]]), [[0, 1], [1, 0]], pd.DataFrame(ROWS, columns=FIELDS), PLAN],
)
def test_python_values(given):
    assert djsp.read_schedule(given, SHOP) == PLAN


@pytest.mark.parametrize("content", ["0 4\n0 4\n", "0,4\n0,4\n", "0.0e+00 4.0e+00\n0.0 4.0\n"])
def test_a_matrix_of_starts_as_text(load, content):
    schedule, notes = load(content)
    assert schedule == PLAN
    assert "matrix of starts" in notes


def test_a_line_that_states_the_makespan(load):
    report = djsp.validate(SHOP, load("Makespan: 5\n0 1\n1 0\n")[0])
    assert [violation.code for violation in report.violations] == ["wrong-makespan"]
    schedule, notes = load(table(ROWS) + "makespan,6\n")
    assert schedule == PLAN
    assert '("makespan") is not used' in notes


def test_a_matrix_that_may_be_starts_or_orders():
    shop = djsp.Instance.from_routes([[(0, 1), (1, 1)], [(1, 1), (0, 1)]])
    assert 'format="orders"' in refusal(djsp.read_schedule, [[0, 1], [0, 1]], shop)
    assert djsp.read_schedule([[0, 1], [0, 1]], shop, format="starts").makespan == 2
    assert djsp.read_schedule([[0, 1], [0, 1]], shop, format="orders").makespan == 4


def test_a_cycle_stays_in_the_orders_for_the_validator():
    assert dict(load_schedule([[1, 0], [0, 1]], SHOP).orders) == {(0, 0): (1, 0), (0, 1): (0, 1)}


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_clock_times_read_back_with_and_without_the_origin(tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    djsp.write(replace(PLAN, instance=DATED), path)
    for instance in (DATED, SHOP, None):
        assert with_notes(djsp.read_schedule, path, instance) == (PLAN, "")
    earlier = replace(SHOP, clock=djsp.Clock("hours", datetime(2027, 1, 4)))
    schedule, notes = with_notes(djsp.read_schedule, path, earlier)
    assert schedule.makespan == 12
    assert "another origin" in notes


def test_clock_times_alone_or_edited(load, tmp_path):
    dated = [(*row[:4], *map(DATED.clock.moment, row[4:])) for row in ROWS]
    assert load(table(dated), DATED) == (PLAN, "")
    assert "--origin" in refusal(load, table(dated))
    djsp.write(replace(PLAN, instance=DATED), tmp_path / "plan.csv")
    edited = (tmp_path / "plan.csv").read_text().replace("2027-01-04 12:00", "2027-01-04 13:00")
    assert 'line 3, column "end_time"' in refusal(load, edited, DATED)


def test_a_sheet_to_each_factory(tmp_path):
    names = ["North/East", "north east", "Summary", "x" * 40]
    shop = djsp.Instance(SHOP.jobs, names)
    plan = djsp.Schedule([row._replace(factory=names[row.job]) for row in PLAN.operations], 6, shop)
    djsp.write(plan, tmp_path / "plan.xlsx")
    titles = openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    assert titles[1:5] == ["North East", "north east (2)", "Summary (2)", "x" * 31]
    assert with_notes(djsp.read_schedule, tmp_path / "plan.xlsx", shop) == (plan, "")
