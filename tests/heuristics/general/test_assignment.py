"""Prices choose the factories, on shops where the right choice is plain."""

import numpy as np

from djsp import Calendar, Instance, Job, Machine, Operation
from djsp.heuristics.general.assignment import MOST_CANDIDATES, candidate_factories
from djsp.instances import generate
from support.general_workers import loaded_worker

FACTORIES = ["North", "South"]


def rebuilt(shop, objective="tardiness"):
    """The dispatched solution, and the one that prices and a beam make of it, with no annealing."""
    _, worker = loaded_worker(shop, objective, 0)
    base = worker.current()
    worker.parameters = worker.parameters._replace(polish_share=0)
    worker.rebuild(base, 0, 3_000_000, 20_000_000)
    return base, worker.current()


def test_an_urgent_job_avoids_the_factory_whose_machine_is_closed_when_it_would_come():
    lathe = Machine("lathe", calendar={"North": "late", "South": "early"})
    calendars = {"late": Calendar(closed=[(0, 500)]), "early": Calendar(closed=[(500, 1000)])}
    jobs = [Job(f"early {n}", [Operation("lathe", 50)], due=400) for n in range(6)]
    jobs += [Job(f"late {n}", [Operation("lathe", 50)], release=500, due=900) for n in range(6)]
    base, solution = rebuilt(Instance(jobs, FACTORIES, machines=[lathe], calendars=calendars))
    assert base.value > 0
    assert (solution.value, solution.factory.tolist()) == (0, [1] * 6 + [0] * 6)


def test_jobs_that_are_all_alike_are_shared_out_by_capacity():
    lathes = Machine("lathe", count={"North": 1, "South": 3})
    jobs = [Job(n, [Operation("lathe", 10)], due=0) for n in range(80)]
    _, solution = rebuilt(Instance(jobs, FACTORIES, machines=[lathes]))
    assert abs(np.count_nonzero(solution.factory) - 60) <= 2


def test_a_job_weighs_its_own_factory_and_a_few_that_may_take_it():
    _, worker = loaded_worker(generate(30, 3, 7, 1, barred=True, due=True), "tardiness", 0)
    problem, own = worker.problem, worker.current().factory
    begun = np.arange(problem.jobs) < 10
    rows = candidate_factories(problem, own, begun, worker.generator)
    assert len(rows) == MOST_CANDIDATES and rows[0].tolist() == own.tolist()
    assert problem.allowed[problem.kind[rows], np.arange(problem.jobs)].all()
    assert (rows == own)[:, begun].all() and (rows != own)[:, ~begun].any(axis=0).mean() > 0.8
