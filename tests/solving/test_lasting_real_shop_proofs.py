"""--proof on a real shop. The folder's damage and locks are in test_lasting_proofs.py."""

from dataclasses import replace
from datetime import datetime

import pytest

import djsp
from djsp import Calendar, Clock, DjspWarning, Instance, Job, Machine, Operation, Shift
from djsp.bounds import lower_bound

DAY = Calendar([Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")])
MILL = Machine("mill", 2, changeovers={("A", "B"): 3, ("B", "C"): 2, (None, "C"): 1})
JOBS = [
    Job("A", [Operation("saw", 5), Operation("mill", 4)], due=9, weight=2),
    Job("B", [Operation(choices={"saw": 3, "mill": 7}), Operation("saw", 6)], due=12),
    Job("C", [Operation("mill", 6, wait=2), Operation("saw", 4)], due=30),
    Job("D", [Operation("saw", 7), Operation("mill", 2)], due=31, after=["A"]),
]
SHOP = Instance(
    JOBS,
    machines=["saw", MILL],
    clock=Clock("hours", datetime(2027, 1, 4, 6)),
    calendars={"day": DAY},
    calendar="day",
)


def solve(shop, folder, seconds=60, objective="tardiness"):
    return djsp.solve(shop, "exact", seconds, workers=1, objective=objective, proof=folder)


def with_first_job(**changes):
    return replace(SHOP, jobs=[replace(JOBS[0], **changes), *JOBS[1:]])


def with_first_step(choices=(("saw", 5),), **details):
    return with_first_job(operations=[Operation(choices=choices, **details), JOBS[0].operations[1]])


def test_the_best_plan_and_the_bound_are_kept(tmp_path):
    first = solve(SHOP, tmp_path)
    again = solve(replace(SHOP, name="another name"), tmp_path, 0)
    assert lower_bound(SHOP, "tardiness") < first.value < solve(SHOP, None, 0).value
    assert (again.schedule.operations, again.status) == (first.schedule.operations, "optimal")


def test_a_better_plan_of_the_same_value_is_kept(tmp_path):
    saw = [Job(name, [("saw", 2)], due=due) for name, due in {"A": 4, "B": 2}.items()]
    shop = Instance([*saw, Job("C", [Operation("kiln", 1, wait=9)])])
    plans = [("A", "saw", 0, 2), ("B", "saw", 2, 4), ("C", "kiln", 0, 1)]
    rows = [djsp.ScheduledOperation(job, 0, 0, *rest) for job, *rest in plans]
    solve(shop, tmp_path, 0, "makespan")
    (file,) = tmp_path.glob("*/best.json")
    djsp.write(djsp.Schedule(rows, 10, shop), file)
    assert solve(shop, tmp_path, objective="makespan").late_jobs == ()
    assert djsp.read_schedule(file, shop).operations[1].start == 0


def test_a_folder_never_speaks_for_other_data(tmp_path):
    others = [
        with_first_job(weight=1),
        with_first_job(due=10),
        with_first_job(family="B"),
        with_first_job(after=["B"]),
        with_first_step(wait=1),
        with_first_step(release=1),
        with_first_step(pause=False),
        with_first_step(max_wait=90),
        with_first_step(choices={"saw": 5, "mill": 1}),
        replace(SHOP, machines=["saw", replace(MILL, count=3)]),
        replace(SHOP, machines=["saw", replace(MILL, changeovers={("A", "B"): 4})]),
        replace(SHOP, calendars={"day": replace(DAY, closed=[(2, 3)])}),
        replace(SHOP, clock=Clock("hours", datetime(2027, 1, 8, 6))),
    ]
    cases = [(SHOP, "late-jobs"), *((shop, "tardiness") for shop in others)]
    solve(SHOP, tmp_path / "first")
    (journal,) = tmp_path.glob("first/*/refuted.jsonl")
    for number, (shop, objective) in enumerate(cases):
        solve(shop, tmp_path / str(number), 0, objective)
        (home,) = (tmp_path / str(number)).iterdir()
        assert home.name != journal.parent.name, number
        (home / journal.name).write_bytes(journal.read_bytes())
        with pytest.warns(DjspWarning, match="for other data"):
            copied = solve(shop, home.parent, 0, objective)
        assert copied.lower_bound == lower_bound(shop, objective), number


def test_a_proof_is_kept_for_its_own_resources_and_longest_waits_only(tmp_path):
    def shop(count=1, need=1, calendar=None, max_wait=None):
        route = [Operation("mill", 4, needs={"Ann": need}, max_wait=max_wait), ("saw", 6)]
        return Instance(
            [Job("A", route), Job("B", route), Job("C", [Operation("kiln", 12, needs={"Ann": 1})])],
            resources=[djsp.Resource("Ann", count, calendar)],
            calendars={"break": Calendar(None, [(1, 2)])},
        )

    shops = [shop(), shop(2), shop(2, 2), shop(calendar="break"), shop(max_wait=0)]
    values = [solve(one, tmp_path, objective="makespan").value for one in shops]
    again = [solve(one, tmp_path, 0, "makespan") for one in shops]
    assert [one.value for one in again] == [one.lower_bound for one in again] == values
    assert values == [20, 16, 20, 21, 22] and len(list(tmp_path.iterdir())) == len(shops)


def test_a_plan_that_fits_no_working_time_is_not_kept(tmp_path):
    shop = replace(SHOP, calendars={"day": Calendar([Shift(["2027-01-04"], "06:00", "14:00")])})
    with pytest.raises(djsp.SolverError, match="no schedule fits"):
        solve(shop, tmp_path)
    assert not list(tmp_path.glob("*/best.json"))
