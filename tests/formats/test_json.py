"""djsp's own JSON, and its schemas."""

import json
from datetime import datetime

import jsonschema
import pytest

import djsp
from djsp.formats import json_schema, result_document
from support.files import with_notes
from support.shops import FEATURES, random_shop

JOB = {
    "name": "A-17",
    "release": 2,
    "due": 40,
    "factories": ["North", "South"],
    "delivery": {"South": 4},
    "operations": [
        {"machine": "saw", "duration": 3},
        {"machine": "mill", "duration": {"North": 5, "South": 4}},
    ],
}
DOCUMENT = {"format": "djsp-instance", "version": 1, "name": "two-plants"} | {
    "factories": ["North", "South"],
    "jobs": [JOB],
}


def text(job=None, **fields):
    return json.dumps(DOCUMENT | {"jobs": [JOB | (job or {})]} | fields)


def test_the_documented_instance_is_written_as_it_was_read(noted, tmp_path):
    instance, notes = noted(text())
    djsp.write(instance, tmp_path / "again.json")
    assert (json.loads((tmp_path / "again.json").read_text()), notes) == (DOCUMENT, "")


def test_only_operations_are_needed(read):
    instance = read('{"jobs": [{"operations": [{"machine": 0, "duration": 1}]}]}', factories=2)
    assert instance == djsp.Instance.from_routes([[(0, 1)]], 2)


def test_factories_that_are_only_mentioned(read):
    assert read(json.dumps({"jobs": [JOB]})).factories == ("North", "South")


def test_unknown_fields_are_named_at_every_level(noted):
    job = {"relase": 1, "operations": [{"machine": 0, "duration": 1, "colour": 2}]}
    _, notes = noted(text(job, shifts=[]))
    for words in ('"shifts"', '"colour"', '"relase" of a job is not used. Did you mean "release"?'):
        assert words in notes


def test_dates_and_the_clock(read, refused):
    dated = text({"due": "2027-01-04 08:30"}, origin="2027-01-04T06:00", time_unit="hours")
    assert read(dated).jobs[0].due == 2.5
    assert read(dated).clock == djsp.Clock("hours", datetime(2027, 1, 4, 6))
    assert "in hours, not minutes" in refused(dated, time_unit="minutes")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text()[:-20], "cut short"),
        (text(version=4), "Upgrade djsp"),
        (text(format="djsp-schedule"), "The instance comes first"),
        (text(factories=0), "number of factories is 0"),
        (text(jobs=[[1]]), "jobs[0]: a job must be an object"),
        (text({"operations": [{"machine": 1}]}), "jobs[0].operations[0]"),
        (text({"operations": [{"machine": 1, "duration": True}]}), "not a number"),
        (text({"operations": [{"machine": 1, "duration": float("nan")}]}), "not a number"),
        (text({"operations": [{"machine": [1, 2], "duration": 1}]}), "choice of machines"),
        (text({"factories": []}), "job A-17: no factory may take it"),
        (text({"delivery": {"East": 1}}), "factory East is unknown"),
        (text({"due": "2027-01-04"}), "--origin"),
        ('{"jobs": [], "jobs": []}', '"jobs" twice'),
    ],
    ids=lambda value: value[-25:],
)
def test_faults_are_named(refused, content, words):
    assert words in refused(content, "shop.json")


def test_what_we_write_meets_the_schemas(tmp_path):
    shop = random_shop(3, jobs=6, features=FEATURES)
    clock = djsp.Clock("hours", datetime(2027, 1, 4))
    instance = djsp.Instance(shop.jobs, shop.factories, machines=["idle"], clock=clock)
    djsp.write(instance, tmp_path / "shop.json")
    jsonschema.validate(json.loads((tmp_path / "shop.json").read_text()), json_schema("instance"))
    document = result_document(djsp.solve(instance, "milp", objective="lateness", workers=1))
    schema = json_schema("schedule")
    jsonschema.validate(document, schema)
    assert (
        {"objective", "value", "late_jobs", "origin"} <= set(document) <= set(schema["properties"])
    )


@pytest.mark.parametrize(
    ("kind", "document"),
    [
        ("instance", DOCUMENT | {"version": 4}),
        ("instance", {"jobs": [{"operations": [{"machine": 0, "duration": -1}]}]}),
        ("instance", {"jobs": [{"operations": [], "relase": 1}]}),
        ("schedule", {"makespan": 3}),
        ("schedule", {"operations": [{"job": 0}]}),
    ],
)
def test_the_schemas_refuse(kind, document):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, json_schema(kind))


def test_the_warnings_in_a_printed_result_raise_none():
    row = {"job": 0, "operation": 0, "factory": 0, "machine": 0, "start": 0, "end": 3}
    printed = {"operations": [row], "warnings": ['the column "operator" is not used.']}
    schedule, notes = with_notes(djsp.read_schedule, printed)
    assert (schedule.makespan, notes) == (3, "")
