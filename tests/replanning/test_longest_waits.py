"""Replanning with longest waits, above all those that run from work that has begun."""

import json
from dataclasses import replace
from datetime import datetime

import jsonschema_rs
import pytest

import djsp
from djsp import Clock, DjspWarning, InputError, Instance, Job, Operation, Schedule
from djsp.formats import json_schema

pytestmark = pytest.mark.filterwarnings("ignore:.*(plan's own record|in place of)")


def job(name, mixer, longest, fill=3, **details):
    return Job(name, [Operation(mixer, 2, max_wait=longest), Operation("filler", fill)], **details)


def rows(name, mixer, start, fills_at, fill=3):
    return [
        (name, 0, 0, mixer, start, start + 2),
        (name, 1, 0, "filler", fills_at, fills_at + fill),
    ]


def replan(shop, old, now, **options):
    result = djsp.replan(shop, old, now, "exact", workers=1, **options)
    assert djsp.validate(shop, result, actual=result).valid
    return result


def fills(result):
    return {row.job: row.start for row in result.schedule.operations if row.machine == "filler"}


RUSH = Job("R", [("filler", 4)], due=0, weight=9)
SHOP = Instance([job("A", "mixer", 1)])
PLAN = Schedule(rows("A", "mixer", 0, 2))
ENDED = [{"job": "A", "operation": 0, "start": 0, "end": 2}]


@pytest.mark.parametrize("now", [1, 2])
def test_a_rush_order_may_not_keep_a_begun_job_waiting(now):
    result = replan(replace(SHOP, jobs=[*SHOP.jobs, RUSH]), PLAN, now, objective="tardiness")
    assert (fills(result), result.missed_waits, result.status) == ({"A": 2, "R": 5}, (), "optimal")


def test_work_that_has_not_begun_is_put_off_as_a_whole():
    result = replan(SHOP, PLAN, 0, down={(0, "filler"): 9})
    assert [row[4:] for row in result.schedule.operations] == [(6, 8), (9, 12)]


def test_work_that_ends_early_draws_the_next_forward():
    shop, old = Instance([job("A", "mixer", 0)]), Schedule(rows("A", "mixer", 0, 2))
    report = [{"job": "A", "operation": 0, "start": 0, "remaining": 0.5}]
    assert fills(replan(shop, old, 1, actual=report)) == {"A": 1.5}


@pytest.mark.parametrize(
    ("now", "news"), [(1, {"down": {(0, "filler"): 6}}), (6, {"actual": ENDED})]
)
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_job_whose_wait_is_lost_goes_on_first(tmp_path, suffix, now, news):
    shop = replace(SHOP, jobs=[*SHOP.jobs, RUSH])
    with pytest.warns(DjspWarning, match="job A operation 1 can no longer begin by 3"):
        result = replan(shop, PLAN, now, objective="tardiness", **news)
        djsp.write(result, path := tmp_path / f"plan.{suffix}")
        assert replan(shop, path, now).schedule == result.schedule
    assert (fills(result), result.missed_waits) == ({"A": 6, "R": 9}, (("A", 1, 3, 6),))
    assert not djsp.validate(shop, path).valid
    if suffix == "json":
        jsonschema_rs.validate(json_schema("schedule"), json.loads(path.read_text()))
    assert djsp.validate(shop, path, actual=path).valid
    assert djsp.validate(shop, path, actual=ENDED).valid
    later = Schedule([*rows("A", "mixer", 0, 10), ("R", 0, 0, "filler", 6, 10)])
    (fault,) = djsp.validate(shop, later, actual=path).violations
    assert fault.code == "waited-too-long"


def test_a_lost_wait_does_not_cost_a_deadline():
    shop = Instance([job("A", "mixer", 1), Job("D", [("filler", 1)], deadline=7)])
    old = Schedule([("D", 0, 0, "filler", 1, 2), *PLAN.operations])
    with pytest.warns(DjspWarning, match="can no longer begin by 3"):
        assert fills(replan(shop, old, 1, down={(0, "filler"): 6})) == {"D": 6, "A": 7}


def test_a_wait_that_was_too_long_is_past():
    report = [*ENDED, {"job": "A", "operation": 1, "start": 7}]
    with pytest.warns(DjspWarning, match="taken as it ran"):
        result = replan(SHOP, PLAN, 8, actual=report)
        assert djsp.validate(SHOP, PLAN, actual=report).valid
    assert (fills(result), result.missed_waits) == ({"A": 7}, ())


def test_waiting_jobs_change_their_order_if_that_saves_both():
    shop = Instance([job("A", "m1", 4, fill=5), job("B", "m2", 5, fill=1)])
    old = Schedule(rows("A", "m1", 0, 2, 5) + rows("B", "m2", 0, 7, 1))
    result = replan(shop, old, 1, down={(0, "filler"): 5})
    assert (fills(result), result.missed_waits) == ({"B": 5, "A": 6}, ())


def test_of_two_waits_that_cannot_both_be_met_one_is():
    shop = Instance([job("A", "m1", 3), job("B", "m2", 4)])
    old = Schedule(rows("A", "m1", 0, 2) + rows("B", "m2", 0, 5))
    with pytest.warns(DjspWarning, match="job B operation 1 can no longer"):
        assert fills(replan(shop, old, 1, down={(0, "filler"): 5})) == {"A": 5, "B": 8}


def test_the_waits_ahead_hold_even_if_that_loses_the_one_that_has_begun():
    route = [Operation("mixer", 2, max_wait=1), Operation("oven", 2, max_wait=0), ("filler", 1)]
    old = Schedule(
        [("A", 0, 0, "mixer", 0, 2), ("A", 1, 0, "oven", 2, 4), ("A", 2, 0, "filler", 4, 5)]
    )
    with pytest.warns(DjspWarning, match="can no longer begin by 3"):
        result = replan(Instance([Job("A", route)]), old, 1, down={(0, "filler"): 9})
    assert [row.start for row in result.schedule.operations] == [0, 7, 9]


def test_a_pin_may_not_cost_a_wait_that_could_be_met():
    late = Schedule(rows("A", "mixer", 0, 5), pinned=[("A", 1)])
    with pytest.raises(InputError, match=r"pin of job A.*longest wait has it begin by 3"):
        replan(SHOP, late, 1)
    other = Schedule([*PLAN.operations, ("R", 0, 0, "filler", 1, 5)], pinned=[("R", 0)])
    with pytest.raises(InputError, match=r"pin of job R.*job A operation 1 within its longest"):
        replan(replace(SHOP, jobs=[*SHOP.jobs, RUSH]), other, 1)
    assert [row.start for row in replan(SHOP, late, 0).schedule.operations] == [2, 5]


def test_a_wait_runs_on_across_a_moved_origin():
    shop = Instance([job("A", "mixer", 4), RUSH], clock=Clock("hours", datetime(2027, 1, 4, 9)))
    yesterday = replace(SHOP, clock=Clock("hours", datetime(2027, 1, 4, 6)))
    old = Schedule(rows("A", "mixer", 0, 6), instance=yesterday)
    assert fills(replan(shop, old, 0, objective="tardiness")) == {"A": 0, "R": 3}


def test_the_command_says_which_waits_are_lost(cli):
    djsp.write(SHOP, "shop.json")
    djsp.write(replace(PLAN, instance=SHOP), "plan.csv")
    command = "replan", "shop.json", "plan.csv", "--now", 1, "-m", "exact", "--down", "filler=6"
    assert "1 longest wait can no longer be met" in cli(*command).out
    lost = json.loads(cli(*command, "--json").out)["replan"]["missed_waits"]
    assert lost == [{"job": "A", "operation": 1, "latest": 3, "start": 6}]
    assert cli(*command, "--strict").status == 2
