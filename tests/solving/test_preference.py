"""Among a plain shop's schedules of equal value, `auto` prefers fewer late jobs."""

from dataclasses import replace

import pytest

import djsp
from djsp import Instance, Job
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.instances import generate
from djsp.solving import driver, preferences
from support.brute_force_real_shops import best_rank
from support.data import DATA, needs_data
from support.shops import feature_mix, random_shop

OVERDUE = Instance(
    [
        Job("old", [("paint", 5)], due=-100),
        Job("A", [("mill", 1)], due=8),
        Job("B", [("saw", 1), ("mill", 2)], due=7),
        Job("C", [("mill", 8)], due=12),
    ]
)


def late(result):
    return [job.job for job in result.late_jobs]


@needs_data
def test_an_overdue_order_makes_no_other_late(cli):
    out = cli("solve", DATA / "faults" / "overdue_order.csv", "--objective", "lateness").out
    assert "105" in out and "optimal" in out and "1 late job" in out


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_the_preferences_agree_with_brute_force(objective):
    for seed in range(0, 32, 2):
        shop = random_shop(seed, jobs=4, route=2, features=(*feature_mix(seed), "due"))
        first, *rest = (job for job in shop.jobs if job.operations)
        shop = replace(shop, jobs=[replace(first, due=-20.5), *rest])
        result = djsp.solve(shop, iterations=10**5, workers=1, objective=objective)
        tardiness = sum(job.lateness for job in result.late_jobs)
        found = result.value, len(result.late_jobs), tardiness, result.makespan
        assert found == pytest.approx(best_rank(shop, objective)), seed
        assert result.status == "optimal", seed


def test_a_start_of_optimal_value_is_improved_too():
    start = djsp.solve(OVERDUE, time_limit=0, objective="lateness")
    assert (start.status, len(late(start))) == ("optimal", 3)
    result = djsp.solve(OVERDUE, iterations=10, objective="lateness", start_from=start.schedule)
    assert late(result) == ["old"]


@pytest.mark.parametrize(("due", "limit"), [(None, 10), (5, 9.5)])
def test_time_is_kept_for_the_preferences_only_where_there_are_due_dates(due, limit):
    search = Search(Encoding(Instance([Job("A", [("saw", 5)], due=due)])).problem, time_limit=10)
    with preferences.time_kept_for_preferences(search):
        assert search.time_limit == limit


def test_without_a_late_job_there_is_no_second_search(monkeypatch):
    monkeypatch.setattr(preferences, "minimise_preferences", lambda *_: pytest.fail("it began"))
    shop = generate(4, 3)
    djsp.solve(replace(shop, jobs=[replace(job, due=10**4) for job in shop.jobs]))


def test_due_dates_past_the_limits_do_not_hinder_a_makespan():
    jobs = [Job("A", [("saw", 2)], due=1), Job("B", [("saw", 2)], due=10**13 + 0.25)]
    assert djsp.solve(Instance(jobs)).makespan == 4


def test_ctrl_c_keeps_what_the_second_search_has_found(monkeypatch):
    prefer = driver.prefer_by_model

    def interrupted(*arguments):
        prefer(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(driver, "prefer_by_model", interrupted)
    with pytest.raises(djsp.Interrupted) as stop:
        djsp.solve(OVERDUE, iterations=10, objective="lateness")
    assert (late(stop.value.result), stop.value.result.status) == (["old"], "optimal")
