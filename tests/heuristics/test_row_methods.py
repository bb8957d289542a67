"""What mbga, ga, sa and hsa must all do."""

from itertools import pairwise

import pytest

import djsp
from djsp import Instance, Job, Operation
from djsp.core.encoding import Encoding
from djsp.core.search import Search
from djsp.heuristics.chromosomes import batches
from djsp.instances import generate
from djsp.solving.methods import find_method
from djsp.validation import find_violations
from support.brute_force import optimum
from support.shops import feature_mix, random_shop

pytestmark = pytest.mark.parametrize("method", ["mbga", "ga", "sa", "hsa"])

SHOP = generate(30, 10, 2, seed=3)


def searched(method, encoding, **budget):
    """Without the lower bound, which would end most small runs before they begin."""
    search = Search(encoding.problem, **budget)
    find_method(method).load()(search)
    assert not find_violations(encoding.instance, encoding.schedule(search.best))
    return search


def test_every_mix_of_features_gives_a_valid_schedule_that_is_mostly_optimal(method):
    """Not always: an optimum may need idle time, or two anchored jobs in one factory."""
    optimal = 0
    for seed in range(64):
        features = feature_mix(seed)
        instance = random_shop(seed, features=features)
        objective = "lateness" if "due" in features else "makespan"
        encoding = Encoding(instance, objective)
        value = encoding.value(searched(method, encoding, iterations=6, seed=seed).best.value)
        best = optimum(instance, objective)
        assert value >= best, seed
        optimal += value == best
    assert optimal >= 56


@pytest.mark.parametrize(
    ("routes", "factories", "makespan"),
    [
        ([[(0, 4), (1, 3), (0, 2)]], 1, 9),
        ([[(0, 4)]], 3, 4),
        ([[(0, 4)], [(0, 5)]], 6, 5),
        ([[(0, 0)], [(0, 0), (1, 0)]], 2, 0),
        ([[(0, 10)], [(1, 2), (0, 0), (1, 3)]], 1, 10),
        ([[(0, 3), (1, 2)], [(0, 1), (1, 4)]], 1, 7),
    ],
)
def test_edge_cases(method, routes, factories, makespan):
    encoding = Encoding(Instance.from_routes(routes, factories=factories))
    assert searched(method, encoding, iterations=3, workers=2).best.value == makespan


def test_a_factory_that_is_slow_far_or_held_back_is_left_empty(method):
    durations = {"good": 2, "slow": 50, "far": 2, "held": 2}
    jobs = [Job(name, [Operation(0, durations)], delivery={"far": 50}) for name in range(6)]
    encoding = Encoding(Instance(jobs, list(durations)), ready={("held", 0): 50})
    assert searched(method, encoding, iterations=30).best.value == 12


def test_the_history_is_the_convergence(method):
    search = searched(method, Encoding(SHOP), iterations=30)
    values = [best for _, best, _ in search.history]
    assert len(values) > 2
    assert all(later < earlier for earlier, later in pairwise(values))
    assert search.details["evaluations"] > 1000


def test_the_same_seed_and_workers_give_the_same_schedule(method):
    def schedule(seed, workers):
        return djsp.solve(SHOP, method, seed=seed, iterations=10, workers=workers).schedule

    assert schedule(5, workers=3) == schedule(5, workers=3) != schedule(6, workers=3)
    if method in ("mbga", "ga"):
        assert schedule(5, workers=1) == schedule(5, workers=3)


def test_a_run_ends_once_it_meets_the_bound(method):
    problem = Encoding(SHOP).problem
    first = searched(method, Encoding(SHOP), iterations=1).history[0][1]
    search = Search(problem, bound=first, iterations=30)
    find_method(method).load()(search)
    assert len(search.history) == 1


@pytest.mark.parametrize("looks", [0, 3, 12])
def test_a_large_shop_looks_at_the_clock_after_each_slice_of_work(method, looks):
    class Brief(Search):
        looked = 0

        @property
        def over(self):
            self.looked += 1
            return self.looked > looks

    encoding = Encoding(generate(1500, 4, 3))
    search = Brief(encoding.problem)
    find_method(method).load()(search)
    # A slice ends with the item in thread, and an item is at most two children of a slice each.
    assert search.details["evaluations"] * encoding.problem.operations <= looks * 4 * 500_000
    assert not search.best or not find_violations(encoding.instance, encoding.schedule(search.best))


def test_a_population_that_would_not_fit_is_refused(method, monkeypatch):
    monkeypatch.setattr(batches, "MAX_GENES", 20)
    with pytest.raises(djsp.SolverError, match="--method hybrid"):
        djsp.solve(SHOP, method, iterations=1)
