import threading

import pytest

from djsp.bounds import problem_bound
from djsp.exact import question
from djsp.exact.ladder import Ladder
from djsp.exact.prover import Prover, worth_trying
from djsp.exact.subsets import Subsets, most_conflicting_first, restricted
from djsp.heuristics.dispatch import first_solution
from djsp.instances import generate, taillard
from djsp.model import Instance
from djsp.model.encoding import Encoding
from djsp.model.search import Search
from support.brute_force import optimum
from support.shops import random_shop


def started(shop, **settings):
    search = Search(Encoding(shop).problem, **settings)
    search.offer(first_solution(search.problem))
    return search


@pytest.fixture
def endless(monkeypatch):
    """Questions that get no answer. Each is recorded as its target and an event for its end."""
    asked = []

    def ask(problem, target, pointless, seed, seconds):
        asked.append((target, dropped := threading.Event()))
        while not pointless():
            dropped.wait(0.001)
        dropped.set()
        return question.Answer()

    monkeypatch.setattr(question, "ask", ask)
    monkeypatch.setattr("djsp.exact.prover._GRACE_SECONDS", 60)
    monkeypatch.setattr("djsp.exact.ladder._LEAST_ALLOWANCE_SECONDS", 60)
    search = started(taillard("ta31", 2))
    prover = Prover(search)
    while not asked:
        assert prover.run(0.01)
    yield search, prover, asked
    search.stop()


def test_a_question_outlives_a_call_and_a_better_schedule_that_does_not_answer_it(endless):
    search, prover, asked = endless
    search.offer(search.best._replace(value=asked[0][0] + 1))
    assert prover.run(0.05)
    assert len(asked) == 1
    assert not asked[0][1].is_set()


@pytest.mark.parametrize("news", ["schedule", "bound", "stop"])
def test_a_question_is_dropped_once_it_is_pointless(endless, news):
    search, _, asked = endless
    target, dropped = asked[0]
    if news == "schedule":
        search.offer(search.best._replace(value=target))
    elif news == "bound":
        search.raise_bound(target + 1)
    else:
        search.stop()
    assert dropped.wait(30)


def test_it_finds_and_proves_the_optimum_from_a_poor_schedule():
    search = started(taillard("ta06", 3))
    assert not Prover(search, patience=600).run(600)
    assert search.best.value == search.bound == 892


def test_some_of_the_jobs_raise_the_bound_of_an_open_case_the_same_way_each_time():
    bounds = []
    for _ in range(2):
        search = started(taillard("ta41", 2))
        Prover(search).run_deterministic(0.2)
        bounds.append(search.bound)
    assert problem_bound(search.problem) < bounds[0] == bounds[1] < 1450


def test_it_gives_its_core_back_when_questions_go_unanswered(monkeypatch):
    def ask(problem, target, pointless, seed, seconds):
        return question.Answer(search_seconds=seconds)

    monkeypatch.setattr(question, "ask", ask)
    assert not Prover(started(taillard("ta31", 2))).run_deterministic(5)


def test_a_failure_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(question, "ask", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        Prover(started(taillard("ta01", 2))).run(60)


def test_large_and_load_bound_shops_are_not_worth_trying():
    assert worth_trying(Encoding(taillard("ta41", 2)).problem)
    assert not worth_trying(Encoding(taillard("ta71", 2)).problem)
    huge = started(generate(600, 10, 2))
    assert not worth_trying(huge.problem)
    assert not Prover(huge).run(60)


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
        search = Search(restricted(encoding.problem, jobs))
        search.offer(first_solution(search.problem))
        Prover(search, patience=600).run(600)
        assert search.bound == search.best.value == expected, seed


def test_a_set_of_jobs_is_not_asked_what_it_is_known_to_meet():
    subsets = Subsets(Encoding(taillard("ta31", 2)).problem, 990)
    first = subsets.smallest_for(1100)
    subsets.fits(first, 1050)
    assert subsets.smallest_for(1049) is first
    assert subsets.smallest_for(1050).jobs > first.jobs


def test_the_ladder_goes_for_a_near_top_climbs_to_a_far_one_and_backs_off_from_a_stall():
    ladder = Ladder(Encoding(taillard("ta31", 2)).problem, 990)
    assert ladder.next_rung(990, 1000).target == 1000
    first = ladder.next_rung(990, 1150).target
    assert 990 < first < 1100
    ladder.stalled(first, 1.0)
    assert 990 <= ladder.next_rung(990, 1150).target < first
