import numpy as np

from djsp import Instance
from djsp.heuristics.dispatch import first_solution
from djsp.instances import generate
from djsp.model.encoding import Encoding
from djsp.replanning.repair import repaired
from djsp.replanning.steady import steadied
from djsp.replanning.timetable import Wishes
from djsp.validation import find_violations


def steady(routes, factories, old, found):
    """`old` and `found` are (each job's factory, each operation's start)."""
    problem = Encoding(Instance.from_routes(routes, factories)).problem
    wishes = Wishes(*old)
    plan = steadied(problem.solution(*found), repaired(problem, wishes), wishes, rounds=2)
    return plan.factory, plan.start


def test_a_needless_swap_is_undone():
    routes = [[(0, 1)], [(0, 2)], [(1, 9)]]
    assert steady(routes, 1, ([0] * 3, [1, 3, 5]), ([0] * 3, [2, 0, 0])) == ([0] * 3, [1, 3, 0])


def test_factories_that_only_traded_names_trade_back():
    routes = [[(0, 5)], [(0, 5)]]
    assert steady(routes, 2, ([0, 1], [3, 0]), ([1, 0], [0, 0])) == ([0, 1], [0, 0])


def test_a_job_that_left_for_nothing_returns():
    routes = [[(0, 9)], [(1, 2)], [(0, 2)]]
    old, found = ([0, 0, 1], [4, 1, 0]), ([0, 1, 1], [0, 0, 0])
    assert steady(routes, 2, old, found) == ([0, 0, 1], [0, 1, 0])


def test_crowded_machines_stay_valid_and_no_worse():
    """With more work on a machine than the search for a gap looks at."""
    encoding = Encoding(generate(160, 3, 2, unequal=True, release=True, delivery=True))
    problem = encoding.problem
    old = problem.left_shifted(np.arange(160) % 2, np.arange(problem.operations))
    wishes = Wishes([*old.factory.tolist()[:-20], *[None] * 20], old.start.tolist())
    kept, better = repaired(problem, wishes), first_solution(problem)
    plan = steadied(better, kept, wishes, rounds=2)
    assert plan.value <= better.value < kept.value
    for one in (kept, plan):
        schedule = encoding.schedule(problem.solution(one.factory, one.start))
        assert not find_violations(encoding.instance, schedule)
