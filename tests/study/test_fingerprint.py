from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

import pytest

from djsp.study.functions import fingerprint


def solver(instance, options=None):
    return options


def enclosing(options):
    return lambda instance: options


@dataclass(frozen=True, slots=True)
class Options:
    size: int


class Solver:
    def __init__(self, size):
        self.size, self._cache = size, {id(self): 0}

    def __call__(self, instance):
        return self.size

    def solve(self, instance):
        return self.size


@pytest.mark.parametrize(
    "make",
    [
        lambda size: partial(solver, options={"size": size}),
        lambda size: partial(solver, options=[size]),
        lambda size: partial(solver, options={size, "size"}),
        lambda size: partial(solver, options=Options(size)),
        lambda size: enclosing(SimpleNamespace(size=size)),
        lambda size: enclosing(enclosing(size)),
        Solver,
        lambda size: Solver(size).solve,
    ],
)
def test_the_settings_that_a_function_carries_count(make):
    first, again, other = make(10), make(10), make(20)
    assert fingerprint(first) == fingerprint(again) != fingerprint(other)


def test_the_order_of_a_mapping_does_not_count():
    assert fingerprint(enclosing({"a": 1, "b": 2})) == fingerprint(enclosing({"b": 2, "a": 1}))


def test_a_function_may_refer_to_itself():
    def retrying(instance):
        return instance or retrying(instance)

    assert fingerprint(retrying) != fingerprint(solver)
