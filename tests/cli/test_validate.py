import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import djsp
from djsp.study.record_files import record_schedule
from support.data import DATA, ROOT, needs_data
from support.schedules import PLAN, SHOP, changed
from support.workshop import WORKSHOP, csv_text

OVERLAPPING = changed(1, start=3, end=5)
OVERLAP = (
    "factory North, machine mill: job B operation 0 (0–4) overlaps job A operation 1 (3–5) by 1."
)


def save(name, schedule):
    Path(name).parent.mkdir(exist_ok=True)
    rows = [djsp.ScheduledOperation._fields, *schedule.operations]
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")


@pytest.fixture(autouse=True)
def files(cli, monkeypatch):
    monkeypatch.delenv("GITHUB_ACTIONS", raising=False)
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    djsp.write(SHOP, "shop.json")
    save("plans/good.csv", djsp.Schedule(PLAN))
    save("plans/bad.csv", OVERLAPPING)


def test_a_valid_schedule_shows_its_figures(cli):
    save("idle.csv", changed(4, start=3, end=8))
    status, out, err = cli("validate", "shop.json", "idle.csv")
    assert (status, err) == (0, "")
    assert [" ".join(line.split()) for line in out.splitlines()] == [
        "idle.csv: valid, makespan 8",
        "lower bound 5, gap at most 60.00%",
        "without idle time 6, with the same orders",
        "",
        "Critical path:",
        "factory machine job operation start end",
        "North mill B 0 0 4",
        "North mill A 1 4 6",
    ]


def test_a_violation_points_to_its_line(cli):
    status, out, _ = cli("validate", "shop.json", "plans/bad.csv")
    assert status == 1
    assert out == f"plans/bad.csv: invalid, 1 violation\nplans/bad.csv:3: overlap: {OVERLAP}\n"


def test_json_of_one_schedule(cli):
    good = json.loads(cli("validate", "shop.json", "plans/good.csv", "--json").out)
    assert (good["valid"], good["makespan"], good["lower_bound"]) == (True, 6, 5)
    assert (good["violations"], good["critical_path"][0]) == ([], PLAN[2]._asdict())
    (violation,) = json.loads(cli("validate", "shop.json", "plans/bad.csv", "--json").out)[
        "violations"
    ]
    assert violation == {
        "code": "overlap",
        "message": OVERLAP,
        "jobs": ["B", "A"],
        "operations": [["B", 0], ["A", 1]],
        "factory": "North",
        "machine": "mill",
        "start": 3,
        "end": 4,
        "rows": [2, 1],
        "lines": [4, 3],
        "unlisted": 0,
    }


@pytest.mark.parametrize(
    ("option", "value", "status"),
    [
        ("--max-makespan", 6, 0),
        ("--max-makespan", 5.9, 1),
        ("--max-makespan", 0, 1),
        ("--max-gap", 20, 0),
        ("--max-gap", 19.99, 1),
        ("--max-gap", 0, 1),
    ],
)
def test_limits(cli, option, value, status):
    outcome = cli("validate", "shop.json", "plans/good.csv", option, value, "--json")
    document = json.loads(outcome.out)
    assert (outcome.status, document["valid"], document["passed"]) == (status, True, not status)
    assert [limit["code"] for limit in document["broken_limits"]] == [option[2:]] * status


@pytest.mark.parametrize("option", ["--max-makespan", "--max-gap", "--tolerance"])
@pytest.mark.parametrize("value", ["nan", "-1", "inf"])
def test_a_senseless_limit_is_refused(cli, option, value):
    status, out, err = cli("validate", "shop.json", "plans/good.csv", option, value)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_a_pattern_checks_every_file_and_sums_up(cli):
    status, out, _ = cli("validate", "shop.json", "**/*.csv")
    assert (status, out.splitlines()[-1]) == (1, "2 schedules: 1 passed, 1 failed.")
    document = json.loads(cli("validate", "shop.json", "plans/g*", "--json").out)
    assert document["passed"]
    assert [one["schedule"] for one in document["schedules"]] == ["plans/good.csv"]


def test_a_pattern_that_matches_nothing_fails_and_replaces_an_old_report(cli):
    assert cli("validate", "shop.json", "plans/good.csv", "--junit", "out.xml").status == 0
    status, _, err = cli("validate", "shop.json", "plans/good.csv", "no*", "--junit", "out.xml")
    assert status == 2 and "no* matches no file" in err
    assert ElementTree.parse("out.xml").getroot().get("errors") == "1"


def test_a_file_whose_name_looks_like_a_pattern_is_that_file(cli):
    save("plan[1].csv", djsp.Schedule(PLAN))
    save("plan1.csv", OVERLAPPING)
    assert cli("validate", "shop.json", "plan[1].csv").status == 0


def test_the_instance_is_not_taken_for_a_schedule(cli):
    assert cli("validate", "shop.json", "*.json").status == 2
    djsp.write(djsp.Schedule(PLAN, instance=SHOP), "plan.json")
    status, _, err = cli("validate", "shop.json", "*.json")
    assert status == 0 and "shop.json is the instance" in err


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("empty.csv", ""),
        ("empty.csv", "job,operation,factory,machine,start,end\n"),
        ("empty.json", '{"operations": []}'),
    ],
)
def test_an_empty_schedule_fails(cli, name, text):
    Path(name).write_text(text)
    assert cli("validate", "shop.json", name).status in (1, 2)


def test_junit_has_a_case_for_each_file_and_one_unreadable_file_stops_nothing(cli):
    status, out, err = cli("validate", "shop.json", "gone.csv", "plans/*", "--junit", "out.xml")
    assert status == 2 and "gone.csv" in err
    assert out.endswith("3 schedules: 1 passed, 1 failed, 1 unreadable.\n")
    suite = ElementTree.parse("out.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [(case.get("name"), case[0].tag) for case in suite] == [
        ("gone.csv", "error"),
        ("plans/bad.csv", "failure"),
        ("plans/good.csv", "system-out"),
    ]
    assert suite.find("*/failure").attrib == {"type": "overlap", "message": OVERLAP}


def test_junit_does_not_replace_a_schedule(cli):
    before = Path("plans/bad.csv").read_bytes()
    assert cli("validate", "shop.json", "--junit", "plans/bad.csv", "plans/good.csv").status == 2
    assert Path("plans/bad.csv").read_bytes() == before


def test_annotations_name_the_line_and_the_path_from_the_workspace(cli, monkeypatch):
    annotation = f"::error file=plans/bad.csv,line=3,title=overlap::{OVERLAP}"
    assert annotation in cli("validate", "shop.json", "plans/bad.csv", "--github").out.splitlines()
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(Path.cwd()))
    monkeypatch.chdir("plans")
    _, out, err = cli("validate", "../shop.json", "bad.csv", "--json")
    assert (json.loads(out)["valid"], err) == (False, f"{annotation}\n")
    assert "::error" not in cli("validate", "../shop.json", "bad.csv", "--no-github").out


@pytest.mark.parametrize(("extra", "shown"), [(9, 10), (10, 9), (40, 9)])
def test_annotations_fit_the_ten_that_github_shows_and_reach_every_file(cli, extra, shown):
    save("many.csv", djsp.Schedule([*PLAN, *(PLAN[0]._replace(job=f"X{n}") for n in range(extra))]))
    out = cli("validate", "shop.json", "many.csv", "plans/*", "--github").out
    annotations = [line for line in out.splitlines() if line.startswith("::error")]
    assert (len(annotations), sum("file=" in line for line in annotations)) == (10, shown)
    assert "file=plans/bad.csv" in annotations[1]
    assert (f"and {extra - 8} more. 2 of 3 did not pass." in annotations[-1]) == (shown == 9)


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_annotations_are_utf8_whatever_the_pipe_s_encoding(options):
    save("plän-轴.csv", OVERLAPPING)
    command = [sys.executable, "-m", "djsp", "validate", "shop.json", "plän-轴.csv", *options]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252", "GITHUB_ACTIONS": "true"}
    done = subprocess.run(command, capture_output=True, env=environment)
    lines = (done.stdout + done.stderr).decode("utf-8").splitlines()
    assert lines[-1] == f"::error file=plän-轴.csv,line=3,title=overlap::{OVERLAP}"


def test_labels_stay_text_in_every_output(cli):
    label = "<b>&50%\n::warning::x\x1b[31m\uffff##[error]"
    rows = [row._asdict() for row in [*PLAN, PLAN[0]._replace(job=label)]]
    Path("a,b.json").write_text(json.dumps({"operations": rows}))
    status, out, _ = cli("validate", "shop.json", "a,b.json", "--github", "--junit", "out.xml")
    *text, annotation = out.splitlines()
    assert status == 1 and "\x1b" not in out
    assert not any(line.lstrip().startswith("::") or "##[" in line for line in text)
    assert annotation.startswith("::error file=a%2Cb.json,")
    assert "<b>&50%25%0A::warning" in annotation
    assert "job <b>&50%" in ElementTree.parse("out.xml").find("*/*/failure").text


def test_a_long_list_is_cut_unless_all_is_asked_for(cli):
    save("many.csv", djsp.Schedule([*PLAN, *(PLAN[0]._replace(job=f"X{n}") for n in range(150))]))
    assert cli("validate", "shop.json", "many.csv").out.endswith("and 50 more (see --all)\n")
    assert cli("validate", "shop.json", "many.csv", "--all").out.count("unknown-operation") == 150


def test_orders_that_deadlock_are_invalid_not_unreadable(cli):
    djsp.write(djsp.Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]]), "two.json")
    Path("locked.sol").write_text("1 0\n0 1\n")
    status, out, _ = cli("validate", "two.json", "locked.sol")
    assert status == 1 and "locked.sol:2: cycle: " in out


def test_the_pre_commit_hook_is_a_working_command(cli):
    lines = (ROOT / ".pre-commit-hooks.yaml").read_text().splitlines()
    hook = dict(line.lstrip("- ").split(": ", 1) for line in lines)
    program, *command = shlex.split(hook["entry"])
    assert program == "djsp"
    assert cli(*command, "shop.json", "plans/good.csv").status == 0
    assert cli(*command, "shop.json", "plans/good.csv", "plans/bad.csv").status == 1


def test_validating_loads_no_solver():
    code = (
        "import sys, djsp.cli, djsp.testing\n"
        "assert djsp.cli.main(['validate', 'shop.json', 'plans/good.csv', '--json']) == 0\n"
        "loaded = {'numba', 'ortools', 'djsp.heuristics', 'djsp.exact'} & set(sys.modules)\n"
        "assert not loaded, loaded"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@needs_data
def test_other_programs_schedules_have_the_makespans_in_their_names(cli):
    folder = DATA / "schedules"
    cases = [(path, *path.stem.split("_")) for path in sorted(folder.glob("*.csv"))]
    cases += [(folder / "Ta01.sol", "ta01", "f1", 1231), (folder / "Ta02.sol", "ta02", "f1", 1244)]
    assert len(cases) > 2
    for path, name, factories, makespan in cases:
        status, out, _ = cli("validate", name, path, "-f", factories[1:], "--json")
        assert (status, json.loads(out)["makespan"]) == (0, int(makespan)), path


def test_a_real_shop_under_an_objective(cli):
    djsp.write(WORKSHOP, "works.json")
    Path("works.csv").write_text(csv_text().replace("#1", "").replace("#2", ""), "utf-8")
    command = "validate", "works.json", "works.csv", "--objective", "tardiness"
    status, out, err = cli(*command, "--max-value", "8")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, err) == (0, "")
    assert lines[0].endswith("(2027-01-05 10:00), weighted tardiness 8 hours")
    assert "weighted late jobs 3" in lines and "part A, wait 2" in out
    status, out, _ = cli(*command, "--max-value", "7.5", "--json")
    document = json.loads(out)
    assert (status, document["valid"], document["value"]) == (1, True, 8)
    assert document["objectives"] == {"lateness": 4, "tardiness": 8, "late-jobs": 3}
    assert [limit["code"] for limit in document["broken_limits"]] == ["max-value"]
    assert cli(*command, "--max-value", "nan")[0] == 2


def test_a_gap_that_rests_on_a_record_says_so(cli):
    shop, path = djsp.read("ta11", 2), ROOT / "records" / "ta11-f2.txt"
    plan = record_schedule(path.read_text(), shop, path)
    save("best.csv", plan)
    command = "validate", "ta11", "best.csv", "-f", "2", "--strict", "--max-gap"
    status, out, _ = cli(*command, "0")
    assert status == 0 and f"of the recorded lower bound {plan.makespan}\n" in out
    assert f"{plan.makespan}, optimal by djsp's records" in out
    assert "record" not in cli(*command, "10")[1].splitlines()[0]
    document = json.loads(cli(*command, "0", "--json")[1])
    assert document["passed"] and document["gap_percent"] > document["recorded_gap_percent"] == 0
