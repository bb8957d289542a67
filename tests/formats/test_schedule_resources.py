"""A schedule's rows keep their resources in every format, and other programs' are read."""

import json
from dataclasses import dataclass, replace

import jsonschema
import numpy as np
import openpyxl
import pandas as pd
import pytest

import djsp
from djsp import (
    Calendar,
    DjspWarning,
    InputError,
    Instance,
    Job,
    Operation,
    Resource,
    Schedule,
    ScheduledOperation,
)
from djsp.formats.schema import json_schema

SHOP = Instance(
    [
        Job("A", [Operation("cell", 4, needs={"welder": 2, "die 7": 1}), Operation("saw", 2)]),
        Job("B", [Operation(choices=[("saw", 3, {"ann": 1}), ("saw", 5, {"bob": 1})])]),
    ],
    resources=[Resource("welder", 3), "die 7", "ann", Resource("bob", calendar="late")],
    calendars={"late": Calendar(closed=[(8, 10)])},
)
ROWS = [
    ("A", 0, 0, "cell", 0, 4, ("welder#1", "welder#3", "die 7")),
    ("A", 1, 0, "saw", 4, 6, ()),
    ("B", 0, 0, "saw", 6, 13, ("bob",)),
]
PLAN = Schedule(ROWS, instance=SHOP)
FIELDS = (*ScheduledOperation._fields, "resources")


@dataclass
class Task:
    job: str
    operation: int
    factory: int
    machine: str
    start: int
    end: int
    resources: tuple


def read_text(tmp_path, text, instance=SHOP):
    (tmp_path / "plan.csv").write_text(text)
    return djsp.read_schedule(tmp_path / "plan.csv", instance)


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx"])
@pytest.mark.parametrize("instance", [SHOP, None])
def test_a_file_keeps_them(tmp_path, suffix, instance):
    djsp.write(PLAN, path := tmp_path / f"plan.{suffix}")
    assert djsp.read_schedule(path, instance) == PLAN
    assert djsp.validate(SHOP, path).valid


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "names", [["a;b", "c"], ["a, b"], ["-"], ["=1+1", "x"], [7, 8], ["007"], ["[1]"], ["a", "A"]]
)
def test_any_name_comes_back(tmp_path, suffix, names):
    step = Operation("m", 1, needs=dict.fromkeys(names, 1))
    shop = Instance([Job("A", [step])], resources=names)
    plan = Schedule([("A", 0, 0, "m", 0, 1, names)], instance=shop)
    djsp.write(plan, path := tmp_path / f"plan.{suffix}")
    assert djsp.read_schedule(path, shop).operations == plan.operations


def test_json_lists_them_where_there_are_some_and_fits_the_schema(tmp_path):
    djsp.write(PLAN, tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    listed = [row.get("resources") for row in document["operations"]]
    assert listed == [["welder#1", "welder#3", "die 7"], None, ["bob"]]
    jsonschema.validate(document, json_schema("schedule"))
    document["operations"][2]["resources"] = "bob"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, json_schema("schedule"))


@pytest.mark.parametrize(
    "given",
    [
        ROWS,
        [row if row[6] else row[:6] for row in reversed(ROWS)],
        [(*row[:6], "; ".join(row[6]) or None) for row in ROWS],
        list(PLAN.operations),
        [Task(*row) for row in ROWS],
        [dict(zip(FIELDS, row, strict=True)) for row in ROWS],
        {"operations": [row._asdict() for row in PLAN.operations]},
        pd.DataFrame(row._asdict() for row in PLAN.operations),
        pd.DataFrame([(*row[:6], np.array(row[6])) for row in ROWS], columns=FIELDS),
    ],
)
def test_values_in_python_keep_them(given):
    assert djsp.read_schedule(given, SHOP) == PLAN


@pytest.mark.parametrize("kind", [list, tuple])
def test_lists_that_pandas_wrote_are_read(tmp_path, kind):
    frame = pd.DataFrame([(*row[:6], kind(row[6])) for row in ROWS], columns=FIELDS)
    assert read_text(tmp_path, frame.to_csv(index=False)) == PLAN


def test_names_as_people_type_them_are_read(tmp_path):
    text = 'job,operation,start,Resources\nA,0,0,"Welder 1, welder (3) + DIE 7"\nA,1,4,-\nB,0,6,Bob'
    with pytest.warns(DjspWarning, match="is read as the instance's"):
        assert read_text(tmp_path, text) == PLAN


def test_a_column_for_one_kind_of_resource_is_enough(tmp_path):
    text = "job,operation,start,operator\nA,0,0,welder#1;welder#3\nA,1,4,\nB,0,6,bob"
    assert read_text(tmp_path, text) == PLAN


def test_a_duration_tells_the_choice_and_its_hours(tmp_path):
    with pytest.warns(DjspWarning, match="working time"):
        plan = read_text(tmp_path, "job,operation,start,duration\nA,0,0,4\nA,1,4,2\nB,0,6,5")
    assert djsp.validate(SHOP, plan).schedule.operations[2] == PLAN.operations[2]


def test_a_start_alone_is_refused_where_the_choice_is_in_doubt(tmp_path):
    with pytest.raises(InputError, match="job B operation 0 may hold ann or bob"):
        read_text(tmp_path, "job,operation,start\nA,0,0\nA,1,4\nB,0,6")


def test_an_unknown_name_reaches_the_validator(tmp_path):
    text = "job,operation,start,end,resources\nA,0,0,4,\nA,1,4,6,\nB,0,6,9,eve"
    (found,) = djsp.validate(SHOP, read_text(tmp_path, text)).violations
    assert (found.code, found.lines) == ("wrong-resource", (4,))


def test_a_shop_without_resources_leaves_the_column_unused(tmp_path):
    shop = Instance.from_routes([[(0, 3)]])
    with pytest.warns(DjspWarning, match='"resources" is not used'):
        plan = read_text(tmp_path, "job,machine,start,resources\n0,0,0,ann", shop)
    assert plan.operations[0].resources == ()


def test_a_row_that_a_planner_moves_ends_by_its_operators_hours(tmp_path):
    shop = replace(SHOP, clock=djsp.Clock("hours", pd.Timestamp("2027-01-04").to_pydatetime()))
    djsp.write(replace(PLAN, instance=shop), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    headers, *_, last = book["Factory 0"].rows
    cells = {header.value: cell for header, cell in zip(headers, last, strict=True)}
    cells["start"].value, cells["pinned"].value = 7, "yes"
    book.save(path)
    with pytest.warns(DjspWarning, match="its end follows"):
        assert djsp.read_schedule(path, shop).operations[2][4:] == (7, 14)
