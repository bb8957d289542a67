import time
from dataclasses import replace

import pytest

from djsp import Instance
from djsp.core.encoding import Encoding
from djsp.core.search import Search

PROBLEM = replace(Encoding(Instance.from_routes([[(0, 3)]])).problem, horizon=99)


def starting_at(start):
    return PROBLEM.solution([0], [0], [0], [start], [start + 3])


def test_only_improvements_are_kept_and_a_met_bound_ends_the_search():
    search = Search(PROBLEM)
    assert [search.offer(starting_at(start)) for start in (4, 4, 9, 0)] == [
        True,
        False,
        False,
        True,
    ]
    search.raise_bound(2)
    search.raise_bound(1)
    assert not search.over
    search.raise_bound(3)
    assert search.proven and search.over
    assert [step[1:] for step in search.history] == [(7, 0), (3, 0), (3, 2), (3, 3)]


def test_a_pause_is_left_out_of_the_time_limit(monkeypatch):
    clock = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    search = Search(PROBLEM, time_limit=10)
    clock[0] += 4
    with search.loading():
        search.excuse("Compiling.")
        clock[0] += 60
        assert not search.over
    assert (search.elapsed, search.remaining) == (4, 6)
    clock[0] += 6
    assert search.over


@pytest.mark.parametrize(("wait", "charged"), [(0.5, 0.5), (8, 5)])
def test_loading_takes_at_most_half_of_the_limit(monkeypatch, wait, charged):
    clock = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    search = Search(PROBLEM, time_limit=10)
    with search.loading():
        clock[0] += wait
    assert search.elapsed == charged


def test_a_share_of_the_budget_can_be_kept_for_later():
    search = Search(PROBLEM, time_limit=10, iterations=200)
    with search.keeping(0.25):
        assert (search.time_limit, search.iterations) == (7.5, 150)
    assert (search.time_limit, search.iterations) == (10, 200)


def test_a_failing_thread_stops_the_others():
    search = Search(PROBLEM, time_limit=60)

    def wait():
        while not search.over:
            time.sleep(0.001)

    with pytest.raises(ZeroDivisionError):
        search.in_parallel(wait, lambda: 1 / 0)
    assert not search.over
