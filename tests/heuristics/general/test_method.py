from dataclasses import replace

import pytest

import djsp
from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.core.search import Search
from djsp.heuristics.general.dispatch import first_solution
from djsp.heuristics.general.driver import hybrid
from djsp.heuristics.general.tabu import crowding, draw_bottleneck
from djsp.instances import generate
from djsp.validation import find_violations
from support.brute_force_real_shops import real_shop_optimum
from support.general_workers import loaded_worker
from support.real_shops import real_shop_case

OBJECTIVES = ["makespan", "lateness", "tardiness", "late-jobs", "flow-time"]


def test_the_dispatched_plan_is_valid_and_reads_back_the_same():
    for seed in range(200):
        encoding = Encoding(*real_shop_case(seed, jobs=7, machines=4, factories=3, route=3))
        solution = first_solution(encoding.problem)
        if solution.value != INFEASIBLE:
            schedule = encoding.schedule(solution)
            assert not find_violations(encoding.instance, schedule)
            assert encoding.solution(schedule).rank == solution.rank


def test_hybrid_reaches_the_optimum_of_nearly_all_tiny_shops():
    misses, runs = [], 0
    for seed in range(200):
        instance, objective = real_shop_case(seed)
        if (best := real_shop_optimum(instance, objective)) is not None:
            runs += 1
            result = djsp.solve(instance, "hybrid", iterations=3, workers=1, objective=objective)
            if result.value != pytest.approx(best):
                misses.append(seed)
    assert len(misses) <= 0.01 * runs, misses


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_real_shop_is_improved_and_the_run_repeats_under_iterations(objective):
    instance = generate(40, 6, 2, seed=3, plant=True, tightness=0.8)
    first, second = (
        djsp.solve(instance, "hybrid", iterations=30, workers=2, objective=objective)
        for _ in range(2)
    )
    assert first.schedule == second.schedule
    assert first.value < next(point.best for point in first.history if point.best)


def test_a_limit_that_ends_while_the_kernels_load_leaves_the_first_solution():
    problem = Encoding(generate(8, 4, choices=True)).problem
    search, first = Search(problem, time_limit=1e-9), first_solution(problem)
    search.offer(first)
    hybrid(search).run()
    assert search.best is first


def test_a_plan_to_start_from_is_never_lost():
    instance = generate(30, 6, 2, seed=4, plant=True, tightness=0.8)
    good = djsp.solve(instance, "hybrid", iterations=200, workers=1, objective="tardiness")
    again = djsp.solve(
        instance, "hybrid", iterations=1, objective="tardiness", start_from=good.schedule
    )
    assert again.value <= good.value


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_one_overdue_order_makes_no_others_late(objective):
    instance = generate(25, 5, 2, seed=5, choices=True, tightness=0.1)
    instance = replace(instance, jobs=[replace(job, due=job.due + 100) for job in instance.jobs])
    on_time = djsp.solve(instance, "hybrid", iterations=100, workers=1, objective="late-jobs")
    assert on_time.value == 0
    overdue = djsp.Job("overdue", [djsp.Operation("kiln", 5000)], due=0)
    instance = replace(
        instance, jobs=[*instance.jobs, overdue], machines=[*instance.machines, "kiln"]
    )
    result = djsp.solve(instance, "hybrid", iterations=200, workers=1, objective=objective)
    assert result.value == 5000
    assert djsp.validate(instance, result.schedule, objective="late-jobs").value == 1


def test_the_bottleneck_is_drawn_from_the_busiest_machines_with_their_changeovers():
    changeovers = {("red", "blue"): 50, ("blue", "red"): 50}
    route = [("lathe", 50), ("paint", 25), ("saw", 30)]
    jobs = [djsp.Job(colour, route, family=colour) for colour in ("red", "blue")]
    shop = djsp.Instance(jobs, 1, machines=[djsp.Machine("paint", changeovers=changeovers)])
    _, worker = loaded_worker(shop, "makespan", 0)
    operations = worker.graph.nodes[:6]
    drawn = {draw_bottleneck(operations, worker.shop.machines, worker.generator) for _ in range(30)}
    assert drawn == set(operations["machine"][:2].tolist())


@pytest.mark.parametrize(("lathe", "bench", "expected"), [(30, 10, 3), (1, 9, 0.9), (0, 0, 0)])
def test_crowding_is_the_busiest_machine_s_work_in_average_jobs(lathe, bench, expected):
    jobs = [djsp.Job(n, [("lathe", lathe), (f"bench {n}", bench)]) for n in range(4)]
    _, worker = loaded_worker(djsp.Instance(jobs, 1), "makespan", 0)
    assert crowding(worker.graph.nodes[:8], 4) == pytest.approx(expected)
