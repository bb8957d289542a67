"""The one integer view: its arcs, its features, and the problems that are derived from it."""

from dataclasses import replace

import numpy as np
import pytest

from djsp import Instance, Job, Operation
from djsp.core.encoding import Encoding
from djsp.core.job_shop import JobShop
from djsp.core.timing import left_shifted
from djsp.model.completion import objective_value
from djsp.model.features import Feature
from djsp.model.objectives import OBJECTIVES
from djsp.solving.heuristics import first_solution
from support.real_shops import FEATURES, random_real_shop


def test_waits_and_deliveries_become_the_lags_of_arcs():
    route = [Operation("saw", 3, wait=2), Operation("mill", 4, wait=1)]
    part = Job("part", route, delivery={"North": 10, "South": 20})
    shop = Instance([Job("whole", [("bench", 5)], after=["part"]), part], ["North", "South"])
    problem = Encoding(shop).problem
    before, after, lag = problem.arcs
    assert (before.tolist(), after.tolist(), lag.tolist()) == ([1, 2], [2, 0], [[2, 11], [2, 21]])
    assert problem.lag_after.tolist() == [[0, 2, 11], [0, 2, 21]]
    assert (problem.parts, problem.position.tolist()) == ({0: [1]}, [2, 0, 1])
    assert problem.features == {Feature.WAITS, Feature.ASSEMBLIES}


def test_a_feature_that_changes_nothing_but_a_delivery_leaves_a_job_shop():
    shop = Instance([Job("A", [("saw", 3), Operation("mill", 4, wait=6)])])
    assert JobShop(Encoding(shop).problem).delivery.tolist() == [[6]]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_solution_has_the_value_of_its_schedule(objective):
    for seed in range(20):
        shop = random_real_shop(seed, FEATURES, unit=0.25)
        encoding = Encoding(shop, objective)
        solution = first_solution(encoding.problem)
        schedule = encoding.schedule(solution)
        assert encoding.value(solution.value) == objective_value(shop, schedule, objective), seed
        assert encoding.solution(schedule).rank == solution.rank, seed


def test_some_of_the_jobs_are_timed_as_in_a_shop_that_has_only_those():
    for seed in range(20):
        shop = random_real_shop(seed, FEATURES, jobs=7)
        kept = np.arange(len(shop.jobs)) % 3 != seed % 3
        names = {job.name for job, keep in zip(shop.jobs, kept, strict=True) if keep}
        jobs = [job for job in shop.jobs if job.name in names]
        jobs = [replace(job, after=[part for part in job.after if part in names]) for job in jobs]
        expected = first_solution(alone := Encoding(replace(shop, jobs=jobs)).problem)
        order = np.lexsort((alone.position, expected.start + expected.end))
        found = left_shifted(Encoding(shop).problem.with_jobs(kept), *expected[:3], order)
        assert found.rank == expected.rank, seed
