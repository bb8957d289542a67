"""`"warnings"` in --json, and --strict, in every command."""

import json
import warnings
from pathlib import Path
from xml.etree import ElementTree

import pytest

import djsp
from djsp.cli.app import COMMANDS, build_app
from djsp.study import read_study

SHOP = "job,machine,duration\nA,saw,3\nA,mill,2\nB,mill,4\n"
PLAN = "job,operation,machine,start,end\nA,0,saw,0,3\nA,1,mill,4,6\nB,0,mill,0,4\n"
QUICK = "-m milp --workers 1"
# Each reads SHOP and PLAN from the files that it is given, and writes only what is named out*.
LINES = {
    "solve": f"solve {{shop}} --start-from {{plan}} {QUICK} -o out.csv",
    "replan": f"replan {{shop}} {{plan}} --now 1 {QUICK} -o out.csv",
    "validate": "validate {shop} {plan}",
    "certify": "certify {shop} {plan} -o out",
    "gap": "gap {shop} --schedule {plan}",
    "gantt": "gantt {shop} {plan} -o out.html",
    "info": "info {shop}",
    "convert": "convert {shop} -o out.json",
    "bench": "bench ta01 {shop} -m milp -t 0 --processes 1 --no-report -o out",
    "record": "record {shop} {plan} --folder out",
}


def with_spare_column(text):
    header, *rows = text.splitlines()
    return "\n".join([f"{header},colour", *(f"{row},red" for row in rows)])


@pytest.fixture(autouse=True)
def files(cli, monkeypatch):
    monkeypatch.delenv("GITHUB_ACTIONS", raising=False)
    Path("shop.csv").write_text(SHOP)
    Path("plan.csv").write_text(PLAN)
    Path("odd-shop.csv").write_text(with_spare_column(SHOP))
    header, *rows = (line.split(",") for line in PLAN.splitlines())
    rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in rows]
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    Path("odd-plan.json").write_text(json.dumps({"operations": rows, "colour": "red"}))
    djsp.write(djsp.Instance.from_routes([[(0, 2**0.5), (1, 1)], [(1, 2)]]), "root.json")


def words(command, shop="shop.csv", plan="plan.csv"):
    return LINES[command].format(shop=shop, plan=plan).split()


def commands_with(flag):
    commands = build_app(COMMANDS).commands
    return [name for name, one in commands.items() if any(flag in p.opts for p in one.params)]


def test_every_command_that_reads_a_file_is_tried_here():
    assert set(commands_with("--strict")) == set(LINES) == set(COMMANDS) - {"generate", "example"}


@pytest.mark.parametrize("command", commands_with("--json"))
def test_json_has_the_warnings_that_stderr_shows(cli, command):
    status, out, err = cli(*words(command, shop="odd-shop.csv"), "--json")
    (warning,) = json.loads(out)["warnings"]
    assert (status, err) == (0, f"warning: {warning}\n")
    assert "odd-shop.csv" in warning and "colour" in warning


@pytest.mark.parametrize("command", commands_with("--json"))
def test_strict_passes_what_has_no_warning(cli, command):
    status, out, _ = cli(*words(command), "--json", "--strict")
    assert (status, json.loads(out)["warnings"]) == (0, [])


@pytest.mark.parametrize(
    "arguments",
    [
        *(words(command, shop="odd-shop.csv") for command in LINES),
        *(words(c, plan="odd-plan.json") for c in LINES if "{plan}" in LINES[c]),
        ["solve", "root.json", "-o", "out.csv"],
        [*words("replan"), "--down", "saw=0.5"],
        ["bench", "shop.csv", "--processes", "1000", "-o", "study"],
    ],
    ids=" ".join,
)
def test_strict_stops_before_any_search_or_file(cli, monkeypatch, arguments):
    monkeypatch.setattr("djsp.core.search.Search.__init__", lambda *_, **__: pytest.fail("search"))
    status, out, err = cli(*arguments, "--strict")
    assert (status, out, list(Path().glob("out*"))) == (2, "", [])
    assert err.splitlines()[-1].startswith("error: --strict does not allow this warning: ")


def test_strict_does_not_draw_an_invalid_schedule(cli):
    Path("plan.csv").write_text(PLAN.replace("4,6", "3,5"))
    assert cli(*words("gantt"), "--strict").status == 2 and not Path("out.html").exists()
    assert cli(*words("gantt")).status == 0


@pytest.mark.parametrize(("category", "status"), [(djsp.DjspWarning, 2), (FutureWarning, 0)])
def test_a_warning_from_the_search_loses_no_result(cli, monkeypatch, category, status):
    monkeypatch.setattr("djsp.exact.milp.run", lambda _: warnings.warn("odd.", category, 1))
    outcome = cli("solve", "ta01", "-m", "milp", "-o", "out.csv", "--json", "--strict")
    assert outcome.status == status
    assert json.loads(outcome.out)["warnings"] == (["odd."] if status else [])
    assert djsp.validate("ta01", "out.csv").valid


def test_a_warning_from_a_worker_process_loses_no_run(cli):
    status, out, _ = cli(*words("bench", shop="root.json"), "--json", "--strict")
    (warning,) = json.loads(out)["warnings"]
    assert status == 2 and "rounded" in warning
    assert [run.status != "failed" for run in read_study("out").runs] == [True, True]


def test_validate_judges_each_schedule_by_its_own_warnings(cli):
    command = "validate shop.csv odd-plan.json plan.csv --json --junit out.xml --github"
    lenient, strict = (cli(*command.split(), *more) for more in ([], ["--strict"]))
    for outcome, passed in [(lenient, True), (strict, False)]:
        document = json.loads(outcome.out)
        odd, plain = document["schedules"]
        assert (document["passed"], odd["passed"], plain["passed"]) == (passed, passed, True)
        assert len(document["warnings"]) == 1
        assert (odd["warnings"], plain["warnings"]) == (document["warnings"], [])
    assert (lenient.status, strict.status) == (0, 2)
    assert "::error file=odd-plan.json" in strict.err
    cases = ElementTree.parse("out.xml").iter("testcase")
    assert [case[0].tag for case in cases] == ["error", "system-out"]


@pytest.mark.parametrize("command", ["validate", "gap"])
def test_a_refused_instance_is_an_error_in_the_junit_report(cli, command):
    cli(*words(command, shop="odd-shop.csv"), "--strict", "--junit", "out.xml")
    assert "colour" in ElementTree.parse("out.xml").find("*/*/error").get("message")


def test_gap_finishes_every_case_and_fails_the_one_that_warned(cli):
    command = f"gap root.json shop.csv {QUICK} --strict --json --junit out.xml"
    status, out, _ = cli(*command.split())
    document = json.loads(out)
    assert (status, document["passed"]) == (2, False)
    assert [(case["passed"], bool(case["optimum"])) for case in document["cases"]] == [
        (False, True),
        (True, True),
    ]
    assert ElementTree.parse("out.xml").getroot().get("errors") == "1"
