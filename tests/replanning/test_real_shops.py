"""Replanning with each feature of a real shop, and with pins."""

from dataclasses import replace
from datetime import date, datetime

import pytest

import djsp
from djsp import (
    Calendar,
    Clock,
    DjspWarning,
    InputError,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    ScheduledOperation,
    Shift,
)

A, B = Job("A", [("saw", 4), ("mill", 4)]), Job("B", [("saw", 2), ("mill", 1)])
ROWS = [
    ("A", 0, "saw", 0, 4),
    ("A", 1, "mill", 4, 8),
    ("B", 0, "saw", 5, 7),
    ("B", 1, "mill", 8, 9),
]


def replan(instance, rows, now, pinned=(), method="exact", **options):
    """A row is job, operation, machine, start and end."""
    rows = [ScheduledOperation(*row[:2], 0, *row[2:]) for row in rows]
    plan = Schedule(rows, lines=range(2, 2 + len(rows)), pinned=pinned)
    return djsp.replan(instance, plan, now, method, workers=1, **options)


def places(result):
    return {f"{row.job}{row.operation}": row[3:] for row in result.schedule.operations}


def test_a_machine_remembers_its_last_family():
    mill = Machine("mill", changeovers={("steel", "alu"): 20, (None, "alu"): 50})
    jobs = [Job("A", [("mill", 10)], family="steel"), Job("R", [("mill", 5)], family="alu")]
    shop, rows = Instance(jobs, machines=[mill]), [("A", 0, "mill", 0, 10)]
    assert places(replan(shop, rows, 5))["R0"] == ("mill", 30, 35)
    assert places(replan(shop, rows, 12))["R0"] == ("mill", 32, 37)


def test_only_the_old_plan_s_own_changeover_may_be_under_way():
    mill = Machine("mill", changeovers={("steel", "alu"): 20, ("alu", "steel"): 7})
    jobs = [Job("A", [("mill", 10)], family="steel"), Job("B", [("mill", 5)], family="alu")]
    shop = Instance(jobs, machines=[mill])
    rows = [("A", 0, "mill", 0, 10), ("B", 0, "mill", 40, 45)]
    assert places(replan(shop, rows, 15))["B0"] == ("mill", 35, 40)
    assert places(replan(shop, rows, 32))["B0"] == ("mill", 40, 45)
    assert places(replan(shop, rows, 32, down={(0, "mill"): 32}))["B0"] == ("mill", 52, 57)
    steel = replace(shop, jobs=[*jobs, Job("R", [("mill", 5)], family="steel", due=0)])
    assert places(replan(steel, rows, 32, objective="tardiness"))["R0"] == ("mill", 39, 44)


def test_the_unknown_family_of_a_job_that_is_gone_is_pointed_out():
    shop = Instance(
        [Job("R", [("mill", 5)])], machines=[Machine("mill", changeovers={("A", "R"): 9})]
    )
    with pytest.warns(DjspWarning, match="last worked on job X|no job in common") as heard:
        replan(shop, [("X", 0, "mill", 0, 10)], 12)
    assert any("job X" in str(warning.message) for warning in heard)


def test_a_paused_operation_keeps_its_machine():
    jobs = [Job("A", [("saw", 10)]), Job("R", [("saw", 1)], due=0)]
    shop = Instance(jobs, calendars={"day": Calendar(closed=[(8, 24)])}, calendar="day")
    result = replan(shop, [("A", 0, "saw", 0, 26)], 12, objective="tardiness")
    assert (places(result)["R0"], result.value) == (("saw", 26, 27), 27)


def test_a_wait_and_a_part_outlast_now():
    jobs = [
        Job("A", [Operation("saw", 2, wait=5), ("mill", 1)]),
        Job("P", [("drill", 2)], delivery=9),
        Job("R", [("drill", 1)], after=["P"]),
    ]
    rows = [("A", 0, "saw", 0, 2), ("A", 1, "mill", 30, 31), ("P", 0, "drill", 0, 2)]
    result = replan(Instance(jobs), rows, 3)
    assert places(result)["R0"] == ("drill", 11, 12)
    assert 7 <= places(result)["A1"][1] <= 11


@pytest.mark.parametrize(
    ("machine", "place"), [("mill#1", ("mill#2", 0, 3)), ("mill", ("mill#1", 9, 12))]
)
def test_a_breakdown_stops_one_identical_machine_or_all(machine, place):
    shop = Instance([Job("A", [("mill", 3)])], machines=[Machine("mill", 2)])
    assert places(replan(shop, [("A", 0, "mill", 0, 3)], 0, down={(0, machine): 9}))["A0"] == place


def test_work_leaves_a_machine_that_closes_for_good():
    shift = Calendar([Shift([date(2027, 1, 4)], "00:00", "08:00")])
    shop = Instance(
        [Job("A", [Operation(choices={"saw": 4, "laser": 9})])],
        machines=[Machine("saw", calendar="once")],
        clock=Clock("hours", datetime(2027, 1, 4)),
        calendars={"once": shift},
    )
    assert places(replan(shop, ROWS[:1], 0, down={(0, "saw"): 6}))["A0"] == ("laser", 0, 9)


def test_finished_jobs_count_in_a_sum_to_the_last_decimal():
    jobs = [Job("A", [("saw", 4)], due=3.75, weight=0.5), Job("B", [("saw", 2)], due=5)]
    result = replan(Instance(jobs), [ROWS[0], ROWS[2]], 4, objective="tardiness")
    assert (result.value, result.lower_bound) == (1.125, 1.125)


def test_the_paper_s_methods_refuse_what_they_cannot_take():
    with pytest.raises(InputError, match="milp keeps to the paper's problem"):
        replan(Instance([A, B], machines=[Machine("mill", 2)]), ROWS, 2, method="milp")
    with pytest.raises(InputError, match="milp does not take pinned rows"):
        replan(Instance([A, B]), ROWS, 2, [("B", 0)], method="milp")


def test_a_pinned_row_stays_though_a_better_plan_would_move_it():
    rows = [*ROWS[:3], ("B", 1, "mill", 20, 21)]
    result = replan(Instance([A, B]), rows, 2, [("B", 1)])
    assert (result.moved, result.value, result.status) == ((), 21, "optimal")
    assert result.schedule.pinned == {("B", 1)}


def test_other_work_gives_way_to_a_row_that_was_moved_and_pinned():
    result = replan(Instance([A, B]), [*ROWS[:3], ("B", 1, "mill", 6, 7)], 2, [("B", 1)])
    assert [places(result)[name][1] for name in ("B0", "B1", "A1")] == [4, 6, 7]


def test_a_pin_takes_its_job_to_another_factory():
    rows = [ScheduledOperation(*row[:2], int(row[:2] == ("B", 1)), *row[2:]) for row in ROWS]
    result = djsp.replan(Instance([A, B], 2), Schedule(rows, pinned=[("B", 1)]), 2, "exact")
    assert [row.factory for row in result.schedule.operations] == [0, 0, 1, 1]


def test_no_work_pauses_for_a_pin_or_eats_its_changeover():
    saw = Machine("saw", changeovers={("R", "B"): 2})
    shop = Instance([Job("B", [("saw", 2)]), Job("R", [("saw", 4)])], machines=[saw])
    assert places(replan(shop, [ROWS[2]], 0, [("B", 0)]))["R0"] == ("saw", 7, 11)


@pytest.mark.parametrize(
    ("changed", "pinned", "down", "reason"),
    [
        (
            ("B", 1, "mill", 7, 8),
            "A1 B1",
            {},
            r"pins of job A .* line 3 and job B .* line 5 contra",
        ),
        (
            ("B", 1, "mill", 6, 7),
            "B0 B1",
            {},
            r"pins of job B .* line 4 and job B .* line 5 contra",
        ),
        (("B", 1, "mill", 5, 6), "B1", {}, r"pin of job B operation 1 .* ready before 6"),
        (("B", 1, "saw", 8, 9), "B1", {}, r"pin of job B operation 1 .* needs mill"),
        (ROWS[3], "B1", {(0, "mill"): 9}, r"line 5 cannot hold: 0/mill is not free until 9"),
    ],
)
def test_pins_that_cannot_hold_are_named(changed, pinned, down, reason):
    pins = [(name[0], int(name[1])) for name in pinned.split()]
    with pytest.raises(InputError, match=reason):
        replan(Instance([A, B]), [*ROWS[:3], changed], 2, pins, down=down)


def test_pins_that_contradict_each_other_through_other_work_are_named():
    job = replace(A, operations=[("saw", 4), ("mill", 4), ("drill", 1)])
    with pytest.raises(InputError, match=r"pins of job A operation 0 .* operation 2 .* before 8"):
        replan(Instance([job]), [*ROWS[:2], ("A", 2, "drill", 6, 7)], 0, [("A", 0), ("A", 2)])


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_pins_are_kept_in_files(suffix, tmp_path):
    result = replan(Instance([A, B]), ROWS, 2, [("B", 1)])
    djsp.write(result, path := tmp_path / f"plan.{suffix}")
    assert djsp.read_schedule(path, result.instance).pinned == {("B", 1)}


def test_a_pin_is_a_yes_or_a_no(tmp_path):
    path, marks = tmp_path / "plan.csv", ["", "no", "X", "TRUE"]
    lines = [",".join(map(str, (*row, mark))) for row, mark in zip(ROWS, marks, strict=True)]
    path.write_text(text := "\n".join(["job,operation,machine,start,end,Pinned", *lines, ""]))
    assert djsp.read_schedule(path, Instance([A, B])).pinned == {("B", 0), ("B", 1)}
    path.write_text(text.replace("no", "maybe"))
    with pytest.raises(InputError, match=r'line 3.*pinned is "maybe"'):
        djsp.read_schedule(path, Instance([A, B]))
