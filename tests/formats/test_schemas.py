"""The schemas and the readers agree, on documents that are changed at random.

What meets a schema is read without a warning, unless it breaks a rule that no schema can
express. What does not meet it is refused, or read with a warning.
"""

import json
import random
import re
from collections import Counter

import pytest
from jsonschema import Draft202012Validator

import djsp
from djsp.formats import json_schema
from support.data import ROOT
from support.files import with_notes

CLOCK = {"origin": "2027-01-04T06:00", "time_unit": "hours"}
STEPS = [{"machine": "saw", "duration": 3}, {"machine": 7, "duration": {"N": 5, "S": 4.5}}]
JOB = {
    "name": "A",
    "release": 2,
    "due": "2027-01-05",
    "factories": ["N", "S"],
    "delivery": {"S": 4},
}
INSTANCE = {"format": "djsp-instance", "version": 1, "name": "shop", "factories": ["N", "S"]}
INSTANCE |= {
    **CLOCK,
    "machines": ["saw"],
    "jobs": [JOB | {"operations": STEPS}, {"operations": []}],
}
PLANT = json.loads((ROOT / "tests/released/v2/instance.json").read_text())
ROWS = [
    {"job": "A", "operation": 0, "factory": 0, "machine": "saw", "start": 0, "end": 3},
    {"job": "A", "operation": 1, "factory": 0, "machine": 7, "start": 3, "end": 7.5},
]
SCHEDULE = {"format": "djsp-schedule", "version": 1, "makespan": 7.5, "operations": ROWS, **CLOCK}
SCHEDULE |= {"late_jobs": [{"job": "A", "due": 1, "completion": 2, "lateness": 1}], "warnings": []}
SHOP = djsp.Instance([djsp.Job("A", [("saw", 3), (7, 4.5)])])
VALUES = [
    *(None, True, False, -1, 0, 1, 1.0, 2, 2.5, 1001, 1e15, -1e15, 10**20, "", " ", "1", "N", "x"),
    *("none", "Total", "#N/A", "M1 or M2", "[1, 2]", "h", "days", "optimal", "lateness", "1:30"),
    *("2027-01-04 09:00", "2027-02-30", "1.5", [], [1], [1.0], ["N"], ["N", "N"], [None], [[]]),
    *({}, {"N": 1}, {"N": -1}, {"N": None}),
]
# The rules that docs/formats.md names, by the words of their errors and warnings.
BEYOND_THE_SCHEMA = {
    "instance": r"have the same name|two jobs are named|is unknown\. The factories|no factory may"
    r"|not on the calendar|not a date|or a date\.|dates need a moment|taken to be minutes"
    r"|before the origin|unknown machine|which is unknown|in a cycle|never opens|closes nothing"
    r"|ends before it starts|no factory has a machine|may not pause|count is 0 in every|twice"
    r"|an earlier entry|no changeover applies|shifts need a moment|has no operations"
    r"|up to its last date|a shift's day is .\d|no machine uses|Give an IANA name",
    "schedule": r"not on the calendar|not a date|Write a date as|dates need a moment"
    r"|Correct one of them|made for \d+ factories|not always end minus start|are read|is not used"
    r"|are not used|go by their times|another origin|could be the|has the unit|Give an IANA name"
    r"|its numbers would fit",
}


def field_names(schema):
    parts = [schema, *schema["$defs"].values()]
    return [name for part in parts for name in part.get("properties", ())]


def changed(value, names, dice):
    if not isinstance(value, (list, dict)) or not value or dice.random() < 0.1:
        return dice.choice(VALUES)
    if isinstance(value, list):
        at, each = dice.randrange(len(value)), dice.random()
        seed = dice.random()  # The same change to every item, or to one.
        return [
            changed(item, names, random.Random(seed)) if each < 0.3 or place == at else item
            for place, item in enumerate(value)
        ]
    inner = [name for name in ("jobs", "operations", "calendars", "machines") if name in value]
    name = dice.choice(dice.choice([inner or list(value), list(value), names]))
    if dice.random() < 0.15:
        return {key: item for key, item in value.items() if key != name}
    return value | {name: changed(value.get(name), names, dice)}


@pytest.mark.parametrize(
    ("kind", "document", "tries", "read"),
    [
        ("instance", INSTANCE, 1500, djsp.read),
        ("instance", PLANT, 700, djsp.read),
        (
            "instance",
            PLANT | {"version": 3, "objective": "lateness", "time_zone": "UTC"},
            300,
            djsp.read,
        ),
        ("schedule", SCHEDULE, 1500, lambda path: djsp.read_schedule(path, SHOP)),
    ],
)
def test_the_schema_and_the_reader_agree(tmp_path, kind, document, tries, read):
    schema, dice, path = json_schema(kind), random.Random(1), tmp_path / "file.json"
    Draft202012Validator.check_schema(schema)
    validator, outcomes, disagreements = Draft202012Validator(schema), Counter(), []
    for _ in range(tries):
        variant = changed(document, field_names(schema), dice)
        if not isinstance(variant, dict):
            continue
        path.write_text(json.dumps(variant))
        try:
            said = with_notes(read, path)[1].splitlines()
        except djsp.InputError as error:
            said = [str(error)]
        valid = validator.is_valid(variant)
        outcomes[valid, bool(said)] += 1
        unexplained = [line for line in said if not re.search(BEYOND_THE_SCHEMA[kind], line)]
        if unexplained if valid else not said:
            disagreements.append((unexplained, variant))
    assert disagreements == []
    assert min(outcomes[True, False], outcomes[False, True]) > tries / 15
