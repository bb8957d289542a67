import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from djsp.bounds import formula_bound
from djsp.core.encoding import Encoding
from djsp.core.proof import Refutation
from djsp.exact.decision import Answer, DecisionProblem, decide
from djsp.exact.prover import Prover, ProverBudget
from djsp.exact.size import worth_trying
from djsp.exact.subsets import Subsets, most_conflicting_first
from djsp.exact.targets import DoublingStep, RefutationCosts, Target
from djsp.instances import generate, taillard
from djsp.model import Instance
from support.brute_force import optimum
from support.proofs import prove, started, valued
from support.shops import random_shop
from support.studies import wait_until


def ta(name, factories):
    return Encoding(taillard(name, factories)).problem


@pytest.fixture
def endless(monkeypatch):
    """Threads whose decisions get no answer. Each is recorded, with an event for its end."""
    monkeypatch.setattr("djsp.exact.targets._LEAST_ALLOWANCE_SECONDS", 60)
    search, asked = started(ta("ta31", 2)), []

    def ask(decision, pointless, found):
        asked.append((decision, dropped := threading.Event()))
        while not pointless():
            dropped.wait(0.001)
        dropped.set()
        return Answer()

    def begin(count, effort):
        prover = Prover(search, effort, ask)
        for _ in range(count):
            threads.submit(prover.step)
        wait_until(lambda: len(asked) == count)
        return prover

    with ThreadPoolExecutor(8) as threads:
        yield search, asked, begin
        search.stop()


def test_a_decision_outlives_a_better_schedule_that_does_not_answer_it(endless):
    search, asked, begin = endless
    begin(1, ProverBudget())
    decision, dropped = asked[0]
    search.offer(valued(search.best, decision.target + 1))
    assert not dropped.wait(0.05)


@pytest.mark.parametrize("news", ["schedule", "bound", "stop"])
def test_a_decision_is_dropped_once_it_is_pointless(endless, news):
    search, asked, begin = endless
    begin(1, ProverBudget())
    decision, dropped = asked[0]
    if news == "schedule":
        search.offer(valued(search.best, decision.target))
    elif news == "bound":
        search.raise_bound(decision.target + 1)
    else:
        search.stop()
    assert dropped.wait(30)


def test_a_long_decision_is_split_among_as_many_workers_as_may_take_part(endless):
    search, asked, begin = endless
    search.refutations.append(Refutation((), 1070, 20.0))
    prover = begin(4, ProverBudget(workers=4, bound_workers=4, in_pairs=False))
    assert search.parts.total >= 4
    assert len({decision.problem.allowed.tobytes() for decision, _ in asked}) == 4
    assert not prover.step()


def test_two_workers_share_a_long_decision_and_a_third_does_not_wait_for_it(endless, monkeypatch):
    search, asked, begin = endless
    search.refutations.append(Refutation((), 1070, 2.0))
    prover = begin(1, ProverBudget(workers=2, bound_workers=2))
    assert asked[0][0].threads == 2
    assert search.parts.total == 1
    third = []
    monkeypatch.setattr("djsp.exact.prover.time.sleep", lambda _: third.append(prover.step()))
    assert prover.step()
    assert third == [False]


def test_a_pair_finds_and_proves_the_optimum_with_large_times():
    shop = taillard("ta06", 3)
    routes = [[(m, 1_000_003 * time) for m, time in job.operations] for job in shop.jobs]
    problem, found = Encoding(Instance.from_routes(routes, 3)).problem, []
    answer = decide(
        DecisionProblem(problem, 0, 900 * 1_000_003, threads=2), lambda: False, found.append
    )
    assert answer.bound == found[-1].value == 892 * 1_000_003


def test_it_finds_and_proves_the_optimum_from_a_poor_schedule():
    search = prove(started(ta("ta06", 3)))
    assert search.best.value == search.bound == 892


def test_some_of_the_jobs_raise_the_bound_of_an_open_case_the_same_way_each_time():
    one, other = (prove(started(ta("ta41", 2)), seconds=0.2, counted=True) for _ in range(2))
    assert formula_bound(one.problem) < one.bound == other.bound < 1450


def test_it_gives_its_workers_back_when_decisions_go_unanswered():
    def ask(decision, pointless, found):
        return Answer(search_seconds=decision.search_seconds)

    effort = ProverBudget(seconds=100, bound_seconds=5, counted=True)
    prover = Prover(started(ta("ta31", 2)), effort, ask)
    while prover.step():
        pass
    assert 0 < prover.spent < 20


def test_a_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Prover(started(ta("ta01", 2)), decider=lambda *_: 1 / 0).step()


def test_large_and_load_bound_shops_are_not_worth_trying():
    assert worth_trying(ta("ta41", 2), 10**6)
    assert not worth_trying(ta("ta71", 2), 10**6)
    assert not worth_trying(Encoding(generate(600, 10, 2)).problem, 10**6)


def test_jobs_that_need_one_machine_at_one_time_rank_above_a_longer_job():
    shop = Instance.from_routes([[(0, 12)], [(1, 10)], [(2, 5)], [(1, 9)]])
    assert set(most_conflicting_first(Encoding(shop).problem, 19)[:2]) == {1, 3}


def test_a_set_of_jobs_keeps_all_their_terms():
    features = ("durations", "barred", "release", "delivery")
    for seed in range(20):
        shop = random_shop(seed, jobs=10, features=features)
        encoding = Encoding(shop)
        jobs = most_conflicting_first(encoding.problem, formula_bound(encoding.problem))[:3]
        expected = optimum(Instance([encoding.jobs[job] for job in jobs], shop.factories))
        search = prove(
            started(encoding.problem.with_jobs(np.isin(np.arange(len(encoding.jobs)), jobs)))
        )
        assert search.bound == search.best.value == expected, seed


def test_a_set_of_jobs_is_not_asked_what_it_is_known_to_meet():
    subsets = Subsets(ta("ta31", 2), 990)
    first = subsets.jobs_for(1100)
    subsets.give_up(first.sum(), 1050)
    assert subsets.jobs_for(1049) is first
    assert subsets.jobs_for(1050).sum() > first.sum()


def test_targets_go_for_a_near_top_climb_to_a_far_one_and_back_off_from_a_timeout():
    costs = RefutationCosts(DoublingStep(ta("ta31", 2), 160), Target(989, 0.01))
    assert costs.next_target(990, 1000).value == 1000
    assert costs.next_target(990, 1055).value < costs.next_target(990, 1055, leap=True).value
    first = costs.next_target(990, 1150, leap=True).value
    assert 990 < first < 1100
    costs.timed_out(first, 1.0)
    assert 990 <= costs.next_target(990, 1150).value < first


def test_the_growth_of_the_cost_is_learnt():
    costs = RefutationCosts(DoublingStep(ta("ta31", 2), 160), Target(989, 0.2))
    for step in range(1, 40):
        costs.refuted(989 + 3 * step, 0.2 * 2**step)
    assert costs.step.size == pytest.approx(3, abs=0.7)


def test_a_short_run_splits_what_a_long_one_left_too_large_for_it():
    search = started(ta("ta31", 2), time_limit=20)
    search.keeps_proof = True
    search.refutations.append(Refutation((), 1070, 30.0))
    prover = Prover(
        search, ProverBudget(bound_seconds=14), lambda one, *_: Answer(one.target + 1, True)
    )
    assert prover.step()
    assert search.refutations[-1].subproblem and search.refutations[-1].bound > 1070


@pytest.mark.parametrize("budget", [{"seconds": 0.9}, {"seconds": 9, "bound_seconds": 0.9}])
@pytest.mark.parametrize("kept", [False, True])
def test_a_kept_run_that_refutes_nothing_leaves_smaller_parts_for_the_next(budget, kept):
    def ask(decision, pointless, found):
        return Answer(search_seconds=decision.search_seconds)

    search = started(ta("ta31", 2))
    search.keeps_proof = kept
    prover = Prover(search, ProverBudget(counted=True, **budget), ask)
    while prover.step():
        pass
    assert len(search.refutations) == (2 if kept else 0)


def test_a_decision_is_dropped_once_another_has_answered_it_for_its_part(endless):
    _, asked, begin = endless
    prover = begin(1, ProverBudget())
    decision, dropped = asked[0]
    prover._tree.open[0].bound = decision.target + 1
    assert dropped.wait(5)


def test_a_real_shop_whose_bound_is_one_below_its_best_is_tried_within_a_second():
    search = started(Encoding(generate(12, 5, 1, seed=1, choices=True)).problem)
    search.raise_bound(search.incumbent.value - 1)
    asked = []
    Prover(
        search, ProverBudget(1, 1.0, bound_seconds=1.0), lambda d, *_: asked.append(d) or Answer()
    ).step()
    assert [decision.target for decision in asked] == [search.incumbent.value - 1]
