import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import djsp
from djsp.evaluation import gap as gap_module
from djsp.solving.run import solve_encoded
from support.schedules import SHOP, changed, random_schedule
from support.studies import ORDERS, in_a_row


@pytest.fixture(autouse=True)
def files(cli, monkeypatch):
    monkeypatch.delenv("GITHUB_ACTIONS", raising=False)
    djsp.write(SHOP, "shop.json")
    djsp.write(djsp.Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]]), "two.json")
    djsp.write(changed(4, start=4, end=9), "slow.json")
    djsp.write(ORDERS, "orders.json")


def test_each_instance_and_number_of_factories_is_a_case(cli):
    status, out, _ = cli("gap", "two.json", "-f", "1,2", "--runs", 2, "--iterations", 2, "--json")
    fixed = "instance", "factories", "method", "makespans", "optimum", "lower_bound", "gap_percent"
    assert status == 0
    assert [[case[field] for field in fixed] for case in json.loads(out)["cases"]] == [
        ["two", 1, "mbga", [6, 6], 6, 6, 0],
        ["two", 2, "mbga", [5, 5], 5, 5, 0],
    ]


def test_several_cases_are_summed_up(cli):
    out = cli("gap", "two.json", "-f", "1-2", "--iterations", 2, "--max-gap", 0).out
    assert out.endswith("2 cases, 2 with a proven optimum. Mean gap 0.00%. 0 failed --max-gap.\n")


@pytest.mark.parametrize(("limit", "status"), [(50, 0), (49, 1)])
def test_a_schedule_fails_past_the_limit(cli, limit, status):
    arguments = "--schedule", "slow.json", "--max-gap", limit, "--junit", "out.xml"
    outcome = cli("gap", "shop.json", *arguments)
    assert outcome.status == status
    assert "6, proven" in outcome.out and "50.00%" in outcome.out
    assert ElementTree.parse("out.xml").getroot().get("failures") == str(status)


def test_an_unproven_optimum_is_given_as_a_range(cli):
    djsp.write(random_schedule(djsp.read("ta41", 2), 0), "plan.json")
    arguments = "gap", "ta41", "-f", 2, "--schedule", "plan.json", "--exact-time-limit", 0
    out = cli(*arguments).out
    assert "not proven" in out and "at most" in out and "at least" in out
    assert json.loads(cli(*arguments, "--json").out)["cases"][0]["optimum"] is None


@pytest.mark.parametrize(
    ("objective", "limit", "status", "gap"),
    [
        ("tardiness", "--max-gap=800", 0, "800.00%"),
        ("tardiness", "--max-difference=15", 1, "16 weighted time units, above the limit of 15"),
        ("late-jobs", "--max-difference=2", 0, "200.00%"),
        ("lateness", "--max-difference=4", 0, "4 time units"),
        ("lateness", "--max-gap=0", 1, "4 time units"),
    ],
)
def test_a_limit_applies_to_the_objective(cli, objective, limit, status, gap):
    djsp.write(in_a_row(ORDERS, "ABC"), "plan.csv")
    outcome = cli("gap", "orders.json", "--schedule", "plan.csv", "--objective", objective, limit)
    assert outcome.status == status and gap in outcome.out


def test_one_optimum_of_zero_makes_the_mean_a_difference(cli):
    arguments = "-f", "1,3", "--objective", "late-jobs", "--iterations", 5, "--workers", 1
    out = cli("gap", "orders.json", *arguments, "--max-difference", 0).out
    assert out.endswith("Mean gap 0 weighted late jobs. 0 failed --max-difference.\n")


@pytest.mark.parametrize(
    ("options", "text"),
    [
        (["-m", "mbga"], "saws: method mbga keeps to the paper's problem"),
        (["--objective", "lateness", "--max-gap", 5], "Give --max-difference"),
    ],
)
def test_a_later_case_is_refused_before_the_first_runs(cli, options, text):
    djsp.write(replace(ORDERS, name="saws", machines=[djsp.Machine("saw", 2)]), "saws.json")
    status, out, err = cli("gap", "orders.json", "saws.json", *options)
    assert (status, out) == (2, "") and text in err


def test_an_invalid_schedule_is_a_failed_check(cli):
    djsp.write(changed(1, start=3, end=5), "bad.json")
    status, out, _ = cli("gap", "shop.json", "--schedule", "bad.json", "--json")
    (case,) = json.loads(out)["cases"]
    assert (status, case["passed"], case["violations"][0]["code"]) == (1, False, "overlap")


def test_ctrl_c_prints_what_is_known_and_passes_nothing(cli, monkeypatch):
    def interrupted(*arguments, **options):
        raise djsp.Interrupted(solve_encoded(*arguments, **options))

    monkeypatch.setattr(gap_module, "solve_encoded", interrupted)
    arguments = "-f", "1,2", "--iterations", 2, "--json", "--junit", "out.xml"
    status, out, _ = cli("gap", "two.json", *arguments)
    document = json.loads(out)
    (case,) = document["cases"]
    assert (status, case["makespans"], case["interrupted"]) == (130, [6], True)
    assert not document["passed"] and not case["passed"]
    assert ElementTree.parse("out.xml").getroot().get("errors") == "2"


@pytest.mark.parametrize(
    "arguments",
    [
        ["-f", "0"],
        ["-f", "2,x"],
        ["-f", "3-2"],
        ["--runs", 0],
        ["--max-gap", "nan"],
        ["--max-difference", "-1"],
        ["--objective", "cost"],
        ["--objective", "tardiness"],
        ["--tolerance", "-1"],
        ["--method", "best"],
        ["-m", "mbga", "--schedule", "slow.json"],
        ["--schedule", "gone.csv"],
        ["--schedule", "slow.json", "-f", "1,2"],
        ["--schedule", "slow.json", "--runs", 2],
        ["--junit", "no/folder.xml"],
        ["nothing*"],
    ],
)
def test_bad_input_gets_one_line_before_any_run(cli, arguments):
    status, out, err = cli("gap", "two.json", *arguments)
    assert "No such option" not in err
    assert (status, out, err.count("\n")) == (2, "", 1)
