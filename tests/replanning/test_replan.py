from dataclasses import replace
from datetime import datetime

import pytest

import djsp
from djsp import Clock, DjspWarning, InputError, Instance, Job, Schedule, ScheduledOperation
from djsp.instances import generate
from djsp.validation import find_violations

A = Job("A", [("saw", 4), ("mill", 4)])
B = Job("B", [("saw", 2), ("mill", 1)])
ROWS = [
    ("A", 0, 0, "saw", 0, 4),
    ("A", 1, 0, "mill", 4, 8),
    ("B", 0, 0, "saw", 5, 7),
    ("B", 1, 0, "mill", 8, 9),
]


def plan(rows):
    return Schedule([ScheduledOperation(*row) for row in rows])


def replan(jobs, rows=ROWS, now=2, factories=1, clock=None, **options):
    instance = Instance(jobs, factories, clock=clock)
    return djsp.replan(instance, plan(rows), now, "milp", workers=1, **options)


def starts(result):
    return {f"{row.job}{row.operation}": row.start for row in result.schedule.operations}


def test_a_plan_that_cannot_be_beaten_stays_with_its_slack():
    result = replan([A, B])
    assert result.schedule == plan(ROWS)
    assert (result.moved, result.frozen, result.status) == ((), 1, "optimal")


def test_slack_between_whole_numbers_stays_too():
    rows = [*ROWS[:2], ("B", 0, 0, "saw", 5.1, 7.1), ROWS[3]]
    assert replan([A, B], rows).schedule == plan(rows)


def test_a_better_plan_moves_only_what_it_must():
    result = replan([A, B], [*ROWS[:3], ("B", 1, 0, "mill", 20, 21)])
    assert result.schedule == plan(ROWS)
    assert [(m.job, m.operation, m.before.start, m.after.start) for m in result.moved] == [
        ("B", 1, 20, 8)
    ]


def test_a_new_job_goes_into_a_gap_and_not_before_now():
    result = replan([A, B, Job("C", [("mill", 2)])])
    assert (starts(result)["C0"], result.added, result.moved) == (2, ("C",), ())


def test_a_new_job_waits_for_its_release():
    assert replan([A, B, Job("C", [("mill", 1)], release=100)]).makespan == 101


def test_a_job_that_has_begun_stays_in_its_factory():
    assert replan([A], ROWS[:2], factories=2, down={(0, "mill"): 50}).makespan == 54
    assert replan([A], ROWS[:2], now=0, factories=2, down={(0, "mill"): 50}).makespan == 8


def test_a_cancelled_job_keeps_only_the_machine_that_it_is_on():
    result = replan([B])
    assert starts(result) == {"B0": 4, "B1": 6}
    assert result.cancelled == ("A",)
    assert result.still_running == (ROWS[0],)


def test_a_cancelled_job_may_be_on_a_machine_that_the_book_no_longer_names():
    assert starts(replan([Job("B", [("saw", 2)])], ROWS[:3], now=5)) == {"B0": 5}


def test_finished_work_fixes_the_value():
    jobs = [replace(A, due=1), replace(B, due=100)]
    result = replan(jobs, now=5, objective="lateness")
    assert (result.value, result.lower_bound, result.moved) == (7, 7, ())
    assert [late.job for late in result.late_jobs] == ["A"]


def test_after_the_end_nothing_is_left_to_plan():
    result = replan([A, B], now=100)
    assert (result.schedule, result.makespan, result.status) == (plan(ROWS), 9, "optimal")


def test_an_operation_that_starts_exactly_now_has_not_begun():
    assert starts(replan([A], ROWS[:2], now=4, down={(0, "mill"): 6}))["A1"] == 6


def test_a_zero_duration_does_not_wait_for_a_machine_that_is_down():
    rows = [ROWS[0], ("A", 1, 0, "mill", 4, 4)]
    result = replan([Job("A", [("saw", 4), ("mill", 0)])], rows, now=4, down={(0, "mill"): 9})
    assert result.schedule == plan(rows)


def test_a_breakdown_stops_the_running_operation_unless_it_is_to_wait_for_it():
    assert replan([A, B], down={(0, "saw"): 10}).schedule.operations[0][4:] == (0, 12)
    result = replan([A, B], down_after={(0, "saw"): 10})
    assert starts(result) == {"A0": 0, "A1": 4, "B0": 10, "B1": 12}
    assert result.breakdowns == ((0, "saw", 4, 10),)


def test_a_breakdown_that_is_over_is_pointed_out():
    with pytest.warns(DjspWarning, match="down until 1, which has passed"):
        assert replan([A, B], down={("0", "mill"): 1}).moved == ()


def test_another_solver_s_noise_moves_nothing():
    rows = [("A", 0, 0, "saw", 0, 3.9999999), ("A", 1, 0, "mill", 3.9999999, 8.0000001), *ROWS[2:]]
    result = replan([A, B], rows, now=4)
    assert (result.moved, result.frozen, result.makespan) == ((), 1, 9)
    assert starts(result)["A1"] == 4


@pytest.mark.parametrize(
    "noon", ["2027-01-04T12:20", "2027-01-04 12:20", datetime(2027, 1, 4, 12, 20)]
)
def test_now_and_down_may_be_dates(noon):
    clock = Clock("hours", datetime(2027, 1, 4, 6))
    result = replan([A, B], now=noon, clock=clock)
    assert result.now == pytest.approx(6 + 1 / 3)
    result = replan([A, B], now="2027-01-04T08:00", clock=clock, down={(0, "mill"): noon})
    assert result.makespan == pytest.approx(11 + 1 / 3)


@pytest.mark.parametrize(
    ("edited", "makespan"),
    [
        (Job("B", [("saw", 2), ("mill", 5)]), 13),
        (Job("B", [("saw", 2), ("mill", 1), ("saw", 3)]), 11),
        (Job("B", [("saw", 2), ("drill", 4)]), 10),
        (Job("B", [("saw", 2)]), 8),
        (replace(B, release=20), 23),
    ],
)
def test_work_that_has_not_begun_follows_the_order_book_only_on_request(edited, makespan):
    with pytest.raises(InputError, match=r"contradicts the instance.*job B.*--accept-edits"):
        replan([A, edited])
    with pytest.warns(DjspWarning, match="now follows the instance: job B"):
        result = replan([A, edited], accept_edits=True)
    assert result.makespan == makespan
    assert "B" in {move.job for move in result.moved}


@pytest.mark.parametrize(
    ("edited", "reason"),
    [
        (Job("A", [("saw", 5), ("mill", 4)]), "wrong-duration"),
        (Job("A", [("drill", 4), ("mill", 4)]), "wrong-machine"),
        (replace(A, release=1), "before-release"),
        (replace(A, factories=[1]), "barred-factory"),
    ],
)
def test_work_that_has_begun_follows_the_plan_only_on_request(edited, reason):
    with pytest.raises(InputError, match=f"{reason}.*began before 2.*--accept-edits"):
        replan([edited, B], factories=2)
    with pytest.warns(DjspWarning, match="taken as"):
        result = replan([edited, B], factories=2, accept_edits=True)
    assert result.schedule.operations[:2] == tuple(ROWS[:2])


def test_a_job_that_is_now_barred_leaves_its_factory():
    with pytest.warns(DjspWarning, match="may not run"):
        result = replan([A, replace(B, factories=[1])], factories=2, accept_edits=True)
    assert [(move.job, move.after.factory) for move in result.moved] == [("B", 1), ("B", 1)]


@pytest.mark.parametrize(
    ("jobs", "rows", "reason"),
    [
        ([Job("A", []), B], ROWS, "unknown-operation"),
        ([A, B], ROWS[1:], "missing-operation"),
        ([A, B], [*ROWS, ROWS[3]], "duplicate-operation"),
        ([A, B], [*ROWS[:3], ("B", 1, 0, "mill", 7, 8)], "overlap"),
        ([A, B], [*ROWS[:3], ("B", 1, 0, "mill", 2, 3)], "precedence"),
        ([A, B], [*ROWS[:3], ("B", 1, 1, "mill", 8, 9)], "split-job"),
        ([A], [("A", 0, 7, "saw", 5, 9), ("A", 1, 7, "mill", 9, 13)], "unknown-factory"),
        ([A, B], [*ROWS[:3], ("B", 1, 0, "mill", 8, float("nan"))], "Correct its times"),
        ([A, B], [*ROWS, ("B", -1, 0, "mill", 20, 21)], "unknown-operation"),
        ([A, B], [*ROWS, ("B", 5, 0, "mill", 20, 21)], "unknown-operation"),
    ],
)
def test_a_plan_that_contradicts_the_instance_is_refused(jobs, rows, reason):
    for accept_edits in (False, True):
        with pytest.raises(InputError, match=f"{reason}(?!.*--accept-edits)"):
            replan(jobs, rows, factories=2, accept_edits=accept_edits)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"now": -1}, "negative"),
        ({"now": "soon"}, "soon"),
        ({"now": "2027-01-04T06:00"}, "--origin"),
        ({"now": "03/04/2027", "clock": Clock("hours", datetime(2027, 1, 4))}, "ambiguous"),
        ({"now": "2026-01-04", "clock": Clock("hours", datetime(2027, 1, 4))}, "before the origin"),
        ({"down": {(0, "lathe"): 5}}, "lathe"),
        ({"down": {(3, "saw"): 5}}, "factory 3"),
        ({"down": {"saw": 5}}, "factory, machine"),
        ({"objective": "lateness"}, "no job has a due date"),
    ],
)
def test_bad_arguments_are_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        replan([A, B], **options)


@pytest.mark.parametrize("rows", [ROWS, []])
def test_a_plan_for_another_shop_or_an_empty_one_is_pointed_out(rows):
    with pytest.warns(DjspWarning, match="no job in common"):
        assert replan([replace(A, name="Z")], rows).added == ("Z",)


def test_a_schedule_to_start_from_is_used_if_it_keeps_the_past():
    rows = [
        ROWS[0],
        ("A", 1, 0, "mill", 7, 11),
        ("B", 0, 0, "saw", 4, 6),
        ("B", 1, 0, "mill", 6, 7),
    ]
    assert replan([A, B], rows, time_limit=0, start_from=plan(ROWS)).makespan == 9
    with pytest.raises(InputError, match="job A operation 1 at 4"):
        replan([A, B], rows, now=5, start_from=plan(ROWS))


def test_ctrl_c_gives_a_whole_plan():
    def press(progress):
        raise KeyboardInterrupt

    instance = generate(20, 10, 2)
    old = djsp.solve(instance, "milp", time_limit=0).schedule
    with pytest.raises(djsp.Interrupted) as stop:
        djsp.replan(instance, old, 100, "milp", workers=1, progress=press)
    new = stop.value.result.schedule
    assert not find_violations(instance, new)
    assert {row for row in old.operations if row.start < 100} <= set(new.operations)


def test_a_book_that_moved_on_by_one_job_is_not_taken_for_a_count_from_one(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("job,operation,machine,start,end\n0,0,saw,0,3\n1,0,saw,3,6\n")
    result = djsp.replan(Instance([Job(number, [("saw", 3)]) for number in (1, 2)]), path, 4)
    assert (result.cancelled, result.added, starts(result)) == ((0,), (2,), {"10": 3, "20": 6})


def test_an_operation_that_is_deleted_from_the_plan_runs_again():
    with pytest.warns(DjspWarning, match="job A operation 1.* is not in the schedule"):
        result = replan([A], ROWS[:1], now=6, down={(0, "mill"): 10}, accept_edits=True)
    assert starts(result) == {"A0": 0, "A1": 10}


def test_a_rush_order_goes_first_without_any_search():
    jobs = [replace(A, due=50), replace(B, due=50), Job("R", [("saw", 2)], due=6)]
    result = replan(jobs, objective="lateness", time_limit=0)
    assert (result.value, starts(result)) == (0, {"A0": 0, "A1": 4, "B0": 6, "B1": 8, "R0": 4})


def test_of_equal_plans_the_one_with_fewer_late_jobs_is_taken():
    """A, which is running, fixes the largest lateness. The mill is down until 3."""
    jobs = [
        Job("A", [("saw", 50)], due=0),
        *(Job(n, [("mill", n)], due=d) for n, d in [(6, 9), (2, 9), (3, 9)]),
    ]
    rows = [
        ("A", 0, 0, "saw", 0, 50),
        (6, 0, 0, "mill", 1, 7),
        (2, 0, 0, "mill", 7, 9),
        (3, 0, 0, "mill", 9, 12),
    ]
    result = djsp.replan(
        Instance(jobs), plan(rows), 1, down={(0, "mill"): 3}, objective="lateness", iterations=1
    )
    assert (result.value, [late.job for late in result.late_jobs]) == (50, ["A", 6])
    assert min(starts(result)[name] for name in ("20", "30")) >= 3
