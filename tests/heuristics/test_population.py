from types import SimpleNamespace

import numpy as np
import pytest

from djsp.heuristics.population import Population


def member(value, *start):
    return SimpleNamespace(value=value, start=np.array(start))


@pytest.mark.parametrize(("spent", "kept"), [(0, [1, 2, 4]), (0.7, [1, 2, 4]), (0.8, [1, 2, 3])])
def test_a_near_copy_of_a_better_member_goes_early_on_and_the_worst_goes_later(spent, kept):
    # The nearest better members are 20, 2 and 32 away, which makes a first distance of 9.
    population = Population(capacity=3, spacing=0.5, seed=0)
    for newcomer in member(4, 72, 32), member(1, 0, 0), member(3, 1, 3), member(2, 40, 0):
        population.admit(newcomer, spent)
    assert [one.value for one in population.members] == kept
