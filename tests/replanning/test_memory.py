"""What a plan remembers, so that the next replan needs only the news."""

import csv
import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import jsonschema_rs
import pytest

import djsp
from djsp import Clock, DjspWarning, InputError, Instance, Job, Machine, Operation
from djsp.formats import json_schema
from djsp.report.review import review
from support.data import DATA, needs_data

FAULTS = DATA / "faults" / "replanning"
MONDAY = Clock("hours", datetime(2027, 1, 4, 6))
A = Job("A", [("saw", 4), ("mill", 4)], due=9, family="steel")
B = Job("B", [("saw", 2), ("mill", 1)], due=30, family="alu")
MILL = Machine("mill", changeovers={("steel", "alu"): 3, ("brass", "alu"): 8})
SHOP = Instance([A, B], machines=[MILL], clock=MONDAY)


def replan(shop, plan, now, **options):
    return djsp.replan(shop, plan, now, "exact", workers=1, **options)


def times(result):
    return {f"{row.job}{row.operation}": row[4:] for row in result.schedule.operations}


@pytest.fixture(params=["json", "csv", "xlsx"])
def saved(request, tmp_path):
    def save(result):
        djsp.write(result, path := tmp_path / f"plan.{request.param}")
        return path

    return save


@pytest.fixture(scope="module")
def first():
    """A is sawn until 4 and milled until 8. B is sawn until 6, and milled from 11."""
    return djsp.solve(SHOP, "exact", objective="tardiness", workers=1)


def test_it_remembers_its_objective_a_breakdown_and_what_that_stopped(saved, first):
    broken = replan(SHOP, saved(first), 1, down={(0, "saw"): 20})
    assert (broken.objective, times(broken)["A0"]) == ("tardiness", (0, 23))
    assert djsp.read_schedule(saved(broken), SHOP).state == broken.schedule.state
    later = replan(SHOP, saved(broken), 10)
    assert (later.objective, later.schedule, later.promises) == ("tardiness", broken.schedule, ())
    assert later.breakdowns == ((0, "saw", 1, 20),)
    assert not djsp.validate(SHOP, saved(later)).valid
    assert djsp.validate(SHOP, saved(later), actual=saved(later)).valid


@pytest.mark.parametrize(("until", "end"), [(30, 33), (12, 15), (10, 13), (9, 12)])
def test_a_repair_may_take_longer_or_be_done_sooner(first, until, end):
    broken = replan(SHOP, first.schedule, 1, down={(0, "saw"): 20})
    assert times(replan(SHOP, broken.schedule, 10, down={(0, "saw"): until}))["A0"] == (0, end)


def test_a_stop_goes_on_waiting_for_an_operation_that_overruns(first):
    waiting = replan(SHOP, first.schedule, 1, down_after={(0, "saw"): 20})
    report = [{"job": "A", "operation": 0, "remaining": 5}]
    later = replan(SHOP, waiting.schedule, 2, actual=report)
    assert (times(later)["A0"], later.breakdowns) == ((0, 7), ((0, "saw", 7, 20),))


def test_an_end_that_is_reported_stands_and_the_breakdown_follows_it(first):
    report = [{"job": "A", "operation": 0, "end": 4}]
    with pytest.warns(DjspWarning, match="is reported to end at 4"):
        result = replan(SHOP, first.schedule, 1, down={(0, "saw"): 20}, actual=report)
    assert (times(result)["A0"], result.breakdowns) == ((0, 4), ((0, "saw", 4, 20),))


def test_a_cancelled_job_holds_its_machine_and_leaves_its_family_there(saved, first):
    rest = replace(SHOP, jobs=[B])
    cancelled = replan(rest, saved(first), 5)
    later = replan(rest, saved(cancelled), 6)
    assert (cancelled.unfinished, later.cancelled) == (("A",), ())
    assert later.still_running == (("A", 1, 0, "mill", 4, 8),)
    assert times(replan(rest, saved(later), 7))["B1"] == (11, 12)
    with pytest.warns(DjspWarning, match="job A had left the order book, and is back"):
        assert times(replan(SHOP, saved(later), 7))["A1"] == (4, 8)


def test_without_its_family_the_longest_changeover_is_planned(first):
    plan = djsp.Schedule(first.schedule.operations)
    with pytest.warns(DjspWarning, match="longest changeover"):
        assert times(replan(replace(SHOP, jobs=[B]), plan, 8))["B1"] == (16, 17)


@pytest.mark.filterwarnings("ignore:.*another origin")
def test_the_origin_and_the_unit_may_change(saved, first):
    def in_minutes(job):
        steps = [Operation(machine, 60 * hours) for machine, hours in job.operations]
        return replace(job, operations=steps, due=60 * (job.due - 5))

    mill = Machine("mill", changeovers={("steel", "alu"): 180})
    clock = Clock("minutes", datetime(2027, 1, 4, 11))
    shop = Instance(map(in_minutes, SHOP.jobs), machines=[mill], clock=clock)
    broken = replan(SHOP, first.schedule, 5, down={(0, "mill"): 7})
    moved = replan(shop, saved(broken), 60)
    assert [times(moved)[name] for name in ("A0", "A1")] == [(-300, -60), (-60, 300)]
    assert (moved.breakdowns, moved.value, moved.promises) == (((0, "mill", 0, 120),), 60, ())
    assert djsp.validate(shop, saved(moved), actual=saved(moved), objective="tardiness").value == 60


def test_a_job_that_was_on_time_before_the_origin_stays_so(first):
    jobs = [replace(job, due=job.due - 10) for job in SHOP.jobs]
    shop = replace(SHOP, jobs=jobs, clock=Clock("hours", datetime(2027, 1, 4, 16)))
    result = replan(shop, first.schedule, 1)
    assert (result.value, times(result)["A1"]) == (0, (-6, -2))
    assert djsp.validate(shop, result, actual=result, objective="tardiness").value == 0
    assert replan(shop, result.schedule, 1, start_from=result.schedule).schedule == result.schedule
    assert review(result.schedule).value_and_bound == (0, 0)


def test_a_part_may_leave_the_book_only_once_it_is_finished(saved, tmp_path):
    jobs = [Job("P", [("saw", 4), ("drill", 2)]), Job("U", [("mill", 9)], after=["P"])]
    plan = saved(djsp.solve(Instance(jobs), "exact", workers=1))
    (book := tmp_path / "book.csv").write_text("job,machine,duration,after\nU,mill,9,P\n")
    with pytest.raises(InputError, match='"P", which is no job'):
        djsp.read(book)
    with pytest.raises(InputError, match="job P, which has left the order book, but is not fin"):
        replan(djsp.read(book, plan=plan), plan, 2)
    for now in 5, 6, 7:
        result = replan(djsp.read(book, plan=plan), plan, now)
        assert times(result) == {"U0": (6, 15)} and djsp.validate(book, saved(result)).valid


def test_the_next_step_does_not_pass_for_one_that_has_left_the_route(first):
    shop = replace(SHOP, jobs=[replace(A, operations=A.operations[1:]), B])
    with pytest.raises(InputError, match="Keep finished steps"):
        replan(shop, first.schedule, 4, accept_edits=True)


def test_time_does_not_run_backwards(first):
    with pytest.raises(InputError, match=r"now is 2 .* was made for 5"):
        replan(SHOP, replan(SHOP, first.schedule, 5).schedule, 2)


def test_a_csv_gains_columns_and_no_rows_and_notices_a_lost_state(first, tmp_path):
    djsp.write(replan(SHOP, first.schedule, 1, down={(0, "saw"): 9}), path := tmp_path / "p.csv")
    header, *rows = csv.reader(path.read_text().splitlines())
    assert (header[8:], len(rows)) == (["begun", "family", "objective", "plan state"], 4)

    def read(kept):
        with open(path, "w", newline="") as file:
            csv.writer(file, delimiter=";").writerows([header, *kept])
        return djsp.read_schedule(path, SHOP)

    assert read(rows[:0:-1]).state.breakdowns == ((0, "saw", 1, 9),)
    with pytest.raises(InputError, match='"plan state" is missing or damaged'):
        read(rows[1:-1])


def test_a_long_state_is_spread_over_cells(saved):
    jobs = [Job(f"{'long ' * 40}{n}", [(n, 5), ("saw", 1)]) for n in range(100)]
    plan = djsp.solve(Instance(jobs), "hybrid", time_limit=0).schedule
    result = djsp.replan(shop := Instance(jobs[:2]), plan, 1, "hybrid", time_limit=0)
    assert len(djsp.read_schedule(saved(result), shop).state.still_running) == 98


def test_the_json_fits_its_schema(first, tmp_path):
    result = replan(replace(SHOP, jobs=[B]), first.schedule, 5, down={(0, "saw"): 9})
    djsp.write(result, path := tmp_path / "plan.json")
    document = json.loads(path.read_text())
    jsonschema_rs.validate(json_schema("schedule"), document)
    document["state"]["breakdowns"][0]["end"] = "soon"
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match='its "state" is damaged'):
        djsp.read_schedule(path)


def test_the_commands_take_a_plan_s_own_word_only_where_they_say_so(cli, first):
    djsp.write(SHOP, "shop.json")
    djsp.write(replan(SHOP, first.schedule, 1, down={(0, "saw"): 20}), "plan.csv")
    status, out, _ = cli("validate", "shop.json", "plan.csv")
    assert status == 1 and "give --actual plan.csv" in out
    status, out, err = cli("gantt", "shop.json", "plan.csv", "-o", "plan.html")
    assert (status, err) == (0, "") and "weighted tardiness 19 hours" in out
    assert "That was not checked" in Path("plan.html").read_text("utf-8")


@needs_data
@pytest.mark.parametrize(
    ("days", "right"),
    [
        (["numbers123 numbers123-plan.csv 04T08:00 numbers123-actual.csv"], "may be the step on"),
        (
            [
                "daily daily-plan0.csv 05T06:00 daily-monday.csv",
                "daily - 06T06:00 daily-tuesday.csv",
            ],
            {"A0": (0, 420), "B0": (1440, 1860), "C0": (2880, 3300)},
        ),
        (["down down-plan0.csv 04T06:30 lathe=2027-01-08T06:00"], {"A0": (0, 5970)}),
        (
            ["down down-plan0.csv 04T06:30 lathe=2027-01-08T06:00", "down - 05T06:00"],
            {"A0": (0, 5970)},
        ),
        (["changeover changeover-plan.csv 04T10:00"], {"A0": (0, 60), "RUSH0": (360, 420)}),
        (["part-done part-done-plan.csv 04T07:00"], {"UNIT0": (60, 120)}),
        (["new-origin daily-plan0.csv 05T10:00"], {"B0": (-1020, 360), "C0": (360, 1740)}),
        (["down down-plan0.csv 07T11:00 end-only-actual.csv"], {"A0": (0, 240)}),
    ],
)
def test_the_known_faults_are_mended(cli, days, right):
    for day in days:
        book, plan, now, *news = day.split()
        old = ["plan.json"] if plan == "-" else [FAULTS / plan, "--objective", "tardiness"]
        for one in news:
            old += ["--down", one] if "=" in one else ["--actual", FAULTS / one]
        options = "--now", f"2027-01-{now}", "-m", "exact", "--workers", 1, "-o", "plan.json"
        status, _, err = cli("replan", FAULTS / book, *old, *options)
    if isinstance(right, str):
        assert status == 2 and right in err
    else:
        plan = djsp.read_schedule("plan.json")
        assert {f"{row.job}{row.operation}": row[4:] for row in plan.operations} == right
        assert plan.objective == "tardiness"
