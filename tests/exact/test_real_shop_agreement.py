"""The model of a real shop against brute force, on tiny shops with every mix of features."""

import pytest

import djsp
from djsp.exact.optimise import minimise_preferences, minimise_value
from djsp.exact.prover import Prover
from support.proofs import prove, split_everything, started
from support.tiny_real_shops import assert_solved, model_fault, tiny_real_shop

SEEDS = range(84)


def cases():
    return [(seed, tiny_real_shop(seed, under_way=seed % 5 < 2)) for seed in SEEDS]


def test_the_model_has_the_optimum_in_wide_windows_and_in_narrow_ones_and_nothing_better():
    for seed, case in cases():
        assert model_fault(case, workers=1 + (seed % 9 == 0)) is None, seed


def test_a_proof_in_subproblems_that_is_resumed_after_each_step_has_the_optimum(monkeypatch):
    split_everything(monkeypatch, 5)
    monkeypatch.setattr("djsp.exact.subsets._FIRST_JOBS", 2)
    monkeypatch.setattr("djsp.exact.subsets._FIRST_JOBS_A_FACTORY", 0)
    monkeypatch.setattr("djsp.exact.prover.formula_bound", lambda problem: problem.objective_offset)
    kinds = set()
    for seed, case in cases()[::3]:
        search = started(case.encoding().problem)
        for _ in range(200):
            earlier, search = search, started(search.problem)
            search.offer(earlier.best)
            search.refutations += earlier.refutations
            prover = Prover(search)
            if not all(prover.step() for _ in range(8)):
                break
        assert_solved(search, case, seed)
        kinds |= {branch.kind for one in search.refutations for branch in one.subproblem}
    assert kinds == {"place", "mode", "order"}


def test_the_interval_model_has_the_optimum():
    for seed, case in cases():
        search = started(case.encoding().problem)
        minimise_value(search)
        assert_solved(search, case, seed)


def test_the_preferences_among_plans_of_equal_value_are_met_in_their_order():
    for seed, case in cases():
        if case.best is None or case.objective == "flow-time":
            continue
        encoding = case.encoding()
        problem = encoding.problem
        search = prove(started(problem))
        minimise_preferences(search, 60)
        rank, (value, late_jobs, tardiness, finish) = search.best.rank, case.best
        weight = sum(job.weight if problem.measure.summed else 1 for job in case.shop.jobs)
        ticks = encoding.scale * (problem.weight.sum() / weight if weight else 1)
        assert search.proven and not search.warnings, seed
        assert (encoding.value(rank.value), rank.late_jobs) == (value, late_jobs), seed
        assert rank.tardiness / ticks == pytest.approx(tardiness, rel=1e-12), seed
        assert rank.finish / encoding.scale == pytest.approx(finish, rel=1e-12), seed


def test_exact_proves_the_optimum_or_that_no_plan_fits():
    for seed in range(0, 330, 11):
        case = tiny_real_shop(seed)
        if case.best is None:
            with pytest.raises(djsp.SolverError, match=r"^no schedule fits"):
                djsp.solve(case.shop, "exact", 60, workers=1, objective=case.objective)
        else:
            result = djsp.solve(case.shop, "exact", 60, workers=1, objective=case.objective)
            assert result.value == result.lower_bound == case.best[0], seed
