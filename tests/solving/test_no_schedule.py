"""What a failure says where longest waits leave no schedule."""

import re
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Machine, Operation, Shift, SolverError
from djsp.model.calendars import WEEKDAYS
from support.brute_force_real_shops import real_shop_optimum
from support.tiny_real_shops import tiny_shop_with_extras

AT_ONCE = [Operation("mix", 2, max_wait=0), Operation("fill", 2)]


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """What is named must not depend on how busy this machine is."""
    monkeypatch.setattr("djsp.solving.conflicts._SECONDS", 60)
    monkeypatch.setattr("djsp.solving.deadlines._LAST_TRY_SECONDS", 60)


def failure(shop, method="auto", **options):
    with pytest.raises(SolverError) as caught:
        djsp.solve(shop, method, workers=1, **options)
    return str(caught.value)


def on_two_shifts(jobs):
    """The filler opens an hour after the mixer has closed."""
    hours = {"mix": ("06:00", "13:00"), "fill": ("14:00", "22:00")}
    return Instance(
        jobs,
        machines=[Machine(name, calendar=name) for name in hours],
        calendars={name: Calendar([Shift(WEEKDAYS, *times)]) for name, times in hours.items()},
        clock=Clock("hours", datetime(2027, 1, 4)),
    )


@pytest.mark.parametrize("method", ["auto", "hybrid"])
def test_jobs_that_cannot_keep_their_own_are_named_at_once_in_a_large_shop(method):
    others = [Job(n, [("mix", 1), ("fill", 1)]) for n in range(300)]
    shop = on_two_shifts([*others, Job("A", AT_ONCE), Job("B", AT_ONCE)])
    assert failure(shop, method, time_limit=3600) == (
        "no schedule keeps the longest waits. Even with the shop to itself, job A cannot keep its "
        "own in the working time. These cannot either: B. Lengthen a wait, or add shifts."
    )


def test_jobs_that_need_the_same_moment_are_named():
    calendars = {"first": Calendar([Shift(["2027-01-04"], "06:00", "13:00")])}
    calendars["second"] = Calendar([Shift(["2027-01-04"], "13:00", "22:00")])
    jobs = [Job("A", AT_ONCE), Job("B", [Operation("mix", 1, max_wait=30), ("fill", 1)])]
    shop = replace(
        on_two_shifts([*jobs, Job("C", AT_ONCE)]),
        machine_details=[Machine("mix", calendar="first"), Machine("fill", calendar="second")],
        calendars=calendars,
    )
    assert "keeps the longest waits. Those of jobs A and C cannot be kept." in failure(shop)


def test_a_deadline_and_the_longest_wait_that_is_in_its_way_are_named():
    urgent = Job("A", [Operation("fill", 5)], deadline=5)
    linked = Job("B", AT_ONCE, deadline=8)
    follower = Job("C", [Operation("mix", 5)], release=2, deadline=7)
    shop = Instance([urgent, linked, follower, Job("D", AT_ONCE)])
    assert failure(shop).endswith(
        "The deadlines of jobs A, B and C cannot be met with the longest waits of job B. Move a "
        "deadline, or lengthen a wait."
    )


def test_longest_waits_are_not_blamed_where_deadlines_alone_conflict(monkeypatch):
    monkeypatch.setattr("djsp.solving.conflicts._SECONDS", 0)
    urgent = [Job(name, [("mix", 5)], deadline=7) for name in "AB"]
    shop = Instance([*urgent, *(Job(n, AT_ONCE) for n in range(40))])
    assert "Those of jobs A and B cannot be met together." in failure(shop, time_limit=0)


def test_a_search_that_proves_nothing_names_the_job_that_waits_too_long(monkeypatch):
    monkeypatch.setattr("djsp.exact.size.SMALL_OPERATIONS", 0)
    mix = Machine("mix", changeovers={("red", "blue"): 3})
    route = [Operation("mix", 2, max_wait=1, family="red"), Operation("mix", 2, family="blue")]
    words = failure(Instance([Job("A", route)], machines=[mix]), "hybrid", time_limit=0)
    assert "one may exist. In the nearest, job A waits too long, by 2." in words


def only_with(shop, timed, linked):
    def without_limit(step):
        details = {name: getattr(step, name) for name in ("wait", "release", "family", "pause")}
        return Operation(choices=step.choices, **details)

    jobs = [job if job.name in timed else replace(job, deadline=None) for job in shop.jobs]
    freed = [replace(job, operations=list(map(without_limit, job.operations))) for job in jobs]
    return replace(
        shop, jobs=[a if a.name in linked else b for a, b in zip(jobs, freed, strict=True)]
    )


@pytest.mark.parametrize("seed", [8, 23, 64, 77, 119, 166, 248])
def test_the_rules_that_are_named_leave_no_schedule_by_brute_force(seed):
    case = tiny_shop_with_extras(seed)
    words = failure(case.shop, time_limit=0)
    assert not words.startswith("no schedule was found")
    timed, _, linked = words.rpartition("longest waits")
    timed, linked = (timed, linked) if timed else (linked, "")
    shop = only_with(case.shop, re.findall(r"J\d", timed), re.findall(r"J\d", linked))
    assert real_shop_optimum(shop, tick=Fraction(1, case.encoding().scale)) is None
