"""Other programs' schedules of a real shop."""

import json

import jsonschema
import pytest

import djsp
from djsp.formats import json_schema
from support.by_the_tick import unnamed
from support.files import refusal, saved, with_notes
from support.workshop import ROWS, WORKSHOP, changed, csv_text

PLAN = djsp.Schedule(ROWS, 34, WORKSHOP)
BARE = djsp.Schedule(map(unnamed, ROWS))
STARTS = [[7], [6], [12, 30]]


@pytest.fixture
def load(tmp_path):
    return lambda content: with_notes(
        djsp.read_schedule, saved(tmp_path, content, "plan"), WORKSHOP
    )


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx"])
def test_like_machines_read_back(tmp_path, suffix):
    djsp.write(PLAN, path := tmp_path / f"plan.{suffix}")
    assert with_notes(djsp.read_schedule, path, WORKSHOP) == (PLAN, "")
    if suffix == "json":
        jsonschema.validate(json.loads(path.read_text("utf-8")), json_schema("schedule"))


@pytest.mark.parametrize("spelling", ["mill #2", "MILL#2", "mill_2", "mill (2)", "mill#02"])
def test_other_spellings_of_a_copy_are_read_with_a_note(load, spelling):
    plan, notes = load(csv_text(changed(1, machine=spelling)))
    assert plan == PLAN and "is read as the instance's" in notes


def test_copies_may_count_from_zero_but_one_slip_is_kept(load):
    zeroed = [r._replace(machine=r.machine.replace("1", "0").replace("2", "1")) for r in ROWS]
    plan, notes = load(csv_text(zeroed))
    assert plan == PLAN and "count from 0" in notes
    slip = changed(0, machine="mill#0")
    assert load(csv_text(slip)) == (djsp.Schedule(slip), "")


def test_one_name_in_another_case_is_read_with_a_note(load):
    plan, notes = load(csv_text(changed(0, factory="NORTH")))
    assert plan == PLAN and '"NORTH" is read as the instance\'s' in notes


def test_what_is_left_out_follows_from_the_shop(load):
    assert load(csv_text(without=["end"])) == (PLAN, "")
    assert load(csv_text(without=["operation"])) == (PLAN, "")
    assert load(csv_text(without=["machine"])) == (BARE, "")
    plan, notes = load(csv_text(without=["factory"]))
    assert plan == PLAN and "names no factories" in notes


def test_a_duration_may_be_open_time_or_the_clocks(load):
    plan, notes = load(csv_text(without=["end"], duration=[3, 9, 1, 4]))
    assert plan == PLAN and "read as working time" in notes
    assert load(csv_text(without=["end"], duration=[3, 25, 1, 4])) == (PLAN, "")
    assert load(csv_text(duration=[3, 9, 1, 4])) == (PLAN, "")


def test_a_choice_is_never_guessed(load):
    assert "may be on machine saw or laser" in refusal(load, csv_text(without=["machine", "end"]))
    assert "may be on machine saw or laser" in refusal(load, json.dumps({"starts": STARTS}))


def test_starts_may_have_a_matrix_of_machines(load):
    machines = [["mill#1"], ["mill#2"], ["laser", "mill#1"]]
    assert load(json.dumps({"starts": STARTS, "machines": machines})) == (PLAN, "")
    short = json.dumps({"starts": STARTS, "machines": machines[:2]})
    assert "machines[2][0]: the machine is missing" in refusal(load, short)


@pytest.mark.parametrize(
    "text",
    [
        "-\nC\nA C\nB\n-\n-\n",
        "mill#1: A C\nmill#2: B\nlaser: C\n",
        "North/mill#1: A C\nNorth/mill#2: B\nNorth/laser: C\nSouth/laser: -\n",
        json.dumps({"orders": {"mill#1": ["A", "C"], "mill#2": ["B"], "North/laser": ["C"]}}),
    ],
)
def test_orders_have_a_line_to_each_copy(load, text):
    assert load(text) == (PLAN, "")


def test_headers_of_two_words_between_tabs(load):
    moments = [[WORKSHOP.clock.moment(row[side]) for row in ROWS] for side in (4, 5)]
    text = csv_text(**dict(zip(["Start Time", "End Time"], moments, strict=True)))
    assert load(text.replace(",", "\t")) == (PLAN, "")
