import json
import math
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from djsp import Clock, Instance, Job, Operation, Schedule, ScheduledOperation
from djsp.validation import check, find_violations, rules
from support.schedules import PLAN, SHOP, changed


def only(instance, schedule):
    (violation,) = find_violations(instance, schedule)
    return violation


def one_machine(*spans):
    instance = Instance.from_routes([[(0, end - start)] for start, end in spans])
    rows = [ScheduledOperation(job, 0, 0, 0, *span) for job, span in enumerate(spans)]
    return instance, Schedule(rows)


def test_a_valid_schedule_passes_in_any_order_of_rows():
    assert find_violations(SHOP, Schedule(PLAN, 6)) == ()
    assert find_violations(SHOP, Schedule(PLAN[::-1])) == ()


@pytest.mark.parametrize(
    ("schedule", "text", "rows"),
    [
        (
            Schedule(PLAN[:4]),
            "missing-operation: job C operation 0, on machine saw, is not in the schedule.",
            (),
        ),
        (
            Schedule([*PLAN, PLAN[0]]),
            "duplicate-operation: job A operation 0 (0–3) repeats job A operation 0 (0–3). "
            "Keep one of them.",
            (0, 5),
        ),
        (
            Schedule([*PLAN, PLAN[0]._replace(job="Z")]),
            "unknown-operation: job Z operation 0 (0–3) is unknown: the instance has no such job.",
            (5,),
        ),
        (
            Schedule([*PLAN, PLAN[4]._replace(operation=-1)]),
            "unknown-operation: job C operation -1 (0–5) is unknown: the job has 1 operation, "
            "numbered from 0.",
            (5,),
        ),
        (
            changed(4, factory="West"),
            "unknown-factory: job C is in factory West, but the instance has only factories "
            "North and South.",
            (4,),
        ),
        (
            changed(1, factory="South"),
            "split-job: job A is in factories North and South. A job runs whole in one.",
            (0, 1),
        ),
        (
            changed(4, machine="mill"),
            "wrong-machine: job C operation 0 (0–5) is on machine mill, but needs saw.",
            (4,),
        ),
        (
            changed(4, end=4),
            "wrong-duration: job C operation 0 (0–4) lasts 4, but takes 5.",
            (4,),
        ),
        (
            changed(4, start=-1, end=4),
            "negative-start: job C operation 0 (-1 to 4) starts before time 0.",
            (4,),
        ),
        (
            changed(3, start=3, end=4),
            "precedence: job B operation 1 (3–4) starts 1 before job B operation 0 (0–4) ends.",
            (2, 3),
        ),
        (
            changed(1, start=3, end=5),
            "overlap: factory North, machine mill: job B operation 0 (0–4) overlaps "
            "job A operation 1 (3–5) by 1.",
            (2, 1),
        ),
        (
            Schedule(PLAN, 5),
            "wrong-makespan: the schedule claims a makespan of 5, but its last job is complete "
            "at 6.",
            (),
        ),
    ],
)
def test_each_fault_is_named(schedule, text, rows):
    violation = only(SHOP, schedule)
    assert (str(violation), violation.rows) == (text, rows)


def test_an_overlap_says_who_where_and_when():
    schedule = Schedule(changed(1, start=3, end=5).operations, lines=[2, 3, 5, 6, 9])
    found = only(SHOP, schedule)
    assert (found.jobs, found.operations) == (("B", "A"), (("B", 0), ("A", 1)))
    assert (found.factory, found.machine, found.start, found.end) == ("North", "mill", 3, 4)
    assert found.lines == (5, 3)


def test_a_long_operation_is_paired_with_each_that_it_overlaps():
    found = find_violations(*one_machine((0, 100), (10, 20), (30, 40), (35, 50), (100, 101)))
    assert [violation.jobs for violation in found] == [(0, 1), (0, 2), (0, 3), (2, 3)]


def test_too_many_pairs_are_counted_and_every_operation_is_still_named(monkeypatch):
    monkeypatch.setattr(rules, "MAX_LISTED_PAIRS", 100)
    report = check(*one_machine(*[(0, 5)] * 200, (5, 6)))
    assert len(report.violations) == 199
    assert report.violation_count == 200 * 199 // 2
    assert {job for violation in report.violations for job in violation.jobs} == set(range(200))
    assert "also overlaps 198 unlisted operations" in report.violations[-1].message


def test_an_empty_schedule_misses_every_operation():
    assert [v.code for v in find_violations(SHOP, Schedule([]))] == ["missing-operation"] * 5


def test_job_order_is_checked_across_a_missing_operation():
    instance = Instance.from_routes([[(0, 2), (1, 1), (2, 2)]])
    rows = [ScheduledOperation(0, 0, 0, 0, 0, 2), ScheduledOperation(0, 2, 0, 2, 1, 3)]
    codes = [v.code for v in find_violations(instance, Schedule(rows))]
    assert codes == ["missing-operation", "precedence"]


def test_a_zero_duration_keeps_its_place_and_occupies_no_machine():
    instance = Instance.from_routes([[(0, 10)], [(1, 2), (0, 0), (1, 3)]])
    rows = [(0, 0, 0, 0, 0, 10), (1, 0, 0, 1, 0, 2), (1, 1, 0, 0, 2, 2), (1, 2, 0, 1, 2, 5)]
    plan = [ScheduledOperation(*row) for row in rows]
    assert check(instance, Schedule(plan)).compact_makespan == 10
    assert only(instance, changed(2, plan, start=3, end=3)).code == "precedence"


def test_labels_match_by_their_text():
    instance = Instance([Job(7, [Operation(1, {0: 2})]), Job("007", [Operation("1", 2)])])
    plan = [ScheduledOperation("7", 0, "0", "1", 0, 2), ScheduledOperation("007", 0, 0, 1, 2, 4)]
    assert find_violations(instance, Schedule(plan)) == ()
    assert only(instance, changed(1, plan, start=1, end=3)).code == "overlap"
    assert only(instance, changed(0, plan, end=1)).code == "wrong-duration"


def test_a_numbered_factory_that_is_unknown_suggests_the_option():
    instance, schedule = one_machine((0, 1))
    assert "with -f" in only(instance, changed(0, schedule.operations, factory=1)).message


@pytest.mark.parametrize("time", [math.nan, math.inf, -math.inf, None, "5", 10**400, np.nan, 1j])
@pytest.mark.parametrize("fields", [["start"], ["end"], ["start", "end"]])
def test_a_time_that_is_no_finite_number_never_passes(time, fields):
    report = check(SHOP, changed(4, **dict.fromkeys(fields, time)))
    assert [violation.code for violation in report.violations] == ["wrong-duration"]
    json.dumps(report.to_dict(), allow_nan=False)


@pytest.mark.parametrize("claim", [math.nan, math.inf, "6", 7])
def test_a_claim_that_is_not_the_makespan_never_passes(claim):
    assert only(SHOP, Schedule(PLAN, claim)).code == "wrong-makespan"


@pytest.mark.parametrize("kind", [np.uint8, np.int64, np.float32, Decimal, Fraction])
def test_other_kinds_of_number_count_by_their_value(kind):
    plan = [
        row._replace(operation=np.int64(row.operation), start=kind(row.start), end=kind(row.end))
        for row in PLAN
    ]
    assert json.loads(json.dumps(check(SHOP, Schedule(plan)).to_dict()))["makespan"] == 6
    assert only(SHOP, changed(3, plan, start=kind(3), end=kind(4))).code == "precedence"


PLANTS = Instance(
    [Job("A", [Operation("saw", {"N": 5, "S": 4})], release=2, due=9, delivery={"S": 4})],
    ["N", "S", "W"],
)


def in_plant(factory, start, end, claim=None):
    return Schedule([ScheduledOperation("A", 0, factory, "saw", start, end)], claim)


def test_the_duration_is_the_factorys_own():
    assert check(PLANTS, in_plant("N", 2, 7)).valid
    assert only(PLANTS, in_plant("S", 2, 7)).message.endswith("takes 4 in factory S.")


def test_a_job_is_barred_by_a_missing_duration_or_by_its_list():
    found = only(PLANTS, in_plant("W", 2, 7))
    assert str(found) == "barred-factory: job A may not run in factory W, only in N and S."
    tied = Instance([Job("A", [Operation("saw", 5)], factories=["N"])], ["N", "S"])
    assert only(tied, in_plant("S", 0, 5)).code == "barred-factory"


def test_delivery_counts_for_the_makespan_and_for_lateness():
    report = check(PLANTS, in_plant("S", 2, 6, claim=10))
    assert (report.valid, report.makespan, report.late_jobs) == (True, 10, (("A", 9, 10, 1),))
    assert "delivered at 10" in only(PLANTS, in_plant("S", 2, 6, claim=6)).message
    assert check(PLANTS, in_plant("N", 4, 9.0000001)).late_jobs == ()


def test_lateness_has_no_noise_from_subtraction():
    shop = Instance([Job("A", [Operation(0, 100_000.1)], due=100_000, weight=3)])
    report = check(shop, Schedule([ScheduledOperation("A", 0, 0, 0, 0, 100_000.1)]))
    assert (report.late_jobs[0].lateness, report.objectives["tardiness"]) == (0.1, 0.3)


def test_messages_give_clock_times_where_there_is_an_origin():
    clock = Clock("hours", datetime(2027, 1, 4, 20))
    dated = Instance(PLANTS.jobs, PLANTS.factories, clock=clock)
    assert str(only(dated, in_plant("N", 1, 6))) == (
        "before-release: job A operation 0 (1–6, 2027-01-04 21:00 to 2027-01-05 02:00) starts 1 "
        "before the job's release at 2 (2027-01-04 22:00)."
    )
    assert "(0–1000000000000)" in find_violations(dated, in_plant("N", 0, 10**12))[0].message
