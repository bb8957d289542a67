import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from djsp.bounds import problem_bound
from djsp.exact.ladder import Growth, Ladder, Rung
from djsp.exact.prover import Effort, Prover
from djsp.exact.question import Answer, Question, ask
from djsp.exact.size import worth_trying
from djsp.exact.subsets import Subsets, most_conflicting_first, restricted
from djsp.instances import generate, taillard
from djsp.model import Instance
from djsp.model.encoding import Encoding
from djsp.model.proof import Refutation
from support.brute_force import optimum
from support.proofs import prove, started
from support.shops import random_shop
from support.studies import wait_until


def ta(name, factories):
    return Encoding(taillard(name, factories)).problem


@pytest.fixture
def endless(monkeypatch):
    """Threads whose questions get no answer. Each is recorded, with an event for its end."""
    monkeypatch.setattr("djsp.exact.ladder._LEAST_ALLOWANCE_SECONDS", 60)
    search, asked = started(ta("ta31", 2)), []

    def ask(question, pointless, found):
        asked.append((question, dropped := threading.Event()))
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


def test_a_question_outlives_a_better_schedule_that_does_not_answer_it(endless):
    search, asked, begin = endless
    begin(1, Effort())
    question, dropped = asked[0]
    search.offer(search.best._replace(value=question.target + 1))
    assert not dropped.wait(0.05)


@pytest.mark.parametrize("news", ["schedule", "bound", "stop"])
def test_a_question_is_dropped_once_it_is_pointless(endless, news):
    search, asked, begin = endless
    begin(1, Effort())
    question, dropped = asked[0]
    if news == "schedule":
        search.offer(search.best._replace(value=question.target))
    elif news == "bound":
        search.raise_bound(question.target + 1)
    else:
        search.stop()
    assert dropped.wait(30)


def test_a_long_question_is_split_among_as_many_workers_as_may_take_part(endless):
    search, asked, begin = endless
    search.refutations.append(Refutation((), 1070, 20.0))
    prover = begin(4, Effort(workers=4, bound_workers=4, in_pairs=False))
    assert search.parts.total >= 4
    assert len({question.problem.allowed.tobytes() for question, _ in asked}) == 4
    assert not prover.step()


def test_two_workers_share_a_long_question_and_a_third_does_not_wait_for_it(endless, monkeypatch):
    search, asked, begin = endless
    search.refutations.append(Refutation((), 1070, 2.0))
    prover = begin(1, Effort(workers=2, bound_workers=2))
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
    answer = ask(Question(problem, 0, 900 * 1_000_003, threads=2), lambda: False, found.append)
    assert answer.bound == found[-1].value == 892 * 1_000_003


def test_it_finds_and_proves_the_optimum_from_a_poor_schedule():
    search = prove(started(ta("ta06", 3)))
    assert search.best.value == search.bound == 892


def test_some_of_the_jobs_raise_the_bound_of_an_open_case_the_same_way_each_time():
    one, other = (prove(started(ta("ta41", 2)), seconds=0.2, counted=True) for _ in range(2))
    assert problem_bound(one.problem) < one.bound == other.bound < 1450


def test_it_gives_its_workers_back_when_questions_go_unanswered():
    def ask(question, pointless, found):
        return Answer(search_seconds=question.search_seconds)

    effort = Effort(seconds=100, bound_seconds=5, counted=True)
    prover = Prover(started(ta("ta31", 2)), effort, ask)
    while prover.step():
        pass
    assert 0 < prover.spent < 20


def test_a_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Prover(started(ta("ta01", 2)), asker=lambda *_: 1 / 0).step()


def test_large_and_load_bound_shops_are_not_worth_trying():
    assert worth_trying(ta("ta41", 2))
    assert not worth_trying(ta("ta71", 2))
    assert not worth_trying(Encoding(generate(600, 10, 2)).problem)


def test_jobs_that_need_one_machine_at_one_time_rank_above_a_longer_job():
    shop = Instance.from_routes([[(0, 12)], [(1, 10)], [(2, 5)], [(1, 9)]])
    assert set(most_conflicting_first(Encoding(shop).problem, 19)[:2]) == {1, 3}


def test_a_set_of_jobs_keeps_all_their_terms():
    features = ("durations", "barred", "release", "delivery")
    for seed in range(20):
        shop = random_shop(seed, jobs=10, features=features)
        encoding = Encoding(shop)
        jobs = most_conflicting_first(encoding.problem, problem_bound(encoding.problem))[:3]
        expected = optimum(Instance([encoding.jobs[job] for job in jobs], shop.factories))
        search = prove(started(restricted(encoding.problem, jobs)))
        assert search.bound == search.best.value == expected, seed


def test_a_set_of_jobs_is_not_asked_what_it_is_known_to_meet():
    subsets = Subsets(ta("ta31", 2), 990)
    first = subsets.jobs_for(1100)
    subsets.give_up(len(first), 1050)
    assert subsets.jobs_for(1049) is first
    assert len(subsets.jobs_for(1050)) > len(first)


def test_the_ladder_goes_for_a_near_top_climbs_to_a_far_one_and_backs_off_from_a_stall():
    ladder = Ladder(Growth(ta("ta31", 2)), Rung(989, 0.01))
    assert ladder.next_rung(990, 1000).target == 1000
    assert ladder.next_rung(990, 1055).target < ladder.next_rung(990, 1055, leap=True).target
    first = ladder.next_rung(990, 1150, leap=True).target
    assert 990 < first < 1100
    ladder.stalled(first, 1.0)
    assert 990 <= ladder.next_rung(990, 1150).target < first


def test_the_ladder_learns_how_fast_the_cost_grows():
    ladder = Ladder(Growth(ta("ta31", 2)), Rung(989, 0.2))
    for rung in range(1, 40):
        ladder.refuted(989 + 3 * rung, 0.2 * 2**rung)
    assert ladder.growth.step == pytest.approx(3, abs=0.7)


def test_a_short_run_splits_what_a_long_one_left_too_large_for_it():
    search = started(ta("ta31", 2), time_limit=20)
    search.keeps_proof = True
    search.refutations.append(Refutation((), 1070, 30.0))
    prover = Prover(search, Effort(bound_seconds=14), lambda one, *_: Answer(one.target + 1))
    assert prover.step()
    assert search.refutations[-1].part and search.refutations[-1].bound > 1070


@pytest.mark.parametrize("budget", [{"seconds": 0.9}, {"seconds": 9, "bound_seconds": 0.9}])
@pytest.mark.parametrize("kept", [False, True])
def test_a_kept_run_that_refutes_nothing_leaves_smaller_parts_for_the_next(budget, kept):
    def ask(question, pointless, found):
        return Answer(search_seconds=question.search_seconds)

    search = started(ta("ta31", 2))
    search.keeps_proof = kept
    prover = Prover(search, Effort(counted=True, **budget), ask)
    while prover.step():
        pass
    assert len(search.refutations) == (2 if kept else 0)


def test_a_question_is_dropped_once_another_has_answered_it_for_its_part(endless):
    _, asked, begin = endless
    prover = begin(1, Effort())
    question, dropped = asked[0]
    prover._tree.open[0].bound = question.target + 1
    assert dropped.wait(5)
