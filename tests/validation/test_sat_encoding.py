"""The formula is held against brute force, and its proofs against a checker that is not ours."""

import random
from dataclasses import replace
from fractions import Fraction

import dratify
import pytest

import djsp
from djsp import Instance, Job
from djsp.instances import generate
from djsp.validation import cnf, sat_encoding
from djsp.validation.sat_encoding import SatEncoding, exact, next_better
from djsp.validation.sat_solver import decide
from support import brute_force
from support.shops import feature_mix, random_shop


def answer(formula):
    return decide(formula, lambda: False, with_proof=True)


def accepted(formula, proof):
    return dratify.check_proof(dratify.parse_dimacs(formula.dimacs().decode()), proof.decode()).ok


def assert_changes_at(shop, objective, optimum):
    """The formula has a valid solution at the optimum, and a checked refutation just below it."""
    reached = SatEncoding(shop, objective, exact(optimum))
    schedule = reached.schedule(answer(reached.formula).solution)
    assert djsp.validate(shop, schedule, objective=objective).value == pytest.approx(optimum)
    below = SatEncoding(shop, objective, next_better(shop, objective, optimum)).formula
    refuted = answer(below)
    assert refuted.solution is None and accepted(below, refuted.proof)
    return refuted


@pytest.mark.parametrize("first", [0, 64])
def test_every_mix_of_features_agrees_with_brute_force(first):
    for seed in range(first, first + 64):
        features = feature_mix(seed)
        shop = random_shop(seed, features=features)
        for objective in ["makespan", "lateness"][: 1 + ("due" in features)]:
            assert_changes_at(shop, objective, brute_force.optimum(shop, objective))


def test_crowded_shops_agree_with_brute_force():
    """Most of these refutations need the machines' clauses."""
    searched = 0
    for seed in range(30):
        draw = random.Random(seed)
        routes = [[(m, draw.randint(2, 7)) for m in draw.sample(range(2), 2)] for _ in range(4)]
        shop = Instance.from_routes(routes, 1 + seed % 2)
        refuted = assert_changes_at(shop, "makespan", brute_force.optimum(shop))
        searched += refuted.proof.count(b"\n") > 10
    assert searched >= 15


def test_no_value_lies_between_a_value_and_the_next_better():
    for seed in range(64):
        shop = random_shop(seed, features=("due", *feature_mix(seed)))
        optimum = brute_force.optimum(shop, "lateness")
        above = optimum + float(exact(optimum) - next_better(shop, "lateness", optimum))
        assert next_better(shop, "lateness", above) == exact(optimum)
    jobs = [Job(0, [(0, 10)], delivery={0: 0.25, 1: 0.5})]
    assert next_better(Instance(jobs, 2), "makespan", 10.5) == Fraction(41, 4)


def test_the_checker_refuses_a_proof_that_lacks_steps_or_is_of_another_formula():
    shop = Instance.from_routes(
        [[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(0, 2), (1, 3)], [(1, 3), (0, 4)]]
    )
    optimum = brute_force.optimum(shop)
    below, at = (SatEncoding(shop, "makespan", exact(t)).formula for t in (optimum - 1, optimum))
    proof = answer(below).proof
    assert accepted(below, proof) and not accepted(below, b"0\n") and not accepted(at, proof)


@pytest.mark.parametrize("unit", [1000, 0.001, 1 / 60, 1 / 1440, 10**11])
def test_the_unit_of_time_does_not_change_the_formula(unit):
    routes = [[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(0, 2), (1, 3)]]
    plain = Instance.from_routes(routes)
    scaled = Instance.from_routes([[(m, time * unit) for m, time in route] for route in routes])
    assert_changes_at(scaled, "makespan", 9 * unit)
    one, other = (
        SatEncoding(shop, "makespan", exact(limit)).formula
        for shop, limit in [(plain, 9), (scaled, 9 * unit)]
    )
    assert list(one.clauses()) == list(other.clauses())


def test_a_generous_limit_costs_no_more_than_running_the_jobs_one_by_one():
    shop = Instance.from_routes([[(0, 3), (1, 2)], [(1, 4), (0, 1)]])
    sizes = {SatEncoding(shop, "makespan", Fraction(t)).formula.variables for t in (10, 10**12)}
    assert len(sizes) == 1


def test_the_file_states_its_size_and_keeps_names_in_comments():
    name = "A\n1 0\r-1 0\u2028é"
    shop = replace(Instance([Job(name, [(0, 2)]), Job("B", [(0, 3)])]), name=name)
    formula = SatEncoding(shop, "makespan", Fraction(6)).formula
    header, *clauses = [x for x in formula.dimacs().decode("ascii").splitlines() if x[0] != "c"]
    assert header == f"p cnf {formula.variables} {len(clauses)}"
    assert [(*map(int, line.split()),) for line in clauses] == [(*c, 0) for c in formula.clauses()]


def test_what_is_too_large_is_refused(monkeypatch):
    fine = Instance.from_routes([[(0, 1000.000001)], [(0, 2000)]])
    with pytest.raises(djsp.InputError, match=f"{cnf.MAX_CLAUSES:,} clauses.*coarser"):
        SatEncoding(fine, "makespan", Fraction(3000))
    with pytest.raises(djsp.InputError, match="pairs of operations"):
        SatEncoding(Instance.from_routes([[(0, 1)]] * 1100), "makespan", Fraction(2))
    monkeypatch.setattr(sat_encoding, "MAX_DURATIONS", 10)
    with pytest.raises(djsp.InputError, match="operations × factories"):
        SatEncoding(generate(3, 2, 2), "makespan", Fraction(2))
