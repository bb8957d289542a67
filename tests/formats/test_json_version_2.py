"""Real shops in djsp's own JSON."""

import json
from copy import deepcopy
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import djsp
from djsp import Calendar, Job, Machine, Operation
from djsp.formats import json_schema
from djsp.formats.registry import INSTANCE_WRITERS
from djsp.model.features import Feature
from support.data import DATA, ROOT, needs_data
from support.files import refusal, with_notes
from support.real_shops import random_real_shop, real_shop_case

PLANT = json.loads((ROOT / "tests/released/v2/instance.json").read_text())
SCHEMA = Draft202012Validator(json_schema("instance"))
STEP = {"machine": "saw", "duration": 3}


def changed(path, value):
    """The sample with one value replaced, at a path such as "jobs.0.weight"."""
    *outer, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    document = part = deepcopy(PLANT)
    for key in outer:
        part = part[key]
    part[last] = value
    return json.dumps(document)


def test_every_mix_of_features_reads_back_equal_and_meets_the_schema(tmp_path):
    path = tmp_path / "shop.json"
    for seed in range(60):
        shop, _ = real_shop_case(seed, machines=3, unit=[1, 0.1][seed % 2])
        djsp.write(shop, path)
        again, _ = with_notes(djsp.read, path)
        assert (again, again.machines, again.features) == (shop, shop.machines, shop.features)
        SCHEMA.validate(json.loads(path.read_text()))


def test_a_shop_that_needs_no_more_is_written_as_version_1(read, tmp_path):
    job = {"weight": 1, "after": [], "operations": [{"choices": [STEP], "wait": 0, "pause": True}]}
    document = {"version": 2, "machines": [{"name": "saw", "count": 1}], "jobs": [job]}
    djsp.write(read(json.dumps(document)), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (
        '{\n  "format": "djsp-instance",\n  "version": 1,\n  "name": "shop",\n  "factories": 1,\n'
        '  "jobs": [\n    {"name": 0, "operations": [{"machine": "saw", "duration": 3}]}\n  ]\n}\n'
    )


def test_version_1_keeps_its_meaning_and_names_what_it_leaves_out(noted, refused):
    job = {"weight": "12 kg", "after": ["B"], "operations": [STEP | {"wait": 5}]}
    document = {"version": 1, "calendar": "day", "machines": ["idle"], "jobs": [job]}
    instance, notes = noted(json.dumps(document))
    assert (instance.features, instance.machines) == ((), ("idle", "saw"))
    assert [line.split('"')[1] for line in notes.splitlines()] == [
        *("calendar", "weight", "after", "wait", "12 kg")
    ]
    assert notes.count('Write "version": 2') == 4
    assert not SCHEMA.is_valid(document)
    for fields in [
        {"machines": [{"name": "saw"}]},
        {"jobs": [{"operations": [{"choices": [STEP]}]}]},
    ]:
        assert 'Write "version": 2' in refused(json.dumps(document | fields))


def test_without_a_version_every_field_is_read(noted):
    unversioned = {name: value for name, value in PLANT.items() if name != "version"}
    assert noted(json.dumps(unversioned)) == (noted(json.dumps(PLANT))[0], "")


def test_factories_that_only_machines_and_choices_mention(read):
    machines = [{"name": "saw", "count": {"North": 2, "East": 1}}, "mill"]
    choices = [STEP, {"machine": "mill", "duration": {"South": 1}}]
    document = {"machines": machines, "jobs": [{"operations": [{"choices": choices}]}]}
    assert read(json.dumps(document)).factories == ("South", "North", "East")


def test_like_factories_can_be_given_another_number(read, refused, tmp_path):
    shop = random_real_shop(1, ["choices", "changeovers", "shifts", "waits", "after"], factories=1)
    djsp.write(shop, tmp_path / "alike.json")
    assert read((tmp_path / "alike.json").read_text(), factories=3) == shop.with_factories(3)
    assert "2 factories one by one" in refused(json.dumps(PLANT), factories=3)


@pytest.mark.parametrize("day", ["09.01.2027", "2027/01/09", "9 Jan 2027"])
def test_an_extra_shift_s_date_is_spelt_as_any_other(noted, day):
    text = changed("calendars.day.shifts.1.days.0", day)
    assert noted(text) == noted(json.dumps(PLANT))
    SCHEMA.validate(json.loads(text))


def test_a_shift_without_days_is_daily(read):
    shop = read(changed("calendars.night.shifts.0", {"from": "22:00", "to": "24:00"}))
    assert len(shop.calendars["night"].shifts[0].days) == 7


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("machines.1.cuont", 2, '"cuont" of a machine is not used. Did you mean "count"?'),
        ("machines.2.changeovers.0.cost", 2, '"cost" of a changeover'),
        ("calendars.day.holidays", [], '"holidays" of a calendar'),
        ("calendars.day.shifts.0.name", 1, '"name" of a shift'),
        ("jobs.1.operations.0.choices.1.cost", 1, '"cost" of a choice'),
        ("jobs.1.operations.1.release", "2026-12-01", "before the origin counts as time 0"),
        ("jobs.0.family", "Alu", '"Alu", "alu" differ only in case'),
        ("machines.2.changeovers", [{"from": 1, "to": 2, "time": 3}], "no changeover applies"),
        ("machines.2.changeovers.0.from", "*", '"*" in a changeover is read as a family'),
        ("jobs.1.operations.1.family", "stel", 'family "stel". Did you mean "steel"?'),
        ("machines.2.changeovers.0.to", "alum", 'family "alum". Did you mean "alu"?'),
        ("jobs.0.operations.0.wait", False, 'does not allow "False" as jobs[0].operations[0].wait'),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(noted, path, value, words):
    _, notes = noted(changed(path, value), "shop.json")
    assert words in notes
    assert "shop.json" in notes


def test_spare_families_and_calendars_get_a_warning_only_if_none_is_used(noted):
    document = {
        "calendars": {"used": {"closed": [[1, 2]]}, "spare": {}},
        "calendar": "used",
        "machines": [{"name": "saw", "changeovers": [{"from": "P1001", "to": "P1002", "time": 1}]}],
        "jobs": [{"name": name, "operations": [STEP]} for name in ("P1001", "P1003")],
    }
    assert noted(json.dumps(document))[1] == ""
    assert "no machine uses a calendar" in noted(json.dumps(document | {"calendar": None}))[1]


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("jobs.0.after", ["gearbox"], "cycle: housing after gearbox after housing"),
        ("jobs.0.after", ["lid"], "job housing comes after job lid, which is unknown"),
        ("jobs.0.after", "lid", "jobs[0].after: found"),
        ("jobs.0.weight", -1, "job housing: the weight is -1, which is negative"),
        ("jobs.0.name", "", "jobs[0]: a job's name"),
        ("jobs.0.operations.0.machine", "mil", 'jobs[0].operations[0]: unknown machine "mil"'),
        ("jobs.0.operations.0.wait", -1, "job housing operation 0: the wait is -1"),
        ("jobs.0.operations.0.pause", "no", "job housing operation 0: pause is"),
        ("jobs.0.operations.0.release", "soon", "jobs[0].operations[0].release"),
        ("jobs.0.operations.0.choices", [STEP], "jobs[0].operations[0]: an operation has"),
        ("jobs.1.operations.0.choices", [], "jobs[1].operations[0].choices: give a list"),
        ("jobs.1.operations.0.choices.1", "laser", "operations[0].choices[1]: a choice must"),
        ("jobs.1.operations.0.choices.1.machine", 7, 'choices[1]: unknown machine "7"'),
        ("jobs.1.operations.0.choices.1", STEP, "machine saw is among its choices twice"),
        ("jobs.1.operations.1.duration", 9, "job gearbox operation 1 may not pause"),
        ("machines.1", {"count": 2}, 'machines[1]: a machine must have a "name"'),
        ("machines.1.calendar", "late", "machine laser: the calendar is late, which is unknown"),
        ("machines.1.calendar", {"closed": []}, "machines[1].calendar: give a name"),
        ("machines.2.count", {"North": 0}, "machine mill: its count is 0 in every factory"),
        ("machines.2.count", 1001, "the count is 1001. Give a whole number from 0 to 1,000"),
        ("machines.2.count", {"East": 1}, "machine mill: the count: factory East is unknown"),
        ("machines.2.changeovers.1", {"to": "a", "time": 1}, "machines[2].changeovers[1]: a"),
        ("machines.2.changeovers.1.time", -1, "machines[2].changeovers[1]: the time is -1"),
        ("machines.2.changeovers.1", {"from": None, "to": "alu", "time": 2}, "an earlier entry"),
        ("calendar", "late", "the calendar is late, which is unknown"),
        ("calendars", [], "calendars: found a list"),
        ("calendars.day.shifts", [], "calendar day never opens"),
        ("calendars.day.shifts.0.to", "2 pm", 'calendars["day"].shifts[0]: a shift\'s start or'),
        ("calendars.day.shifts.0.days", ["mo"], 'calendars["day"].shifts[0]: a shift\'s day'),
        ("calendars.day.closed", ["2027-01-06"], 'calendars["day"].closed[0]: a closed period'),
        ("calendars.day.closed.0.1", "2027-02-30", 'calendars["day"].closed[0]: "2027-02-30"'),
        ("calendars.day.closed.0.1", 3, "calendar day: the closed period from 2027-01-05"),
        ("origin", None, "Give --origin"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_one_line_that_names_the_file_and_the_place(cli, path, value, words):
    Path("shop.json").write_text(changed(path, value))
    status, out, err = cli("solve", "shop.json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: shop.json")
    assert words in err


FEATURES = {
    Feature.CHOICES: {"operation": {"choices": {0: 3, 1: 4}}},
    Feature.COUNTS: {"machines": [Machine(0, count=2), 1]},
    Feature.CHANGEOVERS: {"machines": [Machine(0, changeovers={(None, 0): 2}), 1]},
    Feature.CLOSED_TIME: {"calendars": {"stop": Calendar(closed=[(1, 2)])}, "calendar": "stop"},
    Feature.WAITS: {"operation": {"wait": 2}},
    Feature.STEP_RELEASES: {"operation": {"release": 2}},
    Feature.ASSEMBLIES: {"job": {"after": [0]}},
    Feature.PERMUTATION: {"permutation": True},
    Feature.DEADLINES: {"job": {"deadline": 9}},
    Feature.RESOURCES: {"operation": {"needs": {"die": 1}}, "resources": ["die"]},
    Feature.SPARE_RESOURCES: {"resources": ["die"]},
    Feature.LONGEST_WAITS: {"operation": {"max_wait": 0}},
    Feature.NO_PAUSE: {"operation": {"pause": False}},
    Feature.FAMILIES: {"job": {"family": "alu"}},
    Feature.WEIGHTS: {"job": {"weight": 2}},
    Feature.SPARE_CALENDARS: {"calendars": {"stop": Calendar(closed=[(1, 2)])}},
}


def shop_with(operation=(), job=(), **terms):
    step = Operation(**{"choices": {1: 4}, **dict(operation)})
    return djsp.Instance([Job(0, [(0, 3), (1, 1)]), Job(1, [(0, 2), step], **dict(job))], **terms)


@pytest.mark.parametrize("suffix", INSTANCE_WRITERS)
def test_every_writer_keeps_a_feature_or_refuses_it_by_name(tmp_path, suffix):
    for feature in Feature:
        shop, path = shop_with(**FEATURES[feature]), tmp_path / f"{feature.name}{suffix}"
        assert shop.features == (feature,)
        try:
            djsp.write(shop, path)
        except djsp.InputError as error:
            assert f"cannot hold {feature.removesuffix(' that no machine uses')}" in str(error)
            assert suffix != ".json"
            assert not path.exists()
        else:
            assert with_notes(djsp.read, path)[0] == shop


@pytest.mark.parametrize(
    "limit", ["instance_json.writing.MAX_FILE_BYTES", "json_text.MAX_OPERATIONS"]
)
def test_a_file_that_could_not_be_read_again_is_not_written(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(f"djsp.formats.{limit}", 3)
    shop = shop_with(**FEATURES[Feature.CHOICES])
    assert "past the limit" in refusal(djsp.write, shop, tmp_path / "shop.json")


@needs_data
@pytest.mark.parametrize("name", ["tiny0", "t2-ps01", "plant40"])
def test_the_shared_real_shops_are_read_without_a_warning(name):
    instance, notes = with_notes(djsp.read, DATA / "plants" / f"{name}.json")
    assert (bool(instance.machine_details), notes) == (True, "")
