"""Plans that keep many units busy, in which only some rows say which units they have."""

from random import Random

import pytest

import djsp
from djsp import Instance, Job, Machine, Operation, Resource, Schedule, ScheduledOperation
from djsp.validation import assignment

COUNT = 15


def bookings(seed):
    """Yield rows with hardly a gap between them: each one's name, perhaps its unit, and times."""
    draw, free = Random(seed), [0] * COUNT
    for job in range(300):
        unit = min(range(COUNT), key=lambda one: (free[one], draw.random()))
        start = free[unit] + draw.choice([0, 0, 1])
        free[unit] = start + draw.randint(1, 30)
        yield job, f"w#{unit + 1}" if draw.random() < 0.1 else "w", start, free[unit]


@pytest.mark.parametrize("seed", range(3))
def test_swaps_find_what_a_greedy_choice_misses(seed, monkeypatch):
    monkeypatch.setattr(assignment, "_MOST_SEARCHED", 0)
    given = list(bookings(seed))
    jobs = [Job(j, [Operation(j, end - start, needs={"w": 1})]) for j, _, start, end in given]
    rows = [ScheduledOperation(j, 0, 0, j, start, end, [unit]) for j, unit, start, end in given]
    assert djsp.validate(Instance(jobs, resources=[Resource("w", COUNT)]), Schedule(rows)).valid

    jobs = [Job(j, [Operation("w", end - start)]) for j, _, start, end in given]
    rows = [ScheduledOperation(j, 0, 0, unit, start, end) for j, unit, start, end in given]
    assert djsp.validate(Instance(jobs, machines=[Machine("w", COUNT)]), Schedule(rows)).valid


@pytest.mark.parametrize(("cell", "is_valid"), [("2 x welder", True), ("3 × welder", False)])
def test_a_plan_may_count_units_as_a_routing_does(cell, is_valid, tmp_path):
    jobs = [Job("A", [Operation("cell", 4, needs={"welder": 2})])]
    shop, plan = Instance(jobs, resources=[Resource("welder", 3)]), tmp_path / "plan.csv"
    rows = f"job,operation,factory,machine,start,end,resources\nA,0,0,cell,0,4,{cell}\n"
    plan.write_text(rows, encoding="utf-8")
    assert djsp.validate(shop, djsp.read_schedule(plan, shop)).valid == is_valid
