"""Resources and longest waits: the model, the prover and the bounds, against brute force."""

from collections import Counter
from dataclasses import replace

import pytest

import djsp
from djsp import Calendar, InputError, Instance, Job, Machine, Operation, Resource
from djsp.bounds import formula_bound
from djsp.exact.optimise import minimise_preferences, minimise_value
from djsp.exact.prover import Prover
from djsp.instances import generate
from support.brute_force_real_shops import best_rank
from support.proofs import prove, split_everything, started
from support.tiny_real_shops import (
    Case,
    assert_solved,
    model_fault,
    tiny_real_shop,
    tiny_shop_with_extras,
)

SEEDS = range(42)
TOOLS = Instance(
    [
        Job("m1", [Operation(choices={"P1": 6, "P2": 6}, needs={"T1": 1})]),
        Job("m2", [Operation(choices={"P1": 5, "P2": 5}, needs={"T1": 1})]),
        Job("m3", [Operation("P2", 3, needs={"T2": 1})]),
    ],
    resources=["T1", "T2"],
)
_ROUTE = [Operation("mix", 2, max_wait=1), Operation("fill", 6)]
WAITS = Instance([Job("A", _ROUTE), Job("B", _ROUTE), Job("C", [("mix", 10)])])


def cases(seeds=SEEDS):
    return [(seed, tiny_shop_with_extras(seed, under_way=seed % 5 < 2)) for seed in seeds]


@pytest.mark.parametrize(("shop", "makespan"), [(TOOLS, 11), (WAITS, 17)])
def test_worked_examples_are_proven(shop, makespan):
    result = djsp.solve(shop, workers=1)
    assert result.value == result.lower_bound == best_rank(shop, "makespan")[0] == makespan


def test_a_changeover_goes_on_while_the_operator_is_away():
    press = Machine("press", changeovers={("A", "B"): 4, ("B", "A"): 9})
    jobs = [Job(name, [Operation("press", 3, needs={"Ann": 1})]) for name in "AB"]
    terms = {"calendars": {"day": Calendar(None, [(3, 7)])}, "machines": [press]}
    shop = Instance(jobs, resources=[Resource("Ann", calendar="day")], **terms)
    assert model_fault(Case(shop, "makespan", {}, (10,))) is None


def test_work_lasts_into_the_morning_so_that_the_next_can_follow_at_once():
    jobs = [Job("A", [Operation("oven", 4, max_wait=0), Operation("press", 2)])]
    calendars = {"day": Calendar(None, [(4, 10)])}
    shop = Instance(jobs, calendars=calendars, calendar="day")
    assert best_rank(shop, "makespan")[0] == 13
    assert model_fault(Case(shop, "makespan", {}, (13,))) is None


def test_the_two_ways_of_brute_force_agree_where_both_apply():
    for seed in range(0, 84, 3):
        shop, objective, state, best = tiny_real_shop(seed, under_way=seed % 5 < 2)
        if sum(len(job.operations) for job in shop.jobs) <= 6:
            assert best_rank(replace(shop, resources=["spare"]), objective, **state) == best, seed


def test_the_model_has_the_optimum_or_refutes_all():
    seen = Counter()
    for seed, case in cases():
        assert model_fault(case, workers=1 + (seed % 9 == 0)) is None, seed
        seen[case.best is None] += 1
    assert seen[True] >= 3


def test_no_wait_job_shops_have_their_optimum_in_one_factory_and_in_two():
    for seed in range(8):
        shop = generate(3, 3, 1 + seed % 2, seed)
        jobs = [
            replace(job, operations=[Operation(*step, max_wait=0) for step in job.operations])
            for job in shop.jobs
        ]
        shop = replace(shop, jobs=jobs)
        best = best_rank(shop, "makespan", value_only=True)
        assert model_fault(Case(shop, "makespan", {}, best)) is None, seed


def test_the_interval_model_has_the_optimum():
    for seed, case in cases(seed for seed in SEEDS if seed % 7 in (0, 1, 3)):
        search = started(case.encoding().problem)
        minimise_value(search)
        assert_solved(search, case, seed)


def test_a_proof_in_subsets_and_subproblems_has_the_optimum(monkeypatch):
    split_everything(monkeypatch, 5)
    monkeypatch.setattr("djsp.exact.subsets._FIRST_JOBS", 2)
    monkeypatch.setattr("djsp.exact.subsets._FIRST_JOBS_A_FACTORY", 0)
    monkeypatch.setattr("djsp.exact.prover.formula_bound", lambda problem: problem.objective_offset)
    kinds = set()
    for seed, case in cases(SEEDS[::4]):
        search = started(case.encoding().problem)
        Prover(search).run()
        assert_solved(search, case, seed)
        kinds |= {branch.kind for one in search.refutations for branch in one.subproblem}
    assert kinds == {"place", "mode", "order"}


def test_the_preferences_among_plans_of_equal_value_are_met():
    for seed, case in cases(SEEDS[::2]):
        if case.best is not None and case.objective != "flow-time":
            encoding = case.encoding()
            search = prove(started(encoding.problem))
            minimise_preferences(search, 60)
            rank = search.best.rank
            assert (encoding.value(rank.value), rank.late_jobs) == case.best[:2], seed
            assert rank.finish / encoding.scale == pytest.approx(case.best[3], rel=1e-12), seed


def test_a_latest_start_is_kept():
    state = {"latest_start": {"C": 0}}
    problem = Case(WAITS, "makespan", state, None).encoding().problem
    search = prove(started(problem))
    assert formula_bound(problem) < search.bound == search.best.value == 24


@pytest.mark.parametrize(("shop", "words"), [(TOOLS, "resources"), (WAITS, "longest waits")])
def test_what_cannot_state_them_refuses_them(tmp_path, shop, words):
    with pytest.raises(InputError, match=f"does not take .*{words}"):
        djsp.solve(shop, "milp")
    with pytest.raises(InputError, match=words):
        djsp.certify(shop, djsp.solve(shop, time_limit=0).schedule)
    for name, at_most in ("model.mps", None), ("model.lp", None), ("better.cnf", 20):
        with pytest.raises(InputError, match=words):
            djsp.write_model(shop, tmp_path / name, at_most=at_most)
