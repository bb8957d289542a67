"""What would change the plan gets a warning that says how."""

import json

import pytest

from support.files import workbook

ROWS = [["job", "machine", "duration"], ["A", "saw", 1]]
HARMS = {
    "double-book an operator": ["Operator", "Assigned to", "worker_id", "Mitarbeiter", "操作员"],
    "no time for setups": ["Teardown (min)", "Reinigung", "调机", "Duration (prep)"],
    "for one piece": ["Qty", "lotSize", "Menge", "数量"],
    "where there are several": ["Capacity", "Kapazität", "产能"],
    "before what it depends on": ["Successor", "Parent", "Nachfolger", "紧前工序"],
    "a machine is closed": ["Shifts", "Schichtplan", "班次"],
    "no time for changeovers": ["Changeover", "换型时间"],
    "start work too early": ["Start date", "Starttermin"],
    "overlook machines": ["Backup machine"],
    "in the wrong unit": ["Unit", "Einheit"],
    "miss due dates": ["Promised", "Need by", "Fällig am"],
}


@pytest.mark.parametrize(
    ("name", "harm"), [(name, harm) for harm, names in HARMS.items() for name in names]
)
def test_a_column_a_sheet_or_a_field(noted, name, harm):
    job = {"operations": [{"machine": 0, "duration": 1, name: 2}]}
    for content in [
        f"job,machine,duration,customer,{name}\nA,saw,1,Acme,2\n",
        workbook(Routes=ROWS, **{name: [["x"]]}),
        workbook(Routes=ROWS, More=[["name", name], ["x", 2]]),
        json.dumps({"jobs": [job]}),
    ]:
        (note,) = (line for line in noted(content)[1].splitlines() if "so the plan may" in line)
        assert harm in note
        assert "customer" not in note


@pytest.mark.parametrize(
    "name",
    [
        "Customer",
        "Prepared by",
        "Kunde",
        "客户名称",
        "Notes",
        "Weight (kg)",
        "Sales person",
        "Created time",
    ],
)
def test_a_harmless_column(noted, name):
    assert noted(f"job,machine,duration,{name}\nA,saw,1,2\n")[1].endswith(f'"{name}" is not used.')


def test_a_further_time(noted):
    assert "comes on top" in noted("job,machine,duration,Inspection time\nA,saw,1,2\n")[1]


def test_an_empty_column_changes_no_plan(noted):
    assert noted("job,machine,duration,operator\nA,saw,1,\n")[1].endswith("is not used.")


def test_the_release_of_a_later_step(noted):
    header = "job,op,machine,duration,release\n"
    assert "holds up the whole job" in noted(header + "A,2,mill,3,20\nA,1,saw,5,\n")[1]
    assert noted(header + "A,2,mill,3,\nA,1,saw,5,20\nB,1,saw,1,4\nB,2,mill,1,4\n")[1] == ""
