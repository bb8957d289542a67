import pytest

import djsp
from djsp.heuristics.chromosomes import batches
from djsp.heuristics.parameters import GaParameters
from djsp.instances import generate


def test_only_a_population_that_was_asked_for_is_refused_as_too_large(monkeypatch):
    monkeypatch.setattr(batches, "MAX_GENES", 1000)
    shop = generate(30, 10, 2, seed=3)
    assert djsp.solve(shop, "ga", iterations=1).details["evaluations"] > 0
    with pytest.raises(djsp.SolverError, match="too large"):
        djsp.solve(shop, "ga", iterations=1, parameters=GaParameters(population=100))
