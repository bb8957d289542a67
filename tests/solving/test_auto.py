import pytest

import djsp
from djsp import Instance, Job, SolverError
from djsp.instances import generate


def test_a_small_shop_with_too_many_unlike_factories_for_exact_is_solved():
    delivery = {factory: 1000 * factory for factory in range(800)}
    jobs = [Job(j, [(m, 5 + j * m % 7) for m in range(8)], delivery=delivery) for j in range(8)]
    assert djsp.solve(Instance(jobs, 800), iterations=5).makespan < 1000


@pytest.mark.parametrize("jobs", [6, 9])
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("budget", [{"time_limit": 0.5}, {"iterations": 20}])
@pytest.mark.parametrize("failure", [SolverError("it broke."), MemoryError("it broke.")])
def test_a_failing_prover_costs_only_the_proof(monkeypatch, jobs, workers, budget, failure):
    def fail(*arguments):
        raise failure

    shop = generate(jobs, 8, seed=1)
    dispatched = djsp.solve(shop, time_limit=0).makespan
    monkeypatch.setattr("ortools.sat.python.cp_model.CpSolver.solve", fail)
    with pytest.warns(djsp.DjspWarning, match="without proofs: .*it broke"):
        result = djsp.solve(shop, workers=workers, **budget)
    assert result.status == "feasible"
    assert result.makespan < dispatched


def test_a_poor_start_is_no_worse_than_none():
    instance = generate(30, 5, seed=1)
    time, rows = 0, []
    for job in instance.jobs:
        for place, (machine, duration) in enumerate(job.operations):
            rows.append(djsp.ScheduledOperation(job.name, place, 0, machine, time, time + duration))
            time += duration
    started = djsp.solve(instance, time_limit=0, start_from=djsp.Schedule(rows))
    assert started.makespan <= djsp.solve(instance, time_limit=0).makespan
