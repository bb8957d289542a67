"""Worked examples and public figures. tests/exact holds the bounds against brute force."""

import csv
import itertools
import random
from dataclasses import replace

import pytest

import djsp
from djsp import Instance, Job, Operation
from djsp.bounds import formula_bound, lower_bound
from djsp.core.encoding import Encoding
from djsp.instances import taillard
from support.data import DATA, needs_data


def one_step(name, duration, **terms):
    return Job(name, [Operation("saw", duration)], **terms)


def test_an_empty_shop_is_bounded_by_zero():
    assert lower_bound(Instance([Job("idle", [])], 2)) == 0


def test_a_job_needs_its_release_its_work_and_its_delivery():
    assert lower_bound(Instance([one_step("A", 1.5, release=100, delivery=2)], 3)) == 103.5


def test_a_load_is_shared_by_the_factories_and_rounded_up():
    assert lower_bound(Instance([one_step(n, 3) for n in range(5)], 2)) == 8


def test_early_jobs_do_not_hide_a_late_rush():
    rush = [one_step(n, 10, release=50) for n in range(4)]
    assert lower_bound(Instance([one_step("a", 1), one_step("b", 1), *rush], 2)) == 70


def test_jobs_tied_to_a_factory_cannot_share_out_their_load():
    tied = [one_step(n, 10, factories=["North"]) for n in range(3)]
    assert lower_bound(Instance([*tied, one_step("free", 1)], ["North", "South"])) == 30


def test_a_slow_factory_counts_for_less():
    jobs = [one_step(n, {"fast": 1, "slow": 3}) for n in range(40)]
    assert lower_bound(Instance(jobs, ["fast", "slow"])) == 30


def test_a_machine_that_is_not_ready_delays_the_rest_of_the_route():
    shop = Instance.from_routes([[(0, 2), (1, 0), (2, 3), (3, 4), (0, 5)]])
    assert formula_bound(Encoding(shop, ready={(0, 1): 99, (0, 2): 20}).problem) == 32


def test_a_factory_that_is_down_for_long_may_stay_unused():
    shop = Instance([one_step(n, 5) for n in range(2)], 2)
    assert formula_bound(Encoding(shop, ready={(1, "saw"): 1000}).problem) <= 10


def test_the_cost_of_finished_jobs_is_a_bound():
    assert (
        formula_bound(replace(Encoding(Instance([one_step("A", 1)])).problem, objective_offset=7))
        == 7
    )


def test_lateness_can_be_bounded_below_zero():
    assert lower_bound(Instance([one_step(n, 4, due=10) for n in range(2)]), "lateness") == -2


def test_with_one_factory_it_is_the_best_bound_of_any_set_of_operations():
    draw = random.Random(0)
    for _ in range(50):
        times = [(draw.randint(0, 30), draw.randint(1, 9), draw.randint(0, 30)) for _ in range(7)]
        sets = (s for size in range(1, 8) for s in itertools.combinations(times, size))
        columns = (zip(*chosen, strict=True) for chosen in sets)
        expected = max(min(heads) + sum(work) + min(tails) for heads, work, tails in columns)
        jobs = [one_step(n, p, release=r, delivery=q) for n, (r, p, q) in enumerate(times)]
        assert lower_bound(Instance(jobs)) == expected


@needs_data
def test_taillard_bounds_lie_between_the_simple_bound_and_the_best_known_makespan():
    with open(DATA / "reference.csv") as file:
        for row in list(csv.DictReader(file))[::9]:
            bound = lower_bound(taillard(row["instance"], int(row["factories"])))
            assert int(row["simple_bound"]) <= bound <= int(row["optimum"] or row["reference"])


@needs_data
@pytest.mark.parametrize(("name", "optimum"), [("bel00", 766329), ("bel01", 428900)])
def test_the_bound_of_a_bottlenecked_shop_is_its_optimum(name, optimum):
    assert lower_bound(djsp.read(DATA / "instances" / f"{name}.txt")) == optimum
