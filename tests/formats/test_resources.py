"""Resources and longest waits in JSON and in text, and the formats that cannot hold them."""

import json
from dataclasses import replace

import jsonschema
import pytest

import djsp
from djsp import Calendar, Instance, Job, Operation, Resource
from djsp.formats import json_schema
from support.data import DATA, needs_data
from support.files import refusal, with_notes

DOCUMENT = {
    "version": 3,
    "factories": ["North", "South"],
    "resources": [{"name": "welder", "count": {"North": 2, "South": 1}, "calendar": "day"}, "die"],
    "calendars": {"day": {"closed": [[480, 1440]]}},
    "jobs": [
        {
            "name": "A",
            "operations": [
                {"machine": "press", "duration": 30, "needs": {"die": 1}, "max_wait": 0},
                {
                    "choices": [
                        {"machine": "cell", "duration": 40, "needs": {"welder": 2}},
                        {"machine": "cell", "duration": 60},
                    ],
                    "needs": {"die": 1},
                },
            ],
        }
    ],
}
STEPS = [
    Operation("press", 30, needs={"die": 1}, max_wait=0),
    Operation(choices=[("cell", 40, {"welder": 2, "die": 1}), ("cell", 60, {"die": 1})]),
]
SHOP = Instance(
    [Job("A", STEPS)],
    ["North", "South"],
    resources=[Resource("welder", {"North": 2, "South": 1}, "day"), "die"],
    calendars={"day": Calendar(closed=[(480, 1440)])},
)
NO_WAIT = Instance([Job(0, [Operation(0, 1, max_wait=0), Operation(1, 1)])])
TOOLED = Instance([Job(0, [Operation(0, 1, needs={7: 1})])], resources=[7])
SPARE = Instance([Job(0, [Operation(0, 1)])], resources=["crane"])


def one_step(version=3, **fields):
    step = {"machine": "saw", "duration": 1, **fields}
    return {"version": version, "jobs": [{"operations": [step]}]}


def test_json_states_them():
    assert with_notes(djsp.read, DOCUMENT) == (SHOP, "")
    jsonschema.validate(DOCUMENT, json_schema("instance"))
    implied = {name: value for name, value in DOCUMENT.items() if name != "factories"}
    assert djsp.read(implied) == SHOP


@pytest.mark.parametrize("shop", [SHOP, NO_WAIT, TOOLED, SPARE])
def test_they_are_written_as_version_3(shop, tmp_path):
    djsp.write(shop, path := tmp_path / "shop.json")
    written = json.loads(path.read_text())
    assert (written["version"], with_notes(djsp.read, path)[0]) == (3, shop)
    jsonschema.validate(written, json_schema("instance"))
    for version in (1, 2):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(written | {"version": version}, json_schema("instance"))
    assert 'Write "version": 3' in refusal(djsp.read, written | {"version": 2})


@pytest.mark.parametrize("shop", [NO_WAIT, TOOLED])
@pytest.mark.parametrize("suffix", ["txt", "fjs"])
def test_text_cannot_hold_them(shop, suffix, tmp_path):
    assert "cannot hold" in refusal(djsp.write, shop, tmp_path / f"shop.{suffix}")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"needs": {"wleder": 1}}, '[0].needs: the resource "wleder" is unknown. Did you mean'),
        ({"needs": {"crane": 1}}, 'Add it to "resources"'),
        ({"needs": ["welder"]}, "[0].needs: found a list"),
        ({"needs": {"welder": 3}}, "job 0 operation 0 needs 3 of welder"),
        ({"needs": {"welder": 0.5}}, "job 0 operation 0: its need for welder is 0.5"),
        ({"wait": 5, "max_wait": 4}, "job 0 operation 0: the longest wait is 4"),
        ({"max_wait": "soon"}, "job 0 operation 0: the longest wait"),
    ],
)
def test_bad_json_is_told_with_its_place(fields, words):
    stated = one_step(**fields) | {"resources": [{"name": "welder", "count": 2}]}
    assert words in refusal(djsp.read, stated)


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("maxwait", 0, '"max_wait"'),
        ("noWait", True, '"max_wait"'),
        ("operator", "Ann", '"needs"'),
        ("tools", ["T1"], '"needs"'),
        ("setup_time", 5, "no time for setups"),
    ],
)
def test_an_unknown_field_that_binds_is_refused_until_it_is_left_out(name, value, advice):
    stated = one_step(**{name: value})
    stated["jobs"][0]["operations"].append({"machine": "saw", "duration": 1, name: None})
    message = refusal(djsp.read, stated)
    assert "jobs[0].operations[0]" in message and advice in message
    assert message.endswith(f"--column {name}=-.")
    assert with_notes(djsp.read, stated, columns={name: "-"})[1] == ""


@pytest.mark.parametrize("fields", [{"tools": []}, {"no_wait": False}, {"customer": "Acme"}])
def test_one_that_changes_no_plan_gets_a_warning(fields):
    assert "is not used" in with_notes(djsp.read, one_step(**fields))[1]


def test_other_programs_json_is_held_to_the_same_rule():
    stated = {"duration_matrix": [[1]], "machines_matrix": [[0]], "workers_matrix": [[3]]}
    assert "double-book an operator" in refusal(djsp.read, stated)
    step = {"operation": 0, "machine": 0, "duration": 1, "tool": 4}
    assert "double-book a tool" in refusal(djsp.read, {"operations": [step], "precedences": []})


WORKERS = "2 2 3\n2  1 1 2 1 5 3 6  2 1 1 2 4 2 2 1 7 2 8\n1  1 2 1 3 9\n"


@pytest.mark.parametrize("name", ["shop.fjsw", "shop.txt", "shop"])
@pytest.mark.parametrize("content", [WORKERS, WORKERS.replace("  ", "\r\n")])
def test_workers_are_choices(noted, name, content):
    first, second, third = ({f"worker {number}": 1} for number in (1, 2, 3))
    routes = [
        [[(0, 5, first), (0, 6, third)], [(0, 4, second), (1, 7, first), (1, 8, second)]],
        [[(1, 9, third)]],
    ]
    jobs = [Job(n, [Operation(choices=c) for c in route]) for n, route in enumerate(routes)]
    shop, notes = noted(content, name)
    assert (shop, notes) == (Instance(jobs, resources=[*first, *second, *third]), "")
    assert noted(content, name, factories=2)[0] == replace(shop, factories=2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (WORKERS.replace("3 9", "4 9"), "line 3: there is no worker 4"),
        (WORKERS.replace("3 9", "3"), "line 3: the counts do not match"),
        (WORKERS.replace("3 9", "3 -9"), "line 3: the duration -9 is negative"),
        (WORKERS.replace("2 2 3", "3 2 3"), "cut short"),
        (WORKERS.replace("2 2 3", "2 2 3000000"), "1 to 100,000 workers"),
    ],
)
def test_a_damaged_file_of_workers(refused, content, words):
    assert words in refused(content, "shop.fjsw")


@needs_data
def test_a_benchmark_with_workers_is_told_by_its_content(noted):
    shop, notes = noted((DATA / "operators" / "BrandimarteMk1.fjsw").read_bytes(), "mk1.txt")
    assert (shop.operation_count, len(shop.machines), len(shop.resources), notes) == (55, 6, 9, "")
    assert shop.jobs[0].operations[0].choices[1] == Operation(0, 5, needs={"worker 2": 1})


def test_info_tells_them_with_their_load(cli):
    djsp.write(SHOP, "shop.json")
    facts = json.loads(cli("info", "shop.json", "--json").out)
    welder, die = facts["resources"]
    assert (welder["count"], welder["calendar"]) == ({"North": 2, "South": 1}, "day")
    assert (welder["operations"], welder["load"]) == (1, {"least": 0, "most": 26.67})
    assert (die["operations"], die["load"]) == (2, {"least": 35, "most": 45})
    assert (facts["longest_waits"]["count"], facts["no_wait"], facts["choices"]) == (1, 1, None)
    text = cli("info", "shop.json").out
    assert "cell (40) with 2 × welder + die or cell (60) with die" in text
    assert "35 to 45" in text and "no machine uses it" not in text
