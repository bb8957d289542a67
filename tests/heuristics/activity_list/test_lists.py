"""The first solution and the search for shops with resources or longest waits."""

from dataclasses import replace

import numpy as np
import pytest

import djsp
from djsp import Instance, Job, Machine, Operation
from djsp.core.encoding import Encoding
from djsp.core.problem import ABSENT, INFEASIBLE
from djsp.core.search import Search
from djsp.heuristics.activity_list.dispatch import first_solution
from djsp.heuristics.activity_list.driver import hybrid
from djsp.heuristics.activity_list.guides import Guide, adjusted, drawn_guide
from djsp.heuristics.activity_list.relaxation import Relaxation, restriction, share_of_restriction
from djsp.heuristics.general.costs import CostFunction
from djsp.heuristics.general.parameters import GeneralParameters
from djsp.instances import generate
from djsp.model.features import Feature
from djsp.validation import find_violations
from support.real_shops import EXTRAS, real_shop_case
from support.tiny_real_shops import tiny_shop_with_extras

SIZES = {"jobs": 9, "machines": 4, "factories": 3, "route": 4}


def encoded(seed, **sizes):
    return Encoding(*real_shop_case(seed, EXTRAS[seed % 3], **SIZES | sizes))


def worker_for(problem, seed=0):
    search = Search(problem, iterations=1, seed=seed, bound=-INFEASIBLE)
    search.offer(first_solution(problem))
    return hybrid(search).workers[0]


def violations(encoding, solution):
    return find_violations(encoding.instance, encoding.schedule(solution))


def test_the_first_plan_is_valid():
    valid = 0
    for seed in range(150):
        encoding = encoded(seed)
        if (solution := first_solution(encoding.problem)).value != INFEASIBLE:
            assert not violations(encoding, solution), seed
            valid += 1
    assert valid > 120


@pytest.mark.parametrize(("seeds", "jobs"), [(range(120), 9), (range(120, 129), 150)])
def test_every_plan_that_the_annealing_passes_is_valid_and_rightly_ranked(seeds, jobs):
    for seed in seeds:
        encoding = encoded(seed, jobs=jobs)
        worker = worker_for(encoding.problem, seed)
        for temperature in (1e6, 1):
            worker.improve(6_000 * jobs, temperature, temperature, INFEASIBLE)
            assert worker.best().rank == tuple(worker.state.best_rank), seed
            if (solution := worker.current()).value != INFEASIBLE:
                assert not violations(encoding, solution), seed


def test_any_guide_leads_to_a_valid_plan():
    for seed in range(90):
        encoding = encoded(seed)
        worker = worker_for(encoding.problem, seed)
        guide = drawn_guide(worker.best(), worker.generator)
        guide = guide._replace(priority=worker.generator.uniform(0, 99, len(guide.mode)))
        if (solution := worker.follow(guide)).value != INFEASIBLE:
            assert not violations(encoding, solution), seed


def test_a_guide_keeps_the_start_of_a_plan_whose_jobs_have_changed_factory():
    encoding = Encoding(generate(20, 4, 3, seed=1, choices=True, operators=True))
    worker = worker_for(encoding.problem)
    first = worker.best()
    worker.improve(200_000, 1e6, 1e6, INFEASIBLE)
    worker.resume(worker.current())
    base = worker.current()
    assert (base.factory != first.factory).any()
    moment = int(np.median(base.start))
    guide, costs = drawn_guide(first, worker.generator), worker.cost_function.value(base.value // 2)
    guide = adjusted(guide, encoding.problem, base, costs, moment, worker.generator)
    solution, begun = worker.follow(guide, base, moment), base.start < moment
    assert not violations(encoding, solution)
    assert (solution.machine == base.machine)[begun].all()
    assert (solution.start <= base.start)[begun].all()


def test_guides_take_jobs_from_a_late_factory_to_the_idle_ones_that_they_may_use():
    shop = generate(200, 5, 3, seed=2, choices=True, operators=True, barred=True, tightness=0.9)
    shop = replace(shop, jobs=[job for job in shop.jobs if job.may_use(0)])
    crowded = replace(shop, jobs=[replace(job, factories=[0]) for job in shop.jobs])
    encoding = Encoding(shop, "tardiness")
    base = encoding.solution(djsp.solve(crowded, time_limit=0, objective="tardiness").schedule)
    worker = worker_for(encoding.problem)
    worker.rebuild(base, 0, 30_000_000)
    assert not violations(encoding, worker.best())
    assert 0.3 < (worker.best().factory != 0).mean() < 0.8


def test_the_relaxation_keeps_a_plan_and_makes_no_operation_later():
    for seed in range(90):
        problem = encoded(seed).problem
        relaxation, solution = Relaxation(problem), first_solution(problem)
        relaxed = relaxation.relaxed(solution)
        assert not relaxation.problem.features & {Feature.RESOURCES, Feature.LONGEST_WAITS}
        assert (relaxation.on_real_machines(relaxed).machine == solution.machine).all()
        if Feature.CHANGEOVERS not in problem.features and solution.value != INFEASIBLE:
            assert (relaxed.end <= solution.end).all(), seed


@pytest.mark.parametrize("value", [99, 90])
def test_a_relaxed_solution_below_the_real_bound_has_the_costs_of_one_at_it(value):
    costs = CostFunction(Encoding(generate(4, 3), "makespan").problem, GeneralParameters())
    assert costs.smooth(value, bound=100).tolist() == costs.smooth(100, bound=100).tolist()


def test_the_restriction_keeps_a_plan_and_lets_no_job_go_where_it_has_no_mode():
    barred = 0
    for seed in range(90):
        problem = encoded(seed).problem
        solution = first_solution(problem)
        restricted, modes = restriction(problem, solution)
        assert np.isin(solution.mode, modes).all()
        assert (restricted.centre == problem.centre[solution.mode][restricted.operation]).all()
        assert restricted.allowed[problem.kind[solution.factory], range(problem.jobs)].all()
        for kind, job in np.argwhere(restricted.allowed):
            usable = restricted.operation[restricted.duration[kind] != ABSENT]
            assert set(problem.route(job)) <= set(usable), seed
        barred += (problem.allowed & ~restricted.allowed).any()
    assert barred


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_a_shop_with_choices_is_improved_through_its_restriction_and_repeats(objective):
    features = dict.fromkeys(["choices", "changeovers", "unequal", "due", "operators"], True)
    instance = generate(20, 6, 2, seed=3, assemblies=True, **features)
    problem = Encoding(instance, objective).problem
    assert share_of_restriction(problem)
    first, second = (
        djsp.solve(instance, "hybrid", iterations=20, workers=2, objective=objective)
        for _ in range(2)
    )
    assert first.schedule == second.schedule
    assert not find_violations(instance, first.schedule)
    assert first.value < djsp.solve(instance, time_limit=0, objective=objective).value


def test_hybrid_reaches_the_optimum_of_nearly_all_tiny_shops():
    misses = []
    for seed in range(80):
        case = tiny_shop_with_extras(seed)
        if case.best is not None:
            problem = case.encoding().problem
            search = Search(problem, iterations=5, bound=-INFEASIBLE)
            search.offer(first_solution(problem))
            hybrid(search).run()
            if case.encoding().value(search.best.value) != pytest.approx(case.best[0]):
                misses.append(seed)
    assert len(misses) <= 2, misses


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "late-jobs"])
def test_a_plant_is_improved_and_the_run_repeats_under_iterations(objective):
    instance = generate(60, 6, 2, seed=3, plant=True, operators=True, tools=True, max_waits=True)
    first, second = (
        djsp.solve(instance, "hybrid", iterations=40, workers=2, objective=objective)
        for _ in range(2)
    )
    assert first.schedule == second.schedule
    assert first.value < next(point.best for point in first.history if point.best)


def test_a_tool_that_never_binds_leaves_the_plan_about_as_good():
    plain = generate(100, 6, seed=5, plant=True, tightness=0.7)
    first, *others = plain.jobs
    step, *rest = first.operations
    step = step.with_choices([(c.machine, c.duration, {"die": 1}) for c in step.choices])
    jobs = [replace(first, operations=[step, *rest]), *others]
    without, with_it = (
        djsp.solve(shop, "hybrid", iterations=100, workers=1, objective="tardiness").value
        for shop in (plain, replace(plain, jobs=jobs, resources=["die"]))
    )
    assert with_it < 1.3 * without


def test_a_machine_takes_other_work_while_the_next_operation_lacks_its_tool():
    jobs = [
        Job("holds", [Operation("mill", 5, needs={"die": 1})]),
        Job("waits", [Operation("press", 5, needs={"die": 1})]),
        Job("fills", [Operation("press", 6)]),
    ]
    worker = worker_for(Encoding(Instance(jobs, resources=["die"])).problem)
    guide = Guide(*worker.best()[1:3], priority=np.arange(3), keeps_until=0)
    assert worker.follow(guide).start.tolist() == [0, 5, 10]
    assert worker.follow(guide._replace(start_weight=1)).start.tolist() == [0, 6, 0]


def test_work_with_a_latest_start_goes_first():
    instance = Instance([Job("long", [("oven", 9), ("pack", 9)]), Job("hot", [("oven", 1)])])
    problem = Encoding(instance, latest_start={"hot": 0}).problem
    assert first_solution(problem).start.tolist() == [1, 10, 0]
    worker = worker_for(problem)
    guide = Guide(*worker.best()[1:3], np.arange(3), 0, start_weight=50)
    assert worker.follow(guide).start.tolist() == [1, 10, 0]


def test_a_wait_that_can_never_be_kept_is_given_up_soon_however_long_the_plan():
    route = [Operation("vat", 1, family="a", max_wait=0), Operation("vat", 1, family="b")]
    jobs = [Job("A", route), Job("B", [("kiln", 10**9)])]
    vat = Machine("vat", changeovers={("a", "b"): 1})
    problem = Encoding(Instance(jobs, machines=[vat])).problem
    assert first_solution(problem).rank[:2] == (INFEASIBLE, 1)
    assert worker_for(problem).best().rank[:2] == (INFEASIBLE, 1)


def test_a_job_that_misses_its_deadline_is_brought_forward_in_a_long_list():
    def job(name, **dates):
        return Job(name, [Operation(machine, 5, needs={"crew": 1}) for machine in "AB"], **dates)

    jobs = [*map(job, range(300)), job("rush", deadline=10)]
    problem = Encoding(Instance(jobs, resources=["crew"])).problem
    worker = worker_for(problem)
    worker.load(*worker.best()[1:3], np.arange(problem.operations))
    assert worker.best().value == INFEASIBLE
    for _ in range(10):
        worker.meet_deadlines(200_000)
    assert worker.best().end[-1] == 10


def test_a_resource_is_used_only_from_when_each_unit_is_free():
    jobs = [Job(name, [Operation(name, 4, needs={"crew": 2})]) for name in "AB"]
    instance = Instance(jobs, resources=[djsp.Resource("crew", 4)])
    ready = {(0, "crew#1"): 3, (0, "crew#2"): 1, (0, "crew#4"): 3}
    problem = Encoding(instance, resource_ready=ready).problem
    assert sorted(first_solution(problem).start) == [1, 3]
    assert sorted(worker_for(problem).best().start) == [1, 3]
