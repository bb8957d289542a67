from dataclasses import replace

import pytest

from djsp import InputError, validate
from djsp.core.encoding import Encoding
from djsp.instances import generate
from djsp.model.completion import late_jobs
from djsp.model.features import Feature
from djsp.solving.heuristics import first_solution


def machines_of(instance):
    return [[step.machine for step in job.operations] for job in instance.jobs]


def test_the_default_is_like_taillard_s():
    instance = generate(200, 6, 3)
    assert all(sorted(route) == list(range(6)) for route in machines_of(instance))
    assert {step.duration for job in instance.jobs for step in job.operations} == set(range(1, 100))
    assert len(instance.factories) == 3
    assert not any(job.names_factories or job.release or job.due for job in instance.jobs)


def test_the_seed_alone_decides():
    assert generate(5, 4, seed=1) == generate(5, 4, seed=1) != generate(5, 4, seed=2)


def test_two_stage_routes_cross_the_first_half_first():
    routes = machines_of(generate(30, 7, routes="two-stage"))
    assert {(frozenset(r[:3]), frozenset(r[3:])) for r in routes} == {
        (frozenset({0, 1, 2}), frozenset({3, 4, 5, 6}))
    }
    assert len(set(map(tuple, routes))) > 10


def test_ragged_routes_differ_in_length_and_revisit():
    routes = machines_of(generate(60, 5, routes="ragged"))
    assert set(map(len, routes)) == {1, 2, 3, 4, 5}
    assert any(len(set(route)) < len(route) for route in routes)


def test_a_bottleneck_has_most_work():
    steps = [s for job in generate(100, 5, routes="bottleneck").jobs for s in job.operations]
    loads = [sum(s.duration for s in steps if s.machine == machine) for machine in range(5)]
    assert loads[0] > 1.5 * max(loads[1:])


@pytest.mark.parametrize(
    ("option", "field", "plain"),
    [
        ("release", "release", 0),
        ("due", "due", None),
        ("delivery", "delivery", 0),
        ("barred", "factories", None),
    ],
)
def test_an_option_adds_its_field_and_changes_nothing_else(option, field, plain):
    base, richer = generate(20, 4, 3), generate(20, 4, 3, **{option: True})
    assert richer != base
    assert tuple(replace(job, **{field: plain}) for job in richer.jobs) == base.jobs


def test_unequal_factories_keep_the_routes():
    instance = generate(20, 4, 3, unequal=True)
    assert machines_of(instance) == machines_of(generate(20, 4, 3))
    steps = [step for job in instance.jobs for step in job.operations]
    assert len({sum(step.duration[factory] for step in steps) for factory in range(3)}) == 3


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ((0, 5), {}),
        ((5, -1), {}),
        ((5, 5, 0), {}),
        ((2.5, 5), {}),
        ((2_000_000_000, 20), {}),
        ((1_000_000, 50_000), {}),
        ((50_000, 20, 1000), {"unequal": True}),
        ((5, 5), {"routes": "spiral"}),
        ((5, 5), {"seed": -1}),
        ((5, 5), {"tightness": 1.5}),
        ((5, 5), {"tightness": float("nan")}),
        ((5, 5), {"families": 0}),
        ((5, 5), {"families": 5000}),
    ],
)
def test_bad_sizes_are_refused(arguments, options):
    with pytest.raises(InputError):
        generate(*arguments, **options)


NOT_IN_A_PLANT = {Feature.SPARE_CALENDARS, Feature.PERMUTATION, Feature.DEADLINES}
NOT_IN_A_PLANT |= {Feature.RESOURCES, Feature.SPARE_RESOURCES, Feature.LONGEST_WAITS}


@pytest.mark.parametrize(
    ("option", "features"),
    [
        ("choices", {Feature.CHOICES}),
        ("counts", {Feature.COUNTS}),
        ("changeovers", {Feature.CHANGEOVERS, Feature.FAMILIES}),
        ("shifts", {Feature.CLOSED_TIME}),
        ("closed", {Feature.CLOSED_TIME}),
        ("no_pause", {Feature.NO_PAUSE}),
        ("waits", {Feature.WAITS}),
        ("step_release", {Feature.STEP_RELEASES}),
        ("assemblies", {Feature.ASSEMBLIES}),
        ("weights", {Feature.WEIGHTS}),
        ("plant", set(Feature) - NOT_IN_A_PLANT),
        ("operators", {Feature.RESOURCES}),
        ("tools", {Feature.RESOURCES}),
        ("max_waits", {Feature.LONGEST_WAITS}),
        ("deadlines", {Feature.DEADLINES}),
    ],
)
def test_even_the_smallest_shop_has_the_feature_that_was_asked_for(option, features):
    for seed in range(10):
        instance = generate(2, 2, 2, seed, **{option: True})
        skills = {Feature.CHOICES} if option == "operators" else set()
        assert set(instance.features) - skills == features
        assert machines_of(instance) == machines_of(generate(2, 2, 2, seed))


@pytest.mark.parametrize("routes", ["random", "ragged", "bottleneck"])
def test_a_real_shop_goes_with_every_other_option(routes):
    others = dict.fromkeys(["unequal", "barred", "release", "delivery"], True)
    for jobs, machines, factories in [(1, 1, 1), (3, 2, 2), (12, 7, 3)]:
        sizes = {"jobs": jobs, "machines": machines, "factories": factories}
        instance = generate(**sizes, routes=routes, plant=True, **others)
        assert instance == generate(**sizes, routes=routes, plant=True, **others)
        assert validate(instance, dispatched(instance)).valid


@pytest.mark.parametrize("seed", range(6))
def test_a_shop_with_resources_and_longest_waits_has_a_schedule(seed):
    options = dict.fromkeys(["plant", "operators", "tools", "max_waits"], True)
    shop = generate(8, 7, 2, seed, routes="ragged", unequal=seed > 2, **options)
    assert {Feature.RESOURCES, Feature.LONGEST_WAITS} <= set(shop.features)
    assert validate(shop, dispatched(shop)).valid


def test_the_number_of_families_can_be_set():
    instance = generate(20, 3, families=7)
    assert len({job.family for job in instance.jobs}) == 7
    assert {len(machine.changeovers) for machine in instance.machine_details} == {7 * 7}


def test_tighter_due_dates_make_more_jobs_late():
    shops = [generate(60, 6, 2, routes="ragged", plant=True, tightness=t) for t in (0, 0.5, 1)]
    loose, usual, tight = (len(late_jobs(shop, dispatched(shop))) for shop in shops)
    dated = sum(job.due is not None for job in shops[0].jobs)
    assert loose < usual < tight
    assert loose < 0.25 * dated < 0.75 * dated < tight


def test_a_job_without_slack_is_due_when_an_empty_real_shop_completes_it():
    for seed in range(10):
        shop = generate(1, 30, seed=seed, shifts=True, closed=True, waits=True, tightness=1)
        assert dispatched(shop).makespan == shop.jobs[0].due > 1440


def dispatched(instance):
    dated = any(job.due is not None for job in instance.jobs)
    encoding = Encoding(instance, "tardiness" if dated else "makespan")
    return encoding.schedule(first_solution(encoding.problem))
