from dataclasses import replace

import pytest

from djsp import InputError
from djsp.instances import generate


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
    ],
)
def test_bad_sizes_are_refused(arguments, options):
    with pytest.raises(InputError):
        generate(*arguments, **options)
