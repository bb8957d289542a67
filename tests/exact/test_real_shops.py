"""The model of a real shop: known optima, its size, and its manners beside other threads."""

import math
import re
import threading
from collections import Counter
from dataclasses import replace
from datetime import datetime

import pytest

import djsp
from djsp import Calendar, Clock, Instance, Job, Machine, Operation, Shift
from djsp.core.encoding import Encoding
from djsp.exact import cpsat
from djsp.exact.cp_model.shop_model import ShopModel
from djsp.exact.cp_model.windows import Windows
from djsp.heuristics.general.dispatch import first_solution
from djsp.instances import generate
from djsp.validation import find_violations
from support.brute_force_real_shops import real_shop_optimum
from support.data import DATA, needs_data
from support.proofs import prove, started
from support.shops import feature_mix, random_shop
from support.studies import wait_until

TINY = {0: (43, 91, 5), 1: (38, 114, 6), 2: (40, 44, 2), 3: (31, 170, 13)}
CHANGEOVERS = 798, 784, 749, 730, 691
KNOWN = [
    *(
        (f"plants/tiny{number}.json", objective, best)
        for number, optima in TINY.items()
        for objective, best in zip(("makespan", "tardiness", "late-jobs"), optima, strict=True)
    ),
    *((f"plants/t2-ps0{n}.json", "makespan", best) for n, best in enumerate(CHANGEOVERS, 1)),
    ("flexible/mk01.fjs", "makespan", 40),
]
HARD = generate(16, 6, 2, choices=True, changeovers=True, tightness=0.9)


def model_of(shop, objective="makespan"):
    problem = Encoding(shop, objective).problem
    return ShopModel(problem, Windows.of(problem, first_solution(problem).value)).model.proto


def size(shop, objective="makespan"):
    model = model_of(shop, objective)
    return len(model.variables), len(model.constraints)


@needs_data
@pytest.mark.parametrize(("file", "objective", "best"), KNOWN)
def test_known_optima_are_proven(file, objective, best):
    result = djsp.solve(djsp.read(DATA / file), "exact", 120, workers=1, objective=objective)
    assert result.value == result.lower_bound == best


@pytest.mark.parametrize("objective", ["tardiness", "late-jobs"])
def test_a_plain_shop_has_its_optimum_under_a_sum(objective):
    for seed in range(0, 32, 5):
        shop = random_shop(seed, route=2, features=(*feature_mix(seed), "due"))
        shop = replace(shop, jobs=[job for job in shop.jobs if job.operations])
        result = djsp.solve(shop, "exact", 60, workers=1, objective=objective)
        assert result.value == result.lower_bound == real_shop_optimum(shop, objective), seed


def test_a_shop_without_features_gets_only_the_job_shop_s_own_model():
    model, operations = model_of(generate(5, 4)), 20
    kinds = Counter(re.search(r"^(\w+) \{", str(one), re.MULTILINE)[1] for one in model.constraints)
    assert kinds.keys() <= {"exactly_one", "bool_or", "linear", "interval", "no_overlap"}
    # A start for each operation, each job's one factory, and a literal for each two jobs being
    # together, and for their order on each machine.
    assert len(model.variables) <= operations + 5 + (1 + 4) * math.comb(5, 2)


def test_a_wait_adds_nothing_to_the_model():
    shop = generate(6, 4, 2)
    first, *rest = shop.jobs
    waiting = [Operation(machine, duration, wait=1) for machine, duration in first.operations]
    problems = [
        Encoding(one).problem
        for one in (shop, replace(shop, jobs=[replace(first, operations=waiting), *rest]))
    ]
    plain, waits = (ShopModel(one, Windows.of(one, 10**6)).model.proto for one in problems)
    assert len(plain.variables) == len(waits.variables)
    assert len(plain.constraints) == len(waits.constraints)


def test_a_feature_that_does_not_act_adds_nothing():
    shop = generate(5, 4, 2)
    unused = Machine(0, changeovers={("steel", "alu"): 9})
    jobs = [
        replace(job, weight=2, operations=[replace(step, pause=False) for step in job.operations])
        for job in shop.jobs
    ]
    assert size(replace(shop, jobs=jobs, machines=[unused, 1, 2, 3])) == size(shop)


def test_a_year_of_shifts_costs_no_more_in_seconds_than_in_hours():
    def year(unit, hour):
        holidays = [(24 * day * hour, 24 * (day + 1) * hour) for day in range(3, 365, 30)]
        shifts = [Shift(["mon", "tue", "wed", "thu", "fri"], "22:00", "06:00")]
        routes = [[("saw", 700), ("mill", 310)], [("mill", 820), ("saw", 450)], [("saw", 890)]]
        jobs = [Job(n, [(m, hours * hour) for m, hours in r]) for n, r in enumerate(routes)]
        clock, calendars = Clock(unit, datetime(2027, 1, 4)), {"night": Calendar(shifts, holidays)}
        return Instance(jobs, clock=clock, calendars=calendars, calendar="night")

    hours, seconds = year("hours", 1), year("seconds", 3600)
    assert size(seconds) == size(hours)
    coarse, fine = (djsp.solve(shop, "exact", 60, workers=1) for shop in (hours, seconds))
    assert fine.value == fine.lower_bound == 3600 * coarse.value > 365 * 86400


def test_large_times_and_weights_do_not_stall_a_proof():
    def tardiness(time, weight):
        shop = generate(5, 3, seed=1, choices=True, tightness=1)
        jobs = [
            Job(
                job.name,
                [Operation(choices=[(m, time * t) for m, t in o.choices]) for o in job.operations],
                due=time * job.due,
                weight=weight * (1 + number % 3),
            )
            for number, job in enumerate(shop.jobs)
        ]
        result = djsp.solve(Instance(jobs), "exact", 120, workers=1, objective="tardiness")
        assert result.status == "optimal"
        return result.value

    assert tardiness(10**4, 333_333_333) == 10**4 * 333_333_333 * tardiness(1, 1) > 0


def test_a_shop_too_large_for_the_model_is_refused_with_the_way_out():
    shop = generate(800, 1, changeovers=True)
    with pytest.raises(djsp.SolverError, match=r"too large for exact.*Use --method auto"):
        djsp.solve(shop, "exact")


def test_counted_seconds_make_a_run_repeatable():
    problem, runs = Encoding(generate(7, 4, 2, choices=True, changeovers=True)).problem, []
    for _ in range(2):
        search = prove(started(problem), seconds=0.2, counted=True)
        runs.append([step[1:] for step in search.history])
    assert runs[0] == runs[1] and len(runs[0]) > 1


def test_ctrl_c_stops_the_solver_and_keeps_the_best_plan(monkeypatch):
    solving_now, solve = threading.Event(), cpsat.solve
    monkeypatch.setattr(cpsat, "solve", lambda *given: solving_now.set() or solve(*given))

    def press(_):
        if solving_now.is_set():
            raise KeyboardInterrupt

    with pytest.raises(djsp.Interrupted) as stop:
        djsp.solve(HARD, "exact", 600, workers=2, objective="tardiness", progress=press)
    assert not find_violations(HARD, stop.value.result.schedule)
    wait_until(lambda: not any(one.name.startswith("djsp-") for one in threading.enumerate()), 60)
