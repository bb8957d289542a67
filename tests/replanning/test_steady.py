import numpy as np
import pytest

from djsp import Instance, Job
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


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
@pytest.mark.parametrize("swapped", [0, 98])
def test_a_long_queue_is_put_back_and_new_work_follows_at_once(objective, swapped):
    """Steadying first pushes all work as late as it may be, and must bring all of it back."""
    queue = [Job(number, [("saw", 1)]) for number in range(102)]
    problem = Encoding(Instance([Job("slow", [("mill", 500)], due=0), *queue]), objective).problem
    wishes = Wishes([0] * 101 + [None] * 2, [7, *range(100), None, None])
    found = [0, *range(swapped), swapped + 1, swapped, *range(swapped + 2, 102)]
    better = problem.solution([0] * 103, found)
    plan = steadied(better, repaired(problem, wishes), wishes, rounds=1)
    assert plan.start == [0, *range(102)]
