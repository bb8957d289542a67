"""Permutation flow shops, from the file to the proof."""

import random
from dataclasses import replace
from functools import cache
from itertools import permutations
from pathlib import Path

import pytest

import djsp
from djsp import InputError, Instance, Job, Machine, Operation, Schedule
from djsp.solving.methods import METHODS
from djsp.study.digest import digest
from djsp.validation import find_violations
from support.brute_force_real_shops import best_rank
from support.real_shops import flow_shop_case
from support.tiny_real_shops import Case, model_fault

# Each factory gets one job of each sort. The second is quickest if it overtakes the first.
DURATIONS = [[4, 1, 1, 4], [1, 4, 4, 1]] * 2


def flow_shop(durations, factories=1, **terms):
    jobs = [Job(name, list(enumerate(row))) for name, row in enumerate(durations)]
    return Instance(jobs, factories, **terms)


def uniform_shop(jobs, machines, factories, **terms):
    draw = random.Random(1)
    durations = [[draw.randint(1, 99) for _ in range(machines)] for _ in range(jobs)]
    return flow_shop(durations, factories, **terms)


@cache
def tiny(seed):
    shop, objective = flow_shop_case(seed, jobs=5, machines=4, unit=(1, 0.25)[seed % 7 == 0])
    return Case(shop, objective, {}, best_rank(shop, objective))


def test_the_model_and_the_bounds_agree_with_brute_force():
    assert {seed: fault for seed in range(60) if (fault := model_fault(tiny(seed)))} == {}


def test_the_search_finds_the_best_value_of_tiny_shops():
    for seed in range(100):
        shop, objective, _, best = tiny(seed)
        result = djsp.solve(shop, "hybrid", objective=objective, iterations=4, workers=1)
        assert result.value == best[0], seed


def test_the_search_prefers_fewer_late_jobs_among_equal_makespans():
    jobs = [Job(n, [(0, 2), (1, 2)], due=(62, 34)[n % 2]) for n in range(30)]
    result = djsp.solve(Instance(jobs, permutation=True), "hybrid", iterations=40, workers=1)
    assert (result.value, result.late_jobs) == (62, ())


@pytest.mark.parametrize("method", METHODS)
def test_a_method_keeps_the_order_or_refuses(method):
    shop = flow_shop(DURATIONS, 2, permutation=True)
    if method in ("auto", "exact", "hybrid"):
        assert djsp.solve(shop, method, iterations=3, workers=1).value == 14
    else:
        with pytest.raises(InputError, match="does not take one order of jobs on all machines"):
            djsp.solve(shop, method)


def test_a_run_with_iterations_repeats():
    shop = uniform_shop(30, 5, 3, permutation=True)
    one, other = (djsp.solve(shop, "hybrid", iterations=10, workers=2) for _ in range(2))
    assert one.schedule == other.schedule


def test_the_free_search_starts_from_a_good_permutation():
    free = uniform_shop(100, 10, 2)
    kept = djsp.solve(replace(free, permutation=True), "hybrid", iterations=30, workers=1)
    assert djsp.solve(free, "hybrid", iterations=50, workers=1).value < 1.01 * kept.value


def test_the_free_search_takes_a_start_in_which_jobs_overtake():
    shop = flow_shop(DURATIONS, 2)
    start = djsp.solve(shop, "exact").schedule
    assert djsp.solve(shop, "hybrid", iterations=5, workers=1, start_from=start).value == 12


def test_exact_proves_a_shop_that_needs_the_search_too():
    result = djsp.solve(uniform_shop(14, 5, 5, permutation=True), "exact", 30, workers=2)
    assert result.status == "optimal"


def test_a_free_proof_is_not_taken_for_the_permutation_shop(tmp_path):
    free = flow_shop(DURATIONS, 2)
    kept = replace(free, permutation=True)
    values = [djsp.solve(shop, "exact", proof=tmp_path).value for shop in (kept, free, kept)]
    assert values == [14, 12, 14]
    assert free != kept
    assert digest(free) != digest(kept)


def test_the_validator_finds_overtaking_just_where_no_one_order_fits():
    verdicts = set()
    for seed in range(300):
        draw = random.Random(seed)
        durations = [[draw.choice([0, 1]) for _ in range(4)] for _ in range(4)]
        orders = [draw.sample(range(4), 4) for _ in range(4)]
        rows = [
            (job, stage, 0, stage, start := 4 * stage + place, start + durations[job][stage])
            for stage, order in enumerate(orders)
            for place, job in enumerate(order)
        ]
        fits = any(
            all(
                [job for job in order if durations[job][stage]]
                == [job for job in one if durations[job][stage]]
                for stage, order in enumerate(orders)
            )
            for one in permutations(range(4))
        )
        found = find_violations(flow_shop(durations, permutation=True), Schedule(rows))
        assert {one.code for one in found} == (set() if fits else {"overtaking"}), seed
        verdicts.add(found[0].machine is None if found else "valid")
    assert verdicts == {"valid", True, False}


def test_orders_that_agree_in_pairs_but_form_a_circle_are_no_permutation():
    jobs = [
        Job("a", [Operation(0, 1, wait=4), (1, 0), (2, 1)], due=6),
        Job("b", [(0, 1), (1, 1), (2, 0)], release=1, due=3),
        Job("c", [(0, 0), (1, 1), (2, 1)], release=3, due=5),
    ]
    free = djsp.solve(Instance(jobs), "exact", objective="tardiness")
    kept = djsp.solve(Instance(jobs, permutation=True), "exact", objective="tardiness")
    assert (free.value, kept.value, kept.status) == (0, 2, "optimal")
    (violation,) = find_violations(kept.instance, free.schedule)
    assert "job c before job a on machine 2" in violation.message


@pytest.mark.parametrize(
    ("second", "terms", "words"),
    [
        (Job(1, [(1, 1), (0, 1)]), {}, "job 1 has a different route from job 0"),
        (Job(1, [(0, 1)]), {}, "job 1 has a different route from job 0"),
        (Job(1, [(0, 1), Operation(choices={1: 1, 2: 1})]), {}, "does not go with machine choices"),
        (Job(1, [(0, 1), (1, 1)], after=[0]), {}, "jobs that come after others"),
        (Job(1, [(0, 1), (1, 1)]), {"machines": [Machine(0, 2), 1]}, "several machines 0"),
    ],
)
def test_a_shop_that_is_no_flow_shop_is_refused(second, terms, words):
    with pytest.raises(InputError, match=words):
        Instance([Job(0, [(0, 1), (1, 1)]), second], permutation=True, **terms)


def test_a_route_that_comes_back_is_refused():
    with pytest.raises(InputError, match="comes back to machine 0"):
        Instance([Job(0, [(0, 1), (1, 1), (0, 1)])], permutation=True)


def test_replan_refuses():
    shop = flow_shop(DURATIONS, 2, permutation=True)
    with pytest.raises(InputError, match="replan does not keep one order"):
        djsp.replan(shop, djsp.solve(shop).schedule, now=3)


def write_benchmark(*more_lines):
    routes = (" ".join(f"{m} {time}" for m, time in enumerate(row)) for row in DURATIONS)
    Path("shop.txt").write_text("\n".join(["4 4", "2", *routes, *more_lines, ""]))


def test_the_benchmark_layout_warns_unless_it_is_read_as_a_permutation_shop(cli):
    write_benchmark()
    status, out, err = cli("solve", "shop.txt", "-o", "free.csv")
    assert (status, "12" in out, "give --permutation" in err) == (0, True, True)
    status, out, err = cli("solve", "shop.txt", "--permutation", "--strict", "-o", "kept.csv")
    assert (status, "14" in out, "warning" in err) == (0, True, False)
    assert cli("validate", "shop.txt", "kept.csv", "--permutation")[0] == 0
    status, out, _ = cli("validate", "shop.txt", "free.csv", "--permutation")
    assert (status, out.count("overtaking: factory")) == (1, 2)


@pytest.mark.parametrize("lines", [("Duedate", "9", "8", "7", "6"), ("due dates:", "9 8 7 6")])
def test_the_benchmark_layout_may_end_with_due_dates(cli, lines):
    write_benchmark(*lines)
    assert [job.due for job in djsp.read("shop.txt", permutation=True).jobs] == [9, 8, 7, 6]
    write_benchmark(*lines, "5")
    status, _, err = cli("info", "shop.txt")
    assert (status, "line 7: 4 jobs need as many due dates, but 5 follow" in err) == (2, True)
