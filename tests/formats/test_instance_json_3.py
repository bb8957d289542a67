"""Version 3 of the instance format: the objective, the time zone, and due dates as whole days."""

import json
from dataclasses import replace
from datetime import datetime
from importlib.resources import files

import jsonschema
import pytest

import djsp
from djsp import Clock, DjspWarning, InputError, Instance, Job, Operation

SCHEMA = json.loads(files("djsp.formats").joinpath("schemas/instance.schema.json").read_text())
PLAIN = Instance([Job("A", [Operation("saw", 5)], due=9)], name="shop")
STATED = [
    replace(PLAIN, objective="tardiness"),
    replace(PLAIN, objective="makespan"),
    replace(PLAIN, clock=Clock("minutes", datetime(2027, 3, 27, 22), "Europe/Berlin")),
]


def document(due, **fields):
    job = {"due": due, "operations": [{"machine": "saw", "duration": 5}]}
    return {"origin": "2027-03-27T00:00", "time_unit": "hours", "jobs": [job], **fields}


@pytest.mark.parametrize(
    ("fields", "due"),
    [
        ({"version": 1}, 24),
        ({"version": 2}, 24),
        ({"version": 3}, 48),
        ({}, 48),
        ({"time_zone": "Europe/Berlin"}, 47),
    ],
)
def test_a_due_day_is_its_end_from_version_3_on(fields, due):
    assert djsp.read(document("2027-03-28", **fields)).jobs[0].due == due
    assert djsp.read(document("2027-03-28T00:00", **fields)).jobs[0].due == 24


@pytest.mark.parametrize("instance", STATED)
def test_version_3_is_written_where_it_is_needed(instance, tmp_path):
    path = tmp_path / "shop.json"
    djsp.write(instance, path)
    written = json.loads(path.read_text())
    assert (written["version"], djsp.read(path)) == (3, instance)
    jsonschema.validate(written, SCHEMA)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(written | {"version": 2}, SCHEMA)
    djsp.write(PLAIN, path)
    assert json.loads(path.read_text())["version"] == 1


@pytest.mark.parametrize("instance", STATED)
@pytest.mark.parametrize("suffix", ["txt", "fjs", "csv", "tsv", "xlsx"])
def test_no_other_format_drops_them_in_silence(instance, suffix, tmp_path):
    instance = replace(instance, jobs=[Job(0, [Operation(0, 5)])], machines=())
    path = tmp_path / f"shop.{suffix}"
    if suffix in ("csv", "tsv", "xlsx"):
        djsp.write(instance, path)
        assert djsp.read(path) == instance
    elif instance.objective:
        with pytest.raises(InputError, match="cannot hold an objective"):
            djsp.write(instance, path)
    else:
        with pytest.warns(DjspWarning, match="the time zone"):
            djsp.write(instance, path)


def test_an_earlier_version_names_the_fields_that_it_lacks():
    with pytest.warns(DjspWarning, match='"objective" .* Write "version": 3'):
        assert djsp.read(document(5, version=2, objective="tardiness")).objective is None


def test_the_option_gives_or_replaces_the_zone():
    assert djsp.read(document("2027-03-29", version=2), time_zone="Europe/Berlin").jobs[0].due == 47
    with pytest.warns(DjspWarning, match="--time-zone replaces its time zone of Asia/Tokyo"):
        assert djsp.read(document(5, time_zone="Asia/Tokyo"), time_zone="UTC").clock.zone == "UTC"


def test_offsets_that_differ_are_refused_at_their_place():
    shifts = {
        "calendars": {"day": {"shifts": [{"from": "06:00", "to": "14:00"}]}},
        "calendar": "day",
    }
    stated = document("2027-03-29T14:00+02:00", origin="2027-03-26T06:00+01:00", **shifts)
    with pytest.raises(InputError, match=r"jobs\[0\].due: .* --time-zone"):
        djsp.read(stated)
    assert djsp.read(stated, time_zone="Europe/Berlin").jobs[0].due == 79
