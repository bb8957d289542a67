"""The bounds of a real shop: worked examples, brute force, and loaded shops."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import djsp
from djsp import Calendar, Clock, DjspWarning, Instance, Job, Machine, Operation, Resource, Shift
from djsp.bounds import formula_bound, lower_bound, lower_bounds
from djsp.bounds.capacity import Machines
from djsp.bounds.heads_and_tails import Heads
from djsp.core.encoding import Encoding
from djsp.instances import generate
from djsp.model.objectives import OBJECTIVES
from support.tiny_real_shops import tiny_real_shop, tiny_shop_with_extras

MONDAY = Clock("hours", datetime(2027, 1, 4))


def like_jobs(count, step, **terms):
    return [Job(number, [step], **terms) for number in range(count)]


def on_shifts(jobs, days):
    calendars = {"day": Calendar([Shift(days, "06:00", "14:00")])}
    return Instance(jobs, clock=MONDAY, calendars=calendars, calendar="day")


def test_identical_machines_share_their_load():
    shop = Instance(like_jobs(12, Operation("mill", 5)), 2, machines=[Machine("mill", 3)])
    assert lower_bound(shop) == 10


def test_a_slow_choice_counts_for_less():
    assert lower_bound(Instance(like_jobs(40, Operation(choices={"new": 1, "old": 3})))) == 30


def test_work_that_has_no_choice_is_not_shared():
    free = Job("free", [Operation(choices={"saw": 1, "laser": 1})])
    assert lower_bound(Instance([*like_jobs(3, Operation("saw", 10)), free])) == 30


def test_closed_time_does_no_work():
    shop = on_shifts(like_jobs(11, Operation("saw", 4)), ["mon", "tue", "wed", "thu", "fri"])
    assert lower_bound(shop) == 7 * 24 + 10


def test_each_family_but_the_first_needs_a_changeover():
    table = {(one, other): 5 for one in range(4) for other in range(4) if one != other}
    saw = Machine("saw", changeovers=table)
    assert lower_bound(Instance(like_jobs(4, Operation("saw", 2)), machines=[saw])) == 23


def test_an_assembly_waits_for_its_parts():
    whole = Job("whole", [("bench", 4)], after=[0, 1, 2])
    assert lower_bound(Instance([*like_jobs(3, Operation("saw", 5, wait=1)), whole])) == 20


def on_own_machines(count, duration, needs, **terms):
    return [Job(n, [Operation(f"M{n}", duration, needs=needs)], **terms) for n in range(count)]


def test_operators_share_their_load():
    crew = [Resource("welder", 6)]
    assert lower_bound(Instance(on_own_machines(12, 5, {"welder": 2}), resources=crew)) == 20
    shop = Instance(on_own_machines(12, 5, {"welder": 2}, due=10), resources=crew)
    assert lower_bound(shop, "late-jobs") == 6


def test_a_slow_worker_counts_for_less():
    skills = {"Ann": 1, "Bob": 3}
    steps = ([(f"M{n}", time, {name: 1}) for name, time in skills.items()] for n in range(40))
    jobs = [Job(n, [Operation(choices=choices)]) for n, choices in enumerate(steps)]
    assert lower_bound(Instance(jobs, resources=list(skills))) == 30


def test_a_tool_without_shifts_works_only_in_those_of_its_machines():
    shop = Instance(
        on_own_machines(6, 4, {"die": 1}),
        machines=[Machine(f"M{n}", calendar="day") for n in range(6)],
        resources=["die"],
        calendars={"day": Calendar([Shift(["mon", "tue", "wed"], "06:00", "14:00")])},
        clock=MONDAY,
    )
    assert lower_bound(shop) == 2 * 24 + 14


def test_a_queue_makes_jobs_late():
    shop = Instance(like_jobs(5, Operation("saw", 10), due=20, weight=2))
    assert lower_bound(shop, "late-jobs") == 6
    assert 90 <= lower_bound(shop, "tardiness") <= 2 * (10 + 20 + 30)


def test_several_objectives_at_once_give_the_bounds_of_each_alone():
    shop = generate(30, 4, 2, plant=True, unequal=True, tightness=0.9)
    shop = replace(shop, jobs=[replace(job, due=job.due and job.due + 0.25) for job in shop.jobs])
    assert lower_bounds(shop, list(OBJECTIVES)) == {o: lower_bound(shop, o) for o in OBJECTIVES}


@pytest.mark.parametrize("cells", [1, 100])
def test_heads_are_the_same_in_bands_as_for_the_whole_shop(monkeypatch, cells):
    problem = Encoding(generate(30, 6, 3, plant=True, unequal=True, barred=True)).problem
    whole = Heads.of(problem)
    monkeypatch.setattr("djsp.bounds.heads_and_tails._CELLS_TO_A_BAND", cells)
    assert all(map(np.array_equal, Heads.of(problem), whole))


def test_more_work_than_working_time_is_told():
    with pytest.warns(DjspWarning, match="no schedule fits"):
        lower_bound(on_shifts(like_jobs(3, Operation("saw", 3)), ["2027-01-04"]))


@pytest.mark.parametrize(("make", "seeds"), [(tiny_real_shop, 84), (tiny_shop_with_extras, 42)])
def test_no_bound_exceeds_the_optimum_and_many_meet_it(make, seeds):
    met = []
    for seed in range(seeds):
        case = make(seed, under_way=seed % 5 < 2)
        if case.best is not None:
            encoding = case.encoding()
            bound = encoding.value(formula_bound(encoding.problem))
            assert bound <= case.best[0], seed
            met.append(bound == case.best[0])
    assert sum(met) > len(met) / (2 if make is tiny_real_shop else 3)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_loaded_real_shop_is_bounded_well_above_its_jobs_on_their_own(objective):
    features = dict.fromkeys(["choices", "counts", "shifts", "closed", "weights"], True)
    shop = generate(80, 5, 2, tightness=0.9, **features)
    encoding = Encoding(shop, objective)
    problem = encoding.problem
    alone = encoding.value(problem.value(Heads.of(problem).alone))
    planned = djsp.solve(shop, time_limit=0, objective=objective).value
    assert alone + 0.2 * (planned - alone) < lower_bound(shop, objective) <= planned


@pytest.mark.parametrize("seed", range(5))
def test_work_ends_at_the_first_moment_with_room_for_it_or_at_the_horizon(seed):
    problem = Encoding(generate(20, 4, 2, seed, plant=True)).problem
    capacity = Machines(problem).capacity(np.ones(problem.count.shape))
    start = 777 * seed
    room = capacity.between(start, np.arange(start, problem.horizon))
    for work in (0, 0.5, *room[:: len(room) // 9], room[-1], room[-1] + 1e6):
        assert capacity.end_of(start, work) == start + np.searchsorted(room, work)
