import pytest

from djsp.bounds import lower_bound
from support.brute_force import optimum
from support.shops import feature_mix, random_shop


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_no_bound_exceeds_the_optimum(objective):
    for seed in range(256):
        shop = random_shop(seed, jobs=5, route=2, features=(*feature_mix(seed), "due"))
        assert lower_bound(shop, objective) <= optimum(shop, objective), seed
