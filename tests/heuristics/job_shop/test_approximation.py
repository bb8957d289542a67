"""A real shop in the job shop's search: what is exact stays so, and what comes back is valid."""

from dataclasses import replace

import pytest

from djsp import Calendar, Machine, Operation, solve
from djsp.core.encoding import Encoding
from djsp.core.problem import INFEASIBLE
from djsp.core.search import Search
from djsp.heuristics.general.dispatch import first_solution
from djsp.heuristics.job_shop.approximation import Approximation, share_of_search
from djsp.heuristics.job_shop.driver import hybrid
from djsp.instances import generate
from djsp.solving.heuristics import local_search
from djsp.validation import find_violations
from support.general_workers import SIZES
from support.real_shops import random_real_shop, real_shop_case

OBJECTIVES = ("makespan", "lateness")


def with_first_step(shop, **changes):
    first, *others = shop.jobs
    step, *rest = first.operations
    step = Operation(**changes) if "choices" in changes else replace(step, **changes)
    return replace(shop, jobs=[replace(first, operations=[step, *rest]), *others])


def dispatched(shop, objective="makespan", **budget):
    search = Search(Encoding(shop, objective).problem, bound=-INFEASIBLE, **budget)
    search.offer(first_solution(search.problem))
    return search


def test_every_solution_of_the_job_shop_gives_a_valid_real_one():
    checked = 0
    for seed in range(200):
        shop, objective = real_shop_case(seed, **SIZES)[0], OBJECTIVES[seed % 2]
        encoding, search = Encoding(shop, objective), dispatched(shop, objective, iterations=1)
        start = search.incumbent
        if start.value == INFEASIBLE or not share_of_search(search.problem, start):
            continue
        offered = []
        search.offer = offered.append
        hybrid(search).run()
        for solution in offered:
            if solution.value != INFEASIBLE:
                assert not find_violations(encoding.instance, encoding.schedule(solution))
                checked += 1
    assert checked > 100


def test_with_waits_alone_the_job_shop_has_the_same_values_and_the_same_optimum():
    for seed in range(40):
        features = ["waits", "unequal", "release", "zeros"]
        shop = random_real_shop(seed, features, jobs=4, machines=3, factories=2, route=3)
        search = dispatched(shop, OBJECTIVES[seed % 2], iterations=20)
        start = search.incumbent
        approximation = Approximation(search.problem, start)
        translated = approximation.from_real(start)
        assert translated.value == approximation.to_real(translated).value == start.value
        hybrid(search).run()
        assert search.incumbent.value == round(
            solve(shop, "exact", objective=OBJECTIVES[seed % 2], workers=1).value
        )


PLAIN = generate(40, 8, 3, seed=5)
ONE_FEATURE = {
    "wait": with_first_step(PLAIN, wait=1),
    "choice": with_first_step(PLAIN, choices={0: 50, 1: 50}),
    "stop": replace(
        PLAIN, machines=[Machine(0, calendar="stop")], calendars={"stop": Calendar(closed=[(0, 1)])}
    ),
}


@pytest.mark.parametrize("feature", ONE_FEATURE)
def test_one_small_feature_does_not_lose_the_search_for_factories(feature):
    plain, real = (
        solve(shop, "hybrid", iterations=200, workers=1).value
        for shop in (PLAIN, ONE_FEATURE[feature])
    )
    assert real < 1.02 * plain


def test_the_share_in_the_job_shop_falls_as_features_are_added():
    shops = [
        ONE_FEATURE["wait"],
        ONE_FEATURE["choice"],
        generate(40, 8, 3, changeovers=True),
        generate(40, 8, 3, plant=True),
    ]
    searches = map(dispatched, shops)
    exact, near, far, none = (share_of_search(one.problem, one.incumbent) for one in searches)
    assert 1 == exact > near > far > none == 0


def test_a_worker_that_takes_single_tasks_goes_on_to_the_real_shop():
    search = dispatched(ONE_FEATURE["choice"], iterations=20)
    driver = local_search(search)
    in_job_shop = driver._current
    driver.work(0)
    assert in_job_shop.spent == driver._current.spent == 1 and driver._current is not in_job_shop
