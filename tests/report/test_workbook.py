"""A plan's workbook."""

import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from importlib import import_module

import openpyxl
import pytest

import djsp
from djsp import Clock, Instance, Job, Machine, Operation, Schedule
from support.files import with_notes, workbook
from support.pictures import after_a_breakdown, changed, dispatched, plant, workshop
from support.real_shops import real_shop_case


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.xlsx"


@pytest.fixture
def written(path):
    def write(value):
        djsp.write(value, path, force=True)
        return openpyxl.load_workbook(path)

    return write


def rows(sheet):
    return list(sheet.values)


def january(day, hour=0):
    return datetime(2027, 1, day, hour)


def test_it_opens_on_the_orders_with_the_late_ones_first(written):
    book = written(workshop())
    assert book.sheetnames == ["Orders", "North", "Work lists", "Load", "Late jobs", "Summary"]
    assert [row[:5] for row in rows(book.active)] == [
        ("order", "promised", "due", "days late", "mostly waited for"),
        ("B", january(5, 8), january(4, 14), 0.75, "queue at mill"),
        ("D", january(5, 11), january(4, 20), 0.625, "part B"),
        ("A", january(4, 12), january(4, 12), 0, None),
        ("C", january(11, 8), january(11, 18), 0, None),
    ]


def test_a_late_job_s_time_is_given_by_cause(written):
    assert [(row[0], *row[3:]) for row in rows(written(workshop())["Late jobs"])[:3]] == [
        ("late job", "late by", "queues", "changeovers", "parts", "its own length"),
        ("B", 18, 22, 1, 0, 3),
        ("D", 15, 0, 0, 26, 3),
    ]


def test_each_machine_s_work_list_begins_a_page_of_a4(written):
    sheet = written(workshop())["Work lists"]
    assert rows(sheet)[2][:7] == (
        *("mill#1", january(4, 13), january(5, 8)),
        *("B", 0, 3, "steel to alu: 1"),
    )
    assert [row[0] for row in rows(sheet)[1:]] == ["mill#1", "mill#1", "mill#2", "bench", "bench"]
    assert [line.id for line in sheet.row_breaks.brk] == [3, 4]
    setup = sheet.page_setup
    assert (setup.paperSize, setup.fitToWidth or 1, setup.fitToHeight) == (9, 1, 0)
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.print_title_rows == "$1:$1"


def test_the_load_is_split_at_monday_and_set_against_open_hours(written):
    assert [row[1:] for row in rows(written(workshop())["Load"])[1:6]] == [
        ("mill#1", january(4), 40, 9, 1, 30, 0.25),
        ("mill#1", january(11), 40, 0, 0, 40, 0),
        ("mill#2", january(4), 40, 8, 0, 32, 0.2),
        ("mill#2", january(11), 40, 2, 0, 38, 0.05),
        ("bench", january(4), 162, 3, 0, 159, pytest.approx(3 / 162, abs=1e-6)),
    ]


def test_without_an_origin_weeks_are_numbered(written):
    sheet = written(plant(Clock("days")))["Load"]
    assert [row[1:5] for row in rows(sheet)[3:5]] == [("mill", 1, 168, 96), ("mill", 2, 168, 48)]


def test_without_a_unit_the_sheets_say_what_to_give(written):
    book = written(plant())
    assert rows(book["Orders"])[1][:5] == ("B-2", 9, 8, 1, "queues, longest at saw")
    assert "--origin" in rows(book["Orders"])[-1][0]
    assert rows(book["Load"])[1][1:5] == ("saw", "whole plan", 9, 5)
    assert "--time-unit" in rows(book["Load"])[-1][0]


def test_a_due_date_off_the_calendar_stays_a_number(written):
    shop = Instance([Job("A", [("saw", 1)], due=10**9)], clock=Clock("days", january(4)))
    assert rows(written(dispatched(shop))["Orders"])[1][:4] == ("A", january(5), 10**9, 0)


def test_an_invalid_schedule_promises_nothing_without_saying_so(written):
    assert "not valid" in rows(written(changed(workshop(), 1, start=5))["Orders"])[-1][0]


def test_what_is_too_large_is_left_out_with_a_note(written, monkeypatch):
    monkeypatch.setattr(import_module("djsp.report.workbook.work_lists"), "MOST_OPERATIONS", 4)
    monkeypatch.setattr(import_module("djsp.report.workbook.sheets"), "MOST_ROWS", 5)
    book = written(workshop())
    assert "past 4 operations" in rows(book["Work lists"])[-1][0]
    assert "past 5 rows" in rows(book["Load"])[-1][0]


def test_labels_stay_text_in_every_sheet(written, path):
    names = ["=1+1", "-2", "@A1", "#N/A", "007", "a\r\nb", "=" + "long " * 20]
    jobs = [
        Job(name, [Operation(name, 2), Operation(names[0], 1)], due=1, family=name, after=names[:n])
        for n, name in enumerate(names)
    ]
    machines = [Machine(name, changeovers={(names[0], name): 1}) for name in names]
    result = dispatched(Instance(jobs, names[:2], names[0], machines, Clock()))
    book = written(result)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["Orders"].row_dimensions[2].height == 60  # The long name is wrapped.
    assert {*names[:5]} <= {row[0] for row in rows(book["Orders"])}
    assert with_notes(djsp.read_schedule, path, result.instance) == (result.schedule, "")


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_of_a_random_shop_reads_back_and_its_load_is_its_work(written, path, seed):
    shop, objective = real_shop_case(seed, jobs=6, route=3)
    result = dispatched(shop, objective)
    book = written(result)
    assert with_notes(djsp.read_schedule, path, shop) == (result.schedule, "")
    routes = {job.name: job.operations for job in shop.jobs}
    work = sum(
        shop.choices_in(routes[job][place], factory)[shop.machine(machine).name]
        for job, place, factory, machine, *_ in result.schedule.operations
    )
    assert sum(row[4] or 0 for row in rows(book["Load"])[1:]) == pytest.approx(work)


def test_the_schedule_offers_pins_and_keeps_those_that_are_set(written, path):
    plan = replace(workshop(), pinned={("B", 0)})
    assert [row[8] for row in rows(written(plan)["North"])][:4] == ["pinned", None, "yes", None]
    djsp.write(plan, path.with_suffix(".csv"))
    for file in path, path.with_suffix(".csv"):
        assert djsp.read_schedule(file, plan.instance).pinned == plan.pinned


@pytest.mark.parametrize("title", ["Orders", "Load"])
def test_another_program_s_sheet_is_read_under_any_title(path, title):
    plan = plant()
    table = [plan.operations[0]._fields, *plan.operations]
    path.write_bytes(workbook(**{title: table, "Notes": [["by hand"]]}))
    assert with_notes(djsp.read_schedule, path, plan.instance)[0] == plan


def test_an_empty_schedule_has_its_factory_and_the_summary(written):
    assert written(Schedule([])).sheetnames == ["Factory 0", "Summary"]


def test_a_real_shop_s_workbook_is_a_start_for_solve_without_a_warning(cli):
    djsp.write(workshop().instance, "shop.json")
    djsp.write(workshop(), "plan.xlsx")
    options = "--start-from", "plan.xlsx", "--strict", "--method", "exact"
    outcome = cli("solve", "shop.json", *options)
    assert (outcome.status, outcome.err) == (0, "")


@pytest.fixture
def edited(written, path):
    """The row of job A, from 0 to 6, and the warnings, once its cells have these values."""

    def edit(**cells):
        book = written(workshop())
        headers = [cell.value for cell in book["North"][1]]
        for header, value in cells.items():
            book["North"].cell(2, headers.index(header) + 1).value = value
        book.save(path)
        schedule, notes = with_notes(djsp.read_schedule, path, workshop().instance)
        assert set(schedule.operations[1:]) == set(workshop().operations[1:])
        return schedule.operations[0][4:], notes

    return edit


def test_a_time_may_be_edited_as_a_number_or_as_a_date(edited):
    assert edited() == ((0, 6), "")
    assert edited(end_time=january(4, 13)) == edited(end=7) == ((0, 7), "")
    assert edited(start_time=january(4, 7), end=7) == ((1, 7), "")
    assert edited(start_time=january(4, 7)) == edited(start=None, start_time=january(4, 7))
    with pytest.raises(djsp.InputError, match="Correct one of them"):
        edited(end_time=january(4, 13), end=8)


def test_a_row_that_is_moved_by_its_start_takes_its_end_along(edited):
    times, notes = edited(start_time=january(4, 10), pinned="yes")
    assert times == (4, 26) and "its end follows" in notes
    assert edited(start_time=january(6, 6))[0] == (48, 54)
    assert edited(start_time=january(4, 7))[0] == (1, 6)


def test_a_valid_plan_s_workbook_does_not_wait_for_networkx(path):
    djsp.write(workshop().instance, shop := path.with_name("shop.json"))
    djsp.write(workshop(), plan := path.with_name("plan.json"))
    script = (
        "import sys, djsp; shop, plan, path = sys.argv[1:]; "
        "djsp.write(djsp.read_schedule(plan, djsp.read(shop)), path); "
        "sys.exit('networkx' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, shop, plan, path], check=True)


def test_a_replan_opens_on_the_promises_that_changed(written):
    book = written(after_a_breakdown())
    assert rows(book.active)[:2] == [
        ("order", "change", "by (hours)", "promised before", "promised", "due", "days late"),
        ("A", "slipped", 6, january(4, 14), january(4, 20), january(4, 15), pytest.approx(5 / 24)),
    ]
    assert "Machine saw is down until 2027-01-04 14:00." in [row[0] for row in rows(book.active)]
    assert rows(book["Moves"])[1] == ("A", "1", "mill", january(4, 10), "mill", january(4, 16))
